"""The papers' methods at their edges."""

from datetime import datetime

import mtsift
import numpy as np
import pytest
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.runs import Recording, Station
from mtsift.core.selection.criteria.coherence import PartialCoherence
from mtsift.core.selection.edits import Brush
from mtsift.core.selection.regions import Box, Range
from mtsift.core.statistics.mcd import fit_mcd
from mtsift.core.statistics.registry import statistic
from mtsift.data.synthetic.noises import simulate
from support.known_earth import (
    ROBUST,
    curve_of,
    events_near,
    fields_of,
    misses,
    recording_of,
    result_of,
    simulated,
)
from support.trials import sampled


def test_the_admittance_is_a_single_site_estimate_and_is_judged_as_one():
    site = simulate("noisy-coils", 1, 2**16)
    site.fields[2:4] += site.coloured(2 * site.natural_spectra[2:4], 2)
    curve = curve_of(
        site.recording(), ROBUST.changed(estimator={"kind": "admittance"}), site.remote()
    )
    assert not curve.remote and "single-site" in " ".join(curve.notes)
    assert misses(curve, site.earth).min() > 1 and "good" not in curve.data["verdict"].values[:, :2]


@pytest.mark.parametrize("recipe", ["robust", "auto", "weckmann"])
def test_time_that_a_person_excludes_stays_out(recipe):
    site = simulated()
    fields = fields_of(site)
    fields["ex"][2**14 :] *= 2
    rejecting = builtin_recipe(recipe).with_criterion(
        "time-span", action="reject", start=datetime(1970, 1, 1, 0, 34, 7)
    )
    curve = curve_of(recording_of(fields), rejecting)
    assert np.nanmax(misses(curve, site.earth, longest=np.inf)) < 0.15
    assert curve.data["reason"].values[-1, 0] == "no event lies in the chosen time"


@pytest.mark.parametrize(("hum", "rate", "burst"), [(50 / 3, 4096.0, 2**18), (50.0, 2400.0, 4800)])
def test_a_fundamental_among_the_lowest_bins_is_removed(hum, rate, burst):
    site = simulate("quiet", 1, 2**18, rate)
    angle = 2 * np.pi * hum * np.arange(site.samples) / rate
    site.fields += 3 * site.fields.std(axis=1)[:, None] * np.cos(angle - np.arange(5)[:, None])
    runs = [
        recording_of({n: v[at : at + burst] for n, v in fields_of(site).items()}, rate)
        .delayed(at * 10**6)
        .runs[0]
        for at in range(0, site.samples - burst + 1, burst)
    ]
    auto, recording = builtin_recipe("auto"), Recording(Station(), tuple(runs))
    told = auto.changed(cleaning=auto.cleaning.changed(mains_frequency=hum))
    found, given = (
        misses(curve_of(recording, r), site.earth, 0.5 / hum, 2 / hum) for r in (auto, told)
    )
    assert np.median(found) < 0.02 and found.max() < max(0.02, 1.2 * given.max())


def test_the_notch_can_be_widened_and_parzens_radius_set():
    site = simulate("quiet", 1, 2**16, 512.0)
    site.fields += site.fields.std(axis=1)[:, None] * np.cos(
        np.arange(2**16) * 2 * np.pi * 50 / 512
    )

    def band_at_50_hz(**cleaning):
        recipe = ROBUST.changed(cleaning={"notch": "mains"} | cleaning)
        return np.median(statistic(events_near(site.recording(), 1 / 50, "ex", recipe), "hx_power"))

    assert band_at_50_hz(notch_width=12) < 0.7 * band_at_50_hz()
    narrow, wide = (
        result_of(
            site.recording(), ROBUST.changed(spectra={"bands": "parzen", "parzen_radius": r})
        ).bands[3]
        for r in (0.7, 1.4)
    )
    assert len(wide.harmonics) > 1.5 * len(narrow.harmonics) and wide.period == narrow.period


@pytest.mark.parametrize("kind", ["mpd", "dd-pol"])
def test_a_polarized_source_at_the_base_is_rejected(kind):
    site = simulate("quiet", 1, 2**18)
    current = site.coloured(12 * site.spectrum, 1) * site.spells(0.6, 2)
    noisy = site.source + [[0.8], [0.6]] * current
    base = recording_of({"hx": noisy[0], "hy": noisy[1]})

    def across(recipe):
        return abs(
            curve_of(site.recording(), recipe, base=base).interstation.values[:6, 1, 0]
        ).max()

    assert across(ROBUST.with_criterion(kind).with_criterion("md")) < 0.03 < 0.2 < across(ROBUST)


