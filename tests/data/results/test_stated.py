"""What another program's result states is used, or named in its notes."""

import re
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mtsift.core.support.errors import InputError
from mtsift.data.results import parse_result
from support.other_results import FILES, Z, edi, j_file, xml, z_file

FIELD_UNITS_IN_AN_OHM = 795.7747


def read(text):
    return parse_result(text.encode(), Path("a"))


def noted(result, words):
    return any(words in note for note in result.notes)


def days(result):
    return [f"{datetime.fromtimestamp(t / 1e9, UTC):%Y-%m-%d %H:%M}" for t in result.recorded_ns]


@pytest.mark.parametrize("write", FILES)
def test_a_plain_file_draws_no_note(write):
    result = read(write())
    np.testing.assert_allclose(result.impedance[0], Z)
    np.testing.assert_allclose(result.impedance_error[0], 0.1)
    assert (result.station.name, result.station.latitude, result.notes) == ("S1", 10, ())


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(FILES),
    st.sampled_from(["latitude", "longitude", "azimuth", "sign", "tilt", "missing"]),
    st.integers(1, 89),
)
def test_the_result_follows_a_changed_statement_or_names_it(write, statement, number):
    changed = {
        "latitude": f"{number}:30S",
        "longitude": f"{number + 180}",
        "azimuth": number,
        "sign": r"exp(- i\omega t)",
        "tilt": number,
        "missing": divmod(number % 4, 2),
    }[statement]
    result, without = read(write(**{statement: changed})), Z.copy()
    without[divmod(number % 4, 2)] = np.nan
    assert {
        "latitude": result.station.latitude == -number - 0.5,
        "longitude": result.station.longitude == number - 180,
        "azimuth": result.data["rotation"].item() == number,
        "sign": np.allclose(result.impedance[0], Z.conj()),
        "tilt": noted(result, f"'{number}' is not used") or noted(result, "not used: TILT"),
        "missing": np.allclose(result.impedance[0], without, equal_nan=True),
    }[statement]


@pytest.mark.parametrize("write", FILES)
@pytest.mark.parametrize("sign", [r"exp(- i\omega t)", "exp(-iwt)", "e^{-iωt}", "-"])
def test_the_other_time_dependence_is_conjugated_and_said(write, sign):
    result = read(write(Z.conj(), sign=sign))
    np.testing.assert_allclose(result.impedance[0], Z)
    assert len(result.notes) == 1 and noted(result, "conjugated")


@pytest.mark.parametrize("write", FILES)
def test_phases_against_the_convention_are_said_and_not_changed(write):
    for sign, words in (
        ("", "does not state its time"),
        (r"exp(+i \omega t)", "other time dependence than it states"),
        ("Larsen's", "'Larsen's' is not used"),
    ):
        result = read(write(Z.conj(), sign=sign))
        np.testing.assert_allclose(result.impedance[0], Z.conj())
        assert noted(result, words)


def test_a_folded_phase_in_the_other_convention():
    blocks = ">RHOXY //1\n100\n>PHSXY //1\n-60\n>RHOYX //1\n100\n>PHSYX //1\n-60"
    text = f">HEAD\n>INFO\nprocessing.sign_convention = -\n>FREQ //1\n1\n{blocks}\n>END"
    assert read(text).phase.values[0, [0, 1], [1, 0]] == pytest.approx([60, -120])


@pytest.mark.parametrize("write", FILES)
@pytest.mark.parametrize(
    ("latitude", "longitude", "place"),
    [
        ("30:15:00S", "70:30:00W", (-30.25, -70.5)),
        ("30.25 S", "70.5 W", (-30.25, -70.5)),
        ("S30.25", "E070.5", (-30.25, 70.5)),
        ("-0:30:00", "289.5", (-0.5, -70.5)),
        ("0.000", "0.000", (None, None)),
    ],
)
def test_places(write, latitude, longitude, place):
    result = read(write(latitude=latitude, longitude=longitude))
    assert (result.station.latitude, result.station.longitude, result.notes) == (*place, ())


@pytest.mark.parametrize("write", FILES)
@pytest.mark.parametrize("latitude", ["30.5E", "6543210.0", "30:75:00", "-30.5N"])
def test_what_is_no_latitude_is_named(write, latitude):
    result = read(write(latitude=latitude))
    assert result.station.latitude is None and noted(result, f"'{latitude}' is not used")


