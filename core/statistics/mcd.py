"""The deterministic minimum covariance determinant (Platz and Weckmann 2019, section 3.1).

With many events, the starts compete on an even sample, and the winner is concentrated on all.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtr, chdtri

from ..support.arrays import Floats
from ..support.kernel import kernel, summing_kernel
from .mcd_starts import middle, robust_scale, starting_distances

MOST_STEPS = 100
CONTEST_EVENTS = 2000
REWEIGHTING = 0.975
CONVERGED_STEP = (
    1e-4  # a C-step that shrinks the determinant by less changes no event's fate that counts
)


class SingularCovariance(Exception):
    """The events do not fill all dimensions."""


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    centre: Floats
    covariance: Floats

    @classmethod
    def of(cls, points: Floats, distances: Floats | None = None, limit: float = 0) -> "Ellipsoid":
        """The mean and covariance of (variable, event) points, or of those within `limit`."""
        points = np.ascontiguousarray(points)
        centre, covariance = np.empty(len(points)), np.empty((len(points), len(points)))
        within = np.zeros(points.shape[1]) if distances is None else distances
        _moments(points, within, limit, centre, covariance)
        return cls(centre, covariance)

    def squared_distances(self, points: Floats) -> Floats:
        result = np.empty(points.shape[1])
        if np.isnan(_measure(np.ascontiguousarray(points), self.centre, self.covariance, result)):
            raise SingularCovariance
        return result

    def scaled(self, factor: float) -> "Ellipsoid":
        return Ellipsoid(self.centre * factor, self.covariance * factor**2)

    def widened_for(self, share: float) -> "Ellipsoid":
        """Undo the shrinking that comes of using only the nearest `share` of Gaussian points."""
        size = len(self.centre)
        inner = chdtr(size + 2, chdtri(size, 1 - share))
        return Ellipsoid(self.centre, self.covariance * share / inner)


def fit_mcd(points: Floats, support: float = 0.5, seventh: Ellipsoid | None = None) -> Ellipsoid:
    """The reweighted MCD of (variable, event) points.

    `support` is the share of events in the subset; 0.5 gives the smallest, (n + p + 1) / 2.
    """
    count = points.shape[1]
    sample = points[:, np.arange(min(count, CONTEST_EVENTS)) * count // min(count, CONTEST_EVENTS)]
    scale = robust_scale(count)
    spread = scale(sample)
    if not spread.min() > 1e-9 * spread.max() > 1e-140:
        raise SingularCovariance
    starts = starting_distances((sample - middle(sample)[:, None]) / spread[:, None], scale)
    if seventh is not None:
        starts.append(seventh.squared_distances(sample))
    _, best = min((_concentrate(sample, start, support) for start in starts), key=lambda r: r[0])
    if count > CONTEST_EVENTS:
        _, best = _concentrate(points, best.squared_distances(points), support)
    raw = best.widened_for(_subset_size(points, support) / count)
    raw = Ellipsoid(raw.centre, raw.covariance * _small_sample_factor(count, support))
    limit = chdtri(len(points), 1 - REWEIGHTING)
    return Ellipsoid.of(points, raw.squared_distances(points), limit).widened_for(REWEIGHTING)


def _small_sample_factor(count: int, support: float) -> float:
    """Among few events, the tightest subset is tighter than the law that they follow.

    As in Pison, Van Aelst and Willems (2002), it is fitted to simulations: of four Gaussian
    variables, so that the reweighted fit keeps 97.5 % of 20 to 1,000 events.
    """
    return 1 + (38 / count + (24 / count) ** 3) * 2 * (1 - support)


def _subset_size(points: Floats, support: float) -> int:
    size, count = points.shape
    return int(min(count, max((count + size + 1) // 2, support * count)))


def _concentrate(points: Floats, distances: Floats, support: float) -> tuple[float, Ellipsoid]:
    """C-steps: the logarithm of the determinant at which they end, and the subset's ellipsoid."""
    last, previous = _subset_size(points, support) - 1, np.inf
    points, limited, distances = np.ascontiguousarray(points), distances, np.empty(len(distances))
    fit = Ellipsoid(np.empty(len(points)), np.empty((len(points), len(points))))
    for _ in range(MOST_STEPS):
        _moments(points, limited, np.partition(limited, last)[last], fit.centre, fit.covariance)
        volume, limited = _measure(points, fit.centre, fit.covariance, distances), distances
        if volume != volume:
            raise SingularCovariance
        if previous - volume < CONVERGED_STEP:
            break
        previous = volume
    return volume, fit


@kernel
def _measure(points: Floats, centre: Floats, covariance: Floats, result: Floats) -> float:
    """Fills in the squared distances; returns ln det of the covariance, or NaN if singular."""
    size = len(centre)
    root, whitening = np.zeros((size, size)), np.zeros((size, size))
    volume, least, most = 0.0, np.inf, 0.0
    for a in range(size):  # Cholesky's factor and its inverse, a row at a time
        for b in range(a + 1):
            left = covariance[a, b]
            for c in range(b):
                left -= root[a, c] * root[b, c]
            root[a, b] = left / root[b, b] if b < a else np.sqrt(left)
        if not root[a, a] > 0:
            return np.nan
        for b in range(a + 1):
            left = 1.0 if a == b else 0.0
            for c in range(b, a):
                left -= root[a, c] * whitening[c, b]
            whitening[a, b] = left / root[a, a]
        volume += 2 * np.log(root[a, a])
        least, most = min(least, root[a, a]), max(most, root[a, a])
    _distances(points, centre, whitening, result)
    return volume if least > 1e-7 * most else np.nan


@summing_kernel
def _moments(
    points: Floats, distances: Floats, limit: float, centre: Floats, covariance: Floats
) -> None:
    size, count = points.shape
    inside = 0
    for i in range(count):
        inside += distances[i] <= limit
    for a in range(size):
        total, one = 0.0, points[a]
        for i in range(count):
            total += one[i] if distances[i] <= limit else 0.0
        centre[a] = total / inside
        for b in range(a + 1):
            total, other, mean, other_mean = 0.0, points[b], centre[a], centre[b]
            for i in range(count):
                product = (one[i] - mean) * (other[i] - other_mean)
                total += product if distances[i] <= limit else 0.0
            covariance[a, b] = covariance[b, a] = total / (inside - 1)


@summing_kernel
def _distances(points: Floats, centre: Floats, whitening: Floats, result: Floats) -> None:
    size, count = points.shape
    part = np.empty(512)
    for first in range(0, count, len(part)):
        length, out = min(len(part), count - first), result[first:]
        for i in range(length):
            out[i] = 0.0
        for a in range(size):
            for i in range(length):
                part[i] = 0.0
            for b in range(a + 1):
                factor, mean, values = whitening[a, b], centre[b], points[b, first:]
                for i in range(length):
                    part[i] += factor * (values[i] - mean)
            for i in range(length):
                out[i] += part[i] * part[i]
