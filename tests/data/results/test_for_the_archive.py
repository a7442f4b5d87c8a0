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
    assert diagonal[-2:] == pytest.approx([1e20, 0.01])
