"""Finding the pulses of known waveforms, and fitting each one's source, time and size.

It is least squares on prediction errors, one pulse at a time with the others taken off. A pulse is
tried where the errors stand out of the background. It is kept if it also stands out of what it
leaves, which lightning, having another shape, does not.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Integers, Mask
from ...support.kernel import kernel, summing_kernel
from .background import MEMORY, Background, background_level, power_of
from .stretch import Stretch
from .waveform import BEFORE, PHASES, Pulses, Waveform

# A size over its error, squared.
MIN_SCORE = 25.0  # five standard errors, which chance seldom gives
MIN_EARLY_SCORE = 10.0  # while the waveform may be wrong
MIN_OVERLAP_SCORE = 2.0  # while a pulse that overlaps may be unfitted
MIN_TRIED_POWER = 3.5  # times the background's power: chance gives one in 300 samples
# Beside a pulse, what has less than this share of its energy may be its misfit. The share falls
# from the second figure to the first as the waveform is learnt.
ECHO = (1e-4, 0.05)
GUESS_ECHO, GUESS_REACH = 0.6, 40
MIN_SPACING = 0.9  # samples between two pulses of one source
MAX_SHIFT = 2  # samples that a pulse may move at a time
TRIMMED_ENERGY = 1e-3  # the share of a whitened waveform's energy that is left off at each end
MAX_FITTED_SAMPLES = 192  # samples of a waveform that time and size are fitted to
MARGIN = MAX_FITTED_SAMPLES + 32  # of zeros, on each side of the prediction errors


class Templates(NamedTuple):
    """The whitened waveforms, which begin `lead` samples before a pulse's time."""

    table: Floats  # (source, phase, sample × channel)
    norms: Floats  # (source, phase): squared
    overlaps: Floats  # (source, phase): the product with the next phase
    envelopes: Floats  # (source, sample × channel): where the energy lies; each sums to 1
    crests: Integers  # (source): the lag with most energy
    reaches: Integers  # (source): how far on each side a pulse may leave a misfit
    lead: int
    channels: int


def pursue(
    errors: Floats, stretch: Stretch, templates: Templates, known: Pulses, least: float,
    guessed: bool,
) -> Pulses:  # fmt: skip
    """All the pulses, given the prediction errors of what the `known` ones leave.

    The errors lie between two MARGINs, and are used up. If the last waveform is `guessed`, only
    its pulses that are the loudest far about are taken: the others may be parts of them.
    """
    span = templates.table.shape[2] // templates.channels
    power, flat = power_of(errors), errors.reshape(-1)
    level = np.full(len(power), np.inf, np.float32)
    np.copyto(level[MARGIN:-MARGIN], background_level(power[MARGIN:-MARGIN]), where=stretch.usable)
    floor, echo = MIN_SCORE * level, _echo_shares(known, len(templates.table))
    if guessed:
        echo[-1], templates.reaches[-1] = GUESS_ECHO, templates.reaches[-1] + GUESS_REACH

    def refitted(pulses: Pulses, some: Integers, least: float, search: bool) -> Pulses:
        columns = pulses.times, pulses.sizes, pulses.errors, pulses.sources
        _sweep(flat, level, floor, echo, *templates, least, search, some, *columns)
        return pulses[pulses.sizes != 0].in_order()

    def crowded(pulses: Pulses) -> Mask:
        close = np.concatenate([[False], np.diff(pulses.times) < span / 2, [False]])
        return np.asarray(close[1:] | close[:-1])[: len(pulses)]

    pulses = known.delayed(MARGIN).in_order()
    if len(pulses):
        pulses = refitted(
            pulses, np.argsort(pulses.errors / abs(pulses.sizes)), MIN_OVERLAP_SCORE, True
        )
        power = power_of(errors)
    at = peaks(power, np.maximum(MIN_TRIED_POWER * level, stretch.ringing(power)), MAX_SHIFT)
    tried = Pulses.at(at - templates.crests[0])
    pulses += refitted(tried, np.argsort(-power[at], kind="stable"), MIN_OVERLAP_SCORE, True)
    pulses = refitted(pulses, _twins(pulses), np.inf, False)
    for search in (True, False, False):
        pulses = refitted(pulses, np.flatnonzero(crowded(pulses)), MIN_OVERLAP_SCORE, search)
    doubtful = crowded(pulses) | (pulses.sizes**2 < least * pulses.errors**2)
    return refitted(pulses, np.flatnonzero(doubtful), least, False).delayed(-MARGIN)


