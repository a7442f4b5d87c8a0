from typing import Literal

import numpy as np
from pydantic import Field

from ..events.band_events import Events, thinned
from ..support.arrays import Integers
from .weighted import (
    SCALE_EVENTS,
    WeightedEstimator,
    Weighting,
    huber,
    reweight,
    tukey,
    weighted_row,
)


class HuberTukey(WeightedEstimator):
    """Huber weights until they settle, then Tukey weights, which drop the worst events."""

    kind: Literal["huber-tukey"] = "huber-tukey"
    huber_limit: float = Field(
        1.2, ge=0.5, le=10, description="Weights fall beyond this many median residuals."
    )
    tukey_limit: float = Field(
        4.0, ge=1.5, le=30, description="Weights reach zero at this many median residuals."
    )

    def weigh(self, events: Events, chosen: Integers) -> Weighting:
        sample = thinned(chosen, 4 * SCALE_EVENTS)  # enough for what is only Tukey's start
        row = weighted_row(events, sample, np.ones(len(sample)))
        row, _ = reweight(events, sample, row, huber(self.huber_limit))
        return reweight(events, chosen, row, tukey(self.tukey_limit))[1]
