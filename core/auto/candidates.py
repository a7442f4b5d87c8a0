"""The solutions of the steady-noise model that one period's events allow."""

from dataclasses import dataclass

import numpy as np

from ..estimators.steady_noise.ensemble import Ensemble, NoiseModels, Stacked
from ..estimators.steady_noise.fitting import fit, start_from
from ..support.arrays import Floats, Integers
from .costs import Costs, assess
from .starts import starting_subsets

SAMPLE_EVENTS = 2048  # the smallest start then has 60, which gives its floor to 10 %
SPELL = 16  # the sample is made of spells of so many, since events are judged by their neighbours


@dataclass(frozen=True, eq=False)
class Candidates(Stacked):
    """`origin` names the start. `variance` is of both elements together.

    `weight` (candidate, sampled event) is each event's share in the mean; 0 if it is disturbed.
    """

    origin: np.ndarray
    models: NoiseModels
    variance: Floats
    weight: Floats
    costs: Costs


def sampled_events(count: int) -> Integers:
    """Spells spread evenly over so many events."""
    if count <= SAMPLE_EVENTS:
        return np.arange(count)
    firsts = np.linspace(0, count - SPELL, SAMPLE_EVENTS // SPELL).astype(int)
    return np.asarray((firsts[:, None] + np.arange(SPELL)).ravel())


def find_candidates(ensemble: Ensemble, main_input: int) -> Candidates:
    with np.errstate(divide="ignore", invalid="ignore"):
        names, subsets = starting_subsets(ensemble)
    fits = fit(ensemble, start_from(ensemble, subsets))
    return Candidates(
        np.array(names)[fits.start],
        fits.models,
        fits.subtraction.variance,
        fits.weights.mean.astype(np.float32),
        assess(ensemble, fits, main_input),
    )
