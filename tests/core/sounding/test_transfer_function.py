import numpy as np
import pytest
from mtsift.core.recording.runs import Station
from mtsift.core.sounding.transfer_function import TransferFunction
from mtsift.data.synthetic.earth import Earth, layered_impedance


def test_a_half_space_has_its_resistivity_and_45_degrees():
    curve = Earth((250.0,), (250.0,)).transfer_function(np.array([100, 0.01]))
    assert curve.period.tolist() == [0.01, 100]
    np.testing.assert_allclose(curve.apparent_resistivity.values[:, [0, 1], [1, 0]], 250)
    np.testing.assert_allclose(curve.phase.values[:, [0, 1], [1, 0]], [[45, -135]] * 2)


def test_a_thin_conductor_over_an_insulator_gives_one_over_its_conductance():
    ohms = layered_impedance(np.array([0.01]), (1.0, 1e9), (100.0,)) * 4e-4 * np.pi
    assert ohms[0] == pytest.approx(1 / 100, rel=0.01)


def test_errors_of_resistivity_and_phase():
    curve = TransferFunction.from_arrays(Station(), [5], ["ex"], [[[0.1, 2j]]], 1.0)
    assert curve.phase_error.values[0, 0].tolist() == pytest.approx([90, 30])
    assert curve.apparent_resistivity_error.values[0, 0, 1] == pytest.approx(4)
    assert np.isnan(curve.tipper).all() and np.isnan(curve.impedance.sel(output="ey")).all()
