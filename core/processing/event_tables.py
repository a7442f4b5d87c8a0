"""The statistics and the fate of every event, as xarray cubes over (event, period, output)."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np
import xarray as xr

from ..events.band_events import Events
from ..recipes.recipe import Recipe
from ..selection.criteria.mahalanobis import Mahalanobis
from ..selection.rejection import rejection_labels
from ..sounding.solution import Solutions
from ..spectra.bands import Band
from ..statistics.mahalanobis import NotApplicable, distances
from ..statistics.registry import STATISTICS, statistic
from ..support.arrays import Floats
from ..support.scheduling import Runner
from .processor import DEFAULT_RUNNER, Processor

DIMS = ("event", "period", "output")
EVERY_STATISTIC = tuple(name for name in STATISTICS if name != "time")  # time is a coordinate


def event_tables(
    processor: Processor,
    recipe: Recipe,
    names: Sequence[str] = EVERY_STATISTIC,
    runner: Runner = DEFAULT_RUNNER,
) -> xr.DataTree:
    """A Dataset for each sample rate and decimation level."""
    cubes, outputs = processor.cubes(recipe, runner), processor.outputs(recipe)
    solutions = processor.result(recipe, runner).solutions
    measure = partial(_measure, processor, recipe, names, solutions)
    measured = dict(zip(cubes.bands, runner.map("Statistics", measure, cubes.bands), strict=True))
    labels = [label.lower().replace(" ", "_") for label in rejection_labels(recipe)]
    flags = {
        "flag_values": np.arange(len(labels), dtype=np.int8),
        "flag_meanings": " ".join(labels),
    }
    levels = {}
    for level in cubes.plan.window_numbers:
        bands = [band for band in cubes.bands if band.level == level]
        values = np.array([measured.pop(band) for band in bands]).transpose(2, 3, 0, 1)
        fates = [[solutions[b, output].selection.rejected_by for output in outputs] for b in bands]
        variables = {"rejected_by": (DIMS, np.transpose(fates, (2, 0, 1)), flags)} | {
            name: (DIMS, cube, _attributes(name)) for name, cube in zip(names, values, strict=True)
        }
        coords = {
            "time": cubes.tree[level.path]["time"].variable,
            "period": ("period", [band.period for band in bands], {"units": "s"}),
            "output": list(outputs),
        }
        levels[level.path] = xr.Dataset(variables, coords)
    return xr.DataTree.from_dict(levels)


def _measure(
    processor: Processor, recipe: Recipe, names: Sequence[str], solutions: Solutions, band: Band
) -> Floats:
    """(output, statistic, event)."""

    def measured(events: Events, name: str) -> Floats:
        selection = solutions[band, events.output].selection
        for place, md in enumerate(recipe.criteria if name == "md" else ()):
            if isinstance(md, Mahalanobis) and md.holds_for(band.period, events.output):
                with suppress(NotApplicable):  # the distance that decided the event's fate
                    return distances(events, md.ellipsoid(events, selection.reaching(place)))
        return statistic(events, name)

    every = processor.events_at(recipe, band, processor.outputs(recipe))
    return np.array([[measured(events, name) for name in names] for events in every], np.float32)


def _attributes(name: str) -> dict[str, str]:
    definition = STATISTICS[name]
    electric, magnetic = definition.unit_for("ex"), definition.unit_for("hz")
    return {
        "long_name": "MD"
        if name == "md"
        else definition.label.format(output="Output", z1="Z1", z2="Z2"),
        "units": electric if electric == magnetic else f"{electric} for E, {magnetic or 1} for H",
    }
