from typing import Literal

import numpy as np
from pydantic import Field

from ...events.band_events import Events
from ...statistics.linearity import GROUP, predict
from ...statistics.polarization import Coefficients
from ...support.arrays import Floats, Mask
from .by_fit import FitCriterion


class Linearity(FitCriterion):
    """Keeps events whose output is predicted in phase (PLcoh) and in size (PAR) (Chen 2023)."""

    title = "Linearity"
    kind: Literal["linearity"] = "linearity"
    plcoh: float = Field(0.8, ge=-1, le=1, description="The least cosine of the phase difference.")
    par: float = Field(0.8, ge=0, le=1, description="The least ratio of the amplitudes.")
    group: int = Field(GROUP, ge=4, le=1000, description="Events that share one prediction.")
    coefficients: Coefficients = Field(
        "one", description="Judge by one Fourier coefficient, as published, or by the whole band."
    )

    def misfit_excess(self, events: Events, kept: Mask) -> Floats:
        prediction = predict(events, self.group, self.coefficients, kept)
        return np.asarray(np.maximum(self.plcoh - prediction.plcoh, self.par - prediction.par))
