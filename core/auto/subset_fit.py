"""Quick robust fits of many subsets of one period's events."""

import numpy as np

from ..events.cross_spectra import entry, solve_one
from ..support.arrays import Complexes, Floats, Integers, Mask
from ..support.kernel import kernel

OUTLYING = 16.0  # misfit powers over the subset's typical one; Tukey's weight is zero from here
ROUNDS = 6
LEVELLED_ROUNDS = 3
SCALE_EVENTS = 96


def fit_subsets(
    packed: Floats, members: Mask, freedom: float
) -> tuple[Complexes, Floats, Floats, Floats, Floats]:
    """For each row of `members`: the fit, packed mean, variance, typical misfit and inliers."""
    rows, figures = np.empty((len(members), 2), complex), np.empty((3, len(members)))
    stacked = np.empty((len(members), *packed.shape[1:]))
    _fit_each(packed, members, freedom, rows, stacked, figures)
    return rows, stacked, figures[0], figures[1], figures[2]


@kernel
def levelled_sums(packed: Floats, members: Mask) -> Floats:
    """For each row of `members`, the sum of its events' spectra, each over its magnetic power."""
    size = packed.shape[1]
    rows, sums = packed.reshape(len(packed), size * size), np.zeros((len(members), size * size))
    for subset in range(len(members)):
        for event in range(len(packed)):
            if members[subset, event]:
                weight = 1 / (packed[event, 1, 1] + packed[event, 2, 2])
                for j in range(size * size):
                    sums[subset, j] += weight * rows[event, j]
    return sums.reshape(len(members), size, size)


@kernel
def _fit_each(
    packed: Floats, members: Mask, freedom: float, rows: Complexes, stacked: Floats, figures: Floats
) -> None:
    for i in range(len(members)):
        chosen = np.flatnonzero(members[i])
        figures[0, i], figures[1, i], figures[2, i] = _fit(
            packed, chosen, freedom, rows[i], stacked[i]
        )


@kernel
def _fit(
    packed: Floats, chosen: Integers, freedom: float, row: Complexes, stacked: Floats
) -> tuple[float, float, int]:
    """Fill `row` and the packed mean `stacked`; return the variance, typical misfit and inliers.

    The first rounds give each event the same leverage, so that the fit follows the most events
    and not the loudest.
    """
    size, count = packed.shape[1], len(chosen)
    reference = size - 2
    rows, sums = packed.reshape(len(packed), size * size), stacked.reshape(size * size)
    weights, misfits = np.ones(count), np.zeros(count)
    typical = total = 0.0
    for turn in range(ROUNDS):
        sums[:] = 0.0
        total = 0.0
        for i in range(count):
            event = chosen[i]
            if turn < LEVELLED_ROUNDS:
                weights[i] /= packed[event, 1, 1] + packed[event, 2, 2] + 1e-300
            total += weights[i]
            for j in range(size * size):
                sums[j] += weights[i] * rows[event, j]
        row[0], row[1] = solve_one(stacked, reference)
        for i in range(count):
            misfits[i] = _misfit(packed[chosen[i]], row[0], row[1])
        some, logarithms = min(count, SCALE_EVENTS), 0.0
        for i in range(some):
            logarithms += np.log(misfits[i * count // some] + 1e-300)
        typical = np.exp(logarithms / some)
        for i in range(count if turn < ROUNDS - 1 else 0):
            weights[i] = max(0.0, 1 - misfits[i] / (OUTLYING * typical)) ** 2

    a, b = entry(stacked, 1, reference), entry(stacked, 1, reference + 1)
    c, d = entry(stacked, 2, reference), entry(stacked, 2, reference + 1)
    scatter = expected = 0.0
    inliers = 0
    for i in range(count):
        one = packed[chosen[i]]
        first = entry(one, 0, reference) - row[0] * entry(one, 1, reference)
        first -= row[1] * entry(one, 2, reference)
        second = entry(one, 0, reference + 1) - row[0] * entry(one, 1, reference + 1)
        second -= row[1] * entry(one, 2, reference + 1)
        scatter += weights[i] ** 2 * (
            _square(first * d - second * c) + _square(second * a - first * b)
        )
        spread = one[reference, reference] * (_square(d) + _square(b))
        spread += one[reference + 1, reference + 1] * (_square(c) + _square(a))
        cross = entry(one, reference + 1, reference) * (d * c.conjugate() + b * a.conjugate())
        expected += weights[i] ** 2 * misfits[i] * (spread - 2 * cross.real) / freedom
        inliers += weights[i] > 0
    for j in range(size * size):
        sums[j] /= total
    # By chance a few events can agree too well, so their residual power sets a floor.
    return max(scatter, expected) / _square(a * d - b * c), typical, inliers


@kernel
def _square(value: complex) -> float:
    return value.real**2 + value.imag**2


@kernel
def _misfit(one: Floats, first: complex, second: complex) -> float:
    cross = first * second.conjugate() * complex(one[1, 2], one[2, 1])
    power = one[0, 0] + _square(first) * one[1, 1] + _square(second) * one[2, 2] + 2 * cross.real
    power -= 2 * (first.real * one[0, 1] + first.imag * one[1, 0])
    power -= 2 * (second.real * one[0, 2] + second.imag * one[2, 0])
    return float(abs(power))
