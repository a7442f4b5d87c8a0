from typing import Literal

import numpy as np

from ..events.band_events import Events
from ..support.arrays import Integers
from .weighted import WeightedEstimator, Weighting


class LeastSquares(WeightedEstimator):
    """Every kept event counts in full."""

    kind: Literal["least-squares"] = "least-squares"

    def weigh(self, events: Events, chosen: Integers) -> Weighting:
        return Weighting(np.ones(len(chosen)))
