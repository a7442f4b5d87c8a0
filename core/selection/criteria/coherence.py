from typing import Literal

from pydantic import Field

from ...events.band_events import Events
from ...statistics.registry import statistic
from ...support.arrays import Floats, Mask
from .by_fit import FitCriterion


class Coherence(FitCriterion):
    """Keeps events whose output the magnetic field explains well. Coherent noise passes."""

    title = "Coherence"
    kind: Literal["coherence"] = "coherence"
    threshold: float = Field(0.9, ge=0, le=1, description="The least squared bivariate coherence.")

    def misfit_excess(self, events: Events, kept: Mask) -> Floats:
        return self.threshold - statistic(events, "coherence")
