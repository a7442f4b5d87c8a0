"""Gaps, against recordings whose noise is known in size and in channel."""

import json
from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.checks.gaps import dipole_of_gap
from mtsift.core.checks.signal_and_noise import split_powers
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.runs import Recording
from mtsift.data.synthetic.noises import simulate
from mtsift.data.synthetic.simulation import ROWS
from support.forecasts import RATE, forecast_and_outcome, noisy_site, processed, row_curves
from support.real_sites import real_site
from support.trials import sampled

SAMPLES = 2**16


def gaps_of(curve):
    return [finding for finding in curve.findings if finding.kind == "gap"]


def only_gap(site, recipe="auto"):
    (gap,) = gaps_of(processed(site, recipe).processed)
    return gap


def advice(finding):
    return " ".join(remedy.action for remedy in finding.remedies)


def samples_for(hours):
    return 2 * round(hours * 3600 * RATE / 2)


def errors_within(result, periods):
    curve = row_curves(result)["ex"]
    return curve.main_error[(curve.periods >= periods[0]) & (curve.periods <= periods[1])]


def split(site, recipe="robust"):
    result = processed(site, recipe)
    curves = row_curves(result)
    good = {name: curve.main_error < 0.1 for name, curve in curves.items()}
    return result.processed.period, split_powers(result.bands, curves, good)


def test_with_a_remote_the_signal_and_each_noise_are_those_that_were_put_in():
    sizes = {"ex": 0.5, "hy": 0.8, "ey": 0.9, "hx": 0.4}
    site = noisy_site(sizes, samples=2**17, band=None, remote_noise=0.6)
    periods, powers = split(site)
    some = periods < 5
    at = np.searchsorted(site.frequency, 1 / periods[some])
    natural = 2 * site.spectrum[at] ** 2 / RATE  # one-sided, of white noise with unit variance
    for row, (dipole, coil) in enumerate((("ex", "hy"), ("ey", "hx"))):
        own, z = powers[dipole], abs(site.rows[row][:, at])
        # The other coil's noise hides a part of the field that the diagonal element carries.
        other = sizes["hx" if coil == "hy" else "hy"] ** 2
        on_dipole = sizes[dipole] ** 2 * (z**2).sum(axis=0) + z[row] ** 2 * other / (1 + other)
        expected = (
            (own.signal, 1),
            (own.coil_noise, sizes[coil] ** 2),
            (own.dipole_noise, on_dipole / z[1 - row] ** 2),
            (own.remote_noise, 0.6**2),
        )
        for power, fraction in expected:
            assert power.is_measured[some].all()
            assert np.median(power.estimate[some] / (fraction * natural)) == pytest.approx(1, 0.15)


def test_a_local_source_on_e_and_h_is_noise_if_a_remote_does_not_see_it():
    site = noisy_site({}, remote_noise=0.05)
    current = site.coloured(0.5 * site.spectrum, 1)[0]
    site.fields[ROWS.index("hy")] += current
    site.fields[ROWS.index("ex")] += site.through(4 * site.rows[:1, 1:], current[None])[0]
    periods, powers = split(site)
    ratios = powers["ex"].coil_noise.estimate / powers["ex"].signal.estimate
    assert np.median(ratios[periods < 5]) == pytest.approx(0.5**2, 0.2)


@pytest.mark.parametrize("channel", sampled(["ex", "ey", "hx", "hy"], "ex", "hx"))
def test_a_single_site_names_the_noisy_channel_from_the_curve_beside_the_gap(channel):
    gap = only_gap(noisy_site({channel: 3}, seed=2 + ROWS.index(channel)))
    assert gap.channels == (channel,) and "dead band" in gap.title
    assert dipole_of_gap(gap) == ("ex" if channel in ("ex", "hy") else "ey")
    assert gap.periods[0] < 5 < gap.periods[1] < 25  # the noise lies from 2.5 to 10 s
    kind, other = ("dipole", "coil")[:: 1 if channel[0] == "e" else -1]
    assert 1 / 9 < gap.evidence[f"{kind}_signal_to_noise"] < 0.6  # 1 / 9 in the band's middle
    assert gap.evidence[f"{other}_signal_to_noise_at_least"] > 1
    assert ("contact resistance" in advice(gap)) == (kind == "dipole")
    assert ("magnetometer" in advice(gap)) == (kind == "coil")
    assert not gap.effects and not gap.is_mistake


@pytest.mark.parametrize("channel", ["ex", "hy"])
def test_where_the_data_cannot_tell_the_dipole_from_the_coil_it_says_so(channel):
    gap = only_gap(noisy_site({channel: 1}, band=None))
    assert gap.channels == ("ex", "hy") and "cannot tell" in gap.message
    assert gap.evidence["signal_to_noise"] == pytest.approx(1, 0.25)


def test_two_channels_that_are_equally_noisy_are_both_named():
    gap = only_gap(noisy_site({"ex": 2, "hy": 2}, remote_noise=0.05))
    assert gap.channels == ("ex", "hy") and "about equally" in gap.message


