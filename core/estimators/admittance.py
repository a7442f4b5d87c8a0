from typing import Literal

from ..events.band_events import Events
from ..recording.runs import ELECTRIC
from ..support.arrays import Integers
from .base import Estimate, Unsolvable, require_events
from .huber_tukey import HuberTukey


class Admittance(HuberTukey):
    """The inverse of the admittance: noise on E biases it upward, so it bounds Z from above."""

    takes_remote = False
    kind: Literal["admittance"] = "admittance"  # type: ignore[assignment]

    def estimate(self, events: Events, chosen: Integers) -> Estimate:
        require_events(chosen)
        if not set(ELECTRIC) <= set(events.shared.channels):
            raise Unsolvable("the admittance needs both Ex and Ey")
        # [E E*] [H E*]^-1 is the usual estimate with E in the place of the reference.
        referred = events.referred_to(ELECTRIC)
        both = chosen[referred.valid[chosen]]
        if len(both) < 2:
            raise Unsolvable("too few events have both Ex and Ey")
        return super().estimate(referred, both)
