"""Fitting one waveform to all stretches: its shape, its reach, and whether it is a step."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...support.arrays import Floats
from .fit import Fit
from .regression import Equations
from .rhythm import hidden_interval, regular_interval
from .waveform import BEFORE, Knots, Waveform

FIRST_KNOTS = Knots(10)
WIDEST_CORE, LONGEST_TAIL = 160, 1024  # samples
QUIET_SAMPLES = 12  # samples with nothing left, at which the core ends
MAX_LOST_ENERGY = 2e-4  # of a pulse's energy, for all that a core leaves outside
MOST_STACKED = 32  # pulses of a stretch
MIN_SIGMAS = 4.0  # standard errors
LEAST_STEP = (0.03, 0.5)  # of the waveform's height: a false step would add up, pulse after pulse


def shaped(fits: Sequence[Fit], source: int) -> list[Fit]:
    """With the waveform that fits best, and as much of a tail as is sure."""
    old = fits[0].waveforms[source]
    knots = _with_tail(fits, source, old.knots.after)
    if knots.tail < old.knots.tail and _room(fits, source, 0.75) < np.inf:
        # The tail is from before the beat was known, and the beat leaves it undetermined.
        cut = Waveform(knots, old.increments[: knots.count], np.ones_like(old.lasting))
        return _solved([fit.with_waveform(source, cut) for fit in fits], fits, source, cut)
    knots = max(old.knots, knots, key=lambda k: k.tail)
    increments = np.pad(old.increments, ((0, knots.count - old.knots.count), (0, 0)))
    return _solved(fits, fits, source, Waveform(knots, increments, np.ones_like(old.lasting)))


def sure_part(equations: Equations, start: Waveform, least_step: float = LEAST_STEP[0]) -> Waveform:
    """The solution, up to where no channel surely changes any more, and with no doubtful step."""
    knots, count = start.knots, np.arange(start.knots.count)
    threes = (abs(count[knots.count - knots.tail :, None] - 1 - count) <= 1).astype(float)
    sure = abs(threes @ equations.solved(start).increments) > MIN_SIGMAS * equations.errors(
        knots, threes
    )
    tail = min(knots.tail, int(np.flatnonzero(sure.any(axis=1)).max(initial=-3)) + 3)
    equations, start = equations.shortened(start, replace(knots, tail=tail))
    levels = abs(np.cumsum(equations.solved(start).increments, axis=0))
    error = equations.errors(start.knots, np.ones((1, len(levels))))[0]
    lasting = levels[-1] > np.maximum(MIN_SIGMAS * error, least_step * levels.max(axis=0))
    return equations.solved(replace(start, lasting=lasting))


def widened(fits: Sequence[Fit], source: int, next_pulse: float) -> list[Fit] | None:
    """With a core that takes in what the pulses leave beside them, as when a motor rings.

    It ends before the lag of the `next_pulse`. None if they leave nothing that matters.
    """
    present, left = fits[0].waveforms[source].knots.after, _stacked_energy(fits, source)
    room = min(_room(fits, source, 0.25), next_pulse - QUIET_SAMPLES, WIDEST_CORE)
    earlier = _reach(left[WIDEST_CORE::-1], BEFORE, room - present) - BEFORE
    core = earlier + _reach(left[WIDEST_CORE:], present, room - earlier)
    if core == present:
        return None
    moved = []
    for fit in fits:
        times = fit.pulses.times - earlier * (fit.pulses.sources == source)
        moved.append(replace(fit, pulses=replace(fit.pulses, times=times).in_order()))
    blank = Waveform.blank(_with_tail(fits, source, core), len(fits[0].left))
    return _solved([fit.with_waveform(source, blank) for fit in moved], fits, source, blank)


def _solved(fits: Sequence[Fit], weighed: Sequence[Fit], source: int, start: Waveform) -> list[Fit]:
    parts = [
        Equations.of(start.knots, fit.pulses.of(source), fit.left, other.weights)
        for fit, other in zip(fits, weighed, strict=True)
    ]
    # Regular steps that all go one way look like a drift, so there a step must be beyond doubt.
    sizes = np.concatenate([fit.pulses.of(source).sizes for fit in fits])
    trains = [fit.beats(source) for fit in fits]
    one_way = abs(sizes.sum()) > abs(sizes).sum() / 2 and hidden_interval(trains)
    waveform = sure_part(Equations.pooled(parts), start, LEAST_STEP[bool(one_way)])
    return [fit.with_waveform(source, waveform) for fit in fits]


def _with_tail(fits: Sequence[Fit], source: int, core: int) -> Knots:
    reach = min(LONGEST_TAIL, 6 * _spacing(fits, source), _room(fits, source, 0.75))
    return Knots(core).reaching(reach)


def _reach(left: Floats, present: int, most: float) -> int:
    end = present
    for lag in np.flatnonzero(left).tolist():
        if end < lag <= min(end + QUIET_SAMPLES, most):
            end = lag
    needed = int(np.sum(np.cumsum(left[end::-1]) > MAX_LOST_ENERGY))
    return int(min(1.2 * needed, most)) if needed > present + 2 else present


def _room(fits: Sequence[Fit], source: int, quantile: float) -> float:
    """Before a regular train's next pulse, which nothing tells from a part of this one."""
    trains = [fit.beats(source) for fit in fits]
    if not regular_interval(trains):
        return np.inf
    return (
        float(np.quantile(np.concatenate([np.diff(t) for t in trains]), quantile)) - QUIET_SAMPLES
    )


def _spacing(fits: Sequence[Fit], source: int) -> float:
    """The mean, in the stretches where the source is on."""
    counts = np.array([len(fit.beats(source)) for fit in fits])
    samples = np.array([len(fit.stretch.usable) for fit in fits])
    return float(samples @ counts / max(1, counts @ counts))


def _stacked_energy(fits: Sequence[Fit], source: int) -> Floats:
    """By lag, from -WIDEST_CORE: the share of its energy that a pulse leaves unexplained.

    It is 0 where that may be chance.
    """
    parts, sizes = [], []
    for fit in fits:
        own = fit.pulses.of(source)
        own = own[:: len(own) // MOST_STACKED + 1]
        at = np.round(own.times).astype(int)[:, None] + np.arange(-WIDEST_CORE - 1, WIDEST_CORE + 2)
        parts.append(fit.errors.take(at, axis=0, mode="clip"))
        sizes.append(own.sizes)
    errors, size = np.concatenate(parts), np.concatenate(sizes)
    errors = (errors[:, :-2] + 2 * errors[:, 1:-1] + errors[:, 2:]) / 4  # no Nyquist frequency
    stack, scatter = np.tensordot(size, errors, 1), np.tensordot(size**2, errors**2, 1)
    sure = np.sum(stack**2 / np.where(scatter > 0, scatter, np.inf), axis=1) > min(
        25, len(size) / 2
    )
    energy = max(fits, key=lambda fit: len(fit.pulses.of(source))).energy(source)
    return np.asarray(sure * np.sum(stack**2, axis=1) / (size @ size) ** 2 / energy)
