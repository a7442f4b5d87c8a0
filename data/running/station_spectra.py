"""Each station's spectra in a folder, for the other stations of an array to read."""

import json
import os
import uuid
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from ...core.cleaning.sample_facts import SampleFacts
from ...core.recipes.recipe import Recipe
from ...core.recording.runs import Recording
from ...core.spectra.array_cubes import StationSpectra, can_share, fill_from_stations, station_plan
from ...core.spectra.bands import Level
from ...core.spectra.cubes import Cubes, fill_cubes
from ...core.spectra.plan import CubePlan
from ...core.support.scheduling import Runner
from ..support.whole_files import write_whole
from .cube_cache import MEMORY_BYTES, uncached_cubes

INDEX = "index.json"


@dataclass(frozen=True)
class SharedSpectra:
    """A CubeMaker. A site whose stations are not all in `folder` is transformed as usual."""

    folder: Path

    def store(self, recording: Recording, recipe: Recipe, runner: Runner) -> None:
        plan = station_plan(recording, recipe.cleaning, recipe.spectra)
        place = self._place(recording)
        place.mkdir(parents=True, exist_ok=True)
        arrays = {}
        for at, (level, numbers) in enumerate(plan.window_numbers.items()):
            np.save(place / f"{at}-numbers.npy", numbers)
            arrays[level.path] = _on_disk(place / f"{at}.npy", plan.shapes[level.path])
        facts = [one.model_dump_json() for one in fill_cubes(plan, arrays, runner)]
        for array in arrays.values():
            array.flush()
        levels = [
            asdict(level) | {"harmonics": [level.harmonics.start, level.harmonics.stop]}
            for level in plan.window_numbers
        ]
        index = json.dumps({"levels": levels, "facts": facts})
        write_whole(place / INDEX, index.encode())  # it is whole now

    def __call__(self, plan: CubePlan, runner: Runner) -> Cubes:
        places = [self._place(one) for one in (plan.site.local, *plan.site.remotes)]
        if can_share(plan):
            with suppress(OSError):  # they were never stored, or are deleted, or the disk is full
                return self._joined(plan, places)
        return uncached_cubes(plan, runner)

    def _joined(self, plan: CubePlan, places: list[Path]) -> Cubes:
        stations = [_read(place) for place in places]
        arrays = {
            path: np.empty(shape, np.complex64)
            if plan.nbytes <= MEMORY_BYTES
            else _on_disk(self.folder / f"{uuid.uuid4().hex}.npy", shape)
            for path, shape in plan.shapes.items()
        }
        fill_from_stations(plan, [spectra for spectra, _ in stations], arrays)
        return Cubes(plan, arrays, stations[0][1])

    def _place(self, recording: Recording) -> Path:
        return self.folder / recording.token[:32]


def _on_disk(path: Path, shape: tuple[int, int, int]) -> np.memmap:
    array: np.memmap = np.lib.format.open_memmap(path, "w+", np.complex64, shape)
    if hasattr(os, "posix_fallocate"):  # or a full disk kills the process when the array is filled
        with path.open("r+b") as stream:
            os.posix_fallocate(stream.fileno(), 0, path.stat().st_size)
    return array


def _read(place: Path) -> tuple[StationSpectra, tuple[SampleFacts, ...]]:
    index = json.loads((place / INDEX).read_text(encoding="utf-8"))
    levels = [Level(**one | {"harmonics": range(*one["harmonics"])}) for one in index["levels"]]
    spectra = StationSpectra(
        {level: np.load(place / f"{at}-numbers.npy") for at, level in enumerate(levels)},
        {level: np.load(place / f"{at}.npy", mmap_mode="r") for at, level in enumerate(levels)},
    )
    return spectra, tuple(map(SampleFacts.model_validate_json, index["facts"]))
