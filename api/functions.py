"""The functions that a notebook calls."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from .core.processing.event_tables import event_tables
from .core.processing.pairing import site_of
from .core.processing.processor import Processor
from .core.recipes.builtin import DEFAULT
from .core.recipes.recipe import Recipe
from .core.recording.runs import Recording
from .core.sounding.transfer_function import TransferFunction
from .data import readers
from .data.readers.options import checked_options
from .data.recipe_files import load_recipe
from .data.running.cube_cache import uncached_cubes


def open_recording(path: str | Path, **options: Any) -> Recording:
    """A file, or a logger's folder, read lazily and never changed.

    `options` are the command line's input options, such as `sample_rate=1.0`,
    `channels=("hx", "hy", "hz", "ex", "ey")`, `responses={"hx": "hx.csv"}` or `flip=("ex",)`.
    """
    return readers.open_recording(Path(path), checked_options(**options))


def process(
    recording: Recording,
    recipe: Recipe | str | Path = DEFAULT,
    *,
    remote: Recording | Sequence[Recording] | None = None,
    base: Recording | None = None,
    magnetic_from: Recording | None = None,
) -> TransferFunction:
    """The transfer functions of a recording. See the result's `findings` and `notes`.

    `recipe` is a Recipe, or whatever `load_recipe` takes. `remote` is the reference station, or
    a list of them. `base` is the station whose Hx and Hy are the inputs of an inter-station
    transfer function, and `magnetic_from` the one whose Hx and Hy stand in for the recording's.
    """
    processor = Processor(site_of(recording, _as_list(remote), base, magnetic_from), uncached_cubes)
    return processor.result(_as_recipe(recipe)).transfer_function


def event_statistics(
    recording: Recording,
    recipe: Recipe | str | Path = DEFAULT,
    *,
    remote: Recording | Sequence[Recording] | None = None,
    base: Recording | None = None,
    magnetic_from: Recording | None = None,
) -> xr.DataTree:
    """Every statistic and `rejected_by` over (event, period, output), by sample rate and level."""
    processor = Processor(site_of(recording, _as_list(remote), base, magnetic_from), uncached_cubes)
    return event_tables(processor, _as_recipe(recipe))


def _as_recipe(recipe: Recipe | str | Path) -> Recipe:
    return recipe if isinstance(recipe, Recipe) else load_recipe(recipe)


def _as_list(remote: Recording | Sequence[Recording] | None) -> Sequence[Recording]:
    return [remote] if isinstance(remote, Recording) else remote or ()
