"""Finding a path's format by its content, and applying what the user said of it."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.recording.runs import Recording
from ...core.support.errors import InputError
from ..support.faults import reading
from ..text.decode import is_lfs_pointer
from ..text.layout import NoRows
from .applied_options import corrected, doubts, require_channels
from .base import Found, Reader, files_in
from .formats import (
    edl,
    iaga2002,
    lemi423,
    lemi424,
    metronix,
    miniseed,
    mt_io,
    mth5,
    mtu5a,
    phoenix,
    text,
    usgs_ascii,
)
from .formats.stationxml import is_stationxml
from .missing_options import require_calibration
from .options import InputOptions
from .other_files import (
    is_paper,
    is_result,
    not_fetched,
    passed_over,
    pointer_notes,
    pointers_among,
    result_as_recording,
    unknown_format,
)
from .statements import Statement
from .statements.applying import recording_of
from .statements.sites import chosen_station, stated_station, stations_among

# In a folder, the first that recognizes any file takes it. A new reader is one file and one line.
READERS: tuple[Reader[Any], ...] = (
    mth5.READER,
    phoenix.READER,
    phoenix.NATIVE_READER,
    mtu5a.READER,
    metronix.READER,
    lemi423.READER,
    lemi424.READER,
    miniseed.READER,
    mt_io.READER,
    usgs_ascii.READER,
    iaga2002.READER,
    edl.READER,
    text.READER,
)
FORMATS = [reader.name for reader in READERS]
HEAD_BYTES = 1024
DWARFING = 10
NO_OPTIONS = InputOptions()


def open_recording(path: Path, options: InputOptions = NO_OPTIONS) -> Recording:
    """A file, or a logger's folder. Binary formats are read lazily; nothing is ever written."""
    recording = open_uncalibrated(path, options)
    with reading(path):
        require_calibration(recording)
    return recording


def open_uncalibrated(path: Path, options: InputOptions) -> Recording:
    """To be described, not processed: a stage that a setting has yet to supply is `Unknown`."""
    recording = open_with_spare_options(path, options)
    with reading(path):
        require_channels(recording, options)
    return recording


def open_with_spare_options(path: Path, options: InputOptions) -> Recording:
    """Uncalibrated too. The options may name channels that it lacks, as borrowed ones do."""
    reader, found = _find(path)
    # Damaged numbers overflow; the checks on what comes of them say so in words.
    with reading(path, f"{reader.name} recording"), np.errstate(all="ignore"):
        found = _chosen(reader, found, options)
        try:
            recording = corrected(_as_stated(reader, found, options), options)
        except NoRows:
            if reader is not text.READER or any(map(text.holds_samples, found.files)):
                raise
            texts = dict.fromkeys(files_in(path), b"")
            raise unknown_format(path, texts, FORMATS) from None
        channels = [channel for run in recording.runs for channel in run.channels.values()]
        strays = _strays(reader, found, options)
        notes = (
            *recording.notes,
            *(stage.note for channel in channels for stage in channel.response.stages),
            *doubts(recording, reader, options),
            *passed_over(strays),
            *pointer_notes({file: head_of(file) for file in strays}),
        )
        return replace(recording, notes=tuple(dict.fromkeys(filter(None, notes))))


def _as_stated(reader: Reader[Any], found: Found, options: InputOptions) -> Recording:
    stations = stations_among(list(reader.parts(found, options)), found.name)
    chooses = len(stations) > 1 or reader.is_archive
    name = chosen_station(stations, options.station if chooses else None)
    parts, said = stations[name], list[Statement]()
    station = stated_station(name, parts, options, said)
    if options.station and len(stations) == 1:
        station = replace(station, name=options.station)
    notes = [note for part in parts for note in part.notes]
    return recording_of(station, reader.read(parts, found, options, notes), options, said, notes)


def is_recording(path: Path) -> bool:
    """Whether it is meant as one, though it may be damaged or need options."""
    try:
        reader, found = _find(path)
        return reader is not text.READER or any(map(text.holds_samples, found.files))
    except InputError:
        return False