def templates_of(waveforms: Sequence[Waveform], background: Background) -> Templates:
    """Each ends with its waveform's knots: where that is cut short, the cut is no part of it."""
    lengths = [min(waveform.knots.length - 4, MAX_FITTED_SAMPLES) for waveform in waveforms]
    channels = len(waveforms[0].lasting)
    plain = np.zeros((channels, len(waveforms), PHASES + 1, MEMORY + max(lengths)), np.float32)
    for source, (waveform, length) in enumerate(zip(waveforms, lengths, strict=True)):
        plain[:, source, :, MEMORY : MEMORY + length] = waveform.table[..., :length]
    white = background.errors(plain.reshape(channels, -1)).reshape(*plain.shape[1:], channels)
    white = white[:, :, MEMORY:]
    for source, length in enumerate(lengths):
        white[source, :, length:] = 0
    energy = np.einsum("splc,splc->sl", white, white) + np.float32(1e-30)
    energy /= energy.sum(axis=1, keepdims=True)
    so_far = np.cumsum(energy, axis=1)
    first = int(np.argmax(so_far.max(axis=0) > TRIMMED_ENERGY))
    stop = int(np.argmax(so_far.min(axis=0) > 1 - TRIMMED_ENERGY)) + 1
    table = np.ascontiguousarray(white[:, :, first:stop]).reshape(len(waveforms), PHASES + 1, -1)
    exact = table.astype(float)
    return Templates(
        table,
        np.sum(exact**2, axis=2) + np.finfo(float).tiny,
        np.sum(exact[:, 1:] * exact[:, :-1], axis=2),
        np.repeat(energy[:, first:stop], channels, axis=1) / channels,
        energy.argmax(axis=1) - BEFORE,
        np.array([2 * waveform.knots.after + MEMORY for waveform in waveforms]),
        BEFORE - first,
        channels,
    )


def peaks(values: Floats, limits: Floats, reach: int) -> Integers:
    """Where values exceed their limits, and all others within `reach`."""
    at = np.flatnonzero(values[reach:-reach] > limits[reach:-reach]) + reach
    for lag in range(1, reach + 1):
        at = at[(values[at] > values[at - lag]) & (values[at] >= values[at + lag])]
    return at


