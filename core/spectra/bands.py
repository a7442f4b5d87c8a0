"""Which windows each decimation level has, and which of their harmonics make each period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ..sampling.grid import Extent
from ..sampling.series import decimated_extent
from ..support.arrays import Floats
from .settings import FEWEST_HARMONICS, Spectra

ABUNDANT_EVENTS = 32768  # with more than this, overlap costs time and gains nothing that matters
FEW_EVENTS, FEWEST_EVENTS = 16, 4
# Leakage across a steep spectrum biases low harmonics. They are for periods that have few events.
LOW_HARMONIC, LOWEST_HARMONIC = 7.5, 5
HIGHEST_FREQUENCY = 31.5 / 128  # of the sample rate: two bands are then harmonics 16 to 31


@dataclass(frozen=True)
class Level:
    """One sample rate, halved `depth` times. Window k starts at sample k * hop."""

    recorded_rate: float
    depth: int
    window: int
    hop: int
    harmonics: range = range(0)

    @property
    def sample_rate(self) -> float:
        return float(self.recorded_rate / 2**self.depth)

    @property
    def path(self) -> str:
        return f"{self.recorded_rate:.12g} Hz/level {self.depth}"

    @property
    def duration(self) -> float:
        return self.window / self.sample_rate

    @property
    def frequency(self) -> Floats:
        return np.array(self.harmonics) / self.duration

    def windows(self, differences: Extent) -> Extent:
        """The windows that fit into a run, whose differences at the recorded rate are given."""
        samples = decimated_extent(differences, self.depth)
        return samples.widened(0, 1 - self.window).divided(self.hop)


@dataclass(frozen=True)
class Band:
    """One period. Where sample rates overlap, the `primary` bands set the curve's periods.

    It gives the curve its `outputs`. Those are all for a primary band, unless the runs differ.
    """

    period: float
    level: Level
    harmonics: range
    weights: tuple[float, ...]
    events: int
    primary: bool = True
    outputs: frozenset[str] = frozenset()

    @property
    def frequency(self) -> Floats:
        return np.array(self.harmonics) / self.level.duration

    @property
    def columns(self) -> slice:
        """Where its harmonics are among the level's."""
        first = self.harmonics.start - self.level.harmonics.start
        return slice(first, first + len(self.harmonics))


def plan_bands(
    levels: Mapping[Level, int], with_data: Mapping[Level, int], settings: Spectra,
    periods_of: float | None = None,
) -> list[Band]:  # fmt: skip
    """The periods that one sample rate can give, from the shortest.

    `levels` has all their events, and `with_data` those that count. With `periods_of`, the periods
    are in step with those of that sample rate.
    """
    usable = {level: events for level, events in with_data.items() if events >= FEWEST_EVENTS}
    if not usable:
        return []
    rate = next(iter(levels)).recorded_rate
    ratio, highest = (
        10 ** (1 / settings.periods_per_decade),
        HIGHEST_FREQUENCY * (periods_of or rate),
    )
    first = int(np.ceil(np.log(highest / (rate / 4)) / np.log(ratio))) if periods_of else 0
    bands: list[Band] = []
    for step in count(first):
        high = highest / ratio**step
        if not (chosen := _level_for(high / ratio, high, usable, settings.enough_events)):
            break
        band = _band(high / ratio, high, chosen, levels[chosen], settings)
        if settings.spans(band.period):
            bands.append(band)
    return bands


def with_harmonics(bands: Sequence[Band], every: bool = False) -> list[Band]:
    """Tell each level which harmonics its bands need, or with `every`, that any band could."""

    def needed(level: Level) -> Level:
        used = [band.harmonics for band in bands if band.level == level]
        used += [_usable_harmonics(level)] if every else []
        return replace(
            level, harmonics=range(min(h.start for h in used), max(h.stop for h in used))
        )

    return [replace(band, level=needed(band.level)) for band in bands]


def borah_window(samples: int, shortest: int) -> int:
    """The longest window shortest * 2^n that leaves 20 n windows (Parnian-Khoy, eq. 6 and 7)."""
    n = 0
    while samples / (shortest * 2 ** (n + 1)) >= 20 * (n + 1):
        n += 1
    return int(shortest * 2**n)


def plan_levels(rate: float, runs: Sequence[Extent], settings: Spectra) -> dict[Level, int]:
    """Each level that has events enough, and how many."""
    levels = {}
    for depth in count():
        lengths = [len(decimated_extent(run, depth)) for run in runs]
        window = settings.shortest_window
        if settings.window == "borah":
            # In bursts, a window must still fit into a run several times.
            window = min(borah_window(sum(lengths), window), borah_window(4 * max(lengths), window))
        overlap = settings.overlap
        if overlap is None:
            overlap = 0.0 if sum(lengths) / window > ABUNDANT_EVENTS else 0.5
        level = Level(rate, depth, window, round(window * (1 - overlap)))
        events = sum(len(level.windows(run)) for run in runs)
        if events < FEWEST_EVENTS:
            break
        levels[level] = events
    return levels


def _level_for(low: float, high: float, levels: dict[Level, int], enough: int) -> Level | None:
    """The longest window that leaves enough events, or else the shortest that is still sound."""
    fitting = [level for level in levels if high <= level.sample_rate / 4]
    sharp = [level for level in fitting if low * level.duration >= LOW_HARMONIC]
    if ample := [level for level in sharp if levels[level] >= enough]:
        return ample[-1]
    if sharp and levels[sharp[0]] >= FEW_EVENTS:
        return sharp[0]
    return next((level for level in fitting if low * level.duration >= LOWEST_HARMONIC), None)


def _band(low: float, high: float, level: Level, events: int, settings: Spectra) -> Band:
    """Its period is the same whatever the window, so that variants can be compared."""
    low, high = low * level.duration, high * level.duration
    centre = np.sqrt(low * high)
    harmonics = np.array(_usable_harmonics(level))
    if settings.bands == "parzen":
        # Eq. 8 of Parnian-Khoy, whose radius is given in widths of a band.
        reach = (harmonics - centre) / max(settings.parzen_radius * (high - low), FEWEST_HARMONICS)
        weights = np.where(abs(reach) < 0.8, np.sinc(reach) ** 4, 0)
    else:
        spare = max(0, FEWEST_HARMONICS - (high - low)) / 2
        weights = np.minimum(harmonics + 0.5, high + spare) - np.maximum(
            harmonics - 0.5, low - spare
        )
        weights[weights < 0.3] = 0
    harmonics, weights = harmonics[weights > 0], weights[weights > 0]
    offsets = np.log(harmonics / centre)
    for _ in range(3):
        weights = weights * np.exp(centring_slope(weights, offsets) * offsets)
    span = range(harmonics[0], harmonics[-1] + 1)
    return Band(
        float(f"{level.duration / centre:.6g}"), level, span, tuple(weights.tolist()), events
    )


def _usable_harmonics(level: Level) -> range:
    return range(LOWEST_HARMONIC - 1, int(0.29 * level.window) + 1)


def centring_slope(weights: Floats, offsets: Floats) -> float:
    """The tilt exp(slope * offset) that moves the weighted mean offset to about zero."""
    mean = np.average(offsets, weights=weights)
    return float(-mean / np.average((offsets - mean) ** 2, weights=weights))
