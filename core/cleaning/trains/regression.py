"""The least-squares change of a waveform, given its pulses' times and sizes.

Every channel has the same weights and the same equations. What the fit takes of the natural field
by chance therefore obeys the earth's Z itself, and bends nothing. It is the means of two adjacent
differences that are fitted: a logger's filter rings at the Nyquist frequency for longer than any
waveform lasts, and no period is taken from there.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.kernel import kernel
from .waveform import BEFORE, PHASES, Knots, Pulses, Waveform, basis

DAMPING = 1e-4  # holds what the pulses do not determine, as when all fall on whole samples
RIPPLE_ORDER, RIPPLE_COST = 6, 0.05  # this bends a waveform by 1e-5 at 0.3 cycles a sample
SEGMENTS = 16  # of a stretch, whose scatter gives the errors whatever the background's colour


@dataclass(frozen=True, eq=False)
class Equations:
    """`normal` is (increment, increment), and `sides` (segment, increment, channel)."""

    normal: Floats
    sides: Floats

    @classmethod
    def of(cls, knots: Knots, pulses: Pulses, left: Floats, weights: Floats) -> "Equations":
        """`left` is the (channel, sample) that the present waveforms leave."""
        normal, sums = np.zeros((knots.count, knots.count)), np.zeros((SEGMENTS, knots.count))
        sides = np.zeros((SEGMENTS, knots.count, len(left)))
        if not len(pulses):
            return cls(normal, sides)
        starts = pulses.times - BEFORE
        _accumulate(*_design(knots), starts, pulses.sizes, left, weights, normal, sums, sides)
        normal += np.triu(normal, 1).T
        total, whole = float(weights.sum()), sums.sum(axis=0)  # a steady drift is free
        drift = left @ weights / total
        return cls(normal - np.outer(whole, whole) / total, sides - sums[..., None] * drift)

    @classmethod
    def pooled(cls, parts: Sequence["Equations"]) -> "Equations":
        return cls(np.sum([p.normal for p in parts], axis=0), np.vstack([p.sides for p in parts]))

    def shortened(self, waveform: Waveform, knots: Knots) -> tuple["Equations", Waveform]:
        """The same problem for a shorter tail."""
        count = knots.count
        dropped = self.normal[:count, count:] @ waveform.increments[count:]
        sides = self.sides[:, :count] + dropped / len(self.sides)
        shorter = Waveform(knots, waveform.increments[:count], waveform.lasting)
        return Equations(self.normal[:count, :count], sides), shorter

    def solved(self, waveform: Waveform, stiffness: Floats | float = 0.0) -> Waveform:
        """`stiffness` is the inverse variance that is expected of each increment's change."""
        rough = self._roughness(waveform.knots)
        sides = self.sides.sum(axis=0) - rough @ waveform.increments
        sides = np.column_stack([sides, np.ones(len(sides))])
        solution = np.linalg.solve(self._damped(stiffness) + rough, sides)
        increments, cheapest = waveform.increments + solution[:, :-1], solution[:, -1]
        excess = np.where(waveform.lasting, 0, increments.sum(axis=0))
        increments -= np.outer(cheapest / cheapest.sum(), excess)
        return Waveform(waveform.knots, increments, waveform.lasting)

    def errors(self, knots: Knots, sums: Floats) -> Floats:
        """(sum, channel): the standard errors of these (sum, increment) sums of increments."""
        shares = np.linalg.solve(self._damped(0.0) + self._roughness(knots), sums.T).T @ self.sides
        return np.asarray(np.sqrt(len(shares) * shares.var(axis=0, ddof=1)))

    def _roughness(self, knots: Knots) -> Floats:
        """A cost on ripples far above the Nyquist frequency, which no logger lets through.

        Unchecked, they draw the pulses' times towards one phase, and so confirm themselves.
        """
        core = np.eye(knots.count)[: knots.count - knots.tail]
        ripple = np.diff(core, RIPPLE_ORDER, axis=0, prepend=0 * core[:RIPPLE_ORDER])
        weight = RIPPLE_COST * self.normal[2 * BEFORE, 2 * BEFORE] / 4**RIPPLE_ORDER
        return np.asarray(weight * ripple.T @ ripple)

    def _damped(self, stiffness: Floats | float) -> Floats:
        own = np.diag(self.normal)
        return self.normal + np.diag(DAMPING * own + 1e-9 * (own.max() or 1.0) + stiffness)


@lru_cache(maxsize=16)
def _design(knots: Knots) -> tuple[Floats, Integers, Integers]:
    """The basis, and by (phase, sample) where the increments that matter begin and end."""
    table = np.pad(basis(knots), ((0, 0), (1, 1), (0, 0)))
    table = (table[:, 1:] + table[:, :-1]) / 2
    matters = abs(table) > 1e-12
    matters = matters[1:] | matters[:-1]
    used = matters.any(axis=2)
    stop = knots.count - matters[..., ::-1].argmax(axis=2)
    return table, np.where(used, matters.argmax(axis=2), knots.count), np.where(used, stop, 0)


@kernel
def _accumulate(
    table: Floats, firsts: Integers, stops: Integers, starts: Floats, sizes: Floats,
    left: Floats, weights: Floats, normal: Floats, sums: Floats, sides: Floats,
) -> None:  # fmt: skip
    """One row of the design at a time: few of its increments are not zero."""
    length, count = table.shape[1:]
    row, used, means = np.zeros(count), np.zeros(count, np.uint64), np.zeros(len(left))
    oldest, t = 0, 0
    while t + 1 < len(weights):
        t += 1
        while oldest < len(starts) and np.floor(starts[oldest]) + length <= t:
            oldest += 1
        if oldest == len(starts):
            break
        k, t, low, high = oldest, max(t, int(np.floor(starts[oldest]))), count, 0
        if t >= len(weights):
            break
        while k < len(starts) and starts[k] < t + 1:
            sample = int(np.floor(starts[k]))
            place = (starts[k] - sample) * PHASES
            phase, lag = min(int(place), PHASES - 1), t - sample
            late = sizes[k] * (place - phase)
            for j in range(np.uint64(firsts[phase, lag]), np.uint64(stops[phase, lag])):
                row[j] += (sizes[k] - late) * table[phase, lag, j] + late * table[phase + 1, lag, j]
            low, high = min(low, firsts[phase, lag]), max(high, stops[phase, lag])
            k += 1
        filled, segment = 0, t * SEGMENTS // len(weights)
        for j in range(low, high):
            used[filled] = j
            filled += row[j] != 0
        for c in range(len(means)):
            means[c] = (left[c, t] + left[c, t - 1]) / 2
        for a in range(filled):
            j = used[a]
            value = weights[t] * row[j]
            sums[segment, j] += value
            for c in range(len(means)):
                sides[segment, j, c] += value * means[c]
            for b in range(np.uint64(a), np.uint64(filled)):
                normal[j, used[b]] += value * row[used[b]]
            row[j] = 0.0
