from typing import Literal

import numpy as np
from pydantic import Field

from ..events.band_events import Events
from ..events.cross_spectra import solve
from ..support.arrays import Integers
from .base import solve_or_refuse
from .weighted import WeightedEstimator, Weighting, huber, reweight

MOST_BLOCKS = 1000


class HuberJackknife(WeightedEstimator):
    """Huber weights, started from the jackknife estimate (Parnian-Khoy and others 2026)."""

    kind: Literal["huber-jackknife"] = "huber-jackknife"
    huber_limit: float = Field(
        1.2, ge=0.5, le=10, description="Weights fall beyond this many median residuals."
    )

    def weigh(self, events: Events, chosen: Integers) -> Weighting:
        blocks = min(MOST_BLOCKS, len(chosen))
        sums = events.spectra.stack(chosen, np.ones(len(chosen)), blocks)
        whole = solve_or_refuse(sums.sum(axis=0))
        start = blocks * whole - (blocks - 1) * solve(sums.sum(axis=0) - sums).mean(axis=0)
        start = start if np.isfinite(start).all() else whole
        return reweight(events, chosen, start, huber(self.huber_limit))[1]
