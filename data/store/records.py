"""What a project holds, as plain values."""

from dataclasses import dataclass
from datetime import UTC, datetime

from ...core.recipes.recipe import Recipe
from .database import ProjectError
from .sources import Source

# A variant is approved while its station is approved with it. Only earlier formats rejected one.
DRAFT, APPROVED, REJECTED = "draft", "approved", "rejected"
PROGRAM = "mtsift"  # the author of what nobody asked for
LONGEST_NAME = 120


@dataclass(frozen=True)
class StationEntry:
    id: int
    name: str
    description: str
    synthetic: bool
    source: Source
    remotes: tuple[Source, ...]
    magnetic: Source | None  # the neighbour that gives Hx and Hy

    @property
    def has_samples(self) -> bool:
        """Unless it is a finished result."""
        return self.source.has_samples

    @property
    def sources(self) -> tuple[Source, ...]:
        return (self.source, *self.remotes, *filter(None, [self.magnetic]))


@dataclass(frozen=True)
class Variant:
    """`baseline` is the built-in recipe that it is named for, once it has been edited."""

    id: int
    station: int
    name: str
    recipe: Recipe
    state: str
    baseline: Recipe | None = None

    @property
    def label(self) -> str:
        return f"{self.name} (edited)" if self.baseline else self.name


@dataclass(frozen=True)
class Step:
    """One line of the history. `restorable`: it has the recipe as it was after the step."""

    id: int
    station: int
    variant: int | None
    author: str
    time: str
    kind: str
    summary: str
    restorable: bool


@dataclass(frozen=True)
class Comment:
    """`subject` says in words what it is on; `picture` is JSON of what its author saw."""

    id: int
    station: int
    parent: int | None
    author: str
    time: str
    text: str
    subject: str
    picture: str
    resolved_by: str | None


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def checked_text(text: str, what: str = "name", longest: int = LONGEST_NAME) -> str:
    text = text.strip().encode(errors="replace").decode()
    if not 0 < len(text) <= longest:
        raise ProjectError(f"A {what} needs 1 to {longest} characters.")
    return text


def unused_name(wanted: str, taken: set[str]) -> str:
    names = (
        wanted if n == 1 else f"{wanted[: LONGEST_NAME - 8]} ({n})"
        for n in range(1, len(taken) + 2)
    )
    return next(name for name in names if name not in taken)
