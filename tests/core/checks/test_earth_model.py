"""Which stretches of a curve an earth allows, against earths that are known in closed form."""

import mtsift
import numpy as np
import pytest
from mtsift.core.checks.curve import earth_model
from mtsift.core.recording.runs import Station
from mtsift.core.sounding.transfer_function import TransferFunction
from mtsift.data.synthetic.earth import Earth

PERIODS = 10 ** np.arange(-3, 3.01, 1 / 8)
LAYERED = Earth((300.0, 5.0, 1000.0), (300.0, 20.0, 500.0), (800.0, 3000.0), strike=20.0)


def measured(earth=LAYERED, factor=1.0, periods=PERIODS, error=0.01, seed=0, added=0.0):
    """With Zxy's row times `factor`, and `added` to Tzy."""
    rng, value = np.random.default_rng(seed), earth.transfer_function(periods).data["value"].values
    value = value.copy()
    value[:, 0] *= np.reshape(factor, (-1, 1))
    value[:, 2, 1] += added
    sizes = np.linalg.norm(value, axis=2, keepdims=True)
    sizes[:, 2] = 1
    errors = np.reshape(error, (-1, 1, 1)) * sizes
    value += errors * (rng.normal(size=(*value.shape, 2)) @ [1, 1j]) / np.sqrt(2)
    curve = TransferFunction.from_arrays(Station(), periods, ("ex", "ey", "hz"), value, errors**2)
    return mtsift.assess(curve).result.data


def good(data, output="ex"):
    return data["verdict"].sel(output=output).values == "good"


def between(shortest, longest):
    return (shortest <= PERIODS * 1.001) & (longest >= PERIODS / 1.001)


@pytest.mark.parametrize("seed", range(12))
def test_every_layered_earth_is_allowed(seed):
    rng = np.random.default_rng(seed)
    along, across = (tuple(10 ** rng.uniform(-0.5, 4, 4)) for _ in range(2))
    earth = Earth(along, across, tuple(10 ** rng.uniform(1.5, 4.3, 3)))
    periods = 10 ** np.arange(-3, 4, 1 / (3, 5, 8, 14)[seed % 4])
    assert (measured(earth, periods=periods, seed=seed)["verdict"] == "good").all()


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_phase_that_leaves_its_quadrant_is_allowed(polarity):
    data = measured(Earth(turning_period=3.0), polarity)
    assert (data["verdict"] == "good").all()


def test_a_phase_outside_its_quadrant_needs_many_periods():
    data = measured(Earth(turning_period=1.0), periods=np.array([1, 1.4, 2]))
    assert good(data).all() and set(data["reason"].values[:, 1]) == {earth_model.LONE_PHASE}


def test_a_value_out_of_line_is_doubted_and_its_neighbours_are_not():
    odd = between(1, 1)
    data = measured(factor=np.where(odd, 1.2, 1))
    assert (good(data) == ~odd).all() and good(data, "ey").all()
    assert (data["element_reason"].values[odd, 0] == earth_model.OUT_OF_LINE).all()


@pytest.mark.parametrize("factor", [1.25, 0.6, np.exp(0.3j), 3 * np.exp(-0.4j)])
@pytest.mark.parametrize("span", [(0.1, 1), (1e-3, 0.03), (30, 1e3), (0.01, 100)])
def test_a_smooth_stretch_that_is_shifted_is_doubted(span, factor):
    """The last is twice as long as its two sides, which vouch for each other."""
    shifted = between(*span)
    data = measured(factor=np.where(shifted, factor, 1))
    assert (good(data) == ~shifted).all()
    assert set(data["reason"].values[shifted, 0]) == {earth_model.SHIFTED}


def test_of_two_equal_sides_of_a_jump_neither_is_good():
    data = measured(factor=np.where(between(1.1, 1e3), 1.4, 1))
    assert set(data["reason"].values[:, 0]) == {earth_model.UNDECIDED}


def test_the_longer_side_does_not_win_by_the_others_doubts_alone():
    z = LAYERED.transfer_function(PERIODS).impedance.values[:, 0, 1] * np.where(PERIODS < 1, 4, 1)
    decades = np.where(PERIODS < 20, 1 / 8, 0)  # the rest is sharp, but rests on few events
    doubts = earth_model.impedance_doubts(PERIODS, z, abs(0.01 * z) ** 2, abs(z), decades)
    assert set(doubts) == {earth_model.UNDECIDED}


def test_a_size_that_swells_without_its_phase_is_doubted():
    swelling = 1 + 1 / (1 + (0.1 / PERIODS) ** 4) / (1 + (PERIODS / 3) ** 4)
    found = good(measured(factor=swelling))
    assert not found[swelling > 1.3].any() and found[swelling < 1.01].all()


@pytest.mark.parametrize("seed", range(10))
def test_dead_bands_that_jump_cost_the_curve_between_them_nothing(seed):
    dead, rng = ~between(0.005, 10), np.random.default_rng(seed)
    wild = np.exp(0.7 * rng.normal(size=(len(PERIODS), 2)) @ [1, 1j])
    found = good(measured(factor=np.where(dead, wild, 1), seed=seed))
    assert found[between(0.007, 8)].all() and not found[dead & (abs(wild - 1) > 0.3)].any()


def test_a_sharp_value_amid_noise_is_not_confirmed():
    lone, noise = between(100, 100), between(1, 1e3)
    data = measured(error=np.where(noise & ~lone, 2.0, 0.01))
    assert (good(data) == ~noise).all()
    assert data["reason"].values[lone, 0] == earth_model.UNCONFIRMED


def test_a_tipper_is_judged_by_the_same_model():
    shifted = between(0.1, 1)
    data = measured(added=0.2 * shifted)
    assert (good(data, "hz") == ~shifted).all() and good(data).all()


def test_a_file_with_very_many_periods_is_judged_too():
    periods = np.geomspace(1e-3, 1e3, 700)
    shifted = (periods > 0.1) & (periods < 1)
    assert (good(measured(factor=np.where(shifted, 1.5, 1), periods=periods)) == ~shifted).all()
