"""What EMTF-FCU, the archive's converter, and EDI's standard need of the files that we write."""

import re
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from mtsift.core.recording.runs import Station, nanoseconds
from mtsift.core.sounding.transfer_function import TransferFunction
from mtsift.data.results import parse_result, render_result
from mtsift.data.support.safe_text import distinct_identifiers
from support import other_results

SPAN = tuple(nanoseconds(datetime(2026, 3, day, 23, 30)) for day in (4, 6))
STATION = Station("S01", 10, 20, operator="Crew 2", survey="North ridge", location="The mill")


@pytest.fixture(params=[("ex", "ey"), ("ex", "ey", "hz")], ids=["four", "five"])
def gappy(request):
    """It lacks one element, one row and one whole period."""
    shape = (5, len(request.param), 2)
    value = np.arange(1, np.prod(shape) + 1).reshape(shape) * (1 + 1j)
    value[0, 0, 0] = value[1, -1] = value[2] = np.nan
    found = TransferFunction.from_arrays(
        STATION, [1, 2, 4, 8, 16], request.param, value, value.real * 0 + 0.01
    )
    return replace(found, recorded_ns=SPAN)


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".zss"])
def test_missing_values_come_back_and_none_is_written_as_nan(gappy, suffix):
    written = render_result(gappy, suffix)
    assert not re.search(rb"(?i)\b(nan|inf)\b", written)
    back = parse_result(written, Path("a"))
    for name in ("value", "variance"):
        np.testing.assert_allclose(back.data[name], gappy.data[name].sel(period=back.period))
    assert len(back.period) == 5 - (suffix == ".zss") and not back.notes


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".zss"])
def test_mt_metadata_reads_the_values_beside_missing_ones(gappy, tmp_path, suffix):
    from mt_metadata.transfer_functions import TF

    (tmp_path / f"a{suffix}").write_bytes(render_result(gappy, suffix))
    theirs = TF(tmp_path / f"a{suffix}")
    theirs.read()
    expected = gappy.impedance.sel(period=theirs.period, method="nearest").values
    known = np.isfinite(expected)
    np.testing.assert_allclose(theirs.impedance.values[known], expected[known], rtol=1e-6)
    np.testing.assert_allclose(theirs.impedance_error.values[known], 0.1, rtol=1e-6)
    assert all(abs(value) < 1e-12 or abs(value) > 1e30 for value in theirs.impedance.values[~known])
    assert theirs.has_tipper() == ("hz" in gappy.outputs)
    if suffix != ".zss":
        assert str(theirs.station_metadata.time_period.start).startswith("2026-03-04")


def test_an_edi_spells_its_mark_in_one_way(gappy):
    head, _, blocks = render_result(gappy, ".edi").decode().partition(">FREQ")
    marks = {word for word in blocks.split() if "E+32" in word}
    assert marks == {re.search(r"EMPTY=(\S+)", head)[1]}


def test_an_edi_has_the_standards_dates(gappy):
    def dates(result):
        return dict(re.findall(r"(\w+)DATE=(\S+)", render_result(result, ".edi").decode()))

    found = dates(gappy)
    assert (found["ACQ"], found["END"]) == ("03/04/26", "03/06/26")
    filed = datetime.strptime(found["FILE"], "%m/%d/%y").replace(tzinfo=UTC)
    assert (datetime.now(UTC) - filed).days <= 1
    assert re.fullmatch(r"\d\d/\d\d/\d\d", found["PROG"])
    assert dates(replace(gappy, recorded_ns=None))["ACQ"] == "01/01/80"


def test_an_edi_defines_five_sensors_and_has_room_for_its_info(gappy):
    text = render_result(replace(gappy, notes=("A note.",) * 1200), ".edi").decode()
    assert re.findall(r"CHTYPE=(\w+)", text) == ["HX", "HY", "HZ", "EX", "EY"]
    assert ("HZ=" in text) == ("hz" in gappy.outputs)
    room, lines = re.search(r"(?s)>INFO\n *MAXINFO=(\d+)\n(.*?>=DEFINEMEAS)", text).groups()
    assert int(room) >= len(lines.splitlines()) > 1200


def test_an_xml_has_the_archives_site_fields(gappy):
    root = ElementTree.fromstring(render_result(gappy, ".xml"))
    assert root.findtext("ProductId") == "North_ridge.S01.2026"
    expected = {
        "Project": "North_ridge",
        "Survey": "North ridge",
        "YearCollected": "2026",
        "Name": "The mill",
        "AcquiredBy": "Crew 2",
        "Start": "2026-03-04T23:30:00",
        "End": "2026-03-06T23:30:00",
    }
    assert {tag: root.findtext(f"Site/{tag}") for tag in expected} == expected
    undated = ElementTree.fromstring(render_result(replace(gappy, recorded_ns=None), ".xml"))
    assert undated.findtext("Site/Start") == undated.findtext("Site/End") == "1980-01-01T00:00:00"


