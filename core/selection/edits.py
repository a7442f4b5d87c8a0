"""A person's decisions, stored as rules and never as event numbers."""

from typing import Annotated, Literal

from pydantic import Field

from ..events.band_events import Events
from ..statistics.registry import OF_OWN_Z
from ..support.arrays import Mask
from ..support.errors import RecipeError
from ..support.settings import Output, Scoped
from .regions import Box, Misfit, Polygon, Region, Shell


class _Edit(Scoped):
    drawn_at: float | None = Field(
        None, gt=0, description="The period it was drawn at; impedances are rescaled from there."
    )
    note: str = Field("", max_length=2000, description="Why it was made.")

    def rescaling(self, events: Events) -> float:
        return events.rescaling_from(self.drawn_at) if self.drawn_at else 1.0

    def _scope(self) -> str:
        shortest, longest = self.shortest_period, self.longest_period
        if shortest and shortest == longest:
            periods = f"at {shortest:.4g} s"
        else:
            since = f"from {shortest:.4g} s " if shortest else ""
            periods = f"{since}up to {longest:.4g} s" if longest else since.strip() or "all periods"
        outputs = ", ".join(name.capitalize() for name in self.outputs or ()) or "all outputs"
        return f"{outputs}; {periods}"


class Brush(_Edit):
    """Rejects a region, keeps only it, or restores it whatever the criteria say.

    Where a person keeps only a region, `auto` stands aside; the other criteria work within it.
    Kept spans of time that do not overlap add up.
    """

    kind: Literal["brush"] = "brush"
    action: Literal["reject", "keep-only", "restore"]
    region: Region
    drawn_on: Output | None = Field(
        None, description="The output whose events choose the windows for all; unset, each its own."
    )

    def contains(self, events: Events) -> Mask:
        if self.drawn_on:
            if self.drawn_on not in events.shared.channels:
                lack = f"there is no {self.drawn_on.capitalize()}"
                raise RecipeError(f"{self.describe()}: {lack}. Remove that edit.")
            events = events.as_shown_for(self.drawn_on)
        return self.region.contains(events, self.rescaling(events))

    @property
    def kept_span(self) -> tuple[float, float] | None:
        """The first and last time of a region that is kept, if it has limits in time."""
        region = self.region
        if self.action != "keep-only":
            return None
        if isinstance(region, Polygon) and region.x == "time":
            times = [time for time, _ in region.points]
            return min(times), max(times)
        for part in region.ranges if isinstance(region, Box) else ():
            if part.statistic == "time":
                lower = -float("inf") if part.lower is None else part.lower
                return lower, float("inf") if part.upper is None else part.upper
        return None

    @property
    def chooses_by_z(self) -> bool:
        """By the events' own transfer function: that of `drawn_on`, or else each output's."""
        region = self.region
        if isinstance(region, Box):
            return any(part.statistic in OF_OWN_Z for part in region.ranges)
        if isinstance(region, Polygon):
            return region.x in OF_OWN_Z or region.y in OF_OWN_Z
        return isinstance(region, Shell | Misfit)

    def adds_to(self, other: "Brush") -> bool:
        own, theirs = self.kept_span, other.kept_span
        return bool(own and theirs and (own[1] <= theirs[0] or theirs[1] <= own[0]))

    def describe(self) -> str:
        action = self.action.replace("-", " ").capitalize()
        source = f" of {self.drawn_on.capitalize()}'s events" if self.drawn_on else ""
        return f"{action} {self.region.describe()}{source} ({self._scope()})"


class ClusterChoice(_Edit):
    """Makes `auto` take the cluster nearest to this value of Zxy (for Ex) or Zyx (for Ey)."""

    kind: Literal["cluster"] = "cluster"
    real: float
    imag: float

    def describe(self) -> str:
        return f"Choose the cluster nearest {complex(self.real, self.imag):.3g} ({self._scope()})"


Edit = Annotated[Brush | ClusterChoice, Field(discriminator="kind")]
