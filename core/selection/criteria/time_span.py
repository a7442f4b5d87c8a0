from datetime import UTC, datetime
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from ...events.band_events import Events
from ...support.arrays import Floats, Mask
from ...support.settings import require_order
from .base import Criterion


class TimeSpan(Criterion):
    """Keeps the events that lie wholly within a span of time, or drops those that touch it."""

    title = "Time span"
    excludes_time = True
    kind: Literal["time-span"] = "time-span"
    start: datetime | None = Field(None, description="UTC, unless it names its zone.")
    end: datetime | None = Field(None, description="A recording with no times starts in 1970.")
    action: Literal["keep", "reject"] = Field("keep", description="What happens within the span.")

    @field_validator("start", "end")
    @classmethod
    def _in_utc(cls, moment: datetime | None) -> datetime | None:
        return moment and (moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC))

    @model_validator(mode="after")
    def _span_in_order(self) -> Self:
        require_order(self.start, self.end, "start", "end")
        return self

    def excess(self, events: Events, kept: Mask) -> Floats:
        start = self.start.timestamp() if self.start else -np.inf
        end = self.end.timestamp() if self.end else np.inf
        outside = np.maximum(start - events.time, events.time - end)
        half = events.shared.band.level.duration / 2
        return np.asarray(half + (outside if self.action == "keep" else -outside))
