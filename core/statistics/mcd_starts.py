"""The six starts of the deterministic MCD (Platz and Weckmann 2019, appendix A)."""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from statistics import NormalDist

import numpy as np

from ..support.arrays import Floats
from ..support.kernel import kernel

TAU_FROM = 1000
Scale = Callable[[Floats], Floats]


def robust_scale(events: int) -> Scale:
    """A function from (variable, event) to each variable's scale."""
    return qn_scale if events < TAU_FROM else tau_scale


def middle(rows: Floats) -> Floats:
    """Each row's median. Sorting is several times as fast as numpy.median."""
    ordered, count = np.sort(rows), rows.shape[-1]
    return np.asarray((ordered[..., count // 2] + ordered[..., (count - 1) // 2]) / 2)


def qn_scale(rows: Floats) -> Floats:
    """Rousseeuw and Croux's Qn: about the first quartile of the distances between values."""
    half = rows.shape[1] // 2 + 1
    return 2.2191 * _kth_distances(np.sort(rows), half * (half - 1) // 2)


def tau_scale(rows: Floats) -> Floats:
    """Yohai and Zamar's tau, with the usual constants 4.5 and 3."""
    centred = rows - middle(rows)[:, None]
    spread = np.maximum(middle(abs(centred)), 1e-150)[:, None]
    weights = np.maximum(0, 1 - (centred / (4.5 * spread)) ** 2) ** 2
    centred -= np.sum(weights * centred, axis=1, keepdims=True) / weights.sum(axis=1)[:, None]
    mean_square = np.minimum((centred / spread) ** 2, 9).mean(axis=1)
    return np.asarray(spread[:, 0] * np.sqrt(mean_square) / 0.9616)  # 1 for a standard normal


def starting_distances(standard: Floats, scale: Scale) -> list[Floats]:
    """For each start, the squared distances of standardized (variable, event) data."""
    axes = np.linalg.eigh(np.array(_shapes(standard, scale)))[1]
    projected = axes.swapaxes(1, 2) @ standard
    scales = np.maximum(scale(projected.reshape(-1, standard.shape[1])), 1e-12)
    whitened = axes @ (projected / scales.reshape(len(axes), -1, 1))
    return list(np.sum((whitened - middle(whitened)[..., None]) ** 2, axis=1))


def _shapes(standard: Floats, scale: Scale) -> list[Floats]:
    count = standard.shape[1]
    ranks = np.empty(standard.shape, int)
    np.put_along_axis(ranks, np.argsort(standard), np.arange(count), axis=1)
    norms = np.maximum(np.linalg.norm(standard, axis=0), 1e-12)
    signs = standard / norms
    return [
        np.corrcoef(np.tanh(standard)),
        np.corrcoef(ranks),
        np.corrcoef(_normal_scores(count)[ranks]),
        signs @ signs.T / count,
        np.cov(standard[:, np.argsort(norms)[: (count + 1) // 2]]),  # BACON's first step
        _gnanadesikan_kettenring(standard, scale),
    ]


def _gnanadesikan_kettenring(standard: Floats, scale: Scale) -> Floats:
    a, b = np.array(list(combinations(range(len(standard)), 2))).T
    shape = np.eye(len(standard))
    sums, differences = scale(standard[a] + standard[b]), scale(standard[a] - standard[b])
    shape[a, b] = shape[b, a] = (sums**2 - differences**2) / 4
    return shape


@lru_cache(maxsize=64)
def _normal_scores(count: int) -> Floats:
    inverse = NormalDist().inv_cdf
    return np.array([inverse((rank + 2 / 3) / (count + 1 / 3)) for rank in range(count)])


@kernel
def _kth_distances(rows: Floats, k: int) -> Floats:
    result = np.empty(len(rows))
    for row in range(len(rows)):
        result[row] = _kth_distance(rows[row], k)
    return result


@kernel
def _kth_distance(ordered: Floats, k: int) -> float:
    """By bisection on the distance, which needs no table of all pairs."""
    # Half of the values lie within the middle half's range, so the answer is no greater.
    low, high = (
        0.0,
        ordered[min(len(ordered) - 1, 3 * len(ordered) // 4 + 1)] - ordered[len(ordered) // 4],
    )
    for _ in range(22):
        distance, pairs, j = (low + high) / 2, 0, 0
        for i in range(len(ordered)):
            while ordered[i] - ordered[j] > distance:
                j += 1
            pairs += i - j
        if pairs >= k:
            high = distance
        else:
            low = distance
    return float(high)
