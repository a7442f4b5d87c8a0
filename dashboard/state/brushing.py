"""From a brush to an edit of the recipe."""

from collections.abc import Sequence

import numpy as np

from ...core.recipes.recipe import Recipe
from ...core.selection.edits import Brush
from ...core.selection.regions import Box, Region
from ...core.support.arrays import nearest_period
from .view_state import Scope, ViewState

SCOPES: tuple[Scope, ...] = ("this period", "all periods", "a range")
THIS, ALL, RANGE = SCOPES


def scope_of(view_state: ViewState, periods: Sequence[float]) -> tuple[Scope, list[float]]:
    """With the ends of its range, among `periods`. A brush across periods has those instead."""
    own = view_state.brushed_periods
    ends = np.clip(sorted(own or view_state.scope_ends or (0, np.inf)), periods[0], periods[-1])
    nearest = [periods[nearest_period(periods, end)] for end in ends]
    return RANGE if own else view_state.scope, nearest


def brush_of(view_state: ViewState, action: str, period: float, periods: Sequence[float]) -> Brush:
    """The one edit behind the lit events, the preview and the action."""
    scope, ends = scope_of(view_state, periods)
    shortest, longest = {THIS: (period, period), RANGE: ends, ALL: (None, None)}[scope]
    outputs = None if view_state.all_outputs else (view_state.output,)
    is_own = outputs == (view_state.brushed_on,) or _is_same_for_all(view_state.brush)
    return Brush.checked(
        {
            "action": action, "region": view_state.brush, "drawn_at": view_state.brushed_at,
            "drawn_on": None if is_own else view_state.brushed_on, "outputs": outputs,
            "shortest_period": shortest, "longest_period": longest,
        }
    )  # fmt: skip


def _is_same_for_all(region: Region | None) -> bool:
    if isinstance(region, Box):
        return all(part.statistic in ("time", "hour") for part in region.ranges)
    return region is None or region.kind == "sector"


def with_brush(recipe: Recipe, brush: Brush) -> Recipe:
    """A kept span that reaches beyond one that it overlaps widens that one.

    Side by side in the recipe, the two would keep only the sliver that they share.
    """
    edits = []
    for edit in recipe.edits:
        joined = _joined(edit, brush) if isinstance(edit, Brush) else None
        brush = joined or brush
        edits += [] if joined else [edit]
    return recipe.changed(edits=(*edits, brush))


def _joined(old: Brush, new: Brush) -> Brush | None:
    scope = ("enabled", "shortest_period", "longest_period", "outputs", "drawn_on")
    if any(getattr(old, name) != getattr(new, name) for name in scope) or new.adds_to(old):
        return None
    before, span = old.kept_span, new.kept_span
    if not (before and span and isinstance(old.region, Box) and isinstance(new.region, Box)):
        return None
    if before[0] <= span[0] and span[1] <= before[1]:
        return None
    ends = {"lower": min(before[0], span[0]), "upper": max(before[1], span[1])}
    limits = {name: end if abs(end) < float("inf") else None for name, end in ends.items()}
    ranges = [r.changed(**limits) if r.statistic == "time" else r for r in new.region.ranges]
    return new.changed(region=new.region.changed(ranges=ranges), note=old.note)
