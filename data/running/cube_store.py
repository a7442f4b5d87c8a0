"""One site's event cubes as a Zarr store, in which a lost chunk cannot pass for a gap."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...core.cleaning.sample_facts import SampleFacts
from ...core.spectra.cubes import fill_cubes
from ...core.spectra.plan import CubePlan
from ...core.support.arrays import Complexes
from ...core.support.scheduling import Runner

CHUNK_BYTES = 2**21
NO_DATA = complex(np.nan, np.nan)
# Zarr reads a missing chunk as its fill value. Every chunk is stored whole, so this means lost.
LOST = complex(2.0**127, -(2.0**127))
_DIMENSIONS = ("event", "harmonic", "channel")


class StoreDamaged(OSError):
    """A part of a store is missing, or fails its checksum."""


class CubeStore:
    """For reading. Whatever is wrong with it raises StoreDamaged."""

    def __init__(self, plan: CubePlan, folder: Path) -> None:
        import zarr

        with _as_damage():
            root: Any = zarr.open_group(folder, mode="r")
            self._arrays = {path: root[f"{path}/coefficients"] for path in plan.shapes}
            self.facts = tuple(map(SampleFacts.model_validate_json, root.attrs["facts"]))
        for path, array in self._arrays.items():
            if array.shape != plan.shapes[path] or array.fill_value != LOST:
                raise StoreDamaged("the stored spectra have another layout")

    def chunks(self, path: str) -> tuple[int, ...]:
        return tuple(self._arrays[path].chunks)

    def read(self, path: str, index: Any = ...) -> Complexes:
        return _read(self._arrays[path], index)

    def verify(self) -> None:
        """One value of each chunk, for which its checksum is checked."""
        for path in self._arrays:
            self.read(path, np.s_[:: self.chunks(path)[0], :1, :1])


def write_store(plan: CubePlan, runner: Runner, folder: Path) -> None:
    """Whole or not at all. Raises OSError."""
    import zarr
    from zarr.codecs import Crc32cCodec

    draft = folder.with_suffix(f".{uuid.uuid4().hex}.zarr")
    try:
        root = zarr.create_group(draft)
        writers = {
            path: _ChunkWriter(
                root.create_array(
                    f"{path}/coefficients",
                    shape=shape,
                    chunks=(max(1, CHUNK_BYTES // (8 * shape[1] * shape[2])), *shape[1:]),
                    dtype="complex64",
                    fill_value=LOST,
                    compressors=[Crc32cCodec()],
                    dimension_names=_DIMENSIONS,
                    config={"write_empty_chunks": True},
                )
            )
            for path, shape in plan.shapes.items()
        }
        root.attrs["facts"] = [one.model_dump_json() for one in fill_cubes(plan, writers, runner)]
        shutil.rmtree(folder, ignore_errors=True)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


class _ChunkWriter:
    """Left to itself, Zarr would start a chunk afresh that was deleted between two writes."""

    def __init__(self, array: Any) -> None:
        self._array = array
        self._begun: set[int] = set()  # the chunks' first events

    def __setitem__(self, index: tuple[slice, slice, slice], block: Complexes) -> None:
        events, harmonics, channels = index
        array, size = self._array, self._array.chunks[0]
        for first in range(events.start // size * size, events.stop, size):
            stop = min(first + size, array.shape[0])
            if first in self._begun:
                chunk = _read(array, slice(first, stop))
            else:
                chunk = np.full((stop - first, *array.shape[1:]), NO_DATA, np.complex64)
            low, high = max(first, events.start), min(stop, events.stop)
            part = block[low - events.start : high - events.start]
            chunk[low - first : high - first, harmonics, channels] = part
            array[first:stop] = chunk
            self._begun.add(first)


def _read(array: Any, index: Any) -> Complexes:
    with _as_damage():
        values = np.asarray(array[index])
    # A chunk holds whole events, so the first value of each event tells.
    firsts = values[:, :1, :1] if values.ndim == len(_DIMENSIONS) else values
    if (firsts == LOST).any():
        raise StoreDamaged("a part of the stored spectra was deleted")
    return values


@contextmanager
def _as_damage() -> Iterator[None]:
    """Zarr and its codecs raise errors of many kinds."""
    try:
        yield
    except Exception as error:
        raise StoreDamaged(f"the stored spectra cannot be read ({type(error).__name__})") from error
