from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...events.band_events import Events
from ...statistics.mahalanobis import NotApplicable
from ...statistics.registry import StatisticName, statistic
from ...support.arrays import Floats, Mask
from ...support.settings import require_order
from .base import Criterion


class Limits(Criterion):
    """Keeps events whose statistic lies between a lower and an upper limit (Weckmann 2005)."""

    title = "Limits"
    kind: Literal["limits"] = "limits"
    statistic: StatisticName = Field("coherence", description="What is limited.")
    lower: float | None = Field(None, description="The least value; unset, none.")
    upper: float | None = Field(None, description="The greatest value; unset, none.")

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        require_order(self.lower, self.upper, "lower", "upper")
        return self

    @property
    def label(self) -> str:
        return f"Limits on {self.statistic}"

    def excess(self, events: Events, kept: Mask) -> Floats:
        values = statistic(events, self.statistic)
        if np.isnan(values).all():
            raise NotApplicable("no event has this statistic")
        lower = -np.inf if self.lower is None else self.lower
        upper = np.inf if self.upper is None else self.upper
        return np.asarray(np.maximum(lower - values, values - upper))
