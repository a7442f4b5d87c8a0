"""Criteria that set fixed limits on one statistic."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...events.band_events import Events
from ...recording.runs import ELECTRIC
from ...statistics.mahalanobis import NotApplicable
from ...statistics.registry import OF_OWN_Z, StatisticName, statistic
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

    @property
    def chooses_by_z(self) -> bool:
        return self.statistic in OF_OWN_Z

    def excess(self, events: Events, kept: Mask) -> Floats:
        values = statistic(events, self.statistic)
        if np.isnan(values).all():
            raise NotApplicable("no event has this statistic")
        lower = -np.inf if self.lower is None else self.lower
        upper = np.inf if self.upper is None else self.upper
        return np.asarray(np.maximum(lower - values, values - upper))


class PhaseQuadrant(Criterion):
    """Keeps events with Zxy in the first quadrant, Zyx in the third. It spoils real 3-D sites."""

    title = "Phase quadrant"
    kind: Literal["phase-quadrant"] = "phase-quadrant"
    margin: float = Field(
        0.0, gt=-45, le=90, description="Degrees added to each side; below 0, it narrows."
    )

    @property
    def chooses_by_z(self) -> bool:
        return True

    def excess(self, events: Events, kept: Mask) -> Floats:
        if events.output not in ELECTRIC:
            return np.zeros(len(events))
        middle = (1 + 1j) * (1 if events.output == "ex" else -1)
        off = np.angle(events.rows[:, events.main_input] * np.conj(middle), deg=True)
        return np.asarray(abs(off) - 45 - self.margin)