def test_the_sensor_is_named_as_it_lies_when_x_points_east():
    site = noisy_site({"ey": 3})
    hx, hy, ex, ey, hz = site.fields
    laid = Recording.from_arrays({"hx": hy, "hy": -hx, "ex": ey, "ey": -ex, "hz": hz}, RATE)
    (run,) = laid.runs
    azimuths = {"hx": 90, "hy": 180, "ex": 90, "ey": 180, "hz": 0}
    channels = {name: replace(one, azimuth=azimuths[name]) for name, one in run.channels.items()}
    (gap,) = gaps_of(mtsift.process(replace(laid, runs=(replace(run, channels=channels),))))
    assert (dipole_of_gap(gap), gap.channels) == ("ey", ("ex",))


def test_the_audio_frequency_dead_band_is_named_and_other_periods_are_in_none():
    fields = dict(zip(ROWS, noisy_site({"hx": 3}).fields, strict=True))
    audio, slow = (
        gaps_of(mtsift.process(Recording.from_arrays(fields, rate)))[0] for rate in (96_000, 0.1)
    )
    assert "1 to 5 kHz" in audio.message and "dead band" not in slow.title + slow.message


def test_the_hours_that_are_advised_bring_the_errors_to_about_the_limit():
    noise = {"ex": 4}
    gap = only_gap(noisy_site(noise, remote_noise=0.05))
    recorded, low, more, high = (
        gap.evidence[key]
        for key in ("recorded_hours", "more_hours_low", "more_hours", "more_hours_high")
    )
    assert recorded == pytest.approx(SAMPLES / RATE / 3600) and low < more < high
    assert gap.evidence["fraction_closed_by_hours"] == 1 and "Record for about" in advice(gap)
    longer = noisy_site(noise, samples=samples_for(recorded + more), remote_noise=0.05)
    assert 0.07 < errors_within(processed(longer), gap.periods).max() < 0.125


def test_steady_noise_on_a_coil_needs_a_remote_and_not_more_hours():
    noise = {"hy": 1.5}
    gap = only_gap(noisy_site(noise))
    assert "more_hours" not in gap.evidence and "would not close it" in gap.message
    longer = only_gap(noisy_site(noise, samples=4 * SAMPLES))
    assert longer.periods[0] <= 1.5 * gap.periods[0] and longer.periods[1] >= gap.periods[1] / 1.5
    assert gap.evidence["fraction_closed_by_remote"] == 1 and "remote reference" in advice(gap)
    samples = samples_for(gap.evidence["hours_with_remote"])
    referred = processed(noisy_site(noise, samples=samples, remote_noise=0.05))
    assert errors_within(referred, gap.periods).max() < 0.125


def test_a_noisy_remote_is_named():
    gap = only_gap(noisy_site({"ex": 2}, remote_noise=1.5), "robust")
    assert 0.5 < gap.evidence["remote_signal_to_noise"] * 1.5**2 < 2  # from a few weak periods
    assert "quieter remote" in advice(gap) and '"auto"' in advice(gap)


@pytest.mark.parametrize("noise", sampled(["quiet", "noisy-coils"], "quiet"))
def test_a_quarter_of_a_steady_recording_forecasts_the_errors_of_the_whole(noise):
    site = simulate(noise, 3, 2**17)
    quarter, forecast, low, high, outcome = forecast_and_outcome(site.recording(), site.remote())
    assert (
        np.median(abs(np.log(forecast / outcome)))
        < np.log(1.3)
        < np.median(np.log(quarter / outcome))
    )
    assert np.mean((low < outcome) & (outcome < high)) > 0.8


@pytest.mark.parametrize("noise", ["quiet", "endless-source"])
def test_neither_the_end_of_a_clean_curve_nor_a_near_field_source_is_a_gap(noise):
    curve = processed(simulate(noise, 1, SAMPLES)).processed
    assert (curve.data["verdict"].values[:, :2] != "good").any() and not gaps_of(curve)


def test_too_strict_a_criterion_is_not_taken_for_noise():
    recipe = builtin_recipe("robust").changed(
        criteria=[{"kind": "time-span", "action": "keep", "start": 0, "end": 400}]
    )
    gaps = gaps_of(mtsift.process(noisy_site({}).recording(), recipe))
    assert len(gaps) == 2
    for gap in gaps:
        assert "too few events" in gap.title and "Keep more events" in advice(gap)


def test_pure_noise_promises_nothing_and_its_evidence_is_plain_json():
    gaps = gaps_of(processed(simulate("only-noise", 1, SAMPLES)).processed)
    assert list(map(dipole_of_gap, gaps)) == ["ex", "ey"]
    for gap in gaps:
        assert "no signal beyond chance" in gap.message and "dead band" not in gap.title
        evidence = json.loads(json.dumps(gap.evidence, allow_nan=False))
        assert set(evidence) == {"signal_to_noise_at_most", "recorded_hours"}


@pytest.mark.reference
@pytest.mark.slow
def test_la_musandas_gap_is_the_dead_band_under_the_noise_of_ex(reference):
    gaps = gaps_of(mtsift.process(real_site(reference, "musanda")))
    gap = next(g for g in gaps if dipole_of_gap(g) == "ex" and g.periods[0] < 5 < g.periods[1])
    assert gap.periods[0] < 1.5 and gap.periods[1] > 20
    assert gap.channels == ("ex",) and "dead band" in gap.title
    assert gap.evidence["dipole_signal_to_noise"] < 0.2
    assert "contact resistance" in gap.message and "contact resistance" in advice(gap)
