import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mtsift.core.support.errors import InputError
from mtsift.data.calibrations.sensors import read_response
from mtsift.data.project.companion_files import response_files
from support.logger_files import emi_rsp, scal_bytes, stratagem_table

TABLE = "frequency_hz,amplitude,phase_deg\n0.1,10,90\n10,100,0\n"
KNOWN = np.geomspace(0.1, 1000, 41)


def coil(frequency):
    """In mV/nT: a first-order high-pass with its corner at 4 Hz."""
    return 800j * frequency / (4 + 1j * frequency)


def metronix_text(per_hertz=True):
    amplitude = abs(coil(KNOWN)) / (1000 * KNOWN if per_hertz else 1)
    rows = zip(KNOWN, amplitude, np.angle(coil(KNOWN), deg=True), strict=True)
    on = "".join(f"{f:+e} {a:+e} {p:+e}\n" for f, a, p in rows)
    return f"Chopper On\n{on}Chopper Off\n1 0.005 0\n10 0.0005 0\n"


def read(folder, content, chopper=None):
    (folder / "table").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_response(folder / "table", "hx", "mV", chopper)


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-16"),
        "frequency,amplitude,phase\nHz,mV/nT,deg\n0.1,10,90\n10,100,0\n",
        "0.1 10 90\n10 100 0\n",
        "Coil 7\nPhase (°);Freq (Hz);Amplitude\n0;10;100\n90;0,1;10\n".encode("cp1252"),
        "period_s,real,imag\n10,0,10\n0.1,100,0\n",
        "f [mHz],gain [dB],phase_rad\n100,20,1.5707963\n10000,40,0\n",
        "0.1 10 1.5707963\n10 100 0\n",
        "Static gain = 10\nPhase unit = radians\nf magnitude phase\n0.1 1 1.5707963\n10 10 0",
        "f,amplitude [V/nT],phase_deg\n0.1,0.01,90\n10,0.1,0\n",
        scal_bytes([10, 0.1], [100 + 0j, 10j]),
    ],
)
def test_each_form_gives_the_same_response_and_none_outside_it(tmp_path, content):
    found = read(tmp_path, content).at(np.array([1.0, 20.0]))
    np.testing.assert_allclose(found, [np.sqrt(1000j), np.nan], rtol=1e-6)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("f,amplitude,phase\n0.1,1,1.5\n1,2,0.7\n", "degrees or radians"),
        ("f,amplitude\n0.1,1\n1,2\n", "no column for the phase"),
        (TABLE + "10,50,0\n", "each frequency once"),
        (TABLE + "20,0,0\n", "above zero"),
        (TABLE + "20,-5,0\n", "1 of a calibration's 3 amplitudes are negative"),
        ("1 0.5 0.5\n2 -0.1 0.3\n", "If its columns are real and imaginary parts"),
        (
            '{"cal_data":[{"chan_data":[{"freq_Hz":[1,2],"magnitude":[1,-1],"phs_deg":[0,0]}]}]}',
            "negative",
        ),
        (emi_rsp().replace(".30300", "-.3030"), "negative"),
        (emi_rsp()[:-4], "line 10 is not three numbers"),
        (emi_rsp().replace("4     1", "5     1"), "4 rows, and its header says 5"),
        (emi_rsp().replace("4     1", "4     2"), "2 tables"),
        (emi_rsp().replace("Gamma", "Volt"), "no coil's calibration"),
        ("f,amplitude [mV/(mV/km)],phase_deg\n1,1,0\n2,1,0\n", "not for hx"),
        (">HEAD\n1 2 3\n2 2 3\n", "is an EDI file, not a calibration"),
        (metronix_text(), "chopper on and off"),
        ("Chopper On\n0.06 0.02 89\n0.08 0.02 89\n0.1 0.2 88\n0.12 0.2 88\n", "0.08 and 0.1 Hz"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, content)


@pytest.mark.parametrize("per_hertz", [True, False])
def test_a_metronix_coil_is_continued_to_long_periods_and_says_so(tmp_path, per_hertz):
    stage = read(tmp_path, metronix_text(per_hertz), chopper=True)
    frequency = np.geomspace(1e-5, 900, 30)
    np.testing.assert_allclose(stage.at(frequency), coil(frequency), rtol=5e-3)
    assert "table from 0.1 to 1000 Hz, continued below" in stage.summary()


