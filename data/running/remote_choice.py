"""Choosing each station's remotes from who recorded when, how fast and where."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log10

import numpy as np

from ...core.recording.runs import Recording
from ..support.great_circle import metres_between

MOST_REMOTES = 4
ENOUGH_REMOTES = 3  # so that two can outvote one that shares the local noise
LEAST_SHARE = 0.05
# In km. Nearer, cultural noise is often shared; much further, the natural field is not.
BEST_DISTANCE = 30.0


@dataclass(frozen=True)
class Outline:
    """What a choice of remotes needs of a recording. `runs` are (start, end, rate), in s and Hz."""

    name: str
    runs: list[tuple[float, float, float]]
    has_times: bool
    channels: tuple[str, ...]
    place: tuple[float, float] | None

    @classmethod
    def of(cls, recording: Recording) -> "Outline":
        station = recording.station
        runs = [(run.start_ns / 1e9, run.end_ns / 1e9, run.sample_rate) for run in recording.runs]
        placed = station.latitude is not None and station.longitude is not None
        place = (station.latitude or 0.0, station.longitude or 0.0) if placed else None
        return cls(station.name, runs, recording.has_times, recording.channels, place)

    @property
    def has_coils(self) -> bool:
        return {"hx", "hy"} <= set(self.channels)

    @property
    def has_outputs(self) -> bool:
        return bool({"ex", "ey", "hz"} & set(self.channels))


@dataclass(frozen=True)
class Pick:
    """`number` is the other station's place in the array; it covers `share` of the local time."""

    number: int
    name: str
    share: float
    distance: float | None

    def __str__(self) -> str:
        far = "" if self.distance is None else f", {self.distance:.3g} km"
        return f"{self.name} ({self.share:.0%} of the time{far})"


def pick_remotes(local: Outline, array: Sequence[Outline | None]) -> list[Pick]:
    """The best first. After three, another is taken only for time that those leave uncovered."""
    covers = _covers(local, array)
    picks: list[Pick] = []
    covered = np.zeros(1)
    while covers and len(picks) < MOST_REMOTES:

        def merit(pick: Pick, covered: np.ndarray = covered) -> tuple[float, ...]:
            adds = np.maximum(covers[pick] - covered, 0).mean()
            oddity = (
                1.0 if pick.distance is None else abs(log10(pick.distance / BEST_DISTANCE + 1e-4))
            )
            return round(adds, 1), round(covers[pick].mean(), 1), -oddity

        best = max(sorted(covers, key=lambda pick: pick.name), key=merit)
        if len(picks) >= ENOUGH_REMOTES and not merit(best)[0]:
            break
        picks.append(best)
        covered = np.maximum(covered, covers.pop(best))
    return picks


def pick_neighbour(local: Outline, array: Sequence[Outline | None]) -> Pick | None:
    """For a site with dipoles only: the nearest of those that cover most of its time."""
    covers = _covers(local, array)
    ranked = sorted(covers, key=lambda p: (-round(covers[p].mean(), 1), p.distance or 0.0, p.name))
    return next(iter(ranked), None)


def _covers(local: Outline, array: Sequence[Outline | None]) -> dict[Pick, np.ndarray]:
    """Over an even sample of the local time, the share of periods that each could serve."""
    first, last, rates = np.array(local.runs).T
    elapsed = np.append(0, np.cumsum(last - first))
    at = np.linspace(0, elapsed[-1], 201)[:-1] + elapsed[-1] / 400
    run = np.searchsorted(elapsed, at) - 1
    times, octaves = first[run] + at - elapsed[run], np.log2(rates.max() * elapsed[-1] / 128)
    found = {}
    for number, other in enumerate(array):
        if (
            other is None
            or other is local
            or not other.has_coils
            or other.has_times != local.has_times
        ):
            continue
        starts, ends, their_rates = np.array(other.runs).T
        moments = times[:, None] + (0 if local.has_times else starts.min() - first.min())
        during = ((moments >= starts) & (moments < ends)).any(axis=1)
        lost = max(0.0, np.log2(rates.max() / their_rates.max())) / max(octaves, 1.0)
        if during.mean() >= LEAST_SHARE and lost < 1:
            pick = Pick(number, other.name, float(during.mean()), _distance(local, other))
            found[pick] = during * (1 - lost)
    return found


def _distance(one: Outline, other: Outline) -> float | None:
    if one.place is None or other.place is None:
        return None
    return metres_between(one.place, other.place) / 1000
