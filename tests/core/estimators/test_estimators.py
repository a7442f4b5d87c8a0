from dataclasses import replace

import numpy as np
import pytest
from mtsift.core.estimators.m_estimators import (
    BoundedInfluence,
    HuberJackknife,
    HuberTukey,
    LeastSquares,
)
from mtsift.core.estimators.repeated_median import RepeatedMedian
from mtsift.core.events.band_events import Events
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recording.site import Site
from mtsift.data.synthetic.noises import simulate
from support.known_earth import (
    ROBUST,
    curve_of,
    events_near,
    fields_of,
    misses,
    recording_of,
    simulated,
)


@pytest.fixture(scope="module")
def clean():
    return events_near(simulated().recording(), 2)


def spoilt(events, share, spoil):
    """`spoil` changes (event, harmonic, hx hy hz ex ey) in place, given a generator."""
    coefficients = events.shared.coefficients.copy()
    spoil(coefficients[: round(share * len(events))], np.random.default_rng(0))
    return Events(replace(events.shared, coefficients=coefficients), "ex")


def miss(estimator, events, clean):
    everything = np.arange(len(events))
    truth = LeastSquares().estimate(clean, everything).row
    return np.linalg.norm(estimator.estimate(events, everything).row - truth) / np.linalg.norm(
        truth
    )


def wild_output(some, rng):
    some[..., 3] *= 30 * np.exp(2j * np.pi * rng.random((len(some), 1)))


def loud_input(some, rng):
    some[..., :2] *= 40


def test_least_squares_is_numpys(clean):
    values = clean.shared.coefficients.reshape(-1, 5).astype(complex)
    found = LeastSquares().estimate(clean, np.arange(len(clean))).row
    np.testing.assert_allclose(found, np.linalg.lstsq(values[:, :2], values[:, 3])[0])


@pytest.mark.parametrize("estimator", [HuberTukey(), HuberJackknife(), BoundedInfluence()])
def test_m_estimators_resist_wild_outputs(estimator, clean):
    events = spoilt(clean, 0.2, wild_output)
    assert miss(LeastSquares(), events, clean) > 0.2
    assert miss(estimator, events, clean) < 0.01


def test_only_bounded_influence_resists_leverage(clean):
    events = spoilt(clean, 0.1, loud_input)
    assert miss(HuberTukey(), events, clean) > 0.5
    assert miss(BoundedInfluence(), events, clean) < 0.01


def test_the_repeated_median_holds_at_45_percent_outliers(clean):
    def both(some, rng):
        some[..., 3] *= 3 * np.exp(2j * np.pi * rng.random((len(some), 1)))
        loud_input(some, rng)

    assert miss(RepeatedMedian(), spoilt(clean, 0.45, both), clean) < 0.2
    assert miss(HuberTukey(), spoilt(clean, 0.45, both), clean) > 0.5
    assert miss(RepeatedMedian(), spoilt(clean, 0.7, both), clean) > 0.5


def test_the_repeated_median_is_exact_for_a_small_set(clean):
    values = clean.shared.coefficients[:15].astype(complex)
    inner = [
        np.median(
            [
                np.linalg.solve(values[[i, j], k, :2], values[[i, j], k, 3]).view(float)
                for j in range(15)
                if j != i
            ],
            axis=0,
        )
        for i in range(15)
        for k in range(values.shape[1])
    ]
    found = RepeatedMedian(m_step_below=0).estimate(clean, np.arange(15)).row
    np.testing.assert_allclose(found.view(float), np.median(inner, axis=0), rtol=1e-6)


def test_a_sample_of_partners_is_within_the_error_of_the_exact_form(clean):
    chosen = np.arange(250)
    exact = RepeatedMedian(partners=4096).estimate(clean, chosen)
    assert (
        abs(RepeatedMedian().estimate(clean, chosen).row - exact.row) ** 2 < exact.variance
    ).all()


def test_the_phase_test_saves_the_repeated_median_from_a_majority(clean):
    def turned(some, rng):
        some[..., 3] *= -3

    events = spoilt(clean, 0.4, turned)
    assert miss(RepeatedMedian(phase_test=True), events, clean) < miss(
        RepeatedMedian(), events, clean
    )


def test_impedance_and_admittance_bracket_the_truth():
    site = simulated(samples=2**17)
    fields = fields_of(site)
    noise = simulate("only-noise", 5, 2**17, 8.0, site.earth).fields
    for name, values in zip(fields, noise, strict=True):
        fields[name] += 0.3 * values
    truth = None
    sizes = {}
    for kind in ("huber-tukey", "admittance"):
        curve = curve_of(recording_of(fields), ROBUST.changed(estimator={"kind": kind}))
        truth = site.earth.transfer_function(curve.period).impedance.values
        sizes[kind] = abs(curve.impedance.values / truth)[:8, [0, 1], [1, 0]]
    assert (sizes["huber-tukey"] < 0.97).all() and (sizes["admittance"] > 1.03).all()
    assert misses(curve, site.earth, longest=5).max() < 0.2


@pytest.mark.slow
@pytest.mark.parametrize("remote", [False, True])
def test_95_percent_error_bars_hold_the_truth_92_to_98_percent_of_the_time(remote):
    estimators = [
        {"kind": "huber-tukey"},
        {"kind": "huber-tukey", "errors": "parametric"},
        {"kind": "least-squares", "errors": "parametric"},
        {"kind": "huber-jackknife"},
        {"kind": "bounded-influence"},
    ]
    covered = [[] for _ in estimators]
    for seed in range(20):
        site = simulate("noisy-coils" if remote else "quiet", seed, 2**14)
        site.fields[2:] += site.coloured(0.15 * site.natural_spectra[2:], 3)
        cube = EventCube(Site(site.recording(), site.remote()))
        for estimator, found in zip(estimators, covered, strict=True):
            curve = cube.result(ROBUST.changed(estimator=estimator)).transfer_function
            error = curve.data["value"] - site.earth.transfer_function(curve.period).data["value"]
            bar = 1.96 * np.sqrt(curve.data["variance"] / 2)
            found += [abs(error.real) <= bar, abs(error.imag) <= bar]
    shares = [np.mean(found) for found in covered]
    assert all(0.92 <= share <= 0.98 for share in shares), shares
