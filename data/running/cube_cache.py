"""Event cubes on disk. The folder can be deleted at any time: what is lost is made again."""

import logging
import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.spectra.cubes import Cubes, cubes_in_memory
from ...core.spectra.plan import CubePlan
from ...core.support.arrays import Complexes
from ...core.support.errors import InputError, OutputError
from ...core.support.scheduling import Runner
from .cube_store import CubeStore, StoreDamaged, write_store

MEMORY_BYTES = 400 * 2**20  # larger cubes stay on disk, and are read one period at a time
MOST_CACHED_BYTES = 20 * 2**30


@dataclass(frozen=True)
class CubeCache:
    """A CubeMaker that transforms a site's samples once for each way of doing so."""

    folder: Path

    def __call__(self, plan: CubePlan, runner: Runner) -> Cubes:
        if plan.nbytes > MEMORY_BYTES:
            return _cubes_on_disk(plan, runner, self._store)
        try:
            store = self._cached(plan, runner)
            arrays = {path: store.read(path) for path in plan.shapes}
        except OSError:  # a full, read-only or deleted cache costs time, but not the result
            return cubes_in_memory(plan, runner)
        return Cubes(plan, arrays, store.facts)

    def _store(self, plan: CubePlan, runner: Runner) -> CubeStore:
        try:
            return self._cached(plan, runner)
        except OSError:
            return _temporary_store(plan, runner)

    def _cached(self, plan: CubePlan, runner: Runner) -> CubeStore:
        path = self.folder / f"{plan.token}.zarr"
        with suppress(StoreDamaged):
            store = CubeStore(plan, path)
            store.verify()
            with suppress(OSError):
                os.utime(path)
            return store
        self._make_room(plan.nbytes)
        write_store(plan, runner, path)
        return CubeStore(plan, path)

    def _make_room(self, needed: int) -> None:
        """Drop the stores that were used longest ago."""
        for store in sorted(self.folder.glob("*.zarr"), key=os.path.getmtime, reverse=True):
            needed += sum(file.stat().st_size for file in store.rglob("*"))
            if needed > MOST_CACHED_BYTES:
                shutil.rmtree(store, ignore_errors=True)


def uncached_cubes(plan: CubePlan, runner: Runner) -> Cubes:
    """In memory, or if they are too large, in a temporary store that goes when they do."""
    if plan.nbytes <= MEMORY_BYTES:
        return cubes_in_memory(plan, runner)
    return _cubes_on_disk(plan, runner, _temporary_store)


def _temporary_store(plan: CubePlan, runner: Runner) -> CubeStore:
    try:
        scratch = Path(tempfile.mkdtemp(prefix="mtsift-"))
        weakref.finalize(plan, shutil.rmtree, scratch, ignore_errors=True)
        write_store(plan, runner, scratch / "cubes.zarr")
        return CubeStore(plan, scratch / "cubes.zarr")
    except OSError as error:
        raise OutputError(
            f"The spectra need {plan.nbytes / 2**30:.1f} GiB in {tempfile.gettempdir()}: "
            f"{error.strerror or error}. Make room there, or set TMPDIR to another folder."
        ) from None


def _cubes_on_disk(
    plan: CubePlan, runner: Runner, make: Callable[[CubePlan, Runner], CubeStore]
) -> Cubes:
    import dask.array

    reader = _RemakingReader(plan, runner, make)
    arrays = {
        path: dask.array.from_array(
            _Cube(shape, partial(reader.read, path)),
            chunks=reader.store.chunks(path),
            name=False,
            meta=np.empty((0, 0, 0), np.complex64),
            fancy=False,
        )
        for path, shape in plan.shapes.items()
    }
    return Cubes(plan, arrays, reader.store.facts)


@dataclass(frozen=True)
class _Cube:
    """What dask needs of an array."""

    shape: tuple[int, int, int]
    read: Callable[[Any], Complexes]
    dtype = np.dtype(np.complex64)
    ndim = 3

    def __getitem__(self, index: Any) -> Complexes:
        return self.read(index)


class _RemakingReader:
    """Reads a store, and makes it again from the samples when a part of it is lost."""

    def __init__(
        self, plan: CubePlan, runner: Runner, make: Callable[[CubePlan, Runner], CubeStore]
    ) -> None:
        self._plan, self._samples, self._make = plan, _sample_tokens(plan), make
        self._runner = replace(runner, progress=None, cancel=None)  # it outlasts that job
        self._lock = threading.Lock()
        self.store = make(plan, runner)

    def read(self, path: str, index: Any) -> Complexes:
        store = self.store
        with suppress(StoreDamaged):
            return store.read(path, index)
        try:
            return self._replacing(store).read(path, index)
        except StoreDamaged:
            raise OutputError(
                "The spectra on disk were lost again as soon as they were made. Try again once "
                "nothing is deleting the cache."
            ) from None

    def _replacing(self, damaged: CubeStore) -> CubeStore:
        with self._lock:
            if self.store is damaged:  # or else another thread has made it again
                if _sample_tokens(self._plan) != self._samples:
                    raise InputError(
                        "The spectra on disk were lost, and the raw data have changed since they "
                        "were computed. Open the data again."
                    )
                logging.getLogger("mtsift").warning(
                    "Spectra on disk were lost; computing them again."
                )
                self.store = self._make(self._plan, self._runner)
                # A second loss may be two large sites that push each other out of the cache.
                self._make = _temporary_store
            return self.store


def _sample_tokens(plan: CubePlan) -> list[str]:
    """Of the files as they are now. The plan's own token is of the time when they were opened."""
    runs = (one.run for stations in plan.sources.values() for own in stations for one in own)
    return [channel.samples.token for run in runs for channel in run.channels.values()]
