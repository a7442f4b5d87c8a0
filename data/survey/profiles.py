"""A line through a survey, and the pseudo-section along it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.support.arrays import Floats, Integers
from .neighbours import spacing
from .summaries import CurveSummary

TRIED_DIRECTIONS = 90


@dataclass(frozen=True, eq=False)
class Profile:
    """`stations` are indices, in the order of `along`, their distance from the line's start."""

    stations: Integers
    along: Floats

    @classmethod
    def between(cls, positions: Floats, first: int, last: int, reach: float) -> "Profile":
        """The stations between these two that lie within `reach` of the line."""
        line, offsets = positions[last] - positions[first], positions - positions[first]
        length = float(np.hypot(*line))
        east, north = line / length if length else (1.0, 0.0)
        along, across = offsets @ [east, north], offsets @ [north, -east]
        slack = 1e-6 * length
        on = (abs(across) <= reach + slack) & (along >= -slack) & (along <= length + slack)
        stations = np.flatnonzero(on)[np.argsort(along[on], kind="stable")]
        return cls(stations, along[stations])

    @property
    def edges(self) -> Floats:
        """Of each station's column: halfway to the next."""
        return cell_edges(self.along)


def usual_reach(positions: Floats) -> float:
    return spacing(positions) / 2


def main_line(positions: Floats) -> tuple[int, int] | None:
    """The ends, west first, of the longest among the straight lines that pass most stations."""
    placed = np.flatnonzero(np.isfinite(positions[:, 0]))
    if len(placed) < 2:
        return None
    reach, best, ends = usual_reach(positions) / 2, (0, 0.0), (0, 0)
    for angle in np.linspace(0, np.pi, TRIED_DIRECTIONS, endpoint=False):
        along = positions[placed] @ [np.sin(angle), np.cos(angle)]
        across = positions[placed] @ [np.cos(angle), -np.sin(angle)]
        near = abs(across[:, None] - across) <= reach
        on = np.flatnonzero(near[near.sum(axis=1).argmax()])
        if (rank := (len(on), float(np.ptp(along[on])))) > best:
            best, ends = rank, (on[along[on].argmin()], on[along[on].argmax()])
    return int(placed[ends[0]]), int(placed[ends[1]])


def cell_edges(middles: Floats) -> Floats:
    if len(middles) < 2:
        return np.asarray(middles[:1] + np.array([-0.5, 0.5]))
    inner = (middles[1:] + middles[:-1]) / 2
    half = float(np.median(np.diff(middles))) / 2 or 0.5
    return np.concatenate([[middles[0] - half], inner, [middles[-1] + half]])


def section_cells(
    profile: Profile, summaries: Sequence[CurveSummary | None], row: int
) -> dict[str, Floats]:
    """A cell for each usable value of xy (row 0) or yx. Nothing is interpolated."""
    names = ("station", "left", "right", "period", "shortest", "longest", "resistivity", "phase")
    parts, edges = [np.empty((len(names) + 1, 0))], profile.edges
    for place, station in enumerate(profile.stations):
        if summary := summaries[station]:
            periods = np.exp(cell_edges(np.log(summary.period)))
            columns = np.broadcast_arrays(
                station, edges[place], edges[place + 1], summary.period, periods[:-1], periods[1:],
                summary.resistivity[:, row], summary.phase[:, row], summary.doubtful[:, row],
            )  # fmt: skip
            parts.append(np.array(columns)[:, summary.resistivity[:, row] > 0])
    return dict(zip((*names, "doubtful"), np.hstack(parts), strict=True))
