"""Remote reference and inter-station transfer functions."""

import numpy as np
import pytest
import scipy.signal
from mtsift.core.recipes.builtin import NAMES
from mtsift.core.recording.runs import ArraySamples, Channel, Recording, Run, Station
from mtsift.core.support.errors import InputError, RecipeError
from mtsift.data.synthetic.noises import REMOTE_FROM_LOCAL
from support.known_earth import ROBUST, curve_of, misses, recording_of, simulated, with_channels
from support.trials import sampled

INTERSTATION = ROBUST.changed(interstation=True)


def timed(fields, rate, start):
    channels = {
        name: Channel(ArraySamples(values), round(start * 1e9))
        for name, values in zip(("hx", "hy", "ex", "ey"), fields, strict=False)
    }
    return Recording(Station("timed"), (Run(rate, channels),))


@pytest.mark.parametrize("recipe", sampled(NAMES, "auto", "robust"))
def test_a_remote_removes_the_bias_of_magnetic_noise(recipe):
    site = simulated("noisy-coils", samples=2**17)
    referenced = curve_of(site.recording(), recipe, site.remote())
    alone = np.median(misses(curve_of(site.recording(), recipe), site.earth, 2, 8))
    assert alone > 0.07 or recipe == "auto"  # which takes steady noise off by itself
    assert np.median(misses(referenced, site.earth, 2, 8)) < 0.05
    assert referenced.remote == "remote"


def test_the_tipper_is_referenced_too():
    site = simulated("noisy-coils", samples=2**17)
    curve = curve_of(site.recording(), ROBUST, site.remote()).tipper.sel(period=slice(2, 10))
    truth = site.earth.transfer_function(curve["period"].values).tipper
    assert abs(curve.values - truth.values).max() < 0.02


@pytest.mark.parametrize(
    ("up", "down", "skipped"), [(1, 1, 37), (2, 1, 1001), (5, 4, 3), (15, 2, 0), (1, 2, 11)]
)
def test_a_remote_at_any_rate_and_start_pairs_by_time(up, down, skipped):
    site, start = simulated(), 1.7e9
    rate = 8.0 * up / down
    base = scipy.signal.resample(REMOTE_FROM_LOCAL @ site.source, 2**16 * up // down, axis=1)
    remote = timed(base[:, skipped:], rate, start + skipped / rate)
    curve = curve_of(timed(site.fields, 8.0, start), INTERSTATION, remote)
    found = curve.interstation.sel(period=slice(0.8, 20)).values
    assert abs(found - np.linalg.inv(REMOTE_FROM_LOCAL)).max() < 0.01
    assert misses(curve, site.earth).max() < 0.02


def test_periods_that_a_slow_remote_lacks_are_single_site_and_say_so():
    site = simulated()
    remote = timed(scipy.signal.resample(site.source, 2**13, axis=1), 1.0, 0)
    curve = curve_of(timed(site.fields, 8.0, 0), ROBUST, remote)
    single = np.char.find(curve.data["reason"].values[:, 0], "single-site") >= 0
    assert (
        single[curve.period < 2.5].all()
        and not single[(curve.period > 3.5) & (curve.period < 200)].any()
    )
    assert any("single-site" in note for note in curve.notes)


def test_an_interstation_function_can_have_a_reference_of_its_own():
    site = simulated("noisy-coils", samples=2**17)
    quiet = recording_of({"hx": site.source[0], "hy": site.source[1]})
    alone = curve_of(quiet, ROBUST, base=site.recording())
    referenced = curve_of(quiet, ROBUST, site.remote(), base=site.recording())
    band = {"period": slice(2, 10)}
    assert abs(alone.interstation.sel(band).values - np.eye(2)).mean() > 0.06
    assert abs(referenced.interstation.sel(band).values - np.eye(2)).mean() < 0.03


def test_the_remote_can_be_switched_off():
    site = simulated("noisy-coils")
    off = curve_of(site.recording(), ROBUST.changed(use_remote=False), site.remote())
    np.testing.assert_array_equal(off.impedance, curve_of(site.recording()).impedance)
    assert not off.remote


def test_recordings_that_do_not_overlap_are_refused_with_both_spans():
    fields = simulated().fields
    with pytest.raises(
        InputError, match=r"1970-01-02 00:00:00.*does not overlap.*1970-01-01 02:16:32"
    ):
        curve_of(timed(fields, 8.0, 0), ROBUST, timed(fields[:2], 8.0, 86400))


def test_recordings_without_times_start_together():
    site = simulated("noisy-coils")
    local = timed(site.fields, 8.0, 1.7e9)
    curve = curve_of(local, ROBUST, with_channels(site.remote()))
    assert "taken to start together" in curve.notes[0]
    assert np.median(misses(curve, site.earth, 2, 8)) < 0.06


def test_interstation_needs_a_second_station():
    with pytest.raises(RecipeError, match="`remote` or `base`"):
        curve_of(simulated().recording(), INTERSTATION)
