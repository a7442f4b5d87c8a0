"""Other programs' results."""

from contextlib import suppress
from pathlib import Path

import mtsift
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mtsift.core.support.errors import InputError
from mtsift.data.results import parse_result, render_result
from mtsift.data.synthetic.earth import Earth
from support.logger_files import spectra_edi

TRUTH = Earth().transfer_function(np.array([1.0, 10.0]))
Z_FILE = b"""station :one
coordinate 10 350 declination 2
number of channels 4 number of frequencies 1
 1 5 0 one Hx
 2 95 0 one Hy
 3 5 0 one Ex
 4 95 0 one Ey
period : 4 decimation level 1
 Transfer Functions
 0 0 1.5 2.5
 -3.5-4.5 0 0
 Inverse Coherent Signal Power Matrix
 2 0
 0 0 3 0
 Residual Covariance
 0.1 0
 0 0 0.2 0
"""
J_FILE = b""">AZIMUTH = 30
one
ZXY S.I.
2
 -0.25 0.001 0.002 0.0001 1
 -999 -999 -999 -999 -999
RYX
1
 4 80 45 90 70 46 44 1 1
"""
SAMPLES = [Z_FILE, J_FILE, *(render_result(TRUTH, suffix) for suffix in (".edi", ".xml"))]
ROTATED = ("rot-none", "rot-number", "trot")
GENUINE = "cgg empower metronix no_error phoenix quantec rho_only spectra_in spectra_out"


def test_a_z_file():
    result = parse_result(Z_FILE, Path("a"))
    assert (result.station.name, result.station.longitude, result.data["rotation"].item()) == (
        "one",
        -10,
        7,
    )
    assert result.impedance.values[0].tolist() == [[0, 1.5 + 2.5j], [-3.5 - 4.5j, 0]]
    np.testing.assert_allclose(result.data["variance"][0], [[0.2, 0.3], [0.4, 0.6]])


def test_a_j_file_in_ohms_and_hertz():
    result = parse_result(J_FILE, Path("a"))
    assert result.period.tolist() == [4] and result.data["rotation"].item() == 30
    assert result.apparent_resistivity[0, 0, 1] == pytest.approx(5e-6 / (np.pi / 2 * 4e-7 * np.pi))
    assert (result.apparent_resistivity[0, 1, 0], result.phase[0, 1, 0]) == pytest.approx(
        (80, -135)
    )


def test_the_other_time_dependence_is_conjugated():
    other = render_result(TRUTH, ".xml").replace(rb"exp(+ i\omega t)", rb"exp(- i\omega t)")
    assert parse_result(other, Path("a")).phase[0, 0, 1] == pytest.approx(-45)


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_that_is_cut_short_is_refused(sample):
    with pytest.raises(InputError, match=r"cut\.edi"):
        parse_result(sample[:-20], Path("cut.edi"))


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(SAMPLES),
    st.floats(0, 1),
    st.integers(0, 40),
    st.text("0123456789-.e/>= \nZ", max_size=8),
)
def test_damage_gives_a_result_or_a_sentence(sample, place, removed, inserted):
    at = int(place * len(sample))
    with suppress(InputError):
        result = parse_result(sample[:at] + inserted.encode() + sample[at + removed :], Path("a"))
        assert (result.period > 0).all() and result.outputs


def edi_text(impedance="", tipper="", more="", azimuth=0):
    """Along x = 30 degrees, Zxy = 2, Zyx = -1 and Tx = 1."""
    values = {"ZXX": 0, "ZXY": 2, "ZYX": -1, "ZYY": 0}
    blocks = [
        f">{name}{part} {impedance} // 1\n{value * (part == 'R')}"
        for name, value in values.items()
        for part in "RI"
    ]
    blocks += [
        f">{name}.EXP {tipper} // 1\n{int(name == 'TXR')}" for name in ("TXR", "TXI", "TYR", "TYI")
    ]
    head = f">HEAD\nLAT=-29: 8:30\n>HMEAS ID=1 CHTYPE=HX AZM={azimuth}\n>FREQ // 1\n1"
    return "\n".join([head, more, *blocks, ">END"])