@pytest.mark.parametrize(
    "text",
    [
        edi(head="ELEV=1000\nUNITS=FT"),
        edi(head="ELEV=1000 ft"),
        edi(layout="UNITS=FT REFELEV=1000"),
        xml(location='<Elevation units="feet">1000</Elevation>'),
        ">ELEVATION = 1000 ft\n" + j_file(),
    ],
)
def test_a_height_in_feet(text):
    assert read(text).station.elevation == pytest.approx(304.8)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        (edi(head="UNITS=milliVolt per kilometer per nanoTesla"), 1),
        (edi(head="UNITS=Ohm"), FIELD_UNITS_IN_AN_OHM),
        (edi(blocks=f">RHOXY //1\n{0.8 * abs(Z[0, 1]) ** 2 * 633257}"), FIELD_UNITS_IN_AN_OHM),
        (xml(unit="[V/m]/[T]"), 1e-3),
        (xml(unit="V/m/A/m"), FIELD_UNITS_IN_AN_OHM),
        (j_file(unit="SI units (ohms)"), FIELD_UNITS_IN_AN_OHM),
    ],
)
def test_units_of_the_impedance(text, size):
    np.testing.assert_allclose(read(text).impedance[0], Z * size, rtol=1e-6)
    np.testing.assert_allclose(read(text).impedance_error[0], 0.1 * size, rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (xml(unit="counts"), "'counts', which is no known unit"),
        (j_file(unit="counts"), "'counts', which is no known unit"),
        (xml().replace("secs", "days"), "periods are in 'days'"),
        (edi(blocks=">ZXYR //1\n7"), ">ZXYR twice"),
        (j_file() + j_file(), "block ZXX twice"),
        (z_file().replace("Hy", "Ez"), "not Hx and Hy"),
    ],
)
def test_what_would_give_wrong_numbers_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (edi(head="DATUM=NAD27"), "datum 'NAD27' is not used"),
        (edi(head="DECLINATION=12"), "declination '12' is not used"),
        (edi(head="COORDINATE_SYSTEM=Geomagnetic North"), "states no declination"),
        (edi(head="ACQDATE=spring"), "'spring' is not used"),
        (edi(head="ELEV=-99999"), "'-99999' is not used"),
        (edi(blocks=">EPREDCOH //1\n0.9\n>ZSKEW //1\n0.1"), "not used: EPREDCOH."),
        (edi(blocks='>=MTSECT\nSECTID="S2"\n>FREQ //1\n5\n>ZXYR //1\n7'), "not used: MTSECT S2"),
        (edi(layout=">EMEAS CHTYPE=EX X=50 Y=0 X2=-50 Y2=0"), "put Ex at 180 degrees"),
        (edi().replace("ZXYR", "ZXYR ROT=ANGLES"), "'ANGLES' is not used"),
        (xml().replace("</Period>", "<ZI/></Period>"), "not used: ZI"),
        (xml(site="<DataQualityNotes><Rating>1</Rating></DataQualityNotes>"), "as 1 of 5"),
        (j_file() + "CXY\n1\n4 1 1 1 1\n", "not used: CXY"),
        ("#theta1= 0.0 theta2= 90.0 phi= 30.0\n" + j_file(), "'0.0 90.0 30.0' is not used"),
        (z_file(azimuths=(0, 90, 0, 0)), "Ex and Ey at 0 and 0 degrees, which cannot be"),
    ],
)
def test_what_is_not_used_is_named_and_changes_no_value(text, words):
    result = read(text)
    np.testing.assert_allclose(result.impedance[0], Z)
    assert noted(result, words) and result.data["rotation"].item() == 0


def test_axes_from_magnetic_north_get_the_declination():
    result = read(edi(azimuth=5, head="COORDINATE_SYSTEM=geomagnetic\nDECLINATION=12.5W"))
    assert result.data["rotation"].item() == -7.5


@pytest.mark.parametrize("write", [edi, xml, z_file])
@pytest.mark.parametrize("azimuths", [(0, 90, 180, 90), (10, 100, 35, 110), (90, 0, 0, 270)])
def test_sensors_that_are_not_at_right_angles(write, azimuths):
    """Each sensor measures the field along itself, for two fields that are known."""
    directions = np.column_stack([np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))])
    magnetic = np.array([[1, 0.3], [-0.2, 2]])
    measured = directions[2:] @ Z @ magnetic @ np.linalg.inv(directions[:2] @ magnetic)
    result = read(write(measured, azimuths=azimuths))
    np.testing.assert_allclose(result.rotated(0).impedance[0], Z, atol=1e-9)
    assert noted(result, "turned to axes")


