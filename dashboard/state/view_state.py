"""What one person is looking at: enough to show another the same."""

import base64
import json
import zlib
from contextlib import suppress
from typing import Any, Literal, get_args

from pydantic import Field

from ...core.recipes.recipe import Element
from ...core.selection.regions import Region
from ...core.support.errors import RecipeError
from ...core.support.settings import Output, Settings

View = Literal[
    "events",
    "curves",
    "sounding",
    "criteria",
    "map",
    "series",
    "spectra",
    "remotes",
    "compare",
    "setup",
    "survey",
    "data",
]
VIEWS: tuple[View, ...] = get_args(View)
# The places of the header, each with its views. Criteria is the Events view with that panel open.
PLACES: dict[View, tuple[View, ...]] = {
    "survey": ("survey",),
    "setup": ("setup",),
    "events": ("events", "map", "series", "spectra", "remotes"),
    "curves": ("curves", "sounding"),
    "compare": ("compare",),
}
BRUSHABLE: tuple[View, ...] = ("events", "map", "series")
Scope = Literal["this period", "all periods", "a range"]
BRUSH = ("brush", "brushed_at", "brushed_on", "brushed_periods")
SCOPE = ("scope", "scope_ends", "all_outputs")
ALWAYS_IN_ADDRESS = ("output", "view")
LISTS = ("compared", "brushed_periods", "marked", "elements", "scope_ends")
MOST_BRUSH_BYTES = 2**16


class ViewState(Settings):
    """The whole picture. All of it is in the address, and travels with Follow and a comment."""

    station: int | None = None
    variant: int | None = None
    period: float | None = Field(None, gt=0)
    output: Output = "ex"
    view: View = "events"
    tab: str = Field("", max_length=60)  # within the view; empty is its first
    local_time: bool = False
    compared: tuple[str, ...] | None = None
    side_by_side: bool = False
    marked: tuple[float, float] | None = None  # the range of periods that was dragged in Curves
    elements: tuple[Element, ...] | None = Field(None, min_length=1)  # to mask, if not the output's
    moment: float | None = None  # the event whose samples are shown, in seconds since 1970
    brush: Region | None = None
    brushed_at: float | None = Field(None, gt=0)  # the period that it was drawn at
    brushed_on: Output | None = None  # and the output
    brushed_periods: tuple[float, float] | None = None  # if the brush spans several
    scope: Scope = "this period"
    scope_ends: tuple[float, float] | None = None  # of its range
    all_outputs: bool = False

    @classmethod
    def from_address(cls, query: dict[str, str]) -> "ViewState":
        """A part that makes no sense is passed over, so that an old link still opens."""
        view_state = cls()
        for name in cls.model_fields:
            with suppress(KeyError, ValueError, RecursionError, zlib.error, RecipeError):
                view_state = view_state.changed(**{name: _read(name, query[name])})
        return view_state

    @property
    def place(self) -> View | None:
        return next((place for place, views in PLACES.items() if self.view in views), None)

    @property
    def is_at_station(self) -> bool:
        return self.view not in ("survey", "data")

    @property
    def subject(self) -> tuple[object, ...]:
        """What a brush or a mask is made on."""
        return self.station, self.variant, self.period, self.output

    @property
    def address(self) -> dict[str, str]:
        return {
            name: _written(name, getattr(self, name))
            for name, field in type(self).model_fields.items()
            if name in ALWAYS_IN_ADDRESS or getattr(self, name) != field.default
        }


def _written(name: str, value: Any) -> str:
    if name == "brush":  # packed, since proxies limit an address and a lasso has many points
        packed = zlib.compress(value.model_dump_json(exclude_none=True).encode())
        return base64.urlsafe_b64encode(packed).decode().rstrip("=")
    if name in LISTS:
        return ",".join(map(str, value)) or ","  # an empty value would be dropped on the way
    return str(value)


def _read(name: str, text: str) -> Any:
    if name == "brush":
        packed = base64.urlsafe_b64decode(text + "==")
        return json.loads(zlib.decompressobj().decompress(packed, MOST_BRUSH_BYTES))
    return list(filter(None, text.split(","))) if name in LISTS else text
