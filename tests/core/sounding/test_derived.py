"""Rotation, the phase tensor, induction arrows and the consistency check."""

from dataclasses import replace

import numpy as np
import pytest
from mtsift.core.recording.runs import Station
from mtsift.core.sounding.dplus import check_consistency
from mtsift.core.sounding.phase_tensor import induction_arrows, phase_tensor
from mtsift.core.sounding.transfer_function import TransferFunction
from mtsift.core.support.errors import InputError
from mtsift.data.synthetic.earth import Earth

PERIODS = np.geomspace(0.01, 1000, 34)
EARTH = Earth((100.0, 5.0, 500.0), (100.0, 30.0, 900.0), (2000.0, 4000.0), strike=25.0)
TRUTH = EARTH.transfer_function(PERIODS)


def with_values(values):
    return replace(TRUTH, data=TRUTH.data.assign(value=(TRUTH.data["value"].dims, values)))


def test_along_the_strike_the_diagonals_vanish():
    expected = replace(EARTH, strike=0.0).transfer_function(PERIODS)
    np.testing.assert_allclose(
        TRUTH.rotated(70).rotated(25).data["value"], expected.data["value"], atol=1e-9
    )


def test_rotated_errors_are_those_of_rotated_draws():
    rng, count = np.random.default_rng(0), 20_000
    mix = rng.normal(size=(3, 2, 2)) + 1j * rng.normal(size=(3, 2, 2))
    white = (rng.normal(size=(count, 3, 2)) + 1j * rng.normal(size=(count, 3, 2))) / np.sqrt(2)
    covariance = mix @ mix.conj().swapaxes(1, 2)
    draws = TransferFunction.from_arrays(
        Station(),
        np.arange(1, count + 1),
        ("ex", "ey", "hz"),
        np.einsum("oij,noj->noi", mix, white),
        covariance.diagonal(axis1=1, axis2=2).real,
        covariance=covariance[:, 0, 1],
    ).rotated(35)
    np.testing.assert_allclose(
        draws.data["variance"][0], np.mean(abs(draws.data["value"].values) ** 2, axis=0), rtol=0.03
    )


def test_a_missing_row_spoils_only_what_it_is_mixed_into():
    values = TRUTH.data["value"].values.copy()
    values[:, 1] = np.nan
    assert np.isfinite(with_values(values).rotated(0).rows("ex", "hz")).all()
    assert np.isnan(with_values(values).rotated(10).rows("ex")).all()
    with pytest.raises(InputError, match="needs both ex and ey"):
        replace(TRUTH, data=TRUTH.data.sel(output=["ex"])).rotated(10)


def test_the_phase_tensor_ignores_galvanic_distortion():
    values = TRUTH.data["value"].values.copy()
    values[:, :2] = np.array([[1.5, 0.4], [-0.2, 0.7]]) @ values[:, :2]
    tensor = phase_tensor(with_values(values).rotated(40)).isel(period=slice(12, None))
    modes = np.sort(TRUTH.rotated(25).phase.values[12:, [0, 1], [1, 0]] % 180, axis=1)
    np.testing.assert_allclose(np.column_stack([tensor["phi_min"], tensor["phi_max"]]), modes)
    np.testing.assert_allclose(tensor["skew"], 0, atol=1e-8)
    np.testing.assert_allclose(tensor["azimuth"] % 90, 25)


def test_induction_arrows_lie_across_the_strike_in_any_frame():
    arrows = induction_arrows(TRUTH.rotated(-60))
    np.testing.assert_allclose(
        np.degrees(np.arctan2(arrows["east"].real, arrows["north"].real)), 115
    )


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_layered_earth_is_consistent(polarity):
    curve = with_values(polarity * TRUTH.rotated(25).data["value"].values)
    check, resistivity = (
        check_consistency(curve),
        curve.apparent_resistivity.values[:, [0, 1], [1, 0]],
    )
    assert (check["misfit"] < 0.1).all()
    np.testing.assert_allclose(check["resistivity"], resistivity, rtol=0.005)
    np.testing.assert_allclose(check["resistivity_from_phase"][3:-3], resistivity[3:-3], rtol=0.1)


def test_a_near_sources_bump_is_not():
    values = TRUTH.data["value"].values.copy()
    values[14:20, 0, 1] = 2 * abs(values[14, 0, 1])
    xy, yx = check_consistency(with_values(values))["misfit"].values
    assert xy > 10 and yx < 0.5
