"""Finding a result file's format by its content, and a station among those that it holds."""

import hashlib
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import InputError, Lack, Message, MissingOption, Setting
from ..readers.archived_results import HDF5
from ..readers.formats.hdf5 import opened, refuse_outside_data
from ..support.faults import reading
from ..support.safe_text import plain_identifier
from ..text.decode import LEGACY, decode_text, encoding_of
from ..text.file_kinds import HEAD_BYTES, MODEM_DATA, is_something_else, kind_of_file
from . import mth5
from .edi.read import read_edi
from .emtf_xml.read import read_xml
from .j_file.read import BLOCK, read_j_file
from .modem import modem_stations
from .tables import read_netcdf
from .z_file.read import read_z_file

MOST_BYTES = 2**26
MOST_NAMED = 30
_READERS = (
    (re.compile(r"<EM_TF\b"), read_xml),
    (re.compile(r"^[ \t]*>[ \t]*HEAD\b", re.MULTILINE | re.IGNORECASE), read_edi),
    (re.compile(r"number of channels.*number of frequencies"), read_z_file),
    (BLOCK, read_j_file),
)
_FORMATS = "EDI, EMTF XML, a z-file, a j-file, ModEM data, MTH5 or mtsift's netCDF"

# What reads each station, by its name. A format that holds only one has "" for that.
_Stations = Mapping[str, Callable[[], TransferFunction]]


def read_result(path: str | Path, station: str | None = None) -> TransferFunction:
    """Read a result. Its format is found by its content.

    Args:
        path: EDI, EMTF XML, a z-file, a j-file, ModEM data, MTH5, or mtsift's netCDF.
        station: Which one, if a ModEM or MTH5 file holds several.
    """
    with _stations_at(Path(path)) as stations:
        return _one_of(stations, station)


def read_results(path: str | Path) -> list[TransferFunction]:
    """Read every station of a file that `read_result` takes, in the file's order."""
    with _stations_at(Path(path)) as stations:
        return [read() for read in stations.values()]


def parse_result(raw: bytes, path: Path) -> TransferFunction:
    """`path` only names it."""
    with _stations_in(raw, path) as stations:
        return _one_of(stations, None)


def parse_for_station(raw: bytes, path: Path, station: str) -> tuple[TransferFunction, bool]:
    """The file's only result, or else the one that is named as the station; and which it was."""
    with _stations_in(raw, path) as stations:
        if len(stations) == 1:
            return _one_of(stations, None), False
        for name in (station, plain_identifier(station).replace("-", "_")):
            with suppress(MissingOption):
                return _one_of(stations, name), True
        raise InputError(
            f"it holds {len(stations)} results, and no one of them is named {station}."
        )


def stations_to_choose(path: Path) -> tuple[str, ...]:
    """The names that choose among a file's results; none if it holds only one."""
    with _stations_at(path) as stations:
        return tuple(stations) if len(stations) > 1 else ()


def fingerprint(path: Path, station: str | None) -> str:
    """Of the file; or in an archive, which may be large and still grow, of the one result."""
    with reading(path):
        if _is_hdf5(path):
            with opened(path) as file:
                refuse_outside_data(file)
                if groups := mth5.transfer_functions(file):
                    return mth5.digest(groups[chosen_name(groups, station)])
        return hashlib.sha256(path.read_bytes()).hexdigest()


def chosen_name(names: Collection[str], wanted: str | None) -> str:
    """Case does not matter, nor the survey before a name, as long as only one fits."""
    if wanted is None and len(names) == 1:
        return next(iter(names))
    if wanted and wanted in names:
        return wanted
    fitting = [n for n in names if wanted and wanted.casefold() in n.casefold().split("/")]
    if len(fitting) == 1:
        return fitting[0]
    listed = ", ".join([*names][:MOST_NAMED]) + (", …" if len(names) > MOST_NAMED else "")
    problem = f"has no one result for '{wanted}'" if wanted else f"holds {len(names)} results"
    advice = Message("Choose with ", Setting("station"), f": {listed}.")
    raise MissingOption(Lack(f"it {problem}.", advice))


def _one_of(stations: _Stations, wanted: str | None) -> TransferFunction:
    if "" not in stations:
        return stations[chosen_name(stations, wanted)]()
    result = stations[""]()
    chosen_name([result.station.name], wanted)  # refuses another station's name
    return result


def _is_hdf5(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(len(HDF5)) == HDF5


@contextmanager
def _stations_at(path: Path) -> Iterator[_Stations]:
    with reading(path):
        if _is_hdf5(path):
            with opened(path) as file, np.errstate(all="ignore"):
                if "mtsift" not in file.attrs:
                    yield _archived(file)
                    return
        if path.stat().st_size > MOST_BYTES:
            with path.open("rb") as stream:
                _refuse_other_kind(path, stream.read(HEAD_BYTES))
            raise InputError("it is far larger than any transfer function. Is it a recording?")
        with _stations_in(path.read_bytes(), path) as stations:
            yield stations


@contextmanager
def _stations_in(raw: bytes, path: Path) -> Iterator[_Stations]:
    with reading(path, "result file"), np.errstate(all="ignore"):
        if raw.startswith(HDF5):
            with opened(path, io.BytesIO(raw)) as file:
                is_ours = "mtsift" in file.attrs
                yield {"": partial(read_netcdf, raw)} if is_ours else _archived(file)
        else:
            yield _in_text(raw, path)


def _archived(file: Any) -> _Stations:
    refuse_outside_data(file)
    if not (groups := mth5.transfer_functions(file)):
        if "Experiment" in file or "Survey" in file:
            raise InputError("it is an MTH5 archive with no transfer function. Process it first.")
        raise InputError("it is not a result that mtsift wrote, and not MTH5.")
    return {name: partial(mth5.read_transfer_function, g, name) for name, g in groups.items()}


def _in_text(raw: bytes, path: Path) -> _Stations:
    if encoding_of(raw) in ("utf-8", LEGACY):  # Fortran pads a header's words with NUL bytes
        raw = raw.replace(b"\0", b" ")
    text = decode_text(raw, str(path))
    if MODEM_DATA.search(text, endpos=16 * HEAD_BYTES):
        return modem_stations(text)
    found = [(match.start(), read) for mark, read in _READERS if (match := mark.search(text))]
    if not found:
        _refuse_other_kind(path, raw)
        raise InputError(f"it is not {_FORMATS}.")
    return {"": partial(min(found, key=lambda pair: pair[0])[1], text, path.stem)}


def _refuse_other_kind(path: Path, head: bytes) -> None:
    if (kind := kind_of_file(path, head)) and kind.role != "result":
        raise InputError(path, is_something_else(kind, "a result that mtsift reads"))
