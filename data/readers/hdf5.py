"""Reading HDF5 files safely: read-only, unlocked, and a slice at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ...core.recording.runs import Samples
from ...core.support.errors import InputError
from ..support.faults import reading
from .samples import BinarySamples, JoinedSamples, file_token

GREATEST_COMPRESSION = 2000
MOST_STRETCHES = 1000


def samples_of(path: Path, dataset: Any) -> Samples:
    if dataset.nbytes > GREATEST_COMPRESSION * dataset.id.get_storage_size():
        raise InputError(f"{dataset.name} claims {len(dataset)} samples that it does not hold.")
    # h5py lets only one thread read at a time, so plain bytes are read without it.
    if 0 < len(stretches := _plain_stretches(dataset)) <= MOST_STRETCHES:
        return JoinedSamples(tuple(BinarySamples(path, *s, dataset.dtype.str) for s in stretches))
    return _Samples(path, dataset.name, len(dataset))


def _plain_stretches(dataset: Any) -> list[tuple[int, int]]:
    """Each one's place in the file and count; none unless all samples are stored as they are."""
    import h5py

    stored, dtype = dataset.id, dataset.dtype
    if not (
        dataset.chunks
        and hasattr(stored, "chunk_iter")
        and not stored.get_create_plist().get_nfilters()
        and dtype.kind in "fiu"
        and stored.get_type() == h5py.h5t.py_create(dtype)
    ):
        return []
    places: dict[int, int] = {}
    stored.chunk_iter(lambda chunk: places.update({chunk.chunk_offset[0]: chunk.byte_offset}))
    stretches: list[tuple[int, int]] = []
    length, size = len(dataset), dataset.chunks[0]
    for first in range(0, length, size):
        if first not in places:
            return []
        place, count = stretches[-1] if stretches else (-1, 0)
        if place + count * dtype.itemsize == places[first]:
            stretches[-1] = (place, count + min(size, length - first))
        else:
            stretches.append((places[first], min(size, length - first)))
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
def opened(path: Path) -> Iterator[Any]:
    with reading(path, "MTH5 file"):
        try:
            with _open(path) as file:
                yield file
        except RuntimeError as error:  # how h5py reports some kinds of damage
            raise ValueError(error) from None


def _open(path: Path) -> Any:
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

    def leads_outside(name: str, link: Any) -> str | None:
        if isinstance(link, h5py.SoftLink):
            return None
        if isinstance(link, h5py.ExternalLink):
            return name
        node = file[name]
        return (
            name if isinstance(node, h5py.Dataset) and (node.is_virtual or node.external) else None
        )

    if name := file.visititems_links(leads_outside):
        raise InputError(f"{name} is stored in another file. Copy the data into this one.")
