"""Which sample rate and window give each period of each output.

A band is worth, for an output, its harmonics times the events in which that output, Hx and Hy all
have data. Where runs are alike, that is the same for every output, so one band gives them all.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..cleaning.gaps import differences_extent
from ..recording.response import Response
from ..recording.runs import CHANNELS, Run
from ..support.errors import InputError, Key, Message
from .bands import Band, Level, plan_bands
from .calibration import Axes
from .settings import Spectra

# By a level's path and an output, the number of events that have data.
EventCounts = Mapping[tuple[str, str], int]
MIN_GAIN_TO_SWITCH = 1.25  # in data; for less, the outputs of a period keep to the same events
PERIOD_RANGE = Message(Key("spectra", "shortest_period"), " and ", Key("spectra", "longest_period"))
_ByRate = dict[float, set[Response]]


def planned_counts(
    levels: Sequence[Level], runs: Sequence[Run], turn: float, outputs: Sequence[str]
) -> EventCounts:
    """If every channel that a run has is whole. `turn` is as for `Axes.of`."""
    giving = [(differences_extent(run), Axes.of(run, turn).shares) for run in runs]
    counts = {}
    for level in levels:
        windows = [(len(level.windows(extent)), given) for extent, given in giving]
        for output in outputs:
            counts[level.path, output] = sum(n for n, given in windows if output in given)
    return counts


def offered_bands(
    levels: Mapping[Level, int], counts: EventCounts, outputs: Sequence[str], settings: Spectra,
    periods_of: float | None,
) -> list[Band]:  # fmt: skip
    """Those of one sample rate, each with the outputs that its window suits."""
    alike: dict[tuple[int, ...], list[str]] = {}
    for output in outputs:
        alike.setdefault(tuple(counts[level.path, output] for level in levels), []).append(output)
    suited: dict[Band, list[str]] = {}
    for own, names in alike.items():
        for band in plan_bands(levels, dict(zip(levels, own, strict=True)), settings, periods_of):
            suited.setdefault(band, []).extend(names)
    bands = (replace(band, outputs=frozenset(names)) for band, names in suited.items())
    return sorted(bands, key=lambda band: band.period)


def choose_bands(offered: Sequence[Band], counts: EventCounts, settings: Spectra) -> list[Band]:
    """Sorted by period. Of those with about the same period, the one with most data is primary.

    It gives every output, but for those that it is short of and another band has more of.
    """
    worth = {
        band: {name: counts[band.level.path, name] * len(band.harmonics) for name in band.outputs}
        for band in offered
    }
    primary: list[Band] = []
    for band in sorted(offered, key=lambda band: -sum(worth[band].values())):
        if not any(same_period(band, other, settings) for other in primary):
            primary.append(band)
    gives: dict[Band, set[str]] = {band: set() for band in offered}
    for band in primary:
        rivals = [other for other in offered if same_period(band, other, settings)]
        for name in CHANNELS:
            own, best = worth[band].get(name, 0), band
            if rivals and (not own or own < max(worth[band].values())):
                most, at = max((worth[rival].get(name, 0), at) for at, rival in enumerate(rivals))
                best = rivals[at] if most > MIN_GAIN_TO_SWITCH * own else band
            gives[best].add(name)
    chosen = (replace(b, primary=b in primary, outputs=frozenset(gives[b])) for b in offered)
    return sorted(chosen, key=lambda band: band.period)


def same_period(band: Band, other: Band, settings: Spectra) -> bool:
    """Whether two bands give about the same period, from different sample rates or windows."""
    near = 0.6 * np.log(10) / settings.periods_per_decade
    return other.level != band.level and bool(abs(np.log(other.period / band.period)) < near)


def bands_of(output: str, bands: Sequence[Band]) -> tuple[Band, ...]:
    """Those that give its curve: one at the period of each primary band."""
    return tuple(band for band in bands if output in band.outputs)


def calibrated_bands(
    bands: list[Band], runs: dict[float, list[Run]], counts: EventCounts, spectra: Spectra,
    notes: list[str],
) -> list[Band]:  # fmt: skip
    """The bands at which hx and hy have a response, each for the outputs that have one.

    A channel that lacks all is refused.
    """
    responses = {
        name: {
            rate: {run.channels[name].response for run in some if name in run.channels}
            for rate, some in runs.items()
        }
        for name in CHANNELS
    }
    lacking = {name: [b for b in bands if not _covers(responses[name], b)] for name in CHANNELS}
    for name, own in lacking.items():
        if len(own) == len(bands):
            fault = _not_covered(name, responses[name], own, bands)
            advice = " Give a table that covers them, or narrow "
            raise InputError(fault, advice, PERIOD_RANGE, " in the recipe.")
    kept = [band for band in bands if band not in (*lacking["hx"], *lacking["hy"])]
    if not kept:
        raise InputError("The responses of hx and hy have no period in common. Check the tables.")
    wanted, curve = _of_curve(bands, counts, spectra), _of_curve(kept, counts, spectra)
    gaps = [band for band in wanted if band not in kept and not _supplied(band, kept, spectra)]
    for name, own in lacking.items():
        covered = [band for band in kept if name in band.outputs and band not in own]
        missed = [b for b in (*gaps, *curve) if b in own and not _supplied(b, covered, spectra)]
        if missed:
            fault = _not_covered(name, responses[name], missed, wanted)
            notes.append(f"{fault} Those periods are left out for {name}.")
    return [
        replace(band, outputs=frozenset(name for name in band.outputs if band not in lacking[name]))
        for band in kept
    ]


def _of_curve(bands: Sequence[Band], counts: EventCounts, spectra: Spectra) -> list[Band]:
    primary = {(b.level, b.period) for b in choose_bands(bands, counts, spectra) if b.primary}
    return [band for band in bands if (band.level, band.period) in primary]


def _supplied(band: Band, others: Sequence[Band], spectra: Spectra) -> bool:
    """By another sample rate."""
    return any(same_period(band, other, spectra) for other in others)


def _covers(responses: _ByRate, band: Band) -> bool:
    known = responses[band.level.recorded_rate]
    return not known or any(np.isfinite(response.at(band.frequency)).all() for response in known)


def _not_covered(
    name: str, responses: _ByRate, lacking: Sequence[Band], bands: Sequence[Band]
) -> str:
    stages = {
        f"{stage.name}: {stage.summary()}"
        for band in lacking
        for response in responses[band.level.recorded_rate]
        for stage in response.stages
        if not np.isfinite(stage.at(band.frequency)).all()
    }
    return (
        f"The response of {name} ({'; '.join(sorted(stages))}) does not cover {len(lacking)} "
        f"of the {len(bands)} periods; the recording needs "
        f"{min(b.frequency[0] for b in bands):.3g} to "
        f"{max(b.frequency[-1] for b in bands):.3g} Hz."
    )