@pytest.mark.parametrize(
    ("head", "span"),
    [
        ("ACQDATE=03/04/26 ENDDATE=03/06/26", ["2026-03-04 00:00", "2026-03-06 00:00"]),
        ("ACQDATE=08/17/94 04:58\nENDDATE=08/17/94", ["1994-08-17 04:58"] * 2),
        ("ACQDATE=03/04/2020\nFILEDATE=25/12/2020", ["2020-04-03 00:00"] * 2),
        ('ACQDATE="03.04.2020"', ["2020-04-03 00:00"] * 2),
        ("ACQDATE=3 Apr 2020", ["2020-04-03 00:00"] * 2),
        ("ACQDATE=2020-04-03T02:30:00+02:00", ["2020-04-03 00:30"] * 2),
        (
            ">INFO\nSTART-UP: 2020/04/03 - 04:36:02\nEND-TIME: 2020/04/04 - 21:58:33",
            ["2020-04-03 04:36", "2020-04-04 21:58"],
        ),
    ],
)
def test_an_edis_dates(head, span):
    assert days(read(edi(head=head))) == span


def test_the_survey_and_dates_of_an_xml():
    site = (
        "<Survey>Ridge</Survey><Name>Mill</Name><AcquiredBy>Crew</AcquiredBy>"
        "<Start>2020-09-20T19:03:06</Start><End>2020-10-07T20:28:00</End>"
    )
    result = read(xml(site=site))
    station = result.station
    assert (station.survey, station.location, station.operator) == ("Ridge", "Mill", "Crew")
    assert days(result) == ["2020-09-20 19:03", "2020-10-07 20:28"]


@pytest.mark.parametrize(
    "mark",
    ["NaN NaN", "0.1000E+33 0.1000E+33", "******** ********", "0 0", "-999. -999.", "0.1+100 0"],
)
def test_a_z_files_missing_values(mark):
    result = read(z_file().replace("3.0 4.0", mark))
    assert np.isnan(result.data["value"].values[0]).tolist() == [[False, True], [False, False]]
    assert np.isnan(result.data["variance"].values[0]).tolist() == [[False, True], [False, False]]


def test_an_edis_own_mark_and_a_tipper_of_zeros():
    zeros = "\n".join(f">T{name}.EXP //1\n0" for name in ("XR", "XI", "XVAR", "YR", "YI", "YVAR"))
    result = read(edi(head="EMPTY=-7777", blocks=zeros).replace("\n3.0\n", "\n-7.777E3\n"))
    assert result.outputs == ("ex", "ey") and np.isnan(result.impedance[0, 0, 1])
    assert noted(result, "2 values of the file are 0")


def test_an_edis_variances_of_the_two_parts_are_added():
    text = edi().replace(">ZXY.VAR //1\n0.01", ">ZXYR.VAR //1\n0.02\n>ZXYI.VAR //1\n0.02")
    assert read(text).impedance_error[0, 0, 1] == pytest.approx(0.2)


def test_a_j_files_rejected_rows_are_left_out():
    rows = ("1 100 45 105 95 46 44 1 1", "2 -9000 10 9500 8500 11 9 1 1", "4 5 80 6 4 81 79 1 -1")
    good = (f"{period} 100 -135 105 95 -134 -136 1 1" for period in (1, 2, 4))
    result = read("\n".join(["S01", "RXY", "3", *rows, "RYX", "3", *good]))
    resistivity = result.apparent_resistivity.values[:, [0, 1], [1, 0]]
    np.testing.assert_allclose(resistivity.T, [[100, np.nan, np.nan], [100, 100, 100]])
    assert noted(result, "marks 2 values as rejected")
    assert np.isnan(read(j_file().replace("4.0 0.1 1", "4.0 0.1 -1")).impedance[0, 0, 1])


def test_a_j_file_of_modes_with_its_azimuth_after_the_name():
    result = read("KB01  -30\nRTE\n1\n1 100 45 105 95 46 44 1 1\nRTM\n1\n1 9 50 10 8 51 49 1 1")
    assert (result.station.name, result.data["rotation"].item()) == ("KB01", -30)
    assert result.phase.values[0, [0, 1], [1, 0]] == pytest.approx([45, -130])


def test_a_z_files_channels_may_have_longer_names():
    result = read(re.sub(r"([HE][xy])\n", r"\1S01\n", z_file()))
    np.testing.assert_allclose(result.impedance[0], Z)


def test_a_z_files_second_dipole_is_named():
    text = z_file().replace("channels 4", "channels 5").replace("Ey\n", "Ey\n 5 0 0 S1 Ex2\n")
    text = text.replace(" Inverse", " 9 9 9 9\n Inverse") + " 0 0 0 0 1 0\n"
    np.testing.assert_allclose(read(text).impedance[0], Z)
    assert noted(read(text), "not used: Ex2")


def test_a_z_files_correlated_inputs_give_the_errors_after_a_turn():
    """With S = [[1, 0.5], [0.5, 1]], the variances along its own axes are 1.5 and 0.5."""
    result = read(z_file().replace(" 0 0 1 0\n", " 0.5 0 1 0\n")).rotated(45)
    np.testing.assert_allclose(result.data["variance"][0, 0], [0.015, 0.005])
