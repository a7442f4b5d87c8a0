"""Pulses that follow the background's Z are the field's own, however regularly they come."""

import numpy as np
import pytest
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.site import Site
from support import trains
from support.known_earth import ROBUST, misses

AUTO, RATE = builtin_recipe("auto"), 32.0


def pulse_titles(site, recipe=AUTO):
    findings = EventCube(Site(site.recording())).result(recipe).transfer_function.findings
    return [finding.title for finding in findings if finding.kind in ("pulses", "steps")]


@pytest.mark.parametrize(
    "packets",
    [
        {},
        {"period": 6.0, "interval": 150.0, "cycles": 2.0, "sudden": True},
        {"period": 8.0, "interval": 200.0, "cycles": 4.0, "in_phase": False},
        {"period": 60.0, "interval": 900.0, "sudden": True},
    ],
    ids=["smooth", "sudden", "any-phase", "slow"],
)
def test_regular_pulsations_are_neither_subtracted_nor_called_pulses(packets):
    site = trains.stormy(1, 2**15, RATE)
    trains.pulsations(site, **packets)
    cube = EventCube(Site(site.recording()))
    curve = cube.result(AUTO).transfer_function
    assert not cube.cubes(AUTO).sources
    assert not {"pulses", "steps"} & {finding.kind for finding in curve.findings}
    assert np.median(misses(curve, site.earth, longest=4)) < 0.02


@pytest.mark.parametrize("recipe", [AUTO, ROBUST], ids=["auto", "robust"])
def test_the_same_packets_are_pulses_if_their_e_is_not_the_earths(recipe):
    site = trains.stormy(1, 2**15, RATE)
    natural = site.fields.copy()
    trains.pulsations(site, 6.0, 160.0, 2.0, sudden=True)
    site.fields[2:4] += site.fields[2:4] - natural[2:4]
    (title,) = pulse_titles(site, recipe)
    assert float(title.split()[2]) == pytest.approx(160 / RATE, 0.01)


def test_a_fence_among_pulsations_is_the_only_source():
    site = trains.stormy(1, 2**16, RATE)
    trains.pulsations(site, 6.0, 150.0, 2.0, sudden=True)
    trains.fence(site)
    assert pulse_titles(site) == ["pulses every 1.29 s"]


def test_a_fence_so_loud_and_fast_that_it_is_the_background_is_not_natural():
    site = trains.stormy(1, 2**15, RATE)
    trains.fence(site, 17.6, 100, rows=[0, 1, 2, 3])
    assert pulse_titles(site) == ["pulses every 0.55 s"]
