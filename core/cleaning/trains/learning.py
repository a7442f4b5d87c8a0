"""Learning a recording's waveforms from a few stretches of it, one after another.

What could be the natural field, as lightning, a storm's onset and pulsations are, is spared.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...support.arrays import Floats
from ..lines import is_rectifier
from .clusters import FEWEST_PULSES, SHORTEST_PAUSE, clusters, is_crowded
from .fit import Fit
from .natural import contradicts_impedance, follows_impedance
from .pursuit import MAX_SHIFT, MIN_EARLY_SCORE
from .regression import Equations
from .rhythm import MIN_PERIODIC_FRACTION, hidden_interval, regular_interval
from .shaping import FIRST_KNOTS, shaped, sure_part, widened
from .stretch import Stretch
from .waveform import BEFORE, Pulses, Waveform

MOST_WAVEFORMS = 10
MOST_CLUSTERS = 5  # looked at for each waveform: lightning makes one for each direction
MOST_FAILURES = 2
MOST_VAGUE = 2  # waveforms, after which what is left is taken to have no shape
MOST_ROUNDS = 4
MIN_SIGNAL_TO_NOISE = 150.0  # a size over its error, squared: six times what is needed to be found
MIN_PAUSE = 50.0  # samples: pulses that hardly ever leave so long a gap can stand for any noise
FIRST_REACH = 64  # samples
# What a new waveform must take off the cost, for each of its pulses and for each sample.
MIN_GAIN_PER_PULSE, MIN_GAIN_PER_SAMPLE = 1.5, 0.003
# Each waveform slows the search for all. Beyond so many, one must gain as a whole source does.
FEW_WAVEFORMS, MIN_LATE_GAIN_PER_SAMPLE = 5, 0.03


def learn_waveforms(stretches: Sequence[Stretch], names: Sequence[str]) -> list[Fit]:
    """Each stretch's fit. All have the same waveforms."""
    fits = [Fit.begun(stretch) for stretch in stretches]
    while len(fits[0].waveforms) < MOST_WAVEFORMS and (more := _with_another(fits, names)):
        fits = more
        vague = [at for at in range(len(fits[0].waveforms)) if is_vague(fits, at)]
        if vague and is_crowded(fits):  # a fence stays vague until those over it are known
            vague = [at for at in vague if not hidden_interval([fit.beats(at) for fit in fits])]
        if len(vague) >= MOST_VAGUE:
            break
    return fits


def is_man_made(fits: Sequence[Fit], source: int, names: Sequence[str]) -> bool:
    trains = [fit.beats(source) for fit in fits]
    if _count(fits, source) < FEWEST_PULSES:
        return False
    gaps = np.concatenate([np.diff(times) for times in trains])
    interval = hidden_interval(trains)
    if len(gaps) and np.quantile(gaps, 0.9) < MIN_PAUSE and not interval:
        return False
    pulses = [fit.pulses.of(source) for fit in fits]
    kept = [replace(fit, pulses=fit.pulses[fit.pulses.sources != source]) for fit in fits]
    return _is_unnatural(fits[0].waveforms[source], kept, pulses, names, interval)


def is_vague(fits: Sequence[Fit], source: int) -> bool:
    """Whether it keeps no time, and its usual pulse barely stands out or leaves much behind.

    The peaks of any rough noise look so. As many are missed as found, and steps that are missed
    add up, at periods longer than the stretches show.
    """
    if regular_interval([fit.beats(source) for fit in fits]):
        return False
    distinctness = []
    for fit in fits:
        own = fit.pulses.of(source)
        left = (
            own.errors**2 * fit.energy(source) / fit.level.take(own.times.astype(int), mode="clip")
        )
        distinctness += list((own.sizes / own.errors) ** 2 / np.maximum(left, 1))
    return not distinctness or bool(np.median(distinctness) < MIN_SIGNAL_TO_NOISE)


def _is_unnatural(
    waveform: Waveform, fits: Sequence[Fit], trains: Sequence[Pulses], names: Sequence[str],
    interval: float | None,
) -> bool:  # fmt: skip
    """Nature obeys the earth, and is seldom periodic. What keeps the mains' time is the notch's."""
    if not (interval and interval < SHORTEST_PAUSE) and follows_impedance(fits, trains, names):
        return False
    if interval:
        return not is_rectifier(interval / fits[0].stretch.hum.rate)
    return contradicts_impedance(waveform, fits, trains, names)


def _with_another(fits: list[Fit], names: Sequence[str]) -> list[Fit] | None:
    known, failures = fits[0].waveforms, 0
    source = len(known)
    local = [
        fit.with_adapted_waveforms() for fit in fits
    ]  # a waveform that has changed a little is no new one
    for members in islice(clusters(local, source), MOST_CLUSTERS):
        trial = _split(fits, members)
        failed = trial is not None and not _is_worthwhile(fits, trial, source)
        # Among dense pulses, a new source lies on a known one by chance. Its own beat shows it.
        if not trial or (failed and hidden_interval([own.times for own in members])):
            trial = _begun(local, members, names)
            if trial:
                failed = not _is_worthwhile(local, trial, source)
        if trial and not failed:
            return _settled([replace(f, waveforms=(*known, f.waveforms[-1])) for f in trial])
        if (failures := failures + failed) == MOST_FAILURES:
            break
    return None


