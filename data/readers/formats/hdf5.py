"""Reading HDF5 files safely: read-only, unlocked, and a slice at a time."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ....core.recording.runs import Samples
from ....core.support.arrays import Integers
from ....core.support.errors import InputError
from ...support.faults import reading
from ..samples import BinarySamples, JoinedSamples, file_token

GREATEST_COMPRESSION = 2000
MOST_STRETCHES = 1000
DEFLATE, SHUFFLE, CHECKSUM = 1, 2, 3  # HDF5's numbers for these filters
DEFLATED = {(DEFLATE,), (SHUFFLE, DEFLATE), (DEFLATE, CHECKSUM), (SHUFFLE, DEFLATE, CHECKSUM)}


def samples_of(path: Path, dataset: Any) -> Samples:
    """h5py lets one thread read at a time, so plain and deflated chunks are read without it."""
    stored, dtype, length = dataset.id, dataset.dtype, len(dataset)
    if length * dtype.itemsize > GREATEST_COMPRESSION * stored.get_storage_size():
        raise InputError(f"{dataset.name} claims {length} samples that it does not hold.")
    layout = stored.get_create_plist()
    filters = tuple(layout.get_filter(at)[0] for at in range(layout.get_nfilters()))
    if (not filters or filters in DEFLATED) and (chunks := _chunks(dataset, layout)):
        size = layout.get_chunk()[0]
        if filters:
            return DeflatedSamples(
                path, np.array(chunks), size, length, dtype.str, SHUFFLE in filters
            )
        if len(stretches := _stretches(chunks, size, length, dtype.itemsize)) <= MOST_STRETCHES:
            return JoinedSamples(tuple(BinarySamples(path, *s, dtype.str) for s in stretches))
    return _Samples(path, dataset.name, length)


def _chunks(dataset: Any, layout: Any) -> list[tuple[int, int]]:
    """Each one's place in the file and bytes; none unless all are there, and are plain numbers."""
    import h5py

    stored, dtype = dataset.id, dataset.dtype
    if not (
        layout.get_layout() == h5py.h5d.CHUNKED
        and hasattr(stored, "chunk_iter")
        and dtype.kind in "fiu"
        and stored.get_type() == h5py.h5t.py_create(dtype)
    ):
        return []
    found: list[Any] = []
    stored.chunk_iter(found.append)
    places = {c.chunk_offset[0]: (c.byte_offset, c.size) for c in found if not c.filter_mask}
    firsts = range(0, len(dataset), layout.get_chunk()[0])
    return [places[first] for first in firsts] if all(first in places for first in firsts) else []


def _stretches(
    chunks: list[tuple[int, int]], size: int, length: int, item_bytes: int
) -> list[tuple[int, int]]:
    """The place and count of each unbroken series of chunks."""
    stretches: list[tuple[int, int]] = []
    for first, (at, _) in zip(range(0, length, size), chunks, strict=True):
        place, count = stretches[-1] if stretches else (-1, 0)
        if place + count * item_bytes == at:
            stretches[-1] = (place, count + min(size, length - first))
        else:
            stretches.append((at, min(size, length - first)))
    return stretches


@dataclass(frozen=True)
class _Samples:
    path: Path
    dataset: str
    count: int

    def __len__(self) -> int:
        return self.count

    @property
    def token(self) -> str:
        return file_token(self.path, self.dataset)

    def read(self, start: int, stop: int) -> NDArray[Any]:
        with opened(self.path) as file:
            values: NDArray[Any] = file[self.dataset][start:stop]
        return values


@contextmanager
def opened(path: Path, content: BinaryIO | None = None) -> Iterator[Any]:
    """With `content`, the path only names it."""
    with reading(path, "MTH5 file"):
        try:
            with _open(content or path) as file:
                yield file
        except (RuntimeError, SystemError) as error:  # how h5py reports some kinds of damage
            raise ValueError(error) from None


def _open(path: Path | BinaryIO) -> Any:
    import h5py

    try:
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if "locking flag" not in str(error):
            raise
        return h5py.File(path, "r")  # as the user's notebook has it open already


def refuse_outside_data(file: Any) -> None:
    """An HDF5 file must not make us read some other file."""
    import h5py

    def leads_outside(name: bytes, link: Any) -> bytes | None:
        if link.type != h5py.h5l.TYPE_HARD:
            return None if link.type == h5py.h5l.TYPE_SOFT else name
        node = h5py.h5o.open(file.id, name)
        if not isinstance(node, h5py.h5d.DatasetID):
            return None
        layout = node.get_create_plist()
        return (
            name if layout.get_layout() == h5py.h5d.VIRTUAL or layout.get_external_count() else None
        )

    if name := file.id.links.visit(leads_outside, info=True):
        shown = name.decode(errors="replace")
        raise InputError(f"{shown} is stored in another file. Copy the data into this one.")


@dataclass(frozen=True, eq=False)
class DeflatedSamples:
    """`chunks` are (chunk, place in the file or bytes), each of `per_chunk` samples.

    If `shuffled`, a chunk holds all its samples' first bytes, then their second ones, and so on.
    """

    path: Path
    chunks: Integers
    per_chunk: int
    count: int
    dtype: str
    shuffled: bool

    def __len__(self) -> int:
        return self.count

    @property
    def token(self) -> str:
        return file_token(self.path, int(self.chunks[0, 0]))

    def read(self, start: int, stop: int) -> NDArray[Any]:
        first, width = start // self.per_chunk, np.dtype(self.dtype).itemsize
        chunks = self.chunks[first : -(-stop // self.per_chunk)].tolist()
        result = np.empty((len(chunks), self.per_chunk, width), np.uint8)
        with reading(self.path, "MTH5 file"), self.path.open("rb") as stream:
            for (place, size), samples in zip(chunks, result, strict=True):
                stream.seek(place)
                plain = _inflated(stream.read(size), samples.size)
                if self.shuffled:
                    for byte, plane in enumerate(plain.reshape(width, -1)):
                        samples[:, byte] = plane
                else:
                    samples[:] = plain.reshape(-1, width)
        offset = first * self.per_chunk
        return result.reshape(-1).view(self.dtype)[start - offset : stop - offset]


def _inflated(packed: bytes, size: int) -> NDArray[np.uint8]:
    """The stream ends in a checksum of its own, so HDF5's, which may follow, is not needed."""
    stream = zlib.decompressobj()
    try:
        plain = stream.decompress(packed, size + 1)
    except zlib.error as error:
        raise ValueError(error) from None
    if len(plain) != size or not stream.eof:
        raise ValueError("a compressed chunk is cut short, or too long")
    return np.frombuffer(plain, np.uint8)
