"""Fitting the model from several starts, each of which settles on a solution near it."""

from dataclasses import dataclass

import numpy as np

from ...events.cross_spectra import solve
from ...support.arrays import Floats, Integers, Mask
from .ensemble import Ensemble, NoiseModels, Stacked
from .subtraction import Subtraction, subtract
from .weights import MAX_RELATIVE_MISFIT, Weights, misfits, weigh

MOST_ROUNDS = 12
LEVELLED_ROUNDS = 3
FEWEST_EVENTS = 5  # of a start: with fewer, two elements fit them too well to give a floor
# Steps and differences below this share of the variance, and of the floor, no longer matter.
CONVERGED_STEP = 0.1


@dataclass(frozen=True, eq=False)
class Fits(Stacked):
    """`start` is the number of the start that each came from."""

    start: Integers
    models: NoiseModels
    weights: Weights
    subtraction: Subtraction


def lowest_scoring(ensemble: Ensemble, scores: Floats, share: float) -> Mask:
    """That share of the eligible events."""
    ordered = np.sort(scores[ensemble.eligible])
    count = min(len(ordered), max(FEWEST_EVENTS, round(share * len(ordered))))
    return np.asarray(ensemble.eligible & ~(scores > ordered[count - 1]))


def strongest_events(ensemble: Ensemble) -> Mask:
    """The tenth in which output and inputs are both expected to be high.

    Where noise on H outweighs the field most of the time, the majority fits Z = 0.
    """
    output, magnetic = ensemble.power[:, 0], ensemble.power[:, 1] + ensemble.power[:, 2]
    with np.errstate(invalid="ignore", divide="ignore"):
        levels = [power / np.median(power[ensemble.eligible]) for power in (output, magnetic)]
    return lowest_scoring(ensemble, -np.fmin(*levels), 0.1)


def start_from(ensemble: Ensemble, subsets: Mask) -> NoiseModels:
    """A robust row and floor for each (subset, event).

    Each event has the same leverage here, so that the fit follows most events and not the loudest.
    """
    spectra = ensemble.spectra
    with np.errstate(invalid="ignore", divide="ignore"):
        levelling = np.where(subsets, 1 / (spectra.power(1) + spectra.power(2)), 0)
        weights = levelling
        for _ in range(LEVELLED_ROUNDS):
            rows = solve(spectra.stack_each(weights))
            misfit = misfits(ensemble, rows)
            floor = np.array([_typical(m[s]) for m, s in zip(misfit, subsets, strict=True)])
            weights = (
                levelling * np.fmax(1 - misfit / (MAX_RELATIVE_MISFIT * floor[:, None]), 0) ** 2
            )
    return NoiseModels(rows, floor, np.zeros(len(rows)))


def fit(ensemble: Ensemble, models: NoiseModels) -> Fits:
    """Starts that reach the same solution give one fit, and those that reach none give none."""
    start = np.arange(len(models))
    for turn in range(MOST_ROUNDS):
        before = models
        with np.errstate(all="ignore"):
            models, weights = weigh(ensemble, models)
            subtraction = subtract(ensemble, models.row, weights)
            models = NoiseModels(subtraction.row, models.floor, models.growth)
            variance = subtraction.variance
            same = _alike(models, models, variance) & np.tri(len(models), k=-1, dtype=bool)
            going_on = np.flatnonzero(np.isfinite(variance) & (variance > 0) & ~same.any(axis=1))
            settled = _alike(models, before, variance).diagonal()[going_on].all()
        if settled or turn == MOST_ROUNDS - 1:
            break
        start, models = start[going_on], models[going_on]
    fits = Fits(start, models, weights, subtraction)
    return fits if len(going_on) == len(fits) else fits[going_on]


def _alike(some: NoiseModels, others: NoiseModels, variance: Floats) -> Mask:
    """(some, others)."""
    apart = np.sum(abs(some.row[:, None] - others.row) ** 2, axis=2)
    floors = abs(np.log(some.floor[:, None] / others.floor))
    return np.asarray((apart <= CONVERGED_STEP**2 * variance[:, None]) & (floors < CONVERGED_STEP))


def _typical(misfit: Floats) -> float:
    """The geometric mean, of an even sample where there are many."""
    return float(np.exp(np.log(misfit[:: len(misfit) // 256 + 1] + 1e-300).mean()))