def list_stations(path: Path, options: InputOptions = NO_OPTIONS) -> tuple[str, ...]:
    """The names that choose among them."""
    reader, found = _find(path)
    with reading(path, f"{reader.name} recording"), np.errstate(all="ignore"):
        parts = reader.parts(_chosen(reader, found, options), options)
        return tuple(stations_among(list(parts), found.name))


def source_files(path: Path, options: InputOptions = NO_OPTIONS) -> list[Path]:
    """Every file that `open_recording` may read."""
    _, found = _find(path)
    return [*found.files, *found.others, *_given(options)]


def input_files(path: Path, options: InputOptions = NO_OPTIONS) -> list[Path]:
    """Those of `source_files` that are not earlier results."""
    with reading(path):
        files = source_files(path, options)
        return [file for file in files if file == path or not _is_result(file)]


def sample_files(path: Path, options: InputOptions | None = None) -> list[Path]:
    """Those of the recording's format; with `options`, only those whose samples are then used."""
    reader, found = _find(path)
    with reading(path):
        return list((found if options is None else _chosen(reader, found, options)).files)


def head_of(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(HEAD_BYTES)


def _find(path: Path) -> tuple[Reader[Any], Found]:
    with reading(path):
        heads = {file: head_of(file) for file in files_in(path)}
        if heads and all(map(is_stationxml, heads)):
            raise InputError("StationXML holds no samples. Name the miniSEED that it describes.")
        pointers = pointers_among(heads)
        candidates = {
            file: head
            for file, head in heads.items()
            if head and not (is_lfs_pointer(head) or is_result(file, head))
        }
        for reader in READERS:
            if own := [file for file, head in candidates.items() if reader.recognizes(file, head)]:
                others = {file: candidates[file] for file in sorted(candidates.keys() - set(own))}
                if reader is text.READER and _only_notes(own, others, pointers):
                    candidates = others
                    break
                near = set(heads)
                if reader.uses_neighbours and not path.is_dir():
                    near = set(filter(Path.is_file, path.parent.iterdir()))
                    own += sorted(file for file in near - {path} if reader.siblings(path, file))
                return reader, Found(path, own, sorted(near - set(own)))
    if pointers:
        raise not_fetched(path, pointers)
    if not any(heads.values()):
        raise InputError(path, " is empty. Name a recording, or the folder that holds it.")
    if candidates:
        raise unknown_format(path, candidates, FORMATS)
    if path in heads:
        raise result_as_recording(path)
    raise InputError(path, " holds only results. Name a recording, or its folder.")


def _only_notes(texts: list[Path], others: Iterable[Path], pointers: list[Path]) -> bool:
    """Whether the samples are rather in files that cannot be read, and the text is about them."""
    unread = sum(file.stat().st_size for file in others if not is_paper(file))
    written = sum(file.stat().st_size for file in texts)
    if not pointers and unread <= written:
        return False
    # A logger's own log may well be a table of numbers, but it is small beside its samples.
    dwarfed = bool(pointers) or unread > DWARFING * written
    return not any(text.holds_samples(file, surely=dwarfed) for file in texts)


def _chosen(reader: Reader[Any], found: Found, options: InputOptions) -> Found:
    files = reader.choose(found, options) if found.path.is_dir() else found.files
    return Found(found.path, files, sorted({*found.others, *found.files} - set(files)))


def _strays(reader: Reader[Any], found: Found, options: InputOptions) -> list[Path]:
    if not found.path.is_dir():
        return []
    given = {file.resolve() for file in _given(options)}
    return [
        file
        for file in found.others
        if file.resolve() not in given
        and (not re.search(reader.companions, file.name, re.IGNORECASE) or _is_result(file))
    ]


def _given(options: InputOptions) -> list[Path]:
    return [*options.responses.values(), *files_in(options.calibration)]


def _is_result(path: Path) -> bool:
    return path.is_file() and is_result(path, head_of(path))
