"""Combining, vetting and timing the remotes."""

from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import permutations

import mtsift
import numpy as np
import pytest
from mtsift.core.alignment.clock import measure_clock
from mtsift.core.recipes.builtin import NAMES
from mtsift.core.recording.runs import Clock, Recording
from mtsift.data.synthetic.noises import simulate
from support.known_earth import ROBUST, fields_of, misses
from support.trials import sampled

START = datetime(2024, 5, 1)


def timed(fields, name="local", rate=8.0):
    fields = fields if isinstance(fields, dict) else {"hx": fields[0], "hy": fields[1]}
    return Recording.from_arrays(fields, rate, station=name, start=START)


@cache
def scene():
    """A site with noise on H and a source; remotes that share the source, or half of the time."""
    site = simulate("quiet", 3, 2**17)
    site.fields[:2] += site.coloured(0.4 * site.spectrum * site.band(), 2)
    current = site.coloured(0.8 * site.spectrum * site.band(), 1)[0]
    site.fields += np.outer([0.7, 0.7, 4, -4, 0.4], current)
    clean = [site.source + site.coloured(0.15 * site.spectrum, 2) for _ in range(4)]
    clean[1][:, 2**16 :] = clean[2][:, : 2**16] = np.nan
    fields = [clean[0] + 0.6 * current, *clean[1:]]
    names = ("near", "early", "late", "far")
    return site, timed(fields_of(site)), dict(zip(names, map(timed, fields, names), strict=True))


def process(names, recipe="robust"):
    site, local, remotes = scene()
    curve = mtsift.process(
        local, recipe, remote=[remotes[name] if isinstance(name, str) else name for name in names]
    )
    return curve, misses(curve, site.earth, longest=12)


def test_a_remote_that_shares_the_noise_is_outvoted_and_named_in_any_order():
    first, off = process(("near", "early", "late"))
    (finding,) = first.findings
    assert (finding.kind, finding.station) == ("remote-shares-noise", "near")
    assert off.max() < 0.08 < 0.15 < process(["near"])[1].max()
    for order in list(permutations(("near", "early", "late")))[3:]:
        other = process(order)[0]
        np.testing.assert_allclose(other.impedance, first.impedance, rtol=1e-3, atol=1e-4)
        assert other.findings[0].message == finding.message


def test_of_two_remotes_that_disagree_neither_is_blamed():
    curve, off = process(("near", "far"))
    (finding,) = curve.findings
    assert finding.kind == "remotes-disagree" and "cannot tell" in finding.message
    assert "good" not in curve.data["verdict"].values[: len(off), :2][off > 0.1]


def test_two_remotes_of_half_the_time_are_as_good_as_one_of_all():
    halves, whole = (process(names)[0] for names in (("early", "late"), ("far",)))
    assert np.median(halves.impedance_error / whole.impedance_error) == pytest.approx(1, 0.1)
    assert not halves.findings and halves.remote == "early, late"


def test_noisy_remotes_add_up_and_a_dead_one_is_set_aside():
    site = simulate("noisy-coils", 1, 2**17)
    noisy = [timed(site.source + site.coloured(1.5 * site.spectrum, 2), f"R{i}") for i in range(3)]
    dead = timed(site.coloured(site.spectrum, 2), "dead")
    one, all_ = (
        mtsift.process(timed(fields_of(site)), ROBUST, remote=r) for r in (noisy[0], [*noisy, dead])
    )
    assert np.median((all_.impedance_error / one.impedance_error)[:10]) < 0.8
    assert [(f.kind, f.station) for f in all_.findings] == [("remote-incoherent", "dead")]


def test_time_with_no_remote_is_still_used():
    site = simulate("waxing-field", 1, 2**17)
    site.fields[2:4] += site.coloured(0.3 * site.natural_spectra[2:4], 2)
    brief = timed(site.source[:, : 2**14], "brief")
    whole = mtsift.process(timed(fields_of(site)), remote=brief)
    alone = mtsift.process(timed({n: v[: 2**14] for n, v in fields_of(site).items()}), remote=brief)
    assert whole.data["kept"][0, 0] > 7 * alone.data["kept"][0, 0] and whole.remote == "brief"
    assert (
        misses(whole, site.earth, longest=10).mean()
        < 0.6 * misses(alone, site.earth, longest=10).mean()
    )


@pytest.mark.parametrize("recipe", ["auto", "robust"])
def test_the_station_itself_is_no_remote(recipe):
    _, local, _ = scene()
    copy = timed(
        {name: np.round(1000 * fields_of(scene()[0])[name], 4) for name in ("hx", "hy")}, "copy"
    )
    alone = mtsift.process(local, recipe)
    for remote in (local, copy):
        curve = mtsift.process(local, recipe, remote=remote)
        assert (
            "remote-is-local" in [finding.kind for finding in curve.findings] and not curve.remote
        )
        assert (curve.data["verdict"] == alone.data["verdict"]).all()


