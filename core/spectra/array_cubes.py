"""A site's cubes from those of its stations, so that an array transforms each station once.

Windows lie on a grid of absolute time, so two stations' events pair by their numbers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import log2
from typing import Any

import numpy as np

from ..cleaning.settings import Cleaning
from ..recording.runs import Recording
from ..recording.site import Site
from ..support.arrays import Integers
from .bands import Level
from .plan import CubePlan, plan_cubes
from .settings import Spectra


@dataclass(frozen=True, eq=False)
class StationSpectra:
    """By level, the numbers of the windows and their (event, harmonic, channel) coefficients."""

    numbers: Mapping[Level, Integers]
    coefficients: Mapping[Level, Any]


def station_plan(recording: Recording, cleaning: Cleaning, spectra: Spectra) -> CubePlan:
    """With every window and harmonic that a site could want of this station."""
    overlap = 0.5 if spectra.overlap is None else spectra.overlap
    return plan_cubes(
        Site(recording, only_spectra=True), cleaning, spectra.changed(overlap=overlap)
    )


def can_share(plan: CubePlan) -> bool:
    """Whether the remotes' levels, their rates halved again and again, meet the local ones."""
    site = plan.site

    def meets(other: Recording) -> bool:
        return other.has_times == site.local.has_times and all(
            any(log2(theirs / own).is_integer() for theirs in other.sample_rates)
            for own in site.local.sample_rates
        )

    moved = any(
        a.start_ns != b.start_ns for a, b in zip(site.remotes, site.partners.values(), strict=False)
    )
    return (
        plan.spectra.window != "borah"
        and not (moved or site.base)
        and all(map(meets, site.remotes))
    )


def fill_from_stations(
    plan: CubePlan, stations: Sequence[StationSpectra], arrays: Mapping[str, Any]
) -> None:
    """`stations` are the local one and then each remote. What none has is NaN."""
    own = len(plan.site.local.channels)
    columns = [slice(0, own), *(slice(at, at + 2) for at in range(own, len(plan.site.channels), 2))]
    for level, numbers in plan.window_numbers.items():
        target = arrays[level.path]
        target[...] = np.nan
        for station, place in zip(stations, columns, strict=True):
            alike = [
                theirs
                for theirs in station.numbers
                if (theirs.sample_rate, theirs.window) == (level.sample_rate, level.window)
                and (station is not stations[0] or theirs.recorded_rate == level.recorded_rate)
            ]
            for theirs in sorted(alike, key=lambda theirs: len(station.numbers[theirs])):
                _, rows, their_rows = np.intersect1d(
                    numbers * level.hop, station.numbers[theirs] * theirs.hop, True, True
                )
                first = level.harmonics.start - theirs.harmonics.start
                wanted = np.s_[
                    their_rows, first : first + len(level.harmonics), : place.stop - place.start
                ]
                target[rows, :, place] = station.coefficients[theirs][wanted]
