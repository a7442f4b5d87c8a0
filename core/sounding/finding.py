"""What has been learnt about a recording, as data and in words. Verdicts follow from it."""

import json
from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from ..support.arrays import Floats, Mask
from ..support.errors import Aside, Message, Setting, joined, summary
from ..support.settings import Settings

Rating = Literal["good", "doubtful", "no usable signal"]
GOOD: Rating = "good"
DOUBTFUL: Rating = "doubtful"
NO_SIGNAL: Rating = "no usable signal"
WORST_LAST = ("", GOOD, DOUBTFUL, NO_SIGNAL)
_COLUMNS = Aside(" In a text file, the order of ", Setting("channels"), " may be at fault instead.")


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


def as_note(finding: Finding) -> Message:
    swaps = any("swap" in remedy.setup for remedy in finding.remedies)
    return Message(
        joined(" ", finding.message, *map(as_advice, finding.remedies)),
        *([_COLUMNS] if swaps else []),
    )


def as_advice(remedy: Remedy) -> Message:
    return Message(remedy.action, Aside(": ", way) if (way := as_options(remedy)) else "", ".")


def as_options(remedy: Remedy) -> Message:
    """Settings for a change of set-up, and TOML for a change of recipe."""
    if remedy.recipe:
        lines = [f"{key} = {_toml(value)}" for key, value in _dotted(remedy.recipe).items()]
        return Message(f"put {' and '.join(lines)} in the recipe")
    remote = remedy.station or None
    if "clock_offset" in remedy.setup:
        return Message("use ", Setting("clock", tuple(remedy.setup.values()), remote))
    used = [Setting(name, value, remote) for name, value in remedy.setup.items() if value]
    dropped = [Setting(name, None, remote) for name, value in remedy.setup.items() if not value]
    ways = ([Message("use ", *used)] if used else []) + [
        Message("give no ", one) for one in dropped
    ]
    return joined(" and ", *ways)


def _dotted(settings: dict[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        inner = value if isinstance(value, dict) else {"": value}
        flat |= {f"{name}.{key}".rstrip("."): item for key, item in inner.items()}
    return flat


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)