@pytest.mark.parametrize("ahead", sampled([0.05, -18, 3600, -7 * 3600], -18, -7 * 3600))
def test_a_clock_that_is_off_is_reported_and_its_remedy_gives_the_same_curve(ahead):
    _, local, remotes = scene()
    wrong = remotes["far"].delayed(round(ahead * 1e9))
    if abs(ahead) > 2**17 / 8:
        with pytest.raises(
            mtsift.MtsiftError, match=f"does not overlap.*clock_offset={ahead}.* for far"
        ):
            mtsift.process(local, ROBUST, remote=wrong)
        return
    (finding,) = [f for f in mtsift.process(local, ROBUST, remote=wrong).findings if f.station]
    assert finding.kind == "remote-clock" and finding.evidence["offset_s"] == pytest.approx(
        ahead, abs=0.005
    )
    right = wrong.on_true_time(Clock(finding.remedies[0].setup["clock_offset"]))
    curve = mtsift.process(local, ROBUST, remote=right)
    assert not curve.findings and "corrected" in curve.notes[0]
    np.testing.assert_allclose(curve.impedance, process(["far"])[0].impedance, rtol=0.01, atol=1e-3)


def test_a_drift_is_found_and_taken_out():
    site, local, remotes = scene()
    # A clock that gains 150 ppm takes its samples that much sooner, and stamps them as usual.
    true_time = np.arange(2**17) / (1 + 150e-6) - 16
    steps = np.arange(2**20) / 8
    fine = np.fft.irfft(np.fft.rfft(site.source), 2**20) * 8
    wrong = timed([np.interp(true_time, steps, row) for row in fine], "far")
    error = measure_clock(local, wrong)
    assert (error.offset, error.drift) == (pytest.approx(2, abs=0.01), pytest.approx(150, abs=1))
    curve = mtsift.process(
        local, ROBUST, remote=wrong.on_true_time(Clock(error.offset, error.drift))
    )
    assert not curve.findings and misses(curve, site.earth, longest=12).max() < 0.08
    assert not measure_clock(local, remotes["far"]).matters


def test_a_remote_read_at_the_wrong_rate_is_named_with_the_right_one():
    site = scene()[0]
    (finding,) = [f for f in process([timed(site.source, "far", 16.0)])[0].findings if f.station]
    assert finding.kind == "remote-rate" and finding.remedies[0].setup == {"sample_rate": 8}


def test_a_slower_remote_serves_the_periods_that_it_has():
    site = scene()[0]
    slow = np.fft.irfft(np.fft.rfft(site.source)[:, : 2**13 + 1]) / 8
    curve, off = process([timed(slow, "slow", 1.0)])
    assert (
        not [f for f in curve.findings if f.station]
        and off[curve.period[: len(off)] > 3.2].max() < 0.08
    )


def test_a_site_with_dipoles_only_takes_the_field_of_a_neighbour_and_says_so(tmp_path):
    site = simulate("quiet", 1, 2**16)
    fields = fields_of(site)
    dipoles = timed({name: fields[name][8000:50_000] for name in ("ex", "ey")}).delayed(
        1000 * 10**9
    )
    east = timed([fields["hy"], -fields["hx"]], "neighbour")
    neighbour = replace(east, station=replace(east.station, declination=90))
    for curve in (
        mtsift.process(dipoles, magnetic_from=neighbour),
        mtsift.process(dipoles, remote=neighbour),
    ):
        assert misses(curve, site.earth, longest=20).max() < 0.04 and not curve.remote
    for name in ("a.edi", "a.xml", "a.csv", "a.nc", "a.j", "a.zss"):
        mtsift.write_result(curve, tmp_path / name)
        assert b"that of neighbour" in (tmp_path / name).read_bytes().replace(b"\n", b""), name


@pytest.mark.slow
@pytest.mark.parametrize("recipe", NAMES)
def test_with_a_quiet_remote_every_recipes_bars_hold_the_truth(recipe):
    held = []
    for seed in range(2):
        site = simulate("quiet", seed, 2**17)
        site.fields[:2] += site.coloured(0.5 * site.spectrum, 2)
        remote = timed(site.source + site.coloured(0.03 * site.spectrum, 2), "far")
        curve = mtsift.process(timed(fields_of(site)), recipe, remote=remote)
        miss = (curve.impedance - site.earth.transfer_function(curve.period).impedance)[:16]
        bar = 1.96 * curve.impedance_error[:16] / np.sqrt(2)
        held += [(abs(part) <= bar).values[:, [0, 1], [1, 0]] for part in (miss.real, miss.imag)]
    assert np.mean(held) >= 0.85
