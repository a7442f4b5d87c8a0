"""Estimators that weight each event's spectra, and the iteration that finds the weights."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..events.band_events import Events, thinned
from ..events.cross_spectra import INPUTS, solve
from ..recording.runs import ELECTRIC
from ..support.arrays import Complexes, Floats, Integers
from .base import Estimate, Estimator, Unsolvable, require_events, solve_or_refuse

MOST_ITERATIONS = 50
CONVERGED_STEP = 1e-4
SCALE_EVENTS = 8192

# From squared residuals, in units of their median, to weights.
WeightRule = Callable[[Floats], Floats]
HuberLimit = Annotated[
    float, Field(ge=0.5, le=10, description="Weights fall beyond this many median residuals.")
]
MOST_BLOCKS = 1000
MOST_ROUNDS = 40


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
        if np.sum(abs(row - before) ** 2) <= CONVERGED_STEP**2 * np.sum(abs(row) ** 2):
            break
    some = squared[:: -(-len(squared) // SCALE_EVENTS)]
    give = (1 - rule(1.01 * some).sum() / rule(some).sum()) / 0.01
    return row, Weighting(weights, 1 - give / events.shared.degrees_of_freedom)


class LeastSquares(WeightedEstimator):
    """Every kept event counts in full."""

    kind: Literal["least-squares"] = "least-squares"

    def weigh(self, events: Events, chosen: Integers) -> Weighting:
        return Weighting(np.ones(len(chosen)))


class HuberTukey(WeightedEstimator):
    """Huber weights until they settle, then Tukey weights, which drop the worst events."""

    kind: Literal["huber-tukey"] = "huber-tukey"
    huber_limit: HuberLimit = 1.2
    tukey_limit: float = Field(
        4.0, ge=1.5, le=30, description="Weights reach zero at this many median residuals."
    )

    def weigh(self, events: Events, chosen: Integers) -> Weighting:
        sample = thinned(chosen, 4 * SCALE_EVENTS)  # enough for what is only Tukey's start
        row = weighted_row(events, sample, np.ones(len(sample)))
        row, _ = reweight(events, sample, row, huber(self.huber_limit))
        return reweight(events, chosen, row, tukey(self.tukey_limit))[1]


class HuberJackknife(WeightedEstimator):
    """Huber weights, started from the jackknife estimate (Parnian-Khoy and others 2026)."""

    kind: Literal["huber-jackknife"] = "huber-jackknife"
    huber_limit: HuberLimit = 1.2

    def weigh(self, events: Events, chosen: Integers) -> Weighting:
        blocks = min(MOST_BLOCKS, len(chosen))
        sums = events.spectra.stack(chosen, np.ones(len(chosen)), blocks)
        whole = solve_or_refuse(sums.sum(axis=0))
        start = blocks * whole - (blocks - 1) * solve(sums.sum(axis=0) - sums).mean(axis=0)
        start = start if np.isfinite(start).all() else whole
        return reweight(events, chosen, start, huber(self.huber_limit))[1]


class BoundedInfluence(WeightedEstimator):
    """Robust weights that also limit events of great magnetic power (after Chave and Thomson)."""

    kind: Literal["bounded-influence"] = "bounded-influence"
    leverage_limit: float = Field(
        4.0, ge=2, le=100, description="Weights fall where the hat diagonal is this many expected."
    )

    def weigh(self, events: Events, chosen: Integers) -> Weighting:
        bounds = np.ones(len(chosen))
        # Loud events hide behind louder ones, so the limit comes down by halves.
        limit = np.inf
        for _ in range(MOST_ROUNDS):
            leverage = hat_diagonal(events, chosen, bounds)
            limit = max(self.leverage_limit, min(limit, np.max(leverage * bounds)) / 2)
            before, bounds = bounds, np.exp(-np.exp(np.minimum(4 * (leverage / limit - 1.5), 4)))
            if limit == self.leverage_limit and abs(bounds - before).max() < 0.01:
                break
        row, _ = reweight(events, chosen, weighted_row(events, chosen, bounds), huber(1.2), bounds)
        return reweight(events, chosen, row, tukey(4.0), bounds)[1]


def hat_diagonal(events: Events, chosen: Integers, weights: Floats) -> Floats:
    """Summed over each event's harmonics, over its expected value."""
    total = events.spectra.stack(chosen, weights)[0]
    form = np.zeros((3, 3), complex)
    form[INPUTS, INPUTS] = np.linalg.pinv(total[INPUTS, INPUTS]).T
    return np.asarray(events.spectra.trace(chosen, form) * weights.sum() / 2)


class Admittance(HuberTukey):
    """The inverse of the admittance: noise on E biases it upward, so it bounds Z from above."""

    takes_remote = False
    kind: Literal["admittance"] = "admittance"  # type: ignore[assignment]

    def estimate(self, events: Events, chosen: Integers) -> Estimate:
        require_events(chosen)
        if not set(ELECTRIC) <= set(events.shared.channels):
            raise Unsolvable("the admittance needs both Ex and Ey")
        # [E E*] [H E*]^-1 is the usual estimate with E in the place of the reference.
        referred = events.referred_to(ELECTRIC)
        both = chosen[referred.valid[chosen]]
        if len(both) < 2:
            raise Unsolvable("too few events have both Ex and Ey")
        return super().estimate(referred, both)