@pytest.mark.parametrize(
    ("text", "tipper_azimuth"),
    [
        (edi_text("ROT=30", "ROT=30.0"), 30),
        (edi_text("ROT=NONE", "ROT=NONE", azimuth=30), 30),
        (edi_text("ROT=ZROT", "", ">ZROT // 1\n30"), 30),
        (edi_text("ROT=ZROT", "ROT=TROT", ">ZROT // 1\n30\n>TROT // 1\n-60"), -60),
        (edi_text("ROT=30", "ROT=NORTH"), 0),
    ],
)
def test_each_way_of_stating_an_edis_rotation(text, tipper_azimuth):
    result = parse_result(text.encode(), Path("a")).rotated(0)
    side = np.sqrt(3) / 4
    np.testing.assert_allclose(result.impedance[0], [[-side, 1.75], [-1.25, side]])
    angle = np.radians(tipper_azimuth)
    np.testing.assert_allclose(result.rows("hz")[0, 0], [np.cos(angle), np.sin(angle)], atol=1e-12)


@pytest.mark.parametrize(
    ("old", "new"), [(">FREQ", "!***FREQ***!\n>FREQ"), (">END", ""), ("LAT", "LOC=a\0\0\nLAT")]
)
def test_an_edi_as_old_programs_write_it(old, new):
    result = parse_result(edi_text().replace(old, new).encode(), Path("a"))
    assert result.impedance.values[0].tolist() == [[0, 2], [-1, 0]]
    assert result.station.latitude == pytest.approx(-29.141667)
    assert any(">END" in note for note in result.notes) == (old == ">END")


def test_remote_coils_that_are_typed_as_dipoles_are_the_reference():
    result = parse_result(spectra_edi().encode(), Path("a"))
    np.testing.assert_allclose(result.impedance[0], [[0, 2], [-1, 0]], atol=1e-12)


def test_a_j_file_that_is_cut_between_blocks_says_so():
    whole = render_result(TRUTH, ".j")
    assert not parse_result(whole, Path("a")).notes
    (note,) = parse_result(whole[: whole.index(b"ZYX")], Path("a")).notes
    assert "no ZYX, ZYY, so it may be cut short" in note


@pytest.mark.reference
@pytest.mark.parametrize(
    ("name", "truth"),
    [
        *((f"faults/formats/results/{name}", "rot-truth") for name in ROTATED),
        ("formats/results/15125A_spe", "15125A_imp"),
    ],
)
def test_two_forms_of_one_result_agree(reference, name, truth):
    path = reference / f"{name}.edi"
    found, expected = (mtsift.read_result(p).rotated(0) for p in (path, path.with_stem(truth)))
    np.testing.assert_allclose(found.data["value"], expected.data["value"], rtol=1e-4, atol=1e-6)


@pytest.mark.reference
@pytest.mark.parametrize(("name", "periods"), [("Synth00", 65), ("kap025", 20)])
def test_untidy_genuine_files_are_whole(reference, name, periods):
    result = mtsift.read_result(reference / f"formats/results/{name}.edi")
    assert np.isfinite(result.impedance[:, 0, 1]).sum() == periods


@pytest.mark.reference
@pytest.mark.parametrize(
    "name",
    [*(f"tf_edi_{n}.edi" for n in GENUINE.split()), "tf_xml.xml", "tf_zmm.zmm", "tf_jfile.j"],
)
def test_genuine_files_agree_with_mt_metadata(reference, name):
    from mt_metadata.transfer_functions import TF

    path = reference / "formats" / "results" / name
    ours, theirs = mtsift.read_result(path), TF(path)
    theirs.read()
    np.testing.assert_allclose(ours.period, np.sort(theirs.period), rtol=1e-5)
    expected = theirs.impedance.values[np.argsort(theirs.period)]
    known = np.isfinite(ours.impedance.values)
    assert known[:, 0, 1].all()
    found, expected = ours.impedance.values[known], expected[known]
    # From a phase alone, mt-metadata gives one out-of-quadrant Zyx the other sign.
    opposite = (found * expected.conj()).real < 0
    assert opposite.sum() == ("rho_only" in name)
    np.testing.assert_allclose(found, np.where(opposite, -expected, expected), rtol=1e-4)


@pytest.mark.reference
def test_cross_spectra_give_the_vendors_impedance(reference):
    folder = reference / "field" / "musanda"
    table = np.genfromtxt(folder / "reference.csv", delimiter=",", names=True)
    found = mtsift.read_result(folder / "empower.edi").impedance.sel(
        period=table["period_s"], method="nearest"
    )
    np.testing.assert_allclose(found[:, 0, 1], table["zxy_re"] + 1j * table["zxy_im"], rtol=1e-4)
