import numpy as np
import pytest
from mtsift.core.estimators.steady_noise.ensemble import Ensemble
from mtsift.core.estimators.steady_noise.estimator import STEADY_FIELD, SteadyNoise
from mtsift.core.estimators.steady_noise.weights import misfits
from mtsift.core.events.strength import band_power, expected_power, neighbour_mean
from mtsift.core.processing.inspection import rows_by_strength
from mtsift.core.recording.runs import Recording
from mtsift.core.statistics.registry import statistic
from mtsift.data.synthetic.noises import simulate
from support.known_earth import ROBUST, curve_of, events_near, fields_of, recording_of, simulated

STEADY = ROBUST.changed(estimator={"kind": "steady-noise"})
LONG = 2**18
NOISY = slice(2, 16)  # the periods of the simulations' noise


def size_over_truth(curve, earth):
    ratio = curve.impedance / earth.transfer_function(curve.period).impedance
    return abs(ratio.sel(period=NOISY).values[:, [0, 1], [1, 0]]).mean()


def test_it_removes_the_bias_that_robust_stacking_keeps():
    site = simulated("steady-noise", samples=LONG)
    assert size_over_truth(curve_of(site.recording(), ROBUST), site.earth) < 0.9
    assert size_over_truth(curve_of(site.recording(), STEADY), site.earth) == pytest.approx(
        1, 0.015
    )


def test_it_corrects_nothing_for_noise_on_e_alone():
    site = simulated("waxing-field", samples=LONG)
    fields, hiss = fields_of(site), site.coloured(site.natural_spectra[2:4], 2)
    fields["ex"] += hiss[0]
    fields["ey"] += hiss[1]
    curve = curve_of(recording_of(fields), STEADY)
    assert size_over_truth(curve, site.earth) == pytest.approx(1, 0.01)


def test_it_removes_the_bias_of_the_tipper():
    site = simulated("steady-noise", samples=LONG)

    def slope(recipe):
        found = curve_of(site.recording(), recipe).tipper.sel(period=NOISY)
        truth = site.earth.transfer_function(found.period.values).tipper.values
        return np.vdot(truth, found.values).real / np.vdot(truth, truth).real

    assert slope(ROBUST) < 0.92 and slope(STEADY) == pytest.approx(1, 0.025)


def test_it_removes_the_bias_of_the_inter_station_function():
    site = simulated("waxing-field", samples=LONG)
    noisy = site.source + site.coloured(site.spectrum * site.band(), 2)
    base = Recording.from_arrays({"hx": noisy[0], "hy": noisy[1]}, 8.0, station="base")

    def diagonal(recipe):
        found = curve_of(site.recording(), recipe, base=base).interstation.sel(period=NOISY)
        return found.values[:, [0, 1], [0, 1]].real.mean()

    assert diagonal(ROBUST) < 0.9 and diagonal(STEADY) == pytest.approx(1, 0.015)


def test_under_a_steady_field_it_falls_back_says_so_and_widens_the_bar():
    site = simulate("quiet", 1, LONG)
    site.source = site.coloured(site.spectrum, 2)
    site.record().fields[:2] += site.coloured(0.25 * site.spectrum, 2)
    curve = curve_of(site.recording(), STEADY)
    assert any(STEADY_FIELD in note for note in curve.notes)
    miss = abs(curve.impedance - site.earth.transfer_function(curve.period).impedance)
    assert size_over_truth(curve, site.earth) < 0.97
    assert (miss < 1.4 * curve.impedance_error).sel(period=NOISY).all()


@pytest.mark.slow
@pytest.mark.parametrize("noise", ["waxing-field", "steady-noise", "steady-source", "wind"])
def test_its_bars_hold_the_truth(noise):
    held = []
    for seed in range(3):
        site = simulate(noise, seed, 2**17)
        curve = curve_of(site.recording(), "auto")
        miss = (curve.impedance - site.earth.transfer_function(curve.period).impedance).values
        bar = 1.96 * curve.impedance_error.values / np.sqrt(2)
        held += [abs(miss.real) <= bar, abs(miss.imag) <= bar]
    assert np.mean(held) > 0.9


def test_strong_events_are_stronger_than_quiet_ones():
    events = events_near(simulated("steady-noise", samples=LONG).recording(), 5)
    estimate = SteadyNoise().estimate(events, np.arange(len(events)))
    strength = statistic(events, "strength")
    strong, quiet = (np.median(strength[estimate.roles == role]) for role in (1, -1))
    assert estimate.subtracted and strong > quiet + 3


def test_the_bias_shows_as_a_slope_against_strength():
    def sizes(noise):
        site = simulated(noise, samples=LONG)
        events = events_near(site.recording(), 5)
        truth = site.earth.rows(np.array([1 / events.period]))[0, 1, 0]
        return abs(rows_by_strength(events, events.valid)[1][:, 1] / truth)

    biased = sizes("steady-noise")
    assert biased[0] < 0.6 and biased[-1] > 0.95
    assert sizes("waxing-field") == pytest.approx(1, 0.06)


def test_an_events_strength_does_not_follow_its_own_noise():
    rng = np.random.default_rng(0)
    white = {name: rng.normal(size=2**17) for name in ("hx", "hy", "ex")}
    shared = events_near(recording_of(white), 1).shared
    own, expected = band_power(shared.coefficients), expected_power(shared)
    assert abs(np.corrcoef(own[:, 0], expected[:, 0])[0, 1]) < 0.1
    assert np.median(expected / own, axis=0) == pytest.approx(1, 0.1)


def test_the_kernels_agree_with_numpy():
    rng = np.random.default_rng(0)
    events = events_near(simulated().recording(), 20)
    e, *h = (events.shared.channel(name).astype(complex) for name in events.names)
    rows = rng.normal(size=(3, 2)) + 1j * rng.normal(size=(3, 2))
    slow = [np.sum(abs(e - a * h[0] - b * h[1]) ** 2, axis=1) for a, b in rows]
    assert misfits(Ensemble.of(events, events.valid), rows) == pytest.approx(np.array(slow))

    weights = rng.random((3, 2, len(events)))
    matrices = np.einsum("aek,bek->eab", [e, *h], np.conj([e, *h]))
    assert events.spectra.stack_each(weights[0]) == pytest.approx(
        np.tensordot(weights[0], matrices, 1)
    )
    both = np.tensordot(weights.prod(axis=0), matrices[:, 1:, 1:], 1)
    assert events.spectra.reference_products(*weights)[1] == pytest.approx(both)

    values = rng.random(9)
    taps = [1, 2, 0, 2, 1]
    slow = np.convolve(values, taps, "same") / np.convolve(np.ones(9), taps, "same")
    assert neighbour_mean(values[:, None])[:, 0] == pytest.approx(slow)
