"""What has been learnt about a recording, as data. Verdicts follow from it."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from ..support.arrays import Floats, Mask
from ..support.settings import Settings
from ..support.summaries import summary

Rating = Literal["good", "doubtful", "no usable signal"]
GOOD: Rating = "good"
DOUBTFUL: Rating = "doubtful"
NO_SIGNAL: Rating = "no usable signal"
WORST_LAST = ("", GOOD, DOUBTFUL, NO_SIGNAL)


class Remedy(Settings):
    """One thing to try. With neither `setup` nor `recipe`, it is for the crew to do.

    `setup` holds input options with their new values, for the remote `station` if one is named. In
    `recipe`, a table adds to the table of that name, and `criteria` are added to the others.
    """

    action: str
    setup: dict[str, Any] = Field({})
    recipe: dict[str, Any] = Field({})
    station: str = ""


class Effect(Settings):
    """The best verdict that these elements can have, from the shortest to the longest period."""

    verdict: Rating
    outputs: tuple[str, ...] = ("ex", "ey", "hz", "hx", "hy")
    inputs: tuple[str, ...] = ("hx", "hy")
    periods: tuple[float, float] | None = None

    def spans(self, periods: Floats) -> Mask:
        """Also where a text file has rounded them."""
        shortest, longest = self.periods or (0, float("inf"))
        return (periods >= shortest * (1 - 1e-5)) & (periods <= longest * (1 + 1e-5))


class Finding(Settings):
    """`kind` is for programs, `title` is the reason given for a verdict, and `message` explains.

    It concerns the remote `station`, if one is named. With no `periods` or `times`, it concerns
    all. `is_mistake` says that the wiring or the set-up is at fault, and not noise.
    """

    kind: str
    title: str
    message: str
    channels: tuple[str, ...] = ()
    station: str = ""
    periods: tuple[float, float] | None = None
    times: tuple[tuple[datetime, datetime], ...] = ()
    evidence: dict[str, float] = Field({})
    remedies: tuple[Remedy, ...] = ()
    effects: tuple[Effect, ...] = ()
    is_mistake: bool = False

    def __repr__(self) -> str:
        where = [self.station, " ".join(self.channels)]
        where += [f"{self.periods[0]:.3g} to {self.periods[1]:.4g} s"] if self.periods else []
        lines = {
            "at": ", ".join(filter(None, where)),
            "message": self.message,
            "remedies": "; ".join(remedy.action for remedy in self.remedies),
        }
        return summary(f"Finding {self.kind}: {self.title}", lines)

    __str__ = __repr__

    @property
    def verdict(self) -> Rating:
        """The worst of its effects."""
        return max((effect.verdict for effect in self.effects), key=WORST_LAST.index, default=GOOD)
