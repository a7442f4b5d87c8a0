"""Criteria on the time of an event."""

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


class Hours(Criterion):
    """Keeps the events whose middle falls in certain hours of the day, such as the night."""

    title = "Hours of the day"
    excludes_time = True
    kind: Literal["hours"] = "hours"
    start: float = Field(22.0, ge=0, le=24, description="The hour from which events are kept.")
    end: float = Field(5.0, ge=0, le=24, description="The hour until which; it may be next day's.")
    utc_offset: float = Field(0.0, ge=-14, le=14, description="Local time less UTC, in hours.")

    def excess(self, events: Events, kept: Mask) -> Floats:
        length = (self.end - self.start) % 24 or 24
        since = (events.time / 3600 + self.utc_offset - self.start) % 24
        return np.asarray(np.minimum(since - length, 24 - since))
