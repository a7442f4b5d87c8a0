"""Several results of one station, and how they differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.processing.processor import Processor
from ...core.processing.result import Result
from ...core.recipes.recipe import Recipe
from ...core.sounding.transfer_function import TransferFunction
from ...core.spectra.cubes import event_times
from ...core.support.arrays import Floats
from ...core.support.errors import RecipeError
from ...core.support.scheduling import Runner
from ...data.project.station_kinds import ResultMaker
from .focus import nearest_band

MOST_SWEPT = 6


@dataclass(frozen=True, eq=False)
class Entry:
    """An overlay has no `result`, and only a recording has `times`. `slot` picks its colour."""

    name: str
    curve: TransferFunction
    result: Result | None = None
    times: Mapping[float, Floats] | None = None
    slot: int = 0

    @classmethod
    def of(
        cls, name: str, maker: ResultMaker, recipe: Recipe, runner: Runner, slot: int = 0
    ) -> "Entry":
        result, times = maker.result(recipe, runner), None
        if isinstance(maker, Processor):
            plan = maker.cubes(recipe, runner).plan
            times = {band.period: event_times(plan, band.level) for band in result.bands}
        return cls(name, result.transfer_function, result, times, slot)


def sweep(recipe: Recipe, kind: str, setting: str, typed: str) -> dict[str, Recipe]:
    values = typed.replace(",", " ").replace(";", " ").split()
    if not 2 <= len(values) <= MOST_SWEPT:
        raise RecipeError(f"A sweep takes 2 to {MOST_SWEPT} values, such as 1.5, 3, 5.")
    swept = {
        value: recipe.with_criterion(kind, enabled=True, **{setting: value}) for value in values
    }
    return {
        f"{getattr(new.criterion(kind), 'title', kind)} {value}": new
        for value, new in swept.items()
    }


def difference_in_errors(first: TransferFunction, other: TransferFunction) -> Floats:
    """(other's period, xy yx): |Z - first's Z| over their joint error, where the periods meet."""
    found = np.full((len(other.period), 2), np.nan)
    for row in range(2):
        z, theirs = (curve.impedance.values[:, row, 1 - row] for curve in (first, other))
        error, their_error = (
            curve.impedance_error.values[:, row, 1 - row] for curve in (first, other)
        )
        known = np.isfinite(z)
        if known.any():
            have, want = np.log(first.period[known]), np.log(other.period)
            root = np.sqrt(first.period[known])
            ours, spread = (
                np.interp(want, have, x[known] * root) / np.sqrt(other.period) for x in (z, error)
            )
            near = abs(want[:, None] - have).min(axis=1) < 0.2
            joint = np.hypot(spread, np.nan_to_num(their_error))
            found[near, row] = (abs(theirs - ours) / np.where(joint > 0, joint, np.nan))[near]
    return found


def kept_events(
    entries: Sequence[Entry], period: float, output: str
) -> list[tuple[Entry, Floats, np.ndarray]]:
    """Each of our results' event times at this period, and which events it keeps."""
    found = []
    for entry in entries:
        if entry.result and entry.times and output in entry.curve.outputs:
            band = nearest_band(entry.result.bands, period)
            found.append(
                (
                    entry,
                    entry.times[band.period],
                    entry.result.solutions[band, output].selection.kept,
                )
            )
    return found


def disagreement(
    first: tuple[Floats, np.ndarray], other: tuple[Floats, np.ndarray]
) -> tuple[int, int]:
    """Of the first's events, how many only it keeps, and how many only the other does.

    Where the two have different windows, an event's fate in the other is that of the nearest.
    """
    nearest = np.round(np.interp(first[0], other[0], np.arange(len(other[0])))).astype(int)
    theirs = other[1][nearest]
    return int(np.sum(first[1] & ~theirs)), int(np.sum(~first[1] & theirs))


def in_axes(curve: TransferFunction, azimuth: float) -> TransferFunction:
    """Where the whole tensor is there to turn."""
    is_whole = curve.impedance.notnull().all(["output", "input"]).any()
    return curve.rotated(azimuth) if is_whole else curve