def _echo_shares(known: Pulses, sources: int) -> Floats:
    shares = np.full(sources, ECHO[1])
    for source in range(sources):
        if len(misfits := np.sort((known.errors / abs(known.sizes))[known.sources == source])):
            shares[source] = 2 * MIN_SCORE * misfits[len(misfits) // 2] ** 2
    return shares.clip(*ECHO)


def _twins(pulses: Pulses) -> Integers:
    """The lesser of two that are too close to be told from one."""
    close = np.flatnonzero((np.diff(pulses.times) < MIN_SPACING) & (np.diff(pulses.sources) == 0))
    return np.asarray(close + (abs(pulses.sizes[close]) > abs(pulses.sizes[close + 1])))


@summing_kernel
def _product(flat: Floats, table: Floats, source: int, phase: int, first: int) -> float:
    total, start = np.float32(0), np.uint64(first)
    for i in range(np.uint64(table.shape[2])):  # unsigned, or the loop does not vectorize
        total += table[source, phase, i] * flat[start + i]
    return float(total)


@summing_kernel
def _place(
    flat: Floats, table: Floats, envelopes: Floats, source: int, phase: int, first: int,
    early: float, late: float,
) -> float:  # fmt: skip
    """Add so much of a phase and of the next, and return the power that is then left under them."""
    left, start, one, other = np.float32(0), np.uint64(first), np.float32(early), np.float32(late)
    for i in range(np.uint64(table.shape[2])):
        value = (
            flat[start + i] + one * table[source, phase, i] + other * table[source, phase + 1, i]
        )
        flat[start + i] = value
        left += envelopes[source, i] * value * value
    return float(left)


@kernel
def _best_tick(
    flat: Floats, table: Floats, norms: Floats, lead: int, channels: int, source: int, start: int,
    search: bool,
) -> tuple[int, float]:  # fmt: skip
    """The best of the times near `start`, in units of 1 / PHASES, and the energy it explains."""
    best, most = start, -1.0
    step = PHASES // 2 if search else PHASES // 8
    reach, stride = MAX_SHIFT * PHASES if search else step, step
    while step:
        for tick in range(best - reach, best + reach + 1, stride):
            phase, first = tick % PHASES, (tick // PHASES - lead) * channels
            if first >= 0 and first + table.shape[2] <= len(flat):
                gain = _product(flat, table, source, phase, first) ** 2 / norms[source, phase]
                if gain > most:
                    best, most = tick, gain
        step, reach, stride = step // 2, step // 2, step
    return best, most


@kernel
def _sweep(
    flat: Floats, level: Floats, floor: Floats, echo: Floats, table: Floats, norms: Floats,
    overlaps: Floats, envelopes: Floats, crests: Integers, reaches: Integers, lead: int,
    channels: int, least: float, search: bool, some: Integers, times: Floats, sizes: Floats,
    errors: Floats, sources: Integers,
) -> None:  # fmt: skip
    """Fit `some` pulses anew, in place. One that is not there gets the size 0.

    With `search`, it may move by whole samples, and go to another source. A pulse is kept where
    its energy exceeds `floor`, which it then raises about itself.
    """
    for k in some:
        start, source = int(times[k] * PHASES), sources[k]
        share, first = times[k] * PHASES - start, (start // PHASES - lead) * channels
        early, late = sizes[k] * (1 - share), sizes[k] * share
        _place(flat, table, envelopes, source, start % PHASES, first, early, late)
        tick, most = start, -1.0
        for rival in range(len(table)):
            if search or rival == sources[k]:
                near = start + (crests[sources[k]] - crests[rival]) * PHASES
                at, gain = _best_tick(flat, table, norms, lead, channels, rival, near, search)
                if gain > most:
                    source, tick, most = rival, at, gain
        sizes[k], crest = 0.0, tick // PHASES + crests[source]
        if not most > floor[crest]:
            continue
        # Between two ticks the waveform is linear in the time, so least squares is exact.
        phase, norm, size = 0, 1.0, 0.0
        for at in range(tick, tick - 2, -1):
            tick, phase, first = at, at % PHASES, (at // PHASES - lead) * channels
            one = _product(flat, table, source, phase, first)
            other = _product(flat, table, source, phase + 1, first)
            own, following = norms[source, phase], norms[source, phase + 1]
            both = overlaps[source, phase]
            early, late = following * one - both * other, own * other - both * one
            share = min(max(late / (early + late), 0.0), 0.9999) if early + late != 0 else 0.0
            norm = (1 - share) ** 2 * own + 2 * share * (1 - share) * both + share**2 * following
            size = ((1 - share) * one + share * other) / norm
            if share > 0:
                break
        early, late, gain = size * (1 - share), size * share, size**2 * norm
        left = _place(flat, table, envelopes, source, phase, first, -early, -late)
        if not gain > least * left:
            _place(flat, table, envelopes, source, phase, first, early, late)
            continue
        times[k], sizes[k], sources[k] = (tick + share) / PHASES, size, source
        errors[k] = np.sqrt(max(left, level[crest]) / norm)
        beside = floor[max(0, crest - reaches[source]) : crest + reaches[source]]
        raised = np.float32(echo[source] * gain)
        for i in range(len(beside)):
            beside[i] = max(beside[i], raised)
