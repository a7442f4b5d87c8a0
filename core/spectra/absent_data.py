"""Choosing the bands again, where the samples turn out to lack much of a channel."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .band_choice import EventCounts
from .cubes import Cubes
from .plan import CubePlan, plan_cubes

ABSENT = ("missing", "flat", "interpolated")
MAX_ABSENT_FRACTION = 0.2  # of a channel's samples at one rate; less hardly changes the choice
COUNTED_EVENTS = 4096


def cubes_for_the_data(plan: CubePlan, make: Callable[[CubePlan], Cubes]) -> Cubes:
    """A plan takes each channel of a run as whole. Only its samples show that it is not."""
    cubes = make(plan)
    absent = (
        sum(facts.share(fate, name) for fate in ABSENT)
        for facts in cubes.facts
        for name in plan.site.local.channels
    )
    if max(absent) <= MAX_ABSENT_FRACTION:
        return cubes
    better = plan_cubes(plan.site, plan.cleaning, plan.spectra, _events_with_data(cubes))
    return replace(cubes, plan=better) if better.token == plan.token else make(better)


def _events_with_data(cubes: Cubes) -> EventCounts:
    names, counts = cubes.plan.site.local.channels, {}
    for level, band in {band.level: band for band in cubes.bands}.items():
        sample = cubes.coefficients(band, -(-band.events // COUNTED_EVENTS))
        known = {name: np.isfinite(sample[..., at]).any(axis=1) for at, name in enumerate(names)}
        for name in names:
            fraction = np.mean(known[name] & known["hx"] & known["hy"])
            counts[level.path, name] = round(fraction * band.events)
    return counts
