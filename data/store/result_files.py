"""A station whose data are a finished result, such as an EDI file, and not a recording."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

from ...core.recording.runs import Recording
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import InputError
from ..readers import InputOptions
from ..results import read_result
from ..support.faults import reading
from .sources import DataChanged, DataMoved, Source

SET_UP = ("station", "latitude", "longitude", "elevation", "declination", "flip", "header")
SUFFIXES = (".edi", ".zss", ".zrr", ".zmm", ".j")
LARGEST_TRIED = 2**21  # bytes, of a file whose name does not say that it is a result


class NoSamples(InputError):
    def __init__(self, name: str) -> None:
        super().__init__(
            f"{name} is a finished result. It has no samples and no events, so it cannot be "
            "processed again or serve another station."
        )


@dataclass(frozen=True)
class ResultFile(Source):
    has_samples: ClassVar[bool] = False

    def fingerprinted(self) -> "ResultFile":
        with reading(self.path):
            digest = hashlib.sha256(self.path.read_bytes()).hexdigest()
        return replace(self, path=self.path.absolute(), fingerprint=digest)

    def files_read(self) -> list[Path]:
        return [self.path]

    def stamped(self) -> tuple[Source, Recording]:
        raise NoSamples(self.options.station or self.path.name)

    def open(self) -> Recording:
        return self.stamped()[1]

    def read(self) -> TransferFunction:
        """With the name, the place and the header of its set-up. Raises DataMoved."""
        name = self.path.name
        if self.fingerprint and not self.path.exists():
            raise DataMoved(f"The file has moved: {name} is not where it was. Point to it again.")
        if self.fingerprint and self.fingerprinted().fingerprint != self.fingerprint:
            raise DataChanged(
                f"{name} has changed since it was added. Point to the right file, or to this one "
                "to accept it."
            )
        curve, options = read_result(self.path), self.options
        longitude = options.longitude
        given: dict[str, Any] = {
            "name": options.station,
            "latitude": options.latitude,
            "longitude": longitude - 360 if longitude and longitude > 180 else longitude,
            "elevation": options.elevation,
            **options.header,  # type: ignore[dict-item]
        }
        station = replace(curve.station, **{k: v for k, v in given.items() if v is not None})
        note = f"A finished result, taken from {name}."
        return replace(curve, station=station, notes=(note, *curve.notes))

    def stored(self, folder: Path) -> dict[str, Any]:
        return super().stored(folder) | {"result": True}


def source_at(path: Path, options: InputOptions) -> Source:
    """A recording, or a finished result with those of the options that mean something for one."""
    if not is_result_file(path):
        return Source(path, options)
    return ResultFile(path, InputOptions(**{name: getattr(options, name) for name in SET_UP}))


def stored_kind(stored: dict[str, Any]) -> type[Source]:
    """It is stored, since the file may be out of reach."""
    return ResultFile if stored.get("result") else Source


def stored_source(stored: dict[str, Any], folder: Path) -> Source:
    return stored_kind(stored).from_stored(stored, folder)


def is_result_file(path: Path) -> bool:
    """Whether it is meant as one, though it may be damaged."""
    try:
        if not path.is_file():
            return False
        if path.suffix.lower() in SUFFIXES:
            return True
        with path.open("rb") as stream:
            if b"<EM_TF" in stream.read(1024):
                return True
        return path.stat().st_size <= LARGEST_TRIED and bool(read_result(path))
    except (InputError, OSError):
        return False
