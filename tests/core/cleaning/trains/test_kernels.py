"""Each kernel against a slow and obvious twin."""

import numpy as np
import pytest
import scipy.interpolate
import scipy.signal
from mtsift.core.cleaning.lines import Notch
from mtsift.core.cleaning.trains.background import MEMORY, ORDER, SMOOTHING, Background
from mtsift.core.cleaning.trains.pursuit import MARGIN, MIN_SCORE, pursue, templates_of
from mtsift.core.cleaning.trains.regression import Equations
from mtsift.core.cleaning.trains.rhythm import keep_step, regular_interval
from mtsift.core.cleaning.trains.stretch import Stretch
from mtsift.core.cleaning.trains.waveform import NO_PULSES, Knots, Pulses, Waveform

KNOTS, SAMPLES = Knots(10, 6), 3000
# They overlap each other and both ends, and lie on the sixteenths at which waveforms are exact.
PULSES = Pulses.at(np.array([-3.25, 40.0, 47.5625, 60.9375, 2995.5]), np.array([1, 2, -1, 0.5, 1]))


def plainly_added(waveform, pulses):
    lags = np.arange(-1, SAMPLES)
    each = zip(pulses.times, pulses.sizes, strict=True)
    return np.diff(sum(size * waveform.levels(lags - time) for time, size in each), axis=0).T


def bump(*heights):
    """A pulse of these heights on the channels."""
    slope = np.gradient(np.exp(-((KNOTS.lags[1:-2] / 1.2) ** 2)))
    return Waveform(KNOTS, np.outer(slope, heights), np.zeros(len(heights), bool))


def coloured(samples):
    """The second channel follows the first."""
    white = np.random.default_rng(0).standard_normal((2, samples))
    first = scipy.signal.lfilter([1], [1, -0.7], white[0])
    return np.array([first, np.roll(first, 1) + 0.1 * white[1]], np.float32)


def fitted(values):
    return Background.fitted(values, np.arange(values.shape[1]) >= MEMORY, np.ones(2), None)


def test_the_rises_are_sums_of_cubic_b_splines():
    knots = np.append(KNOTS.lags, KNOTS.lags[-1] + np.arange(1, 5))
    lags = np.linspace(-12, KNOTS.lags[-1], 500)
    splines = [
        scipy.interpolate.BSpline.basis_element(knots[at : at + 5], False)(lags)
        for at in range(len(knots) - 4)
    ]
    sums = np.cumsum(np.nan_to_num(splines)[::-1], axis=0)[::-1]
    np.testing.assert_allclose(KNOTS.rises(lags), sums[: KNOTS.count].T, atol=1e-12)
    np.testing.assert_allclose(KNOTS.rises(np.array([1e4])), 1)


def test_pulses_are_added_as_the_differences_of_their_levels():
    increments = np.random.default_rng(0).standard_normal((KNOTS.count, 2))
    waveform, added = Waveform(KNOTS, increments, np.ones(2, bool)), np.zeros((2, SAMPLES), "f4")
    waveform.add_to(added, PULSES.times, PULSES.sizes)
    np.testing.assert_allclose(added, plainly_added(waveform, PULSES), atol=1e-5)


def test_the_equations_are_those_of_weighted_least_squares_with_a_drift():
    rng = np.random.default_rng(0)
    left, weights = rng.standard_normal((2, SAMPLES), "f4"), rng.random(SAMPLES, "f4")
    weights[0] = 0
    each = Waveform(KNOTS, np.eye(KNOTS.count), np.ones(KNOTS.count, bool))
    design, means = ((x + np.roll(x, 1, 1)) / 2 for x in (plainly_added(each, PULSES), left))
    design -= np.average(design, axis=1, weights=weights)[:, None]
    found = Equations.of(KNOTS, PULSES, left, weights)
    np.testing.assert_allclose(found.normal, design * weights @ design.T, atol=1e-6)
    # The kernel takes the drift of the samples themselves, and not of their means in pairs.
    np.testing.assert_allclose(found.sides.sum(axis=0), design * weights @ means.T, atol=0.03)


def test_the_prediction_errors_are_those_of_the_regression_on_the_past():
    values = coloured(SAMPLES)
    rows = np.array([values[:, t - ORDER : t + 1].T.ravel() for t in range(ORDER, SAMPLES)], float)
    plain = np.linalg.qr(rows)[0][:, -2:] * np.sqrt(len(rows))
    expected = np.array([np.convolve(column, SMOOTHING, "valid") for column in plain.T]).T
    errors = Background(rows.T @ rows / len(rows)).errors(values)
    np.testing.assert_allclose(abs(errors[MEMORY:]), abs(expected), atol=2e-3)
    assert not errors[:MEMORY].any()


def test_the_background_has_the_true_spectra_in_spite_of_pulses():
    values, cycles = coloured(2**14), np.array([0.05, 0.2, 0.35])
    values[1, ::40] += 300
    spectra = fitted(values).spectra(cycles)
    delay = np.exp(-2j * np.pi * cycles)
    # Loud errors count for less, which makes all power look a fifth smaller.
    np.testing.assert_allclose(spectra[:, 0, 0].real * abs(1 - 0.7 * delay) ** 2, 0.8, 0.3)
    np.testing.assert_allclose(spectra[:, 1, 0] / spectra[:, 0, 0], delay, atol=0.05)


def test_pursuit_finds_source_time_and_size_as_a_search_of_all_would():
    values, waveforms = coloured(SAMPLES), [bump(20, -30), bump(0, 25)]
    background = fitted(values)
    trains = Pulses.at(np.array([300.3, 900.9]), 1.5) + Pulses.at(np.array([905.2, 2e3]), -1.0, 1)
    for source, waveform in enumerate(waveforms):
        waveform.add_to(values, trains.of(source).times, trains.of(source).sizes)
    stretch, templates = Stretch.of(values, Notch(1, 256)), templates_of(waveforms, background)
    errors = background.errors(values, MARGIN)
    found = pursue(errors.copy(), stretch, templates, NO_PULSES, 2 * MIN_SCORE, False)
    assert found.sources.tolist() == trains.sources.tolist()
    np.testing.assert_allclose(found.times, trains.times, atol=0.03)
    np.testing.assert_allclose(found.sizes, trains.sizes, atol=0.03)

    def fit_at(time):
        model = np.zeros_like(values)
        waveforms[0].add_to(model, np.array([time]), np.ones(1))
        white = background.errors(model, MARGIN)
        return np.vdot(white, errors) ** 2 / np.vdot(white, white), time

    assert found.times[0] == pytest.approx(
        max(map(fit_at, np.arange(300, 301, 0.005)))[1], abs=0.01
    )


def test_a_beat_is_found_through_gaps_and_in_pairs_but_not_in_chance():
    rng = np.random.default_rng(0)
    beat = np.cumsum(rng.normal(50, 0.3, 400))
    kept, chance = rng.random(400) < 0.8, np.sort(rng.uniform(0, 2e4, 400))
    assert regular_interval([beat[kept]]) == pytest.approx(50, 0.005)
    assert regular_interval([np.sort(np.append(beat, beat + 11))]) == pytest.approx(50, 0.005)
    assert regular_interval([chance]) is None
    assert keep_step([beat[kept]], [beat[~kept]]) and not keep_step([beat], [chance[::4]])
