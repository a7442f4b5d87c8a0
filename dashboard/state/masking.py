"""Masking and unmasking the values that a person has picked on the curve."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, get_args

from ...core.recipes.recipe import Element, Recipe, ValueMask
from ...core.support.arrays import nearest_period
from ...core.support.errors import InputError

if TYPE_CHECKING:
    from .tab import Tab

EVERYTHING: tuple[Element, ...] = get_args(Element)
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

    def mask(self, recipe: Recipe, note: str = "") -> ValueMask:
        return ValueMask(
            shortest_period=self.periods[0], longest_period=self.periods[-1], note=note,
            elements=None if set(self.elements) == set(EVERYTHING) else self.elements,
            azimuth=recipe.rotation,
        )  # fmt: skip

    def is_masked(self, recipe: Recipe) -> bool:
        masks = [mask for mask in recipe.masks if self._touches(mask, recipe)]
        return bool(masks) and all(
            any(mask.spans(period) and name in (mask.elements or EVERYTHING) for mask in masks)
            for period in self.periods
            for name in self.elements
        )

    def unmasked(self, recipe: Recipe) -> Recipe:
        """Every mask gives these values up, and keeps its others."""
        masks = (
            part
            for mask in recipe.masks
            for part in (self._rest(mask, recipe) if self._touches(mask, recipe) else [mask])
        )
        return recipe.changed(masks=tuple(masks))

    def _touches(self, mask: ValueMask, recipe: Recipe) -> bool:
        """A mask of some elements in other axes names other values than those that are shown."""
        is_comparable = mask.elements is None or mask.azimuth == recipe.rotation
        shared = set(self.elements) & set(mask.elements or EVERYTHING)
        return bool(mask.enabled and is_comparable and shared and _spanned(mask, self.periods))

    def _rest(self, mask: ValueMask, recipe: Recipe) -> Iterator[ValueMask]:
        own, taken = _spanned(mask, self.all_periods), _spanned(mask, self.periods)
        if before := [period for period in own if period < taken[0]]:
            first = mask.shortest_period and min(mask.shortest_period, before[0])
            yield mask.changed(shortest_period=first, longest_period=before[-1])
        if others := [name for name in mask.elements or EVERYTHING if name not in self.elements]:
            yield mask.changed(
                shortest_period=taken[0], longest_period=taken[-1], elements=others,
                azimuth=recipe.rotation,
            )  # fmt: skip
        if after := [period for period in own if period > taken[-1]]:
            last = mask.longest_period and max(mask.longest_period, after[-1])
            yield mask.changed(shortest_period=after[0], longest_period=last)


def toggle_mask(tab: "Tab", note: str = "") -> bool:
    """Mask or Unmask, whichever the page offered. Returns whether it was done."""

    def toggled(recipe: Recipe) -> Recipe:
        seen, picked = tab.require_in_sight("masked"), Picked.on(tab)
        if not (picked and picked.elements and seen.variant):
            raise InputError("Choose a value of the curve first.")
        if seen.view_state.place not in ("events", "curves"):
            raise InputError("Nothing was masked. Choose a value under Events or Curves.")
        if picked.is_masked(seen.variant.recipe):
            return picked.unmasked(recipe)
        if picked.is_masked(recipe):
            return recipe
        return recipe.changed(masks=(*recipe.masks, picked.mask(recipe, note.strip())))

    return tab.change(toggled)


def _spanned(mask: ValueMask, periods: Sequence[float]) -> list[float]:
    return [period for period in periods if mask.spans(period)]
