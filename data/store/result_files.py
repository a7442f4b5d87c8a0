"""A station whose data are a finished result, such as an EDI file, and not a recording."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

from ...core.recording.runs import Recording
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import InputError
from ..readers import InputOptions
from ..readers.archived_results import HDF5, holds_only_results
from ..readers.opening import head_of
from ..results import read_result
from ..results.reading import chosen_name, fingerprint, stations_to_choose
from ..support.faults import reading
from ..text.decode import first_lines
from ..text.file_kinds import MODEM_DATA, kind_of_file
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
    """`entry` is its name in a file of several results, and stays when the station is renamed."""

    entry: str | None = None
    has_samples: ClassVar[bool] = False

    def fingerprinted(self) -> "ResultFile":
        entry = self.chosen()
        digest = fingerprint(self.path, entry)
        return replace(self, path=self.path.absolute(), fingerprint=digest, entry=entry)

    def chosen(self) -> str | None:
        """In a file of several, the set-up's station chooses. Otherwise it only names."""
        if self.entry or not (names := stations_among_results(self.path)):
            return self.entry
        with reading(self.path):
            return chosen_name(names, self.options.station)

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
        curve, options = read_result(self.path, self.chosen()), self.options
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
        return (
            super().stored(folder)
            | {"result": True}
            | ({"entry": self.entry} if self.entry else {})
        )

    @classmethod
    def from_stored(cls, stored: dict[str, Any], folder: Path) -> Source:
        source = Source.from_stored(stored, folder)
        return cls(source.path, source.options, source.fingerprint, stored.get("entry"))


def source_at(path: Path, options: InputOptions) -> Source:
    """A recording, or a finished result with those of the options that mean something for one."""
    if not is_result_file(path, options.station):
        return Source(path, options)
    return ResultFile(path, InputOptions(**{name: getattr(options, name) for name in SET_UP}))


def stored_kind(stored: dict[str, Any]) -> type[Source]:
    """It is stored, since the file may be out of reach."""
    return ResultFile if stored.get("result") else Source


def stored_source(stored: dict[str, Any], folder: Path) -> Source:
    return stored_kind(stored).from_stored(stored, folder)


def stations_among_results(path: Path) -> tuple[str, ...]:
    """Those of a file that holds several. None for a damaged one: reading it names the fault."""
    try:
        return stations_to_choose(path)
    except InputError:
        return ()


def is_modem_file(path: Path) -> bool:
    try:
        return path.is_file() and bool(MODEM_DATA.search("\n".join(first_lines(head_of(path)))))
    except OSError:
        return False


def is_result_file(path: Path, station: str | None = None) -> bool:
    """Whether it is meant as one, though it may be damaged.

    In an MTH5 archive, a station that has samples is a recording, whatever else it has.
    """
    try:
        if not path.is_file():
            return False
        if path.suffix.lower() in SUFFIXES:
            return True
        head = head_of(path)
        if head.startswith(HDF5) and path.suffix.lower() != ".nc":
            return holds_only_results(path, station)
        if kind := kind_of_file(path, head):
            return kind.role == "result"
        return path.stat().st_size <= LARGEST_TRIED and bool(read_result(path))
    except (InputError, OSError):
        return False
