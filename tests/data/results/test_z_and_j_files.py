"""What we write, read back by mtsift and by mt-metadata."""

from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.recording.runs import Station
from mtsift.data.synthetic.earth import Earth
from support.known_earth import curve_of, simulated

OFF_DIAGONAL = (slice(None), [0, 1], [1, 0])


@pytest.fixture(scope="module")
def curve():
    """mt-metadata searches a j-file's lines for "lat", "lon" and "elev"."""
    found = curve_of(simulated().recording())
    return replace(found, station=Station("Long_Flat", -0.5, -70.25), notes=("Eleven a=b > c",))


def read_by_both(result, path):
    from mt_metadata.transfer_functions import TF

    mtsift.write_result(result, path)
    theirs = TF(path)
    theirs.read()
    return mtsift.read_result(path), theirs


@pytest.mark.parametrize("suffix", [".zss", ".zrr", ".zmm", ".j"])
def test_values_and_errors_come_back(curve, tmp_path, suffix):
    ours, theirs = read_by_both(curve, tmp_path / f"a{suffix}")
    assert (ours.station.name, ours.station.longitude) == ("Long_Flat", -70.25)
    order = np.argsort(theirs.period)
    np.testing.assert_allclose([ours.period, theirs.period[order]], [curve.period] * 2, rtol=1e-6)
    for found in (ours.impedance.values, theirs.impedance.values[order]):
        np.testing.assert_allclose(found, curve.impedance, rtol=1e-5)
    for found in (ours.rows("hz").values, theirs.tipper.values[order]):
        np.testing.assert_allclose(found, curve.rows("hz"), rtol=1e-5)
    for found in (ours.impedance_error.values, theirs.impedance_error.values[order]):
        expected = curve.impedance_error.values[OFF_DIAGONAL]
        np.testing.assert_allclose(found[OFF_DIAGONAL], expected, rtol=1e-5)


def test_a_j_file_keeps_the_recipe_and_needs_no_sample_rate(curve, tmp_path):
    ours, _ = read_by_both(curve, tmp_path / "a.j")
    assert (ours.recipe, ours.notes) == (curve.recipe, curve.notes)
    truth = Earth().transfer_function(np.array([1.0, 2.0]))
    np.testing.assert_allclose(read_by_both(truth, tmp_path / "b.j")[1].impedance, truth.impedance)


def test_mt_metadata_turns_a_rotated_z_file_back_to_north(curve, tmp_path):
    ours, theirs = read_by_both(curve.rotated(30), tmp_path / "a.zss")
    np.testing.assert_allclose(ours.rotated(0).impedance, curve.impedance, rtol=1e-3)
    np.testing.assert_allclose(theirs.impedance, curve.impedance, rtol=1e-3)


def test_a_rotated_xml_states_its_angle_for_the_site_and_each_channel(curve, tmp_path):
    station = read_by_both(curve.rotated(30), tmp_path / "a.xml")[1].station_metadata
    assert station.orientation.angle_to_geographic_north == 30
    azimuths = [
        station.runs[0].get_channel(n).measurement_azimuth for n in ("hx", "hy", "ex", "ey")
    ]
    assert azimuths == [30, 120, 30, 120]
