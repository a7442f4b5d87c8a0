"""From a brush to an edit of the recipe."""

from ...core.recipes.recipe import Recipe
from ...core.selection.edits import Brush
from ...core.selection.regions import Box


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
    scope = ("enabled", "shortest_period", "longest_period", "outputs")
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
