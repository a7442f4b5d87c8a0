from typing import Literal

import numpy as np
from pydantic import Field

from ..events.band_events import Events
from ..events.cross_spectra import INPUTS
from ..support.arrays import Floats, Integers
from .weighted import WeightedEstimator, Weighting, huber, reweight, tukey, weighted_row

MOST_ROUNDS = 40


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
