"""Samples in gzip-compressed HDF5 chunks, which any number of threads can unpack at once."""

import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.support.arrays import Integers
from ...support.faults import reading
from ..samples import file_token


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