def test_an_xml_leaves_a_missing_value_out_and_has_what_a_z_file_needs(gappy):
    first = ElementTree.fromstring(render_result(gappy, ".xml")).find("Data/Period")
    assert [value.get("name") for value in first.find("Z")] == ["Zxy", "Zyx", "Zyy"]
    assert float(first.find("Z.VAR")[0].text) == 1e32
    signal, residual = (
        float(first.find(f"Z.{n}COV")[0].text.split()[0]) for n in ("INVSIG", "RESID")
    )
    assert signal * residual == pytest.approx(0.01)


def test_a_z_file_gives_no_weight_to_a_row_that_lacks_its_leading_element(gappy):
    data = gappy.data.copy(deep=True)
    data["value"][3, 0, 1] = data["variance"][3, 0, 1] = np.nan
    period = render_result(replace(gappy, data=data), ".zss").decode().split("period :")[3]
    diagonal = [float(line.split()[-2]) for line in period.split("Covariance")[1].split("\n")[1:-1]]
    assert diagonal[-2:] == pytest.approx([1e9, 0.01])


@pytest.mark.parametrize("suffix", [".xml", ".zss"])
def test_a_masked_row_does_not_spoil_the_other_in_the_converters_rotation(gappy, suffix):
    data = gappy.data.copy(deep=True)
    data["value"][0, 1, 0] = data["variance"][0, 1, 0] = np.nan
    written = render_result(replace(gappy, data=data), suffix)
    if suffix == ".xml":
        cells = ElementTree.fromstring(written).find("Data/Period/Z.RESIDCOV")
        ex, ey = (float(cells[at].text.split()[0]) for at in (0, 3))
    else:
        lines = written.decode().split("period :")[1].splitlines()
        ex, ey = (float(line.split()[-2]) for line in lines[-2:])
    cosine = np.cos(float(np.float32(np.pi)) / 2)  # its pi has single precision
    assert ex + cosine**2 * ey == pytest.approx(0.01, rel=1e-3) and ey > 1e8
    back = parse_result(written, Path("a")).data
    assert np.isnan(back["value"][0, 1, 0]) and not back["variance"][0, 1, 1] > 1


def test_what_the_converter_makes_of_an_edis_mark_is_no_value():
    spoilt = other_results.edi(other_results.Z - [[0, 1.9e17], [0, 0]])
    found = parse_result(spoilt.encode(), Path("a"))
    assert np.isnan(found.impedance[0, 0, 1]) and "may have rotated the mark" in found.notes[-1]


@pytest.mark.parametrize("place", [(-45.5, -170.25), (-10, 100), (5, 5)])
def test_a_z_file_has_its_place_where_the_converter_starts_to_read(gappy, place):
    written = render_result(replace(gappy, station=Station("S", *place)), ".zss").decode()
    line = written.splitlines()[4]
    assert tuple(map(float, line[12 : line.index("declination")].split())) == place


@pytest.mark.parametrize("suffix", [".edi", ".xml"])
def test_the_remote_is_named_where_other_programs_look(gappy, tmp_path, suffix):
    from mt_metadata.transfer_functions import TF

    written = render_result(replace(gappy, remote="R01"), suffix)
    (tmp_path / f"a{suffix}").write_bytes(written)
    TF(tmp_path / f"a{suffix}").read()
    if suffix == ".xml":
        root = ElementTree.fromstring(written)
        assert root.findtext("ProcessingInfo/RemoteInfo/Site/Id") == "R01"
    else:
        assert b"REMOTEREF=Robust Remote Reference\n  REMOTESITE=R01\n" in written
    without_remarks = re.sub(rb"(?m)^ *(remote|program) \|.*", b"", written)
    assert parse_result(without_remarks, Path("a")).remote == "R01"
    assert not re.search(rb"RemoteInfo|REMOTESITE", render_result(gappy, suffix))


def test_distinct_stations_have_distinct_identifiers(gappy):
    def data_id(name):
        written = render_result(replace(gappy, station=Station(name)), ".edi").decode()
        return re.search(r'DATAID="([\w-]+)"', written)[1]

    names = ["東京1", "大阪1", "1", "-1", "Омск", "Томск", "x" * 70, "x" * 71, "?", "!"]
    assert len(set(map(data_id, names))) == len(names)
    assert [data_id(name) for name in ("Peña 2", "MT-07")] == ["Pena_2", "MT-07"]
    found = distinct_identifiers(["Peña", "Pena", "A 1", "A.1", "B 2"])
    assert len(set(found.values())) == 5 and (found["Pena"], found["B 2"]) == ("Pena", "B_2")


@pytest.mark.parametrize(
    "comment",
    [
        "1\nThe transfer functions for the last periods are single site.",
        "Note on the period: 4 s is noisy.\n\nResidual covariance is approximate.\n",
        "2\n60 Hz was removed\n1.5 km from a road\n",
    ],
)
def test_a_comment_after_a_z_files_last_period_is_a_note(comment):
    found = parse_result((other_results.z_file() + comment).encode(), Path("a"))
    np.testing.assert_allclose(found.impedance, [other_results.Z])
    assert found.notes[-1].endswith(comment.strip().splitlines()[-1])
