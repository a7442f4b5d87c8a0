"""The computations behind the page: one period in detail, and the whole curve."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.cleaning.trains.rhythm import SourceFacts
from ...core.estimators.base import Estimate
from ...core.processing.event_cube import EventCube
from ...core.processing.inspection import Inspection, rows_by_strength
from ...core.processing.result import Result
from ...core.recipes.recipe import Recipe
from ...core.recording.runs import Station
from ...core.selection.edits import Brush
from ...core.sounding.finding import Finding
from ...core.sounding.transfer_function import TransferFunction
from ...core.spectra.band_choice import bands_of
from ...core.spectra.bands import Band
from ...core.support.arrays import Complexes, Floats, Mask, nearest_period
from ...core.support.scheduling import Runner
from ...data.project.station_kinds import ResultMaker
from .brushing import brush_of, with_brush
from .view_state import ViewState

FIRST_PERIOD_EVENTS = 1200  # enough to show clusters, and few enough to draw each


@dataclass(frozen=True, eq=False)
class Focus(Inspection):
    """The chosen period and output, under one recipe."""

    cube: EventCube
    bands: tuple[Band, ...]
    band: Band
    sources: tuple[SourceFacts, ...]

    @classmethod
    def of(cls, cube: EventCube, recipe: Recipe, view_state: ViewState, runner: Runner) -> "Focus":
        cubes = cube.cubes(recipe, runner)
        outputs = cube.outputs(recipe)
        output = view_state.output if view_state.output in outputs else outputs[0]
        bands = bands_of(output, cubes.bands)
        if view_state.period is None:
            # Of the continuous recording, where there are bursts too.
            own = (b for b in bands if b.level.recorded_rate == bands[-1].level.recorded_rate)
            band = min(own, key=lambda band: abs(np.log(band.events / FIRST_PERIOD_EVENTS)))
        else:
            band = nearest_band(bands, view_state.period)
        solution = cube.solution(recipe, band, output, runner)
        events = cube.events(recipe, band, output)
        return cls(recipe, events, solution, cube, bands, band, cubes.sources)

    @property
    def output(self) -> str:
        return self.events.output

    def source_of(self, finding: Finding) -> SourceFacts | None:
        """The train of pulses or steps that it tells of."""
        told = finding.evidence.get("sample_rate_hz"), finding.evidence.get("example_time_s")
        return next((one for one in self.sources if (one.rate, one.example) == told), None)

    @cached_property
    def rows_by_strength(self) -> tuple[Floats, Complexes]:
        return rows_by_strength(self.events, self.solution.selection.kept)

    def as_curve(self, estimate: Estimate, curves: "Curves | None") -> TransferFunction | None:
        """An estimate of this row, in the curve's axes. Turning it takes the other rows too."""
        cell = [[estimate.row]], [[estimate.variance]]
        alone = TransferFunction.from_arrays(Station(), [self.band.period], [self.output], *cell)
        if self.recipe.rotation is None:
            return alone
        if curves is None or self.band not in curves.result.bands_of(self.output):
            return None
        processed, at = curves.result.processed, {"output": [self.output]}
        data = processed.data.sel(period=[self.band.period]).copy(deep=True)
        for name in ("value", "variance"):
            data[name].loc[at] = alone.data[name].values
        data["element_verdict"].loc[at] = ""
        turned = replace(processed, data=data).rotated(self.recipe.rotation)
        return replace(turned, data=turned.data.sel(at))

    @property
    def span(self) -> tuple[float, float]:
        half = self.band.level.duration / 2
        return self.events.time[0] - half, self.events.time[-1] + half


@dataclass(frozen=True, eq=False)
class Brushed:
    """The events in the brush."""

    focus: Focus
    brush: Brush
    inside: Mask

    @classmethod
    def of(cls, focus: Focus, view_state: ViewState) -> "Brushed | None":
        if view_state.brush is None:
            return None
        shown = view_state.changed(output=focus.output)
        brush = brush_of(shown, "keep-only", focus.band.period, [b.period for b in focus.bands])
        inside = brush.contains(focus.events) & focus.events.valid
        return cls(focus, brush, inside)

    def preview(self, action: str, runner: Runner) -> Estimate:
        """What this action will make of the period."""
        focus = self.focus
        recipe = with_brush(focus.recipe, self.brush.changed(action=action))
        return focus.cube.solution(recipe, focus.band, focus.output, runner).estimate


@dataclass(frozen=True, eq=False)
class Curves:
    """`unselected` is what the same estimator makes of all events."""

    result: Result
    unselected: TransferFunction | None

    @classmethod
    def of(
        cls, maker: ResultMaker, recipe: Recipe, runner: Runner, last: "Curves | None" = None
    ) -> "Curves":
        """`last` are the same station's, under another recipe."""
        result, unselected = maker.result(recipe, runner), None
        if recipe.criteria or recipe.edits:
            same = last and _unselecting(last.result.recipe) == _unselecting(recipe)
            unselected = last.unselected if last and same else None
            unselected = unselected or maker.result(_unselecting(recipe), runner).transfer_function
        return cls(result, unselected)

    @cached_property
    def masked(self) -> TransferFunction | None:
        """Just the values that were masked or lost their resistivity, with the reasons."""
        final, before = self.result.transfer_function, self.result.unmasked.data
        taken = final.data["value"].isnull() & before["value"].notnull()
        if not taken.any():
            return None
        numbers = {"value": before["value"].where(taken), "variance": before["variance"]}
        return replace(final, data=final.data.assign(numbers))


def _unselecting(recipe: Recipe) -> Recipe:
    return recipe.without_hand_edits().changed(criteria=())


def nearest_band(bands: tuple[Band, ...], period: float) -> Band:
    return bands[nearest_period([band.period for band in bands], period)]


@dataclass(frozen=True)
class Chosen:
    """Unlike a `Focus`, it needs no events, so a finished result has one too."""

    periods: tuple[float, ...]
    outputs: tuple[str, ...]
    period: float
    output: str

    @classmethod
    def of_focus(cls, focus: Focus) -> "Chosen":
        periods = tuple(band.period for band in focus.bands)
        return cls(periods, focus.cube.outputs(focus.recipe), focus.band.period, focus.output)

    @classmethod
    def of_curve(cls, curve: TransferFunction, view_state: ViewState) -> "Chosen":
        periods = tuple(curve.period.tolist())
        period = periods[nearest_period(periods, view_state.period or periods[len(periods) // 2])]
        output = view_state.output if view_state.output in curve.outputs else curve.outputs[0]
        return cls(periods, curve.outputs, period, output)

    def stepped(self, period: float, steps: int) -> float:
        """The period so many from the one nearest to this, as far as there are any."""
        at = nearest_period(self.periods, period) + steps
        return self.periods[max(0, min(at, len(self.periods) - 1))]

    def cut_from(self, curve: TransferFunction) -> TransferFunction:
        data = curve.data.sel(period=[self.period], method="nearest").sel(output=[self.output])
        return TransferFunction(curve.station, data)
