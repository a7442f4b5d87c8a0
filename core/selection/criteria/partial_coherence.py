from typing import Literal

import numpy as np
from pydantic import Field

from ...estimators.base import Estimate, Unsolvable
from ...estimators.least_squares import LeastSquares
from ...estimators.steady_noise.estimator import SteadyNoise
from ...events.band_events import Events, thinned
from ...statistics.mahalanobis import NotApplicable
from ...statistics.registry import partial_coherence, statistic
from ...support.arrays import Floats, Mask
from .by_fit import FitCriterion

PILOT_EVENTS = 2048


class PartialCoherence(FitCriterion):
    """Keeps events at least about as coherent as the recording as a whole (Smirnov 2003)."""

    title = "Partial coherence"
    kind: Literal["partial-coherence"] = "partial-coherence"
    share: float = Field(
        0.9, ge=0, le=2, description="The threshold over the partial coherence of all events."
    )

    def misfit_excess(self, events: Events, kept: Mask) -> Floats:
        try:
            whole = _pilot(events, kept, self.as_published)
        except Unsolvable as error:
            raise NotApplicable(str(error)) from None
        if events.output == "hz":  # neither input is the one that matters
            return self.share * whole.coherence - statistic(events, "coherence")
        stacked, other = whole.stacked, 2 - events.main_input
        alone = abs(stacked[0, other]) ** 2 / (stacked[0, 0] * stacked[other, other]).real
        threshold = self.share * partial_coherence(np.array(whole.coherence), alone)
        name = ("hx_partial_coherence", "hy_partial_coherence")[events.main_input]
        return np.asarray(threshold - statistic(events, name))


def _pilot(events: Events, kept: Mask, as_published: bool) -> Estimate:
    """Under least squares, the very noise that is to be rejected would lower the threshold."""
    if as_published:
        return LeastSquares().estimate(events, np.flatnonzero(kept))
    return SteadyNoise().estimate(events, thinned(np.flatnonzero(kept), PILOT_EVENTS))
