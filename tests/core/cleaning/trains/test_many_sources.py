"""Many sources at once are all subtracted, or none is where the long periods would pay for it."""

from dataclasses import replace

import numpy as np
import pytest
from mtsift.core.cleaning.trains import subtraction
from mtsift.core.cleaning.trains.rhythm import hidden_interval, keep_step, regular_interval
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.site import Site
from support.known_earth import misses
from support.trains import under

AUTO, RATE = builtin_recipe("auto"), 32.0
OFF = AUTO.with_changes({"cleaning": {"subtract": "off"}})


def test_six_fences_are_each_named_and_the_earth_is_found_beneath_them():
    site, _ = under("six-fences", 1, 2**16)
    cube = EventCube(Site(site.recording()))
    intervals = sorted(RATE * source.interval for source in cube.cubes(AUTO).sources)
    assert intervals == pytest.approx(np.geomspace(23, 98, 6), 0.035)
    with_it, without = (
        np.median(misses(cube.result(recipe).transfer_function, site.earth, 8 / RATE, 128 / RATE))
        for recipe in (AUTO, OFF)
    )
    assert with_it < 0.05 and without > 0.5


def test_nothing_is_subtracted_if_the_blocks_own_fits_spoil_the_long_periods(monkeypatch):
    """Each pulse leaves a step of a tenth of its height, which the fits of the learning do not."""
    fit_stretch = subtraction.fit_stretch

    def with_false_steps(*arguments):
        fit = fit_stretch(*arguments)
        (waveform,) = fit.waveforms
        increments = waveform.increments.copy()
        increments[-1] += 0.1 * abs(np.cumsum(increments, axis=0)).max(axis=0)
        return fit.with_waveform(0, replace(waveform, increments=increments))

    recording = under("fence", 1, 2**16)[0].recording()
    assert EventCube(Site(recording)).cubes(AUTO).sources
    monkeypatch.setattr(subtraction, "fit_stretch", with_false_steps)
    assert not EventCube(Site(recording)).cubes(AUTO).sources


def test_a_beat_is_found_among_other_pulses_and_not_in_chance():
    rng = np.random.default_rng(1)
    beat, chance = 41.3 * np.arange(800), np.sort(rng.uniform(0, 33_000, 1500))
    mixed = np.sort(np.append(beat, chance))
    assert regular_interval([mixed]) is None
    assert hidden_interval([mixed]) == pytest.approx(41.3, 0.02)
    assert hidden_interval([chance]) is None and hidden_interval([np.round(chance)]) is None


def test_a_fast_fence_is_not_part_of_a_slow_one():
    slow, fast = 98.3 * np.arange(300), 23.1 * np.arange(1276)
    assert not keep_step([slow], [fast]) and not keep_step([fast], [slow])
