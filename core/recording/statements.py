"""What a recording's files state, and what became of it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from ..support.errors import Message

Topic = Literal[
    "site", "place", "channels", "directions", "tilt", "frame", "units", "filters", "timing",
    "sign", "unconfirmed", "outdated", "other",
]  # fmt: skip
MOST_SUBJECTS = 80


@dataclass(frozen=True)
class Statement:
    """`text` tells it of `subject`, such as a channel. With `warns` it is among the notes too."""

    topic: Topic
    subject: str
    text: str
    used: bool = False
    warns: bool = False

    @property
    def message(self) -> Message:
        return Message(f"{self.subject}: " if self.subject else "", self.text)


@dataclass(frozen=True)
class Input:
    """A sensor by the files' own name. `field` is e or h, and `channel` is empty if not in use."""

    label: str
    field: str
    channel: str


def gathered(statements: Iterable[Statement]) -> tuple[Statement, ...]:
    """Each text once, with all its subjects."""
    subjects: dict[Statement, dict[str, None]] = {}
    for statement in statements:
        subjects.setdefault(replace(statement, subject=""), {})[statement.subject] = None

    def listed(names: list[str]) -> str:
        more = len(names) - MOST_SUBJECTS
        return ", ".join(names[:MOST_SUBJECTS]) + (f" and {more} more" if more > 0 else "")

    return tuple(replace(s, subject=listed(list(names))) for s, names in subjects.items())
