"""First guesses at a source: outliers of the prediction errors that resemble each other."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...support.arrays import Floats, Integers
from .background import MEMORY
from .fit import Fit
from .pursuit import peaks
from .waveform import BEFORE, Pulses

FEWEST_PULSES = 16
MIN_OUTLIER_POWER = 6.0  # times the background's power: chance gives one in 50,000 samples
MOST_OUTLIERS, SEEDS = 1600, 32
LAGS = np.arange(-3, 6)  # the samples about an outlier that are compared
SHIFTS = np.arange(-2, 2.1, 0.25)
WIDE = np.arange(LAGS[0] - 6, LAGS[-1] + 7)
MIN_CORRELATION = 0.96  # a correlation
MAX_ECHO_ENERGY = 2e-5  # of a known pulse's energy: a weaker outlier beside it is its misfit
SHORTEST_PAUSE, MIN_PAUSED_FRACTION = 40, 0.3  # samples with no outlier, and of the time


def clusters(fits: Sequence[Fit], source: int) -> Iterator[list[Pulses]]:
    """For each stretch the pulses of a cluster, numbered `source`; the weightiest first."""
    found = [_outliers(fit, MOST_OUTLIERS // len(fits)) for fit in fits]
    owners, times = np.repeat(np.arange(len(fits)), list(map(len, found))), np.concatenate(found)
    if len(owners) < FEWEST_PULSES:
        return
    pairs = list(zip(fits, found, strict=True))
    wide = np.concatenate([fit.errors[at[:, None] + WIDE] for fit, at in pairs])
    level = np.concatenate([fit.level[at] for fit, at in pairs])
    # Near the Nyquist frequency a pulse is aliased, and its shape depends on where it falls.
    shifting = _low_pass(LAGS[:, None] - WIDE - SHIFTS[:, None, None]).astype(np.float32)
    snippets = (shifting[len(SHIFTS) // 2] @ wide).reshape(len(wide), -1)
    energy = np.sum(snippets**2, axis=1)
    noise = level * wide.shape[2] * np.sum(shifting[len(SHIFTS) // 2] ** 2)
    signal, worth = np.sqrt(np.maximum(energy - noise, energy * 0.6)), np.log1p(energy / noise)
    free = np.arange(len(times))
    while len(free) >= FEWEST_PULSES:
        seeds = free[np.unique(np.linspace(0, len(free) - 1, SEEDS).astype(int))]
        shifted = (shifting @ wide[seeds, None]).reshape(len(seeds), len(SHIFTS), -1)
        norms = np.linalg.norm(shifted, axis=2, keepdims=True)
        products = (shifted / norms).reshape(-1, snippets.shape[1]) @ snippets[free].T
        products = products.reshape(len(seeds), len(SHIFTS), -1)
        likeness = abs(products).max(axis=1) / signal[free]
        alike = likeness * (np.sqrt(energy) / signal)[seeds, None] > MIN_CORRELATION
        seed = int(np.argmax((alike @ worth[free]) * (alike.sum(axis=1) >= FEWEST_PULSES)))
        members, products = free[alike[seed]], products[seed][:, alike[seed]]
        if len(members) < FEWEST_PULSES:
            return
        shifts = abs(products).argmax(axis=0)
        sizes = products[shifts, np.arange(len(members))]
        sizes /= np.median(abs(sizes)) * (1 if np.median(sizes) >= 0 else -1)
        pulses = Pulses.at(times[members] + SHIFTS[shifts], sizes, source)
        yield [pulses[owners[members] == owner].in_order() for owner in range(len(fits))]
        free = free[~alike[seed]]


def is_crowded(fits: Sequence[Fit]) -> bool:
    """Whether the outliers that most of the fits leave hardly ever pause."""
    paused = 0
    for fit in fits:
        outliers = np.flatnonzero((fit.power > MIN_OUTLIER_POWER * fit.level) | ~fit.stretch.usable)
        gaps = np.diff(outliers, prepend=0, append=len(fit.power))
        paused += gaps[gaps > SHORTEST_PAUSE].sum() > MIN_PAUSED_FRACTION * fit.stretch.usable.sum()
    return paused <= len(fits) / 2


def _outliers(fit: Fit, most: int) -> Integers:
    """Their samples. Of too many, the loudest, and a spell of all, which shows their rhythm."""
    limits, pulses = (
        np.maximum(MIN_OUTLIER_POWER * fit.level, fit.stretch.ringing(fit.power)),
        fit.pulses,
    )
    for source, waveform in enumerate(fit.waveforms):
        own, lags = pulses.of(source), np.arange(-BEFORE, 2 * waveform.knots.after + MEMORY)
        near = np.clip(own.times.astype(int)[:, None] + lags, 0, len(limits) - 1)
        echoes = MAX_ECHO_ENERGY * fit.energy(source) * own.sizes[:, None] ** 2
        limits[near] = np.maximum(limits[near], echoes)
    at = peaks(fit.power, limits, 4)
    at = at[(at + WIDE[0] >= 0) & (at + WIDE[-1] < len(limits))]
    at = at[fit.stretch.usable[at[:, None] + LAGS].all(axis=1)]
    loudest = at[np.argsort(fit.power[at] / fit.level[at], kind="stable")[-most // 3 :]]
    return np.union1d(loudest, at[: 2 * most // 3])


def _low_pass(lags: Floats) -> Floats:
    return np.asarray(np.sinc(0.7 * lags) * np.cos(np.pi / 2 * np.clip(lags / 4.5, -1, 1)) ** 2)
