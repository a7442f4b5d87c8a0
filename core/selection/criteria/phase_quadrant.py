from typing import Literal

import numpy as np
from pydantic import Field

from ...events.band_events import Events
from ...recording.runs import ELECTRIC
from ...support.arrays import Floats, Mask
from .base import Criterion


class PhaseQuadrant(Criterion):
    """Keeps events with Zxy in the first quadrant, Zyx in the third. It spoils real 3-D sites."""

    title = "Phase quadrant"
    kind: Literal["phase-quadrant"] = "phase-quadrant"
    margin: float = Field(
        0.0, gt=-45, le=90, description="Degrees added to each side; below 0, it narrows."
    )

    def excess(self, events: Events, kept: Mask) -> Floats:
        if events.output not in ELECTRIC:
            return np.zeros(len(events))
        middle = (1 + 1j) * (1 if events.output == "ex" else -1)
        off = np.angle(events.rows[:, events.main_input] * np.conj(middle), deg=True)
        return np.asarray(abs(off) - 45 - self.margin)