def _split(fits: list[Fit], members: Sequence[Pulses]) -> list[Fit] | None:
    """Where a cluster is the misfit of a known waveform, that stands for two.

    The pulses that it fits wrongly in the same sense go to the new one.
    """
    new, beneath = len(fits[0].waveforms), []
    for fit, own in zip(fits, members, strict=True):
        at = np.searchsorted(fit.pulses.times, own.times + MAX_SHIFT) - 1
        near = at >= 0
        near[near] = own.times[near] - fit.pulses.times[at[near]] < FIRST_KNOTS.after
        beneath.append((at[near], own.sizes[near] * fit.pulses.sizes[at[near]] > 0))
    kinds = [2 * fit.pulses.sources[at] + up for fit, (at, up) in zip(fits, beneath, strict=True)]
    counts = np.bincount(np.concatenate(kinds), minlength=1)
    if counts.max() < max(FEWEST_PULSES, sum(map(len, members)) / 4):
        return None
    old, parted = int(counts.argmax()) // 2, []
    for fit, (at, _), kind in zip(fits, beneath, kinds, strict=True):
        sources = fit.pulses.sources.copy()
        sources[at[kind == counts.argmax()]] = new
        fit = fit.with_waveform(new, fit.waveforms[old])
        parted.append(replace(fit, pulses=replace(fit.pulses, sources=sources)))
    return [fit.pursued() for fit in shaped(parted, new)]


def _begun(fits: list[Fit], members: Sequence[Pulses], names: Sequence[str]) -> list[Fit] | None:
    """With the cluster's waveform and all its pulses; None if it may be natural."""
    source, guess = len(fits[0].waveforms), _first_guess(fits, members)
    trains = [own.times for own in members]  # only some of their source's pulses
    interval = regular_interval(trains, MIN_PERIODIC_FRACTION / 2) or hidden_interval(trains)
    if not _is_unnatural(guess, fits, members, names, interval):
        return None
    # In a crowd, a wide core would take in the next pulses as if they were its ringing.
    beat = (interval or 0.0) if is_crowded(fits) else np.inf
    if onset := _onset(guess, fits[0].scale):
        guess = _first_guess(fits, [own.delayed(onset) for own in members])
    fits = [fit.with_waveform(source, guess).pursued(MIN_EARLY_SCORE, guessed=True) for fit in fits]
    for _ in range(MOST_ROUNDS):
        if _count(fits, source) < FEWEST_PULSES:
            break
        fits = shaped([fit.levelled() for fit in fits], source)
        wider = widened(fits, source, beat)
        fits = [fit.pursued(guessed=bool(wider)) for fit in wider or fits]
        if not wider:
            break
    return fits


def _first_guess(fits: Sequence[Fit], members: Sequence[Pulses]) -> Waveform:
    gaps = np.concatenate([[4 * FIRST_REACH], *(np.diff(own.times) for own in members)])
    knots = FIRST_KNOTS.reaching(min(FIRST_REACH, np.quantile(gaps, 0.1) / 2))
    parts = [
        Equations.of(knots, own, fit.left, fit.stretch.usable / np.maximum(fit.level, 1))
        for fit, own in zip(fits, members, strict=True)
    ]
    blank = Waveform.blank(knots, len(fits[0].left))
    return sure_part(Equations.pooled(parts), blank)


def _onset(waveform: Waveform, scale: Floats) -> int:
    """The lag at which it is first half as steep as it gets. Prediction errors peak later."""
    steepness = np.linalg.norm(waveform.table[:, 0].T / scale, axis=1)
    return int(np.argmax(steepness >= steepness.max() / 2)) - BEFORE


def _settled(fits: list[Fit]) -> list[Fit]:
    """After the last waveform has joined the others, which give up what was that one's."""
    last = len(fits[0].waveforms) - 1
    for _ in range(MOST_ROUNDS):
        before, fits = fits, [fit.levelled() for fit in fits]
        for source in range(last + 1):
            fits = shaped(fits, source) if _count(fits, source) >= FEWEST_PULSES else fits
        fits = [fit.pursued() for fit in fits]
        if _gain(before, fits) < MIN_GAIN_PER_PULSE * sum(len(fit.pulses) for fit in fits):
            break
    return fits


def _count(fits: Sequence[Fit], source: int) -> int:
    return sum(len(fit.pulses.of(source)) for fit in fits)


def _is_worthwhile(before: Sequence[Fit], after: Sequence[Fit], source: int) -> bool:
    count, samples = _count(after, source), sum(len(fit.level) for fit in before)
    per_sample = MIN_GAIN_PER_SAMPLE if source < FEW_WAVEFORMS else MIN_LATE_GAIN_PER_SAMPLE
    return count >= FEWEST_PULSES and _gain(before, after) > max(
        MIN_GAIN_PER_PULSE * count, per_sample * samples
    )


def _gain(before: Sequence[Fit], after: Sequence[Fit]) -> float:
    return sum(new.gain_over(old) for old, new in zip(before, after, strict=True))
