"""Other programs' results."""

from contextlib import suppress
from pathlib import Path

import mtsift
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mtsift.core.support.errors import InputError
from mtsift.data.exports import render_result
from mtsift.data.results import parse_result
from mtsift.data.synthetic.earth import Earth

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
