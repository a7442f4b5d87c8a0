"""The values that a recipe's masks and splices take out of its curve."""

from dataclasses import dataclass

import numpy as np

from ..recipes.recipe import ELEMENTS, Recipe, Splice, ValueEdit
from ..support.arrays import Floats, Mask
from .final_curve import element_cells

Removal = ValueEdit | Splice


def removals_of(recipe: Recipe) -> tuple[Removal, ...]:
    """A rejected resistivity says as little of its neighbours as a masked one."""
    edits: tuple[Removal, ...] = (*recipe.masks, *recipe.phase_only, *recipe.splices)
    return tuple(edit for edit in edits if edit.enabled)


@dataclass(frozen=True)
class Removed:
    """`own_axes` is the azimuth of x in which the curve is judged."""

    removals: tuple[Removal, ...]
    own_axes: float

    def __call__(self, periods: Floats, output: str) -> Mask:
        """(period, input)."""
        cells = np.zeros((len(periods), 2), bool)
        for edit in self.removals:
            if (inputs := self._inputs(edit, output)).any():
                cells[[edit.spans(period) for period in periods]] |= inputs
        return cells

    def _inputs(self, edit: Removal, output: str) -> Mask:
        """In other axes than the edit's, an element goes if most of its weight does."""
        if isinstance(edit, Splice) or len(edit.named_elements) == len(ELEMENTS):
            return np.ones(2, bool)
        angle = np.radians(0 if edit.azimuth is None else edit.azimuth - self.own_axes)
        weights = abs(np.array([[np.cos(angle), np.sin(angle)], [np.sin(angle), np.cos(angle)]]))
        rows = element_cells(("ex", "ey", "hz"), edit.named_elements) @ weights
        by_output = {"ex": weights[0] @ rows[:2], "ey": weights[1] @ rows[:2], "hz": rows[2]}
        return np.asarray(by_output.get(output, np.zeros(2)) > 0.5)