@pytest.mark.parametrize("count", [20, 50, 100])
def test_md_keeps_its_share_of_a_few_gaussian_events(count):
    sets = np.random.default_rng(1).normal(size=(6000 // count, 4, count))
    kept = [fit_mcd(points).squared_distances(points) < 3.34**2 for points in sets]
    assert np.mean(kept) == pytest.approx(0.975, abs=0.01)


def test_error_bars_allow_for_the_trimming_by_md():
    ratios = []
    for seed in range(6):
        site = simulate("quiet", seed, 2**16)
        site.fields[2:4] += site.coloured(0.25 * site.natural_spectra[2:4], 2)
        curve = curve_of(site.recording(), ROBUST.with_criterion("md", threshold=1.5))
        miss = curve.impedance - site.earth.transfer_function(curve.period).impedance
        ratios.append((abs(miss) / curve.impedance_error)[:8])
    assert np.sqrt(np.mean(np.square(ratios))) == pytest.approx(1, abs=0.12)


def test_the_exported_md_is_the_one_that_decided():
    recipe = ROBUST.with_criterion("dd-pol").with_criterion("md")
    level = mtsift.event_statistics(simulated("pump").recording(), recipe)["8 Hz/level 2"]
    fate, md = level["rejected_by"].values, level["md"].values
    assert md[fate == 0].max() <= 3 < md[fate == 4].min()


def test_linearity_predicts_from_the_events_that_are_left():
    site = simulated()
    fields, wild = fields_of(site), np.arange(site.samples) % 4096 < 1024
    fields["ex"] += wild * 30 * site.coloured(site.natural_spectra[2], 1)[0]
    loud = Box(ranges=(Range(statistic="coherence", upper=0.9),))
    recipe = ROBUST.with_criterion("linearity").with_edit(Brush(action="reject", region=loud))
    result = result_of(recording_of(fields), recipe)
    selection = result.solutions[result.bands[2], "ex"].selection
    assert selection.kept.sum() > 0.85 * selection.offered.sum()


def test_noise_does_not_lower_the_threshold_of_partial_coherence():
    events = events_near(simulated("bursts", samples=2**18).recording(), 3)
    noisy = statistic(events, "coherence") < 0.9
    robust, published = (
        PartialCoherence(as_published=form).keep(events, events.valid) for form in (False, True)
    )
    assert (
        robust[noisy].mean() < 0.05
        and published[noisy].mean() > 0.5
        and robust[~noisy].mean() > 0.9
    )


@pytest.mark.parametrize(
    "noise", sampled(["dropout", "two-clusters", "pump", "bursts", "dead-band"], "pump")
)
def test_smirnovs_wrong_values_are_not_good(noise):
    site = simulated(noise, samples=2**18)
    curve = curve_of(site.recording(), "smirnov")
    off = misses(curve, site.earth, longest=np.inf) > 0.1
    assert np.sum(off & (curve.data["verdict"].values[:, :2] == "good")) <= 1


def test_short_runs_are_despiked_and_filled_too():
    site = simulated("spikes")
    fields = fields_of(site)
    fields["ex"][400::800] = np.nan
    runs = [
        recording_of({n: v[at : at + 800] for n, v in fields.items()}).delayed(at * 10**9).runs[0]
        for at in range(0, 2**16 - 800, 800)
    ]
    recording = Recording(Station(), tuple(runs))
    plain, cleaned = (
        curve_of(recording, ROBUST.changed(cleaning=cleaning))
        for cleaning in ({}, {"despike": "spikes", "fill_gaps": 2})
    )
    assert (
        misses(cleaned, site.earth, longest=3).max()
        < 0.3 * misses(plain, site.earth, longest=3).max()
    )
    assert cleaned.data["events"][0, 0] > 1.15 * plain.data["events"][0, 0]


def test_limits_on_two_statistics_are_two_criteria():
    recipe = ROBUST.with_criterion("limits", statistic="coherence", lower=0.8)
    recipe = recipe.with_criterion("limits", statistic="hx_power", upper=5)
    recipe = recipe.with_criterion("limits", statistic="coherence", upper=0.99)
    found = [(c.statistic, c.lower, c.upper) for c in recipe.criteria]
    assert found == [("coherence", 0.8, 0.99), ("hx_power", None, 5)]


def test_an_events_errors_follow_the_remote():
    site = simulated("noisy-coils")
    events = events_near(site.recording(), 3, remote=site.remote())
    e, h, r = (
        np.stack([events.shared.channel(n)[7] for n in names], 1).astype(complex)
        for names in (["ex"], ["hx", "hy"], ["rx", "ry"])
    )
    inverse = np.linalg.inv(r.conj().T @ h)
    residual = np.sum(abs(e - h @ inverse @ r.conj().T @ e) ** 2)
    slow = np.sqrt(residual * (inverse @ r.conj().T @ r @ inverse.conj().T).diagonal().real)
    found = np.array([statistic(events, name)[7] for name in ("z1_error", "z2_error")])
    alone = events.referred_to(None)
    plain = np.linalg.lstsq(h, e)[1][0] * np.linalg.inv(h.conj().T @ h)[0, 0].real
    assert found / slow == pytest.approx(
        [statistic(alone, "z1_error")[7] / np.sqrt(plain)] * 2, 1e-4
    )
