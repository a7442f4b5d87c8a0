"""Masking, accepting and otherwise editing the values that a person has picked on the curve."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.processing.final_curve import element_cells
from ...core.recipes.recipe import ELEMENTS, OF_IMPEDANCE, VALUE_EDITS, Element, Recipe, ValueEdit
from ...core.sounding import by_hand
from ...core.sounding.transfer_function import NO_SIGNAL, TransferFunction
from ...core.support.arrays import Mask, nearest_period
from ...core.support.errors import InputError

if TYPE_CHECKING:
    from .tab import Tab

MASKS, ACCEPTED, ERROR_FLOORS, PHASE_ONLY = VALUE_EDITS
OF_OUTPUT: dict[str, tuple[Element, ...]] = {"ex": ("xy",), "ey": ("yx",), "hz": ("zx", "zy")}


@dataclass(frozen=True)
class Picked:
    """`periods` are those of the curve's `all_periods` that were clicked or dragged across."""

    all_periods: tuple[float, ...]
    periods: tuple[float, ...]
    elements: tuple[Element, ...]

    @classmethod
    def on(cls, tab: "Tab") -> "Picked | None":
        """With no `elements` for an inter-station output, until the person names some."""
        here = tab.view_state
        if not (tab.chosen and here.period):
            return None
        curve = tab.curves.result.transfer_function if tab.curves else None
        periods = tuple(curve.period.tolist()) if curve else tab.chosen.periods
        low, high = sorted(here.marked or (here.period, here.period))
        within = tuple(period for period in periods if 0 < low <= period <= high)
        nearest = periods[nearest_period(periods, max(low * high, 1e-300) ** 0.5)]
        return cls(periods, within or (nearest,), here.elements or OF_OUTPUT.get(here.output, ()))

    def within(self, group: str) -> "Picked":
        """Without the elements that this list of the recipe cannot name."""
        allowed = OF_IMPEDANCE if group == PHASE_ONLY else ELEMENTS
        return replace(self, elements=tuple(name for name in self.elements if name in allowed))

    def added(self, recipe: Recipe, group: str, **settings: Any) -> Recipe:
        edit = settings | {
            "shortest_period": self.periods[0], "longest_period": self.periods[-1],
            "elements": None if set(self.elements) == set(ELEMENTS) else self.elements,
            "azimuth": recipe.rotation,
        }  # fmt: skip
        return recipe.changed(**{group: (*getattr(recipe, group), edit)})

    def is_masked(self, recipe: Recipe) -> bool:
        return self.is_in(recipe, MASKS)

    def is_in(self, recipe: Recipe, group: str, **settings: Any) -> bool:
        """Whether edits of this list, with these settings, hold all the values."""
        edits = [
            edit
            for edit in getattr(recipe, group)
            if self._touches(edit, recipe) and settings.items() <= dict(edit).items()
        ]
        return bool(edits) and all(
            any(edit.spans(period) and name in edit.named_elements for edit in edits)
            for period in self.periods
            for name in self.elements
        )

    def taken_from(self, recipe: Recipe, group: str) -> Recipe:
        """Every edit of this list gives these values up, and keeps its others."""
        edits = (
            part
            for edit in getattr(recipe, group)
            for part in (self._rest(edit, recipe) if self._touches(edit, recipe) else [edit])
        )
        return recipe.changed(**{group: tuple(edits)})

    def cells(self, curve: TransferFunction) -> Mask:
        """(period, output, input)."""
        inputs = element_cells(curve.outputs, self.elements)
        return np.asarray(np.isin(curve.period, self.periods)[:, None, None] & inputs)

    def _touches(self, edit: ValueEdit, recipe: Recipe) -> bool:
        """An edit of some elements in other axes names other values than those that are shown."""
        is_comparable = edit.named_elements == ELEMENTS or edit.azimuth == recipe.rotation
        shared = set(self.elements) & set(edit.named_elements)
        return bool(edit.enabled and is_comparable and shared and _spanned(edit, self.periods))

    def _rest(self, edit: ValueEdit, recipe: Recipe) -> Iterator[ValueEdit]:
        own, taken = _spanned(edit, self.all_periods), _spanned(edit, self.periods)
        if before := [period for period in own if period < taken[0]]:
            first = edit.shortest_period and min(edit.shortest_period, before[0])
            yield edit.changed(shortest_period=first, longest_period=before[-1])
        if others := [name for name in edit.named_elements if name not in self.elements]:
            yield edit.changed(
                shortest_period=taken[0], longest_period=taken[-1], elements=others,
                azimuth=recipe.rotation,
            )  # fmt: skip
        if after := [period for period in own if period > taken[-1]]:
            last = edit.longest_period and max(edit.longest_period, after[-1])
            yield edit.changed(shortest_period=after[0], longest_period=last)


def toggle_mask(tab: "Tab", note: str = "") -> bool:
    return toggle(tab, MASKS, note)


def toggle(tab: "Tab", group: str, note: str = "", **settings: Any) -> bool:
    """Add the picked values to this list of the recipe, or take them out of it, whichever the page
    offered. Returns whether it was done."""
    done = "masked" if group == MASKS else "changed"

    def toggled(recipe: Recipe) -> Recipe:
        seen, picked = tab.require_in_sight(done), Picked.on(tab)
        if not (picked and picked.elements and seen.variant):
            raise InputError("Choose a value of the curve first.")
        if seen.view_state.place not in ("events", "curves"):
            raise InputError(f"Nothing was {done}. Choose a value under Events or Curves.")
        if not (picked := picked.within(group)).elements:
            raise InputError("The tipper has no resistivity to reject. Choose an element of Z.")
        if picked.is_in(seen.variant.recipe, group, **settings):
            return picked.taken_from(recipe, group)
        if picked.is_in(recipe, group, **settings):
            return recipe
        if group == ACCEPTED and not note.strip():
            raise InputError("Nothing was accepted. Give your reason first.")
        if group != MASKS and tab.curves and tab.curves.result.recipe == recipe:
            _require_values(tab.curves.result.transfer_function, picked, group)
        if group == ERROR_FLOORS:  # or a higher floor would hide this one
            recipe = picked.taken_from(recipe, group)
        return picked.added(recipe, group, note=note.strip(), **settings)

    return tab.change(toggled)


def _require_values(curve: TransferFunction, picked: Picked, group: str) -> None:
    cells = picked.cells(curve) & by_hand.has_number(curve.data)
    if not cells.any():
        raise InputError("Nothing was changed, since these values are masked or missing.")
    if group == PHASE_ONLY and (by_hand.phase_verdicts(curve.data)[cells] == NO_SIGNAL).all():
        raise InputError(
            "Nothing was changed, since these values have no usable signal. To keep their phases, "
            "accept them first."
        )


def _spanned(edit: ValueEdit, periods: Sequence[float]) -> list[float]:
    return [period for period in periods if edit.spans(period)]
