"""A finished result in a recording's stead: its values can be edited and rotated, and no more."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from ..checks.imported import judged
from ..checks.phrases import sensors
from ..recipes.recipe import Recipe
from ..sounding.by_hand import with_signs
from ..sounding.transfer_function import INPUTS, TransferFunction
from ..sounding.unturned import CHECKSUM, PREFIX
from ..support.errors import RecipeError
from ..support.scheduling import Runner
from .event_cube import DEFAULT_RUNNER
from .final_curve import finish
from .left_out import Removed, removals_of
from .result import Result

AS_IMPORTED = Recipe()


class ImportedCurve:
    """Gives results as a `EventCube` does, though with no bands and no solutions.

    `flips` are channels to reverse, in the file's axes; `declination` is added to its azimuths.
    """

    def __init__(
        self, stated: TransferFunction, flips: Collection[str] = (), declination: float = 0.0
    ) -> None:
        curve = _in_one_frame(_declined(_flipped(_each_period_once(stated), flips), declination))
        # The file's recipe, if it has one, would not give what is masked or turned here.
        self._judged = partial(judged, replace(curve, recipe=""), flips)
        self.curve = self._judged()

    def result(self, recipe: Recipe, runner: Runner = DEFAULT_RUNNER) -> Result:
        require_finishing_only(recipe, self.curve.station.name)
        removed = Removed(removals_of(recipe), self.curve.x_azimuth)
        curve = self._judged(removed) if removed.removals else self.curve
        return finish(Result(recipe, (), {}, curve, None, curve, curve), self.result)


def require_finishing_only(recipe: Recipe, station: str) -> None:
    if recipe.without_finishing() != AS_IMPORTED:
        raise RecipeError(
            f"{station} is a finished result, with no samples to process. It can be masked, "
            "accepted and rotated, but takes no criteria, estimator or splice."
        )


def _each_period_once(curve: TransferFunction) -> TransferFunction:
    """Where a logger's bands overlap, some programs write a period for each."""
    variance = curve.data["variance"].values.reshape(len(curve.period), -1)
    known = np.isfinite(curve.data["value"].values).reshape(variance.shape).sum(axis=1)
    best_first = np.lexsort((np.nansum(variance, axis=1), -known, curve.period))
    kept = best_first[np.diff(curve.period[best_first], prepend=0) > 0]
    if not (dropped := len(curve.period) - len(kept)):
        return curve
    note = f"Periods that the file repeats: {dropped}. Each is taken with its smallest errors."
    return replace(curve, data=curve.data.isel(period=kept), notes=(*curve.notes, note))


def _flipped(curve: TransferFunction, flips: Collection[str]) -> TransferFunction:
    if not flips:
        return curve
    rows, columns = (
        np.where(np.isin(names, list(flips)), -1, 1) for names in (curve.outputs, INPUTS)
    )
    data = with_signs(_as_shown(curve), np.outer(rows, columns)).assign(
        value=curve.data["value"] * np.outer(rows, columns),
        covariance=curve.data["covariance"] * columns.prod(),
    )
    return replace(curve, data=data, notes=(*curve.notes, f"Reversed as asked: {sensors(flips)}."))


def _declined(curve: TransferFunction, declination: float) -> TransferFunction:
    if not declination:
        return curve
    note = f"A declination of {declination:g} degrees is added to the file's azimuths."
    data = _as_shown(curve).assign(rotation=curve.data["rotation"] + declination)
    return replace(curve, data=data, notes=(*curve.notes, note))


def _as_shown(curve: TransferFunction) -> xr.Dataset:
    """Without the numbers from before a turn, which netCDF keeps and a correction would miss."""
    return curve.data.drop_vars([n for n in curve.data if str(n).startswith((PREFIX, CHECKSUM))])


def _in_one_frame(curve: TransferFunction) -> TransferFunction:
    """A mask and a plot name one pair of axes."""
    if not np.ptp(curve.data["rotation"].values):
        return curve
    note = "The file has other axes at each period, so all are turned to north."
    return replace(curve.rotated(0), notes=(*curve.notes, note))
