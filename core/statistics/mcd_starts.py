"""The six starts of the deterministic MCD (Platz and Weckmann 2019, appendix A)."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy.special import ndtri

from ..support.arrays import Floats
from ..support.kernel import kernel, summing_kernel

TAU_FROM = 1000
Scale = Callable[[Floats], Floats]


def robust_scale(events: int) -> Scale:
    """A function from (variable, event) to each variable's scale."""
    return qn_scale if events < TAU_FROM else tau_scale


def middle(rows: Floats) -> Floats:
    """Each row's median. One partition is several times as fast as numpy.median's two."""
    count = rows.shape[-1]
    parted = np.partition(rows, count // 2)
    return np.asarray((parted[..., count // 2] + parted[..., : (count + 1) // 2].max(axis=-1)) / 2)


def qn_scale(rows: Floats) -> Floats:
    """Rousseeuw and Croux's Qn: about the first quartile of the distances between values."""
    half = rows.shape[1] // 2 + 1
    return 2.2191 * _kth_distances(np.sort(rows), half * (half - 1) // 2)


def tau_scale(rows: Floats) -> Floats:
    """Yohai and Zamar's tau, with the usual constants 4.5 and 3."""
    centred = rows - middle(rows)[:, None]
    return _tau_of(np.ascontiguousarray(centred), np.maximum(middle(abs(centred)), 1e-150))


def starting_distances(standard: Floats, scale: Scale) -> list[Floats]:
    """For each start, the squared distances of standardized (variable, event) data."""
    axes = np.linalg.eigh(np.array(_shapes(standard, scale)))[1]
    projected = axes.swapaxes(1, 2) @ standard
    scales = np.maximum(scale(projected.reshape(-1, standard.shape[1])), 1e-12)
    whitened = axes @ (projected / scales.reshape(len(axes), -1, 1))
    return list(np.sum((whitened - middle(whitened)[..., None]) ** 2, axis=1))


def _shapes(standard: Floats, scale: Scale) -> list[Floats]:
    count = standard.shape[1]
    half = (count + 1) // 2
    ranks = np.empty(standard.shape, int)
    np.put_along_axis(ranks, np.argsort(standard), np.arange(count), axis=1)
    norms = np.maximum(np.linalg.norm(standard, axis=0), 1e-12)
    signs, scores = standard / norms, ndtri((np.arange(count) + 2 / 3) / (count + 1 / 3))
    return [
        *_correlations(np.array([np.tanh(standard), ranks, scores[ranks]])),
        signs @ signs.T / count,
        np.cov(standard[:, np.argpartition(norms, half - 1)[:half]]),  # BACON's first step
        _gnanadesikan_kettenring(standard, scale),
    ]


def _correlations(sets: Floats) -> Floats:
    """Of (set, variable, event)."""
    centred = sets - sets.mean(axis=2, keepdims=True)
    products = centred @ centred.swapaxes(1, 2)
    sizes = np.sqrt(products.diagonal(axis1=1, axis2=2))
    return np.asarray(products / sizes[:, None] / sizes[..., None])


def _gnanadesikan_kettenring(standard: Floats, scale: Scale) -> Floats:
    a, b = np.array(list(combinations(range(len(standard)), 2))).T
    shape = np.eye(len(standard))
    both = np.concatenate([standard[a] + standard[b], standard[a] - standard[b]])
    sums, differences = scale(both).reshape(2, -1)
    shape[a, b] = shape[b, a] = (sums**2 - differences**2) / 4
    return shape


@summing_kernel
def _tau_of(centred: Floats, spreads: Floats) -> Floats:
    result = np.empty(len(centred))
    for row in range(len(centred)):
        values, unit = centred[row], 1 / spreads[row]
        total = weights = squares = 0.0
        for i in range(len(values)):
            weight = max(0.0, 1 - (values[i] * (unit / 4.5)) ** 2) ** 2
            total += weight * values[i]
            weights += weight
        mean = total / weights
        for i in range(len(values)):
            squares += min(((values[i] - mean) * unit) ** 2, 9.0)
        result[row] = spreads[row] * np.sqrt(squares / len(values)) / 0.9616  # 1 for a normal
    return result


@kernel
def _kth_distances(rows: Floats, k: int) -> Floats:
    result = np.empty(len(rows))
    for row in range(len(rows)):
        result[row] = _kth_distance(rows[row], k)
    return result


@kernel
def _kth_distance(ordered: Floats, k: int) -> float:
    """By closing in on the distance, which needs no table of all pairs."""
    count = len(ordered)
    # Half of the values lie within the middle half's range, so the answer is no greater.
    high = ordered[min(count - 1, 3 * count // 4 + 1)] - ordered[count // 4]
    low, below, above, distance = 0.0, 0, 0, high
    for step in range(22):
        pairs, j, nearest, farthest = 0, 0, np.inf, 0.0
        for i in range(count):
            while ordered[i] - ordered[j] > distance:
                j += 1
            pairs += i - j
            farthest = max(farthest, ordered[i] - ordered[j])
            nearest = min(nearest, ordered[i] - ordered[j - 1]) if j else nearest
        if pairs == k or pairs == k - 1:
            return float(farthest if pairs == k else nearest)
        if pairs > k:
            high, above = distance, pairs
        else:
            low, below = distance, pairs
        # The pairs grow nearly in proportion to the distance, unless many values are equal.
        share = (k - 0.5 - below) / (above - below) if step < 10 and above else 0.5
        distance = low + share * (high - low)
    return float(high)
