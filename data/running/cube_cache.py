"""Event cubes on disk, as Zarr. The folder can be deleted at any time."""

import os
import shutil
import tempfile
import uuid
import weakref
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.cleaning.sample_facts import SampleFacts
from ...core.spectra.cubes import Cubes, cubes_in_memory, fill_cubes
from ...core.spectra.plan import CubePlan
from ...core.support.errors import OutputError
from ...core.support.scheduling import Runner, thread_pool

MEMORY_BYTES = 400 * 2**20  # larger cubes stay on disk, and are read one period at a time
CHUNK_BYTES = 2**21
MOST_CACHED_BYTES = 20 * 2**30
_DIMENSIONS = ("event", "harmonic", "channel")


@dataclass(frozen=True)
class CubeCache:
    """A CubeMaker that transforms a site's samples once for each way of doing so."""

    folder: Path

    def __call__(self, plan: CubePlan, runner: Runner) -> Cubes:
        store = self.folder / f"{plan.token}.zarr"
        with suppress(Exception):  # whatever is wrong with a cached store, it is made again
            return _open(plan, store, verify=True)
        try:
            self._make_room(plan.nbytes)
            _write(plan, runner, store)
            return _open(plan, store)
        except OSError:  # a full or read-only disk costs time, but not the result
            return uncached_cubes(plan, runner)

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
    scratch = Path(tempfile.mkdtemp(prefix="mtsift-"))
    weakref.finalize(plan, shutil.rmtree, scratch, ignore_errors=True)
    try:
        _write(plan, runner, scratch / "cubes.zarr")
    except OSError as error:
        raise OutputError(
            f"The spectra need {plan.nbytes / 2**30:.1f} GiB in {scratch.parent}: "
            f"{error.strerror}. Make room there, or set TMPDIR to another folder."
        ) from None
    return _open(plan, scratch / "cubes.zarr")


def _write(plan: CubePlan, runner: Runner, store: Path) -> None:
    import zarr
    from zarr.codecs import Crc32cCodec

    draft = store.with_suffix(f".{uuid.uuid4().hex}.zarr")
    try:
        root = zarr.create_group(draft)
        arrays = {
            path: root.create_array(
                f"{path}/coefficients",
                shape=shape,
                chunks=(max(1, CHUNK_BYTES // (8 * shape[1] * shape[2])), *shape[1:]),
                dtype="complex64",
                fill_value=complex(np.nan, np.nan),
                compressors=[Crc32cCodec()],
                dimension_names=_DIMENSIONS,
                config={"write_empty_chunks": True},
            )
            for path, shape in plan.shapes.items()
        }
        root.attrs["facts"] = [
            facts.model_dump_json() for facts in fill_cubes(plan, arrays, runner)
        ]
        shutil.rmtree(store, ignore_errors=True)
        draft.rename(store)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _open(plan: CubePlan, store: Path, verify: bool = False) -> Cubes:
    import dask.array
    import zarr

    root = zarr.open_group(store, mode="r")
    arrays: dict[str, Any] = {}
    for path, shape in plan.shapes.items():
        stored: Any = root[f"{path}/coefficients"]
        # Zarr reads a lost chunk as NaN, which would pass for a gap in the recording.
        if stored.shape != shape or stored.nchunks_initialized != stored.nchunks:
            raise FileNotFoundError(f"{store} is incomplete")
        arrays[path] = dask.array.from_zarr(stored)
        if verify and plan.nbytes > MEMORY_BYTES:
            _computed(arrays[path][:, 0, 0])  # reading checks each chunk's sum
    with suppress(OSError):
        store.touch()
    facts: Any = root.attrs["facts"]
    cubes = Cubes.assemble(plan, arrays, tuple(map(SampleFacts.model_validate_json, facts)))
    if plan.nbytes <= MEMORY_BYTES:
        return replace(cubes, tree=_computed(cubes.tree))
    return cubes


def _computed(lazy: Any) -> Any:
    with thread_pool() as pool:
        return lazy.compute(scheduler="threads", pool=pool)
