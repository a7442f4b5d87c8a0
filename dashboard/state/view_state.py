"""What one person is looking at: enough to show another the same."""

from contextlib import suppress
from typing import Literal, get_args

from pydantic import Field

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
IN_ADDRESS = ("station", "variant", "period", "output", "view")


class ViewState(Settings):
    """`brushed_at` is the period at which the brush was drawn."""

    station: int | None = None
    variant: int | None = None
    period: float | None = Field(None, gt=0)
    output: Output = "ex"
    view: View = "events"
    brush: Region | None = None
    brushed_at: float | None = Field(None, gt=0)
    brushed_periods: tuple[float, float] | None = None  # if the brush spans several
    moment: float | None = None  # the event whose samples are shown, in seconds since 1970

    @classmethod
    def from_address(cls, query: dict[str, str]) -> "ViewState":
        """A part that makes no sense is passed over, so that an old link still opens."""
        view_state = cls()
        for name in IN_ADDRESS:
            with suppress(KeyError, RecipeError):
                view_state = view_state.changed(**{name: query[name]})
        return view_state

    @property
    def place(self) -> View | None:
        return next((place for place, views in PLACES.items() if self.view in views), None)

    @property
    def is_at_station(self) -> bool:
        return self.view not in ("survey", "data")

    @property
    def address(self) -> dict[str, str]:
        return {name: str(value) for name in IN_ADDRESS if (value := getattr(self, name))}