@pytest.mark.parametrize(
    ("between", "decimal", "end"),
    [(",", ".", ""), (", ", ".", ","), (";", ",", ";"), ("\t", ",", "")],
)
def test_a_metronix_table_from_a_spreadsheet(tmp_path, between, decimal, end):
    text = re.sub(r" (?=[-+\d])", between, metronix_text().replace(".", decimal))
    stage = read(tmp_path, text.replace("\n", f"{end}\r\n"), chopper=True)
    np.testing.assert_allclose(stage.at(KNOWN[1:-1]), coil(KNOWN[1:-1]), rtol=1e-5)


@pytest.mark.parametrize(
    "rows",
    [(), (".001 .00139 89.7\n.2 .2049 47.4\n10 .303 -1.2\n1000 .108 -187.5",)],
    ids=["touching", "apart"],
)
def test_an_emi_coil(tmp_path, rows):
    stage = read(tmp_path, emi_rsp(*rows).replace("\n", "\r\n"))
    assert stage.frequency == (0.001, 0.2, 10, 1000)
    np.testing.assert_allclose(stage.amplitude, [1.39, 204.9, 303, 108])
    np.testing.assert_allclose(stage.phase_deg, [89.7, 47.4, -1.2, 172.5])


def test_a_stratagem_coil_has_its_imaginary_part_first_and_no_unit(tmp_path):
    stage = read(tmp_path, stratagem_table(coil))
    frequency = np.array(stage.frequency)
    np.testing.assert_allclose(stage.at(frequency), coil(frequency), rtol=1e-6)
    assert "scale is unconfirmed" in stage.note
    assert response_files(tmp_path) == [tmp_path / "table"]
    with pytest.raises(InputError, match="no dipole's length"):
        read_response(tmp_path / "table", "ex", "mV")


@pytest.mark.reference
@pytest.mark.parametrize(("name", "hertz"), [("BF4-9501.RSP", 0.01), ("S746_HX.50H", 5)])
def test_a_genuine_coil_is_a_high_pass(reference, name, hertz):
    """Of the first order, so its amplitude goes with the cosine of its phase."""
    stage = read_response(reference / "faults/inputs" / name, "hx", "mV")
    low, high = stage.at(np.array([hertz * 1.001, hertz * 1.5]))
    assert np.angle(low) > np.angle(high) > 0
    assert abs(high / low) == pytest.approx(np.cos(np.angle(high)) / np.cos(np.angle(low)), rel=0.1)


def test_what_is_guessed_of_a_table_is_said(tmp_path):
    assert "taken as radians" in read(tmp_path, "0.1 10 1.57\n10 100 0\n").note
    assert "taken as degrees" in read(tmp_path, "0.1 10 -0.1\n10 10 -3\n").note
    assert "static gain, 10" in read(tmp_path, f"static gain: 10\n{TABLE}").note


def test_the_chopper_chooses_the_table(tmp_path):
    found = read(tmp_path, metronix_text(), chopper=False).at(np.array([0.5, 2.0]))
    np.testing.assert_allclose(found, [np.nan, 5])


def test_a_damaged_calibration_is_read_or_refused_by_name(tmp_path):
    sound = [TABLE.encode(), metronix_text().encode(), scal_bytes(KNOWN, coil(KNOWN))]

    @settings(max_examples=200, derandomize=True, deadline=None, database=None)
    @given(st.sampled_from(sound), st.floats(0, 1), st.binary(max_size=3), st.integers(0, 40))
    def check(content, place, junk, lost):
        at = int(place * len(content))
        try:
            stage = read(tmp_path, content[:at] + junk + content[at + lost :], chopper=True)
        except InputError as error:
            assert str(tmp_path) in str(error)
        else:
            assert np.isfinite(stage.amplitude).all()

    check()


@pytest.mark.reference
def test_a_scal_file_equals_the_vendors_export(reference):
    binary, exported = (
        read_response(reference / f"formats/phoenix/53495_64F0A5EE.{suffix}", "hx", "mV")
        for suffix in ("scal", "scal.json")
    )
    frequency = np.array(binary.frequency[1:-1])
    np.testing.assert_allclose(binary.at(frequency), exported.at(frequency), rtol=1e-4)
