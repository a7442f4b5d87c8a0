"""What criteria and estimators have in common, whether built in or a user's own."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from pydantic import model_validator

from ..spectra.bands import Band
from ..support.arrays import Mask
from ..support.scheduling import Runner
from ..support.settings import Settings
from .band_events import Events


@dataclass(frozen=True, eq=False)
class AllEvents:
    """The `Events` of every period and output, one after another.

    `in_chosen_time` gives those of them that the recipe's rules on times keep.
    """

    bands: Sequence[Band]
    at: Callable[[Band], Iterator[Events]]
    in_chosen_time: Callable[[Events], Mask]
    runner: Runner

    def __iter__(self) -> Iterator[Events]:
        return (events for band in self.bands for events in self.at(band))


class Method(Settings):
    """`kind` names it in a recipe and `title` on the page. Unless set, both follow its class."""

    title: ClassVar[str]
    kind: str = ""

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        cls.title = cls.__dict__.get("title", cls.__name__)

    @classmethod
    def own_kind(cls) -> str:
        hyphenated = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__).lower()
        return cls.model_fields["kind"].default or hyphenated

    @model_validator(mode="before")
    @classmethod
    def _with_kind(cls, values: Any) -> Any:
        return {"kind": cls.own_kind()} | values if isinstance(values, dict) else values

    def across_periods(self, all_events: AllEvents) -> Self:
        """An optional first step that sees every period. What it returns then works on each."""
        return self

    @property
    def looks_across_periods(self) -> bool:
        return type(self).across_periods is not Method.across_periods
