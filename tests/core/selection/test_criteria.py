"""What each criterion keeps, and the papers' claims about them, failures too."""

from datetime import datetime

import numpy as np
import pytest
from mtsift.core.selection.criteria.limits import Limits
from mtsift.core.selection.criteria.polarization import DdPol, PolarizationHistogram
from mtsift.core.selection.criteria.times import Hours, TimeSpan
from mtsift.core.statistics.polarization import DDPolSettings
from mtsift.core.statistics.registry import statistic
from mtsift.data.synthetic.noises import simulate
from support.known_earth import ROBUST, curve_of, events_near, misses, result_of, simulated

LONG = 2**18


def worst(noise, recipe, shortest=1.0, longest=15.0, rate=8.0):
    site = simulated(noise, samples=LONG, rate=rate)
    return misses(curve_of(site.recording(), recipe), site.earth, shortest, longest).max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("recipe", "noise"),
    [("platz", "two-clusters"), ("platz", "bursts"), ("chen", "pump"), ("weckmann", "bursts"),
     ("smirnov", "spikes")],
)  # fmt: skip
def test_each_paper_mends_its_own_kind_of_noise(recipe, noise):
    assert worst(noise, "least-squares") > 0.2
    assert worst(noise, recipe) < 0.05


def test_parnian_removes_the_mains():
    assert worst("mains", "robust", 0, 0.2, 1024.0) > 0.2
    assert worst("mains", "parnian", 0, 0.2, 1024.0) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("recipe", ["weckmann", "platz", "chen", "smirnov", "parnian"])
@pytest.mark.parametrize("noise", ["polarized-field", "out-of-quadrant"])
def test_selection_does_no_harm(recipe, noise):
    site = simulated(noise)
    assert misses(curve_of(site.recording(), recipe), site.earth, longest=15).max() < 0.05


def test_md_follows_a_noise_majority():
    site = simulated("noise-majority", samples=LONG)
    curve = curve_of(site.recording(), "platz")
    assert misses(curve, site.earth, 3, 15).min() > 1
    assert "good" not in curve.data["verdict"].sel(period=slice(3, 15))


def test_a_classical_md_is_masked_by_the_cluster_that_a_robust_one_finds():
    assert worst("two-clusters", ROBUST.with_criterion("md")) < 0.05
    assert worst("two-clusters", ROBUST.with_criterion("md", robust=False)) > 0.5


def test_the_phase_criterion_spoils_a_3d_site():
    assert worst("out-of-quadrant", ROBUST, 1, 60) < 0.03
    site = simulated("out-of-quadrant", samples=LONG)
    result = result_of(site.recording(), ROBUST.with_criterion("phase-quadrant"))
    curve = result.transfer_function
    outside = site.earth.transfer_function(curve.period).phase.values[:, 1, 0] > -80
    outside &= curve.data["events"].values[:, 1] > 100
    assert outside.any() and (curve.data["kept"].values[outside, 1] == 10).all()
    assert misses(curve, site.earth, longest=np.inf)[outside, 1].max() > 0.05


@pytest.mark.parametrize("circular", [False, True])
def test_dd_pol_is_near_a_third_on_random_angles(circular):
    values = DDPolSettings(circular=circular).of_angles(
        np.random.default_rng(0).uniform(-90, 90, 50_000)
    )
    assert values.mean() == pytest.approx(1 / 3, abs=0.09 if circular else 0.03)
    assert np.mean(values > 0.5) < (0.1 if circular else 0.04)


def test_only_the_circular_dd_pol_sees_a_direction_where_the_angle_wraps():
    rng = np.random.default_rng(0)
    angles = (rng.normal(90, 18, 5000) + 90) % 180 - 90
    assert np.mean(DDPolSettings().of_angles(angles) > 0.5) == 1
    assert np.mean(DDPolSettings(circular=False).of_angles(angles) > 0.5) < 0.75


def test_dd_pol_beats_mpd_on_a_day_of_noise_and_a_quiet_night():
    rng = np.random.default_rng(0)
    angles = np.concatenate([rng.normal(-30, 12, 2500), rng.uniform(-90, 90, 1500)])
    by_dd_pol = DDPolSettings().of_angles(angles) > 0.5
    by_mpd = PolarizationHistogram(rule="sigma").of_angles(angles) > 0
    assert by_dd_pol[:2500].mean() > 0.99 and by_mpd[:2500].mean() < 0.75
    assert by_dd_pol[2500:].mean() < by_mpd[2500:].mean()


@pytest.mark.parametrize("count", [5, 17, 60, 180, 900, 5000])
def test_table_b1_keeps_every_event_of_an_unpolarized_field(count):
    for seed in range(20):
        angles = np.random.default_rng(seed).uniform(-90, 90, count)
        assert (PolarizationHistogram().of_angles(angles) <= 0).all()


def test_table_b1_takes_a_source_and_spares_strays_in_its_bins():
    rng = np.random.default_rng(0)
    angles = np.concatenate([rng.normal(20, 1, 2000), rng.uniform(-90, 90, 3000)])
    rejected = PolarizationHistogram().of_angles(angles) > 0
    assert rejected[:2000].mean() > 0.9 and rejected[2020:].mean() < 0.002


@pytest.fixture(scope="module")
def events():
    return events_near(simulated(samples=LONG).recording(), 1)


def test_limits(events):
    power = statistic(events, "hx_power")
    lower, upper = np.quantile(power, [0.2, 0.7])
    kept = Limits(statistic="hx_power", lower=lower, upper=upper).keep(events, events.valid)
    np.testing.assert_array_equal(kept, (power >= lower) & (power <= upper))


def test_a_time_span_counts_whole_windows(events):
    span = {
        "start": datetime(1970, 1, 1, 1),
        "end": datetime.fromisoformat("1970-01-01T03:00+01:00"),
    }
    within = events.time[TimeSpan(**span).keep(events, events.valid)]
    touching = events.time[~TimeSpan(**span, action="reject").keep(events, events.valid)]
    assert (within[0], within[-1]) == (3608, 7192)  # windows are 16 s long
    assert (touching[0], touching[-1]) == (3600, 7200)


def test_hours_wrap_around_midnight(events):
    kept = Hours(start=23, end=2, utc_offset=-3).keep(events, events.valid)
    assert (events.time[kept].min(), events.time[kept].max()) == (2 * 3600, 5 * 3600)


def test_dd_pol_rejects_when_the_source_is_on():
    events = events_near(simulated("pump", samples=LONG).recording(), 2)
    kept = DdPol().keep(events, events.valid)
    on = np.abs(np.sin(np.radians(statistic(events, "phase")))) < 0.2
    assert np.mean(kept[on]) < 0.03 and 0.25 < kept.mean() < 0.4


@pytest.mark.parametrize("kind", ["coherence", "linearity", "partial-coherence", "natural-signal"])
def test_selection_does_not_invent_a_tipper(kind):
    site = simulate("quiet", 1, 2**17)
    # No tipper, but for a tenth of the time a faint source whose Hz follows its Hx.
    current = site.coloured(1.5 * site.spectrum, 1)[0] * site.spells(0.1, 8)
    site.fields[0] += current
    site.fields[4] = 2 * current + site.coloured(0.03 * site.spectrum, 1)[0]

    def tzx(**settings):
        curve = curve_of(site.recording(), ROBUST.with_criterion(kind, **settings))
        return abs(curve.tipper.sel(period=slice(0, 5), input="hx")).max()

    assert tzx() < 0.02
    if kind == "coherence":
        assert tzx(as_published=True) > 0.2
