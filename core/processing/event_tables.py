"""The statistics, weight and fate of every event, over (event, period, output)."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from ..recipes.recipe import Recipe
from ..selection.rejection import rejection_labels
from ..spectra.bands import Band, Level
from ..spectra.plan import CubePlan
from ..statistics.registry import STATISTICS
from ..support.arrays import Floats, Integers
from ..support.scheduling import Runner
from .cube_trees import period_coordinate, time_coordinate
from .inspection import Inspection

if TYPE_CHECKING:
    from .event_cube import EventCube

DIMS = ("event", "period", "output")
NAMES = tuple(name for name in STATISTICS if name != "time")  # time is a coordinate
WEIGHT = {"long_name": "Weight in the estimate", "units": ""}


def event_tables(cube: "EventCube", recipe: Recipe, runner: Runner) -> xr.DataTree:
    """A Dataset for each sample rate and level. A splice with other windows has its own."""
    outputs, sources = cube.outputs(recipe), _sources(cube, recipe, runner)
    labels = list(rejection_labels(recipe))
    codes = {recipe: np.arange(len(labels), dtype=np.int8)}
    for other in dict.fromkeys(own for own, _ in sources if own != recipe):
        labels += (label for label in rejection_labels(other) if label not in labels)
        codes[other] = np.array(list(map(labels.index, rejection_labels(other))), np.int8)
    solutions = {own: cube.result(own, runner).solutions for own in codes}

    def measure(source: tuple[Recipe, Band]) -> tuple[Integers, Floats]:
        (own, band), fates, values = source, [], []
        for events in cube.events_at(own, band, outputs):
            seen = Inspection(own, events, solution := solutions[own][band, events.output])
            weights = solution.estimate.weights
            weights = np.zeros(len(events)) if weights is None else weights
            fates.append(codes[own][solution.selection.rejected_by])
            values.append([*map(seen.statistic, NAMES), weights])
        return np.array(fates), np.array(values, np.float32)

    flags = {
        "flag_values": np.arange(len(labels), dtype=np.int8),
        "flag_meanings": " ".join(label.lower().replace(" ", "_") for label in labels),
    }
    attributes = {name: _attributes(name) for name in NAMES} | {"weight": WEIGHT}
    levels = {}
    for path, (plan, level, own) in _by_level(cube, recipe, sources).items():
        fates, values = zip(*runner.map("Statistics", measure, own), strict=True)
        each = zip(attributes.items(), np.transpose(values, (2, 3, 0, 1)), strict=True)
        variables: dict[str, Any] = {"rejected_by": (DIMS, np.transpose(fates, (2, 0, 1)), flags)}
        variables |= {name: (DIMS, array, attrs) for (name, attrs), array in each}
        coords = {
            "time": time_coordinate(plan, level),
            "period": period_coordinate([band for _, band in own]),
            "output": list(outputs),
        }
        levels[path] = xr.Dataset(variables, coords)
    return xr.DataTree.from_dict(levels)


def _sources(cube: "EventCube", recipe: Recipe, runner: Runner) -> list[tuple[Recipe, Band]]:
    """Each band, with the recipe that decides there."""
    recipe.require_few_splices()
    sources = [(recipe, band) for band in cube.cubes(recipe, runner).bands]
    for splice in recipe.splices:
        if splice.enabled and splice.recipe:
            spliced = _sources(cube, splice.recipe, runner)
            sources = [source for source in sources if not splice.spans(source[1].period)]
            sources += (source for source in spliced if splice.spans(source[1].period))
    return sorted(sources, key=lambda source: source[1].period)


def _by_level(
    cube: "EventCube", recipe: Recipe, sources: list[tuple[Recipe, Band]]
) -> dict[str, tuple[CubePlan, Level, list[tuple[Recipe, Band]]]]:
    groups: dict[str, tuple[CubePlan, Level, list[tuple[Recipe, Band]]]] = {}
    spectra = list(dict.fromkeys([recipe.spectra, *(own.spectra for own, _ in sources)]))
    own_windows = {
        (one.path, one.window, one.hop) for one in cube.cubes(recipe).plan.window_numbers
    }
    for own, band in sources:
        level = band.level
        is_alike = (level.path, level.window, level.hop) in own_windows
        path = level.path if is_alike else f"splice {spectra.index(own.spectra)}/{level.path}"
        groups.setdefault(path, (cube.cubes(own).plan, level, []))[2].append((own, band))
    return groups


def _attributes(name: str) -> dict[str, str]:
    definition = STATISTICS[name]
    electric, magnetic = definition.unit_for("ex"), definition.unit_for("hz")
    label = "MD" if name == "md" else definition.label.format(output="Output", z1="Z1", z2="Z2")
    return {
        "long_name": label,
        "units": electric if electric == magnetic else f"{electric} for E, {magnetic or 1} for H",
    }
