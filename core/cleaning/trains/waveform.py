"""A source's waveform, as a spline, and the pulses that are copies of it.

The level is 0 before the first knot, and rises by one increment over each three intervals. So a
step has the same height, and a pulse returns to zero exactly, wherever it falls between samples.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ...support.arrays import Floats, Integers, Mask
from ...support.kernel import summing_kernel

PHASES = 16  # places between two samples at which waveforms are tabulated
SPACING = 0.5  # of the core's knots, in samples: a logger's filter lets some aliases through
BEFORE = 8  # samples by which a logger's filter may ring ahead of a pulse
GROWTH = 1.5  # of each of the tail's intervals over the one before


@dataclass(frozen=True)
class Knots:
    """A core that ends `after` so many samples from the pulse's time, then `tail` wider ones."""

    after: int
    tail: int = 0

    @property
    def lags(self) -> Floats:
        core = np.arange(-BEFORE, self.after + SPACING / 2, SPACING)
        return np.append(core, self.after + np.cumsum(GROWTH ** np.arange(self.tail)))

    @property
    def count(self) -> int:
        """Of increments."""
        return len(self.lags) - 3

    @property
    def length(self) -> int:
        """Of differences that one pulse touches."""
        return int(self.lags[-1]) + BEFORE + 3

    def reaching(self, lag: float) -> "Knots":
        """With the longest tail that ends by this lag."""
        tail = np.log1p(max(0, lag - self.after) * (GROWTH - 1)) / np.log(GROWTH)
        return Knots(self.after, int(tail))

    def rises(self, lags: Floats) -> Floats:
        """(lag, increment): each goes from 0 to 1, as a sum of cubic B-splines."""
        own = self.lags
        knots = np.concatenate([own[0] - np.arange(3, 0, -1), own, own[-1] + np.arange(1, 5)])
        at = lags.clip(own[0], own[-1])[:, None]
        span = np.searchsorted(knots, at, "right") - 1
        splines = np.ones(at.shape)
        for degree in (1, 2, 3):  # Cox and de Boor's recursion, on those that are not zero
            starts = span + np.arange(1 - degree, 1)
            share = (at - knots[starts]) / (knots[starts + degree] - knots[starts])
            rising, falling, none = share * splines, (1 - share) * splines, np.zeros(at.shape)
            splines = np.hstack([none, rising]) + np.hstack([falling, none])
        sums = np.hstack([np.cumsum(splines[:, ::-1], axis=1)[:, ::-1], np.zeros(at.shape)])
        return np.take_along_axis(sums, (np.arange(self.count) - span + 6).clip(0, 4), axis=1)


@lru_cache(maxsize=16)
def basis(knots: Knots) -> Floats:
    """(phase, sample, increment): the differences of a pulse `phase / PHASES` after a sample."""
    lags = np.arange(-1, knots.length) - BEFORE - np.arange(PHASES + 1)[:, None] / PHASES
    return np.diff(knots.rises(lags.ravel()).reshape(*lags.shape, -1), axis=1)


@dataclass(frozen=True, eq=False)
class Waveform:
    """`increments` are (increment, channel). They sum to zero on all but the `lasting` channels."""

    knots: Knots
    increments: Floats
    lasting: Mask

    @classmethod
    def blank(cls, knots: Knots, channels: int) -> "Waveform":
        return cls(knots, np.zeros((knots.count, channels)), np.ones(channels, bool))

    @cached_property
    def table(self) -> Floats:
        """(channel, phase, sample)."""
        table = basis(self.knots) @ self.increments
        return np.ascontiguousarray(table.transpose(2, 0, 1), np.float32)

    def levels(self, lags: Floats) -> Floats:
        """(lag, channel): what a pulse of size 1 adds to the samples."""
        return self.knots.rises(lags) @ self.increments

    def add_to(self, values: Floats, times: Floats, sizes: Floats) -> None:
        """`values` are (channel, sample) differences, and `times` count from their first."""
        _add(values, self.table, times - BEFORE, sizes)


@dataclass(frozen=True, eq=False)
class Pulses:
    """In the order of their times. `errors` are the standard errors of the sizes."""

    times: Floats
    sizes: Floats
    errors: Floats
    sources: Integers

    @classmethod
    def at(cls, times: Floats, sizes: Floats | float = 0.0, source: int = 0) -> "Pulses":
        zeros = np.zeros(len(times))
        return cls(times + zeros, sizes + zeros, zeros, np.full(len(times), source, np.int64))

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, chosen: Mask | Integers | slice) -> "Pulses":
        return Pulses(*(column[chosen] for column in self._columns))

    def __add__(self, other: "Pulses") -> "Pulses":
        columns = zip(self._columns, other._columns, strict=True)
        return Pulses(*map(np.concatenate, columns)).in_order()

    @property
    def large(self) -> float:
        """The size that a tenth of them exceed."""
        return float(np.sort(abs(self.sizes))[len(self) * 9 // 10]) if len(self) else 0.0

    def in_order(self) -> "Pulses":
        return self[np.argsort(self.times, kind="stable")]

    def of(self, *sources: int) -> "Pulses":
        return self[(self.sources == np.array(sources, int)[:, None]).any(axis=0)]

    def delayed(self, samples: int) -> "Pulses":
        return replace(self, times=self.times + samples)

    @property
    def _columns(self) -> tuple[np.ndarray, ...]:
        return self.times, self.sizes, self.errors, self.sources


NO_PULSES = Pulses.at(np.empty(0))


@summing_kernel
def _add(values: Floats, table: Floats, starts: Floats, sizes: Floats) -> None:
    for k in range(len(starts)):
        sample = int(np.floor(starts[k]))
        place = (starts[k] - sample) * PHASES
        phase = min(int(place), PHASES - 1)
        late = np.float32(sizes[k] * (place - phase))
        early = np.float32(sizes[k] - late)
        skipped = max(0, -sample)
        count = max(0, min(table.shape[2], values.shape[1] - sample) - skipped)
        # Unsigned, or the loop does not vectorize.
        lag, at = np.uint64(skipped), np.uint64(sample + skipped)
        for c in range(len(values)):
            for i in range(np.uint64(count)):
                one, other = table[c, phase, lag + i], table[c, phase + 1, lag + i]
                values[c, at + i] += early * one + late * other
