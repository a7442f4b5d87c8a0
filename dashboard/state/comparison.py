"""Several results of one station, and how they differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.processing.event_cube import EventCube
from ...core.processing.result import Result
from ...core.recipes.recipe import Recipe
from ...core.sounding.transfer_function import TransferFunction
from ...core.spectra.bands import Band, Level
from ...core.spectra.cubes import event_times
from ...core.support.arrays import Complexes, Floats, Mask
from ...core.support.errors import Cancelled, MtsiftError
from ...core.support.scheduling import Runner
from ...data.project import StationEntry
from ...data.project.station_kinds import ResultMaker
from ...data.support.wording import for_page
from ...data.synthetic.demo import true_earth
from ..look import theme
from .compared import Compared
from .focus import nearest_band
from .workspace import Workspace

MAX_PERIOD_MISMATCH = 0.2  # of its logarithm, between values that count as at the same period


@dataclass(frozen=True, eq=False)
class Entry:
    """An overlay has no `result`, and only a recording has `times`. `slot` picks its colour."""

    name: str
    curve: TransferFunction
    result: Result | None = None
    times: Mapping[Level, Floats] | None = None
    slot: int = 0

    @classmethod
    def of(cls, name: str, maker: ResultMaker, recipe: Recipe, runner: Runner) -> "Entry":
        result, times = maker.result(recipe, runner), None
        if isinstance(maker, EventCube):
            plan = maker.cubes(recipe, runner).plan
            times = {level: event_times(plan, level) for level in plan.window_numbers}
        return cls(name, result.transfer_function, result, times)

    def band_at(self, period: float, output: str) -> Band | None:
        """None unless it has events of this output at about this period."""
        if not (self.result and self.times and output in self.curve.outputs):
            return None
        band = nearest_band(self.result.bands_of(output), period)
        return band if abs(np.log(band.period / period)) < MAX_PERIOD_MISMATCH else None

    def kept_at(self, period: float, output: str) -> tuple[Floats, Mask] | None:
        """Its events' times, and which of them it keeps."""
        if not (self.result and self.times and (band := self.band_at(period, output))):
            return None
        return self.times[band.level], self.result.solutions[band, output].selection.kept


@dataclass(frozen=True, eq=False)
class Comparison:
    """All in the open variant's axes. `faults` are sentences on those that gave no result."""

    maker: ResultMaker
    entries: tuple[Entry, ...] = ()
    truth: TransferFunction | None = None
    faults: tuple[str, ...] = ()
    by_recipe: Mapping[Recipe, Entry] = field(default_factory=dict)

    @classmethod
    def of(
        cls, workspace: Workspace, station: StationEntry, compared: Compared, runner: Runner,
        last: "Comparison | None" = None,
    ) -> "Comparison":  # fmt: skip
        """What the `last` one has computed is used again."""
        rotation, maker = compared.opened.recipe.rotation, workspace.processing.maker(station)
        known = last.by_recipe if last and last.maker is maker else {}
        by_recipe: dict[Recipe, Entry] = {}
        entries: list[Entry] = []
        faults = []
        for candidate, slot in zip(compared.chosen, _slots(compared), strict=True):
            try:
                if candidate.recipe:
                    recipe = candidate.recipe.changed(rotation=rotation)
                    entry = by_recipe.get(recipe) or known.get(recipe)
                    entry = by_recipe[recipe] = entry or Entry.of("", maker, recipe, runner)
                else:  # overlays come last
                    azimuth = entries[0].curve.x_azimuth if entries else rotation or 0
                    curve = workspace.project.overlays.get(candidate.overlay)
                    entry = Entry("", in_axes(curve, azimuth))
                entries.append(replace(entry, name=candidate.name, slot=slot))
            except Cancelled:
                raise
            except MtsiftError as error:
                faults.append(f"{candidate.name} has no result. {for_page(error.message)}")
        truth = None
        if entries and station.synthetic and (earth := true_earth(station.name)):
            first = entries[0].curve
            truth = earth.transfer_function(first.period).rotated(first.x_azimuth)
        return cls(maker, tuple(entries), truth, tuple(faults), by_recipe)


@dataclass(frozen=True, eq=False)
class EntryEvents:
    """One result's events with data at one period, and its estimate of their main element."""

    entry: Entry
    period: float
    time: Floats
    values: Complexes
    kept: Mask
    estimate: complex

    @classmethod
    def of(cls, entry: Entry, cube: EventCube, period: float, output: str) -> "EntryEvents | None":
        if not (entry.result and (band := entry.band_at(period, output))):
            return None
        solution = entry.result.solutions[band, output]
        events = cube.events(entry.result.recipe, band, output)
        valid, main = events.valid, events.main_input
        return cls(
            entry, band.period, events.time[valid], events.rows[valid, main],
            solution.selection.kept[valid], complex(solution.estimate.row[main]),
        )  # fmt: skip


def _slots(compared: Compared) -> Sequence[int]:
    """Each keeps the colour of its place among all that are offered, unless another has that."""
    colours = len(theme.VARIANTS)
    slots: dict[str, int] = {}
    for place, candidate in enumerate(compared.offered):
        if candidate in compared.chosen:
            taken = set(slots.values())
            free = [slot for slot in (place % colours, *range(colours)) if slot not in taken]
            slots[candidate.key] = free[0] if free else len(slots)
    return [slots[candidate.key] for candidate in compared.chosen]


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
            near = abs(want[:, None] - have).min(axis=1) < MAX_PERIOD_MISMATCH
            joint = np.hypot(spread, np.nan_to_num(their_error))
            found[near, row] = (abs(theirs - ours) / np.where(joint > 0, joint, np.nan))[near]
    return found


def disagreement(first: tuple[Floats, Mask], other: tuple[Floats, Mask]) -> tuple[int, int]:
    """Of the first's events, how many only it keeps, and how many only the other does.

    Where the two have different windows, an event's fate in the other is that of the nearest.
    """
    nearest = np.round(np.interp(first[0], other[0], np.arange(len(other[0])))).astype(int)
    theirs = other[1][nearest]
    return int(np.sum(first[1] & ~theirs)), int(np.sum(~first[1] & theirs))


def in_axes(curve: TransferFunction, azimuth: float) -> TransferFunction:
    """Where the whole tensor is there to rotate."""
    is_whole = curve.impedance.notnull().all(["output", "input"]).any()
    return curve.rotated(azimuth) if is_whole else curve
