"""Estimators that weight each event's spectra, and the iteration that finds the weights."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import Field

from ..events.band_events import Events, thinned
from ..support.arrays import Complexes, Floats, Integers
from .base import Estimate, Estimator, require_events, solve_or_refuse

MOST_ITERATIONS = 50
SETTLED = 1e-4
SCALE_EVENTS = 8192

# From squared residuals, in units of their median, to weights.
WeightRule = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Weighting:
    """`stiffness` is below 1 where weights give way as the estimate moves: errors grow by it."""

    weights: Floats
    stiffness: float = 1.0


class WeightedEstimator(Estimator):
    errors: Literal["jackknife", "parametric"] = Field(
        "jackknife",
        description="Error bars from leaving out blocks of events, or from the residual power.",
    )

    def weigh(self, events: Events, chosen: Integers) -> Weighting:
        raise NotImplementedError

    def estimate(self, events: Events, chosen: Integers) -> Estimate:
        require_events(chosen)
        weighting = self.weigh(events, chosen)
        found = Estimate.of_weights(events, chosen, weighting.weights, self.errors == "jackknife")
        return replace(found, covariance=found.covariance / weighting.stiffness**2)


def huber(limit: float) -> WeightRule:
    return lambda squared: limit / np.sqrt(np.maximum(squared, limit**2))


def tukey(limit: float) -> WeightRule:
    return lambda squared: np.maximum(0, 1 - squared / limit**2) ** 2


def weighted_row(events: Events, chosen: Integers, weights: Floats) -> Complexes:
    return solve_or_refuse(events.spectra.stack(chosen, weights)[0])


def typical(values: Floats) -> float:
    """The median, of an even sample where there are many; never zero."""
    ordered = np.sort(values[:: -(-len(values) // SCALE_EVENTS)])
    return max(float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2, 1e-300)


def reweight(
    events: Events, chosen: Integers, row: Complexes, rule: WeightRule, prior: Floats | float = 1.0
) -> tuple[Complexes, Weighting]:
    """Iterate from `row` until it settles. `prior` multiplies the weights."""
    if len(chosen) > 4 * SCALE_EVENTS and np.isscalar(prior):
        row, _ = reweight(events, thinned(chosen, SCALE_EVENTS), row, rule)
    for _ in range(MOST_ITERATIONS):
        squared = events.spectra.misfit(chosen, row)
        squared /= typical(squared)
        weights = rule(squared) * prior
        before, row = row, weighted_row(events, chosen, weights)
        if np.sum(abs(row - before) ** 2) <= SETTLED**2 * np.sum(abs(row) ** 2):
            break
    some = squared[:: -(-len(squared) // SCALE_EVENTS)]
    give = (1 - rule(1.01 * some).sum() / rule(some).sum()) / 0.01
    return row, Weighting(weights, 1 - give / events.shared.freedom)
