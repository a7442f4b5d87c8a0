from typing import Literal

import numpy as np

from ..arrays import Integers
from ..events import Events
from .weighted import WeightedEstimator, Weighting


class LeastSquares(WeightedEstimator):
    """Every kept event counts in full."""

    kind: Literal["least-squares"] = "least-squares"

    def weigh(self, events: Events, chosen: Integers) -> Weighting:
        return Weighting(np.ones(len(chosen)))
