"""One output's solutions as arrays over the periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...events.elements import main_input
from ...sounding.solution import Solution
from ...support.arrays import Complexes, Floats, Mask, run_limits

MEASURED_ERROR, MEASURED_COHERENCE = 0.2, 0.5
WIDEST_BAND = 1 / 3  # of a decade


@dataclass(frozen=True, eq=False)
class RowCurve:
    output: str
    periods: Floats
    solutions: Sequence[Solution]

    @cached_property
    def row(self) -> Complexes:
        """(period, input)."""
        return np.array([solution.estimate.row for solution in self.solutions])

    @cached_property
    def variance(self) -> Floats:
        return np.array([solution.estimate.variance for solution in self.solutions])

    @cached_property
    def coherence(self) -> Floats:
        return np.array([solution.estimate.coherence for solution in self.solutions])

    @cached_property
    def size(self) -> Floats:
        return np.asarray(np.linalg.norm(self.row, axis=1))

    @cached_property
    def error(self) -> Floats:
        """Of the whole row, over its size."""
        with np.errstate(all="ignore"):
            return np.asarray(np.sqrt(self.variance.sum(axis=1)) / self.size)

    @property
    def main(self) -> Complexes:
        return self.row[:, main_input(self.output)]

    @property
    def main_error(self) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(np.sqrt(self.variance[:, main_input(self.output)]) / abs(self.main))

    @cached_property
    def phase(self) -> Floats:
        """Of the root of the sum of the squared elements, in degrees from -90 to 90.

        No reversal, swap or turn of the sensors changes it. An earth puts it above 0.
        """
        return np.asarray(np.degrees(np.angle(np.sum(self.row**2, axis=1))) / 2)

    @cached_property
    def referenced(self) -> Mask:
        return np.array([solution.referenced for solution in self.solutions])

    @cached_property
    def measured(self) -> Mask:
        """Where the row is sharp enough to say something of the site."""
        coherent = (self.coherence > MEASURED_COHERENCE) | self.referenced
        return np.asarray((self.error < MEASURED_ERROR) & coherent)


def runs_of(chosen: Mask) -> list[range]:
    """The unbroken runs of places at which it is true."""
    return [range(first, stop) for first, stop in run_limits(chosen)]


def period_spans(periods: Floats) -> Floats:
    """(period, first and last): the log10 of those that each stands for. None stands for a gap."""
    logs = np.log10(periods)
    reach = np.minimum(np.diff(logs), WIDEST_BAND) / 2
    reach = np.pad(reach, 1, "edge") if len(reach) else np.full(2, WIDEST_BAND / 2)
    return np.column_stack([logs - reach[:-1], logs + reach[1:]])


def period_widths(periods: Floats) -> Floats:
    """The decades that each period stands for."""
    return np.asarray(np.diff(period_spans(periods), axis=1)[:, 0])
