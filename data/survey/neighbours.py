"""Which stations lie near each other, and which one differs from those around it."""

from collections.abc import Sequence

import numpy as np

from ...core.support.arrays import Floats, Integers
from .summaries import CurveSummary

NEIGHBOURS = 3
COMPARED_A_DECADE = 5


def distances(positions: Floats) -> Floats:
    """Between all pairs; infinite to itself and to a station with no place."""
    apart = np.linalg.norm(positions[:, None] - positions, axis=-1)
    np.fill_diagonal(apart, np.inf)
    return np.where(np.isnan(apart), np.inf, apart)


def spacing(positions: Floats) -> float:
    """The usual distance to the nearest station elsewhere; 1 if there is none."""
    apart = distances(positions)
    nearest = np.where(apart > 0, apart, np.inf).min(axis=1, initial=np.inf)
    known = nearest[np.isfinite(nearest)]
    return float(np.median(known)) if len(known) else 1.0


def nearest(positions: Floats, summaries: Sequence[CurveSummary | None]) -> list[Integers]:
    """For each station, the nearest few that have a result."""
    apart = distances(positions)
    apart[:, [summary is None for summary in summaries]] = np.inf
    order = np.argsort(apart, axis=1, kind="stable")[:, :NEIGHBOURS]
    return [some[np.isfinite(row[some])] for row, some in zip(apart, order, strict=True)]


def phase_misfits(around: Sequence[Integers], summaries: Sequence[CurveSummary | None]) -> Floats:
    """By how many degrees each station's xy or yx phase lies beyond its neighbours', on average.

    Phases, because a static shift moves resistivities between any two sound stations; and beyond
    their range, because within it the earth may simply vary. NaN where fewer than two neighbours
    share a period with it.
    """
    known = [summary for summary in summaries if summary]
    if not known:
        return np.full(len(summaries), np.nan)
    low, high = np.log10([min(s.period[0] for s in known), max(s.period[-1] for s in known)])
    grid = np.arange(low, high + 1e-9, 1 / COMPARED_A_DECADE)
    phases = np.full((len(summaries) + 1, 2, len(grid)), np.nan)  # the last stands for nobody
    for at, summary in enumerate(summaries):
        if summary:
            have = np.log10(summary.period)
            phases[at] = [np.interp(grid, have, own, np.nan, np.nan) for own in summary.phase.T]
    theirs = phases[[[*some, *[-1] * (NEIGHBOURS - len(some))] for some in around]]
    gaps = (theirs - phases[:-1, None] + 180) % 360 - 180
    beyond = np.maximum(np.fmin.reduce(gaps, axis=1), -np.fmax.reduce(gaps, axis=1)).clip(min=0)
    compared = np.isfinite(gaps).sum(axis=1) >= 2
    with np.errstate(invalid="ignore"):
        means = np.sum(beyond, axis=-1, where=compared) / compared.sum(axis=-1)
    return np.asarray(np.fmax.reduce(means, axis=1))
