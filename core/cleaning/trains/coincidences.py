"""Telling apart the pulses of two sources that come at once.

Fitted one at a time, each takes a part of the other. Where one is a step, that error lasts, and
spoils the long periods. So where much is left, all pairs of times are tried together.
"""

from itertools import combinations

import numpy as np

from ...support.arrays import Floats, Integers
from .background import power_of
from .pursuit import Templates, peaks
from .waveform import PHASES, Pulses

REACH = 5  # samples on each side
TICKS = 2 * REACH * PHASES
MISFIT = 16.0  # times the background's power
MOST_PLACES = 48  # of a stretch: with more, it is the waveforms that do not fit
BETTER = 0.2  # of what was left above the background: no pair does that for lightning


def untangled(
    errors: Floats, level: Floats, templates: Templates, pulses: Pulses, owners: Integers
) -> Pulses:
    """Given the (sample, channel) prediction errors that they leave, and each waveform's source."""
    power = power_of(errors)
    loud = peaks(power, MISFIT * level, REACH)
    loud = loud[np.argsort(-power[loud] / level[loud], kind="stable")[:MOST_PLACES]]
    pairs = [(a, b) for a, b in combinations(range(len(owners)), 2) if owners[a] != owners[b]]
    shapes, flat = _at_each_tick(templates), errors.reshape(-1).copy()
    norms = np.sum(shapes**2, axis=2)
    units = shapes / np.sqrt(norms + 1e-30)[..., None]
    cosines = {(a, b): (units[a] @ units[b].T).clip(-0.999, 0.999) for a, b in pairs}
    for at in loud:
        origin = at - int(templates.crests.mean()) - REACH
        first = (origin - templates.lead) * templates.channels
        if not 0 <= first <= len(flat) - shapes.shape[2]:
            continue
        window, ticks = flat[first : first + shapes.shape[2]], (pulses.times - origin) * PHASES
        near, usual = (ticks >= 0) & (ticks < TICKS - 1), level[at] * len(window)
        whole = window + _sum(shapes, pulses.sources[near], ticks[near], pulses.sizes[near])
        sources, found, sizes = _best_pair(shapes, units @ whole, cosines, whole)
        rest = whole - _sum(shapes, sources, found, sizes)
        if (
            rest @ rest - usual < BETTER * (window @ window - usual)
            and rest @ rest < window @ window
        ):
            window[:] = rest
            unsure = np.sqrt(max(level[at], rest @ rest / len(rest)) / norms[sources, 0])
            pulses = pulses[~near] + Pulses(origin + found / PHASES, sizes, unsure, sources)
    return pulses


def _at_each_tick(templates: Templates) -> Floats:
    """(waveform, tick, sample × channel)."""
    count, _, length = templates.table.shape
    shapes = np.zeros((count, 2 * REACH, PHASES, length + 2 * REACH * templates.channels), "f4")
    for sample in range(2 * REACH):
        shapes[:, sample, :, sample * templates.channels :][..., :length] = templates.table[:, :-1]
    return shapes.reshape(count, TICKS, -1)


def _sum(shapes: Floats, sources: Integers, ticks: Floats, sizes: Floats) -> Floats:
    before, late = ticks.astype(int), sizes * (ticks % 1)
    total = (sizes - late) @ shapes[sources, before] + late @ shapes[sources, before + 1]
    return np.asarray(total, np.float32)


def _best_pair(
    shapes: Floats, products: Floats, cosines: dict[tuple[int, int], Floats], whole: Floats
) -> tuple[Integers, Floats, Floats]:
    """Its waveforms, ticks and sizes."""
    most, best = -1.0, np.zeros((2, 2), np.int64)
    for (a, b), cosine in cosines.items():
        own = products[a, :, None]
        gains = own**2 + (products[b] - cosine * own) ** 2 / (1 - cosine**2)
        if gains.max() > most:
            most, best = gains.max(), np.array([(a, b), divmod(gains.argmax(), TICKS)])
    sources, ticks = best[0], best[1].clip(1, TICKS - 3)
    slopes = (shapes[sources, ticks + 1] - shapes[sources, ticks - 1]) / 2
    solution = np.linalg.lstsq(np.vstack([shapes[sources, ticks], slopes]).T, whole)[0]
    sizes = np.where(solution[:2] != 0, solution[:2], 1e-9).astype(float)
    return sources, ticks + (solution[2:] / sizes).clip(-1, 1), sizes
