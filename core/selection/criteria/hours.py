from typing import Literal

import numpy as np
from pydantic import Field

from ...events.band_events import Events
from ...support.arrays import Floats, Mask
from .base import Criterion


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
