from typing import Literal

import numpy as np
from pydantic import Field

from ...events.band_events import Events
from ...statistics.mahalanobis import NotApplicable
from ...statistics.polarization import Dispersion, magnetic_fields
from ...support.arrays import Floats, Mask
from .base import Criterion


class DdPol(Criterion, Dispersion):
    """Drops stretches in which the magnetic field keeps to one direction (Chen 2023)."""

    title = "DD_pol"
    kind: Literal["dd-pol"] = "dd-pol"
    threshold: float = Field(
        0.5, ge=0, le=1, description="The greatest DD_pol; random directions give about 1/3."
    )

    def excess(self, events: Events, kept: Mask) -> Floats:
        if events.valid.sum() <= self.neighbours:
            raise NotApplicable(f"it needs more than {self.neighbours} events")
        steadiness = [self.measure(events.shared, field) for field in magnetic_fields(events)]
        return np.asarray(np.max(steadiness, axis=0) - self.threshold)
