"""Learning a recording's waveforms from a few stretches of it, one after another.

A waveform that could be the natural field's, as lightning and a storm's onset are, is spared.
Let u and v be its H and E, each in units of the background's spectra, and along the axes on which
those cohere, by c. Noise on H makes the background's Z too small, and noise on E its admittance.
So whatever obeys the earth has v = g u, with a real g between c and 1 / c.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...support.arrays import Complexes, Floats
from ..lines import is_rectifier
from .background import Background
from .clusters import FEWEST_PULSES, clusters
from .fit import Fit
from .pursuit import MAX_SHIFT, MIN_EARLY_SCORE
from .regression import Equations
from .rhythm import MIN_PERIODIC_FRACTION, regular_interval
from .shaping import FIRST_KNOTS, shaped, sure_part, widened
from .stretch import Stretch
from .waveform import BEFORE, Pulses, Waveform

MOST_WAVEFORMS = 5
MOST_CLUSTERS = 5  # looked at for each waveform: lightning makes one for each direction
MOST_FAILURES = 2
MOST_VAGUE = 2  # waveforms, after which what is left is taken to have no shape
MOST_ROUNDS = 4
MIN_SIGNAL_TO_NOISE = 150.0  # a size over its error, squared: six times what is needed to be found
MIN_PAUSE = 50.0  # samples: pulses that hardly ever leave so long a gap can stand for any noise
FIRST_REACH = 64  # samples
MAX_NON_MT_FRACTION = 0.05  # a share of a waveform's energy; an error of 30 % in Z gives 0.02
# What a new waveform must take off the cost, for each of its pulses and for each sample.
MIN_GAIN_PER_PULSE, MIN_GAIN_PER_SAMPLE = 1.5, 0.003
FREQUENCIES = np.linspace(0.02, 0.36, 18)  # cycles a sample, below a logger's filter


def learn_waveforms(stretches: Sequence[Stretch], names: Sequence[str]) -> list[Fit]:
    """Each stretch's fit. All have the same waveforms."""
    fits = [Fit.begun(stretch) for stretch in stretches]
    while len(fits[0].waveforms) < MOST_WAVEFORMS and (more := _with_another(fits, names)):
        fits = more
        if sum(is_vague(fits, at) for at in range(len(fits[0].waveforms))) >= MOST_VAGUE:
            break
    return fits


def is_man_made(fits: Sequence[Fit], source: int, names: Sequence[str]) -> bool:
    trains = [fit.beats(source) for fit in fits]
    if _count(fits, source) < FEWEST_PULSES:
        return False
    gaps = np.concatenate([np.diff(times) for times in trains])
    if len(gaps) and np.quantile(gaps, 0.9) < MIN_PAUSE and not regular_interval(trains):
        return False
    return _is_unnatural(fits[0].waveforms[source], fits, trains, names, MIN_PERIODIC_FRACTION)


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
    waveform: Waveform, fits: Sequence[Fit], trains: Sequence[Floats], names: Sequence[str],
    regular: float,
) -> bool:  # fmt: skip
    """Nature keeps no time, and obeys the earth. What keeps the mains' time is the notch's."""
    if interval := regular_interval(trains, regular):
        return not is_rectifier(interval / fits[0].stretch.hum.rate)
    busiest = [at for at in np.argsort([-len(own) for own in trains])[:3] if len(trains[at])]
    shares = [non_mt_fraction(waveform, fits[at].background, names) for at in busiest]
    return bool(np.median(shares) > MAX_NON_MT_FRACTION)


def _with_another(fits: list[Fit], names: Sequence[str]) -> list[Fit] | None:
    known, failures = fits[0].waveforms, 0
    source = len(known)
    local = [
        fit.with_adapted_waveforms() for fit in fits
    ]  # a waveform that has changed a little is no new one
    for members in islice(clusters(local, source), MOST_CLUSTERS):
        before, trial = fits, _split(fits, members)
        if not trial:
            before, trial = local, _begun(local, members, names)
        if not trial:
            continue
        if _is_worthwhile(before, trial, source):
            return _settled([replace(f, waveforms=(*known, f.waveforms[-1])) for f in trial])
        if (failures := failures + 1) == MOST_FAILURES:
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
    # A cluster holds only some of its source's pulses.
    if not _is_unnatural(
        guess, fits, [own.times for own in members], names, MIN_PERIODIC_FRACTION / 2
    ):
        return None
    if onset := _onset(guess, fits[0].scale):
        guess = _first_guess(fits, [own.delayed(onset) for own in members])
    fits = [fit.with_waveform(source, guess).pursued(MIN_EARLY_SCORE, guessed=True) for fit in fits]
    for _ in range(MOST_ROUNDS):
        if _count(fits, source) < FEWEST_PULSES:
            break
        fits = shaped([fit.levelled() for fit in fits], source)
        wider = widened(fits, source)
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
    return count >= FEWEST_PULSES and _gain(before, after) > max(
        MIN_GAIN_PER_PULSE * count, MIN_GAIN_PER_SAMPLE * samples
    )


def _gain(before: Sequence[Fit], after: Sequence[Fit]) -> float:
    """The fall of a cost that grows slowly with an outlier's size, under the earlier background."""
    gain = 0.0
    for old, new in zip(before, after, strict=True):
        power = new.power_under(old.background)
        gain += float(np.log((old.level + old.power) / (old.level + power)).sum())
    return gain


def non_mt_fraction(waveform: Waveform, background: Background, names: Sequence[str]) -> float:
    """The share of the waveform's energy that no such earth explains."""
    table = waveform.table[:, 0].T
    shape = np.exp(-2j * np.pi * np.outer(FREQUENCIES, np.arange(len(table)))) @ table
    spectra = background.spectra(FREQUENCIES)
    live = np.array(names)[background.live]
    inputs, outputs, vertical = (
        [names.index(name) for name in group if name in live]
        for group in (("hx", "hy"), ("ex", "ey"), ("hz",))
    )
    outputs, vertical = (outputs, vertical) if outputs else (vertical, [])
    if not inputs or not outputs:
        return 0.0

    def to_unit(rows: list[int]) -> Complexes:
        power, axes = np.linalg.eigh(spectra[:, rows][:, :, rows])
        return np.asarray(_adjoint(axes) / np.sqrt(power.clip(1e-12 * power[:, -1:]))[..., None])

    h, e = to_unit(inputs), to_unit(outputs)
    e_axes, c, h_axes = np.linalg.svd(e @ spectra[:, outputs][:, :, inputs] @ _adjoint(h))
    u = (h_axes @ h @ shape[:, inputs, None])[..., 0]
    v = (_adjoint(e_axes) @ e @ shape[:, outputs, None])[..., 0]
    whole = np.sum(abs(u) ** 2, axis=1) + np.sum(abs(v) ** 2, axis=1)
    u, v = u[:, : c.shape[1]], v[:, : c.shape[1]]
    least = np.arctan(c.clip(0, 1))
    angles = np.linspace(least, np.pi / 2 - least, 33)  # g is their tangent
    missed = np.sum(np.min(abs(v * np.cos(angles) - u * np.sin(angles)) ** 2, axis=0))
    total = whole.sum()
    for row in vertical:  # the tipper varies with the source, so only Hz's size is judged
        size = abs(shape[:, row]) / np.sqrt(spectra[:, row, row].real)
        missed += np.sum((size - np.sqrt(whole)).clip(0) ** 2)
        total += np.sum(size**2)
    return float(missed / total) if total > 0 else 0.0


def _adjoint(matrices: Complexes) -> Complexes:
    return matrices.conj().transpose(0, 2, 1)
