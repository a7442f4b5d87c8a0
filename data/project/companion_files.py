"""What lies beside a recording and may belong to it: responses, calibrations, a field sheet."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ...core.recording.runs import CHANNELS
from ...core.support.errors import InputError, MissingOption
from ..calibrations.tables import is_response_table
from ..readers import InputOptions
from ..readers.missing_options import lacks_of
from ..readers.opening import is_recording, list_stations, open_uncalibrated
from ..readers.options import channel_named, checked_options
from ..sheet.reading import Sheet
from ..store.result_files import ResultFile, is_result_file
from ..store.sources import Source
from ..text.decode import first_lines, looks_like_text
from ..text.file_kinds import kind_of_file
from ..text.layout import find_layout

MOST_LOOKED_AT, MOST_FOLDERS_TRIED = 300, 3
SMALL_FILE = 2**18  # bytes; no table of a response or of stations is longer
_SENSOR_FILES = (".scal", ".clc", ".cts")
# Gives the source with its real paths, or refuses one that may not be read.
Confine = Callable[[Source], Source]


def response_files(folder: Path) -> list[Path]:
    return [f for f in _small_files(folder) if f.suffix.lower() in _SENSOR_FILES or _is_table(f)]


def calibration_folders(recording: Path) -> list[Path]:
    """The folders in it and beside it; those named for calibrations first."""
    near = [recording.parent, *_entries(recording.parent), *_entries(recording)]
    folders = [path for path in near if path.is_dir() and path != recording]
    return sorted(folders, key=lambda path: (not is_named_for_calibrations(path), len(path.parts)))


def is_named_for_calibrations(folder: Path) -> bool:
    return "cal" in folder.name.lower()


def with_calibration_beside(source: Source, confine: Confine) -> Source:
    """With the folder nearby that calibrates the most coils, if any are in need of one.

    A coil's calibration is found by its serial number, so a folder that serves is its own.
    """

    def uncalibrated(tried: Source) -> int:
        confined = confine(tried)
        lacks = lacks_of(open_uncalibrated(confined.path, confined.options))
        return sum(any(s.name == "calibration" for s in lack.settings) for lack in lacks)

    try:
        fewest = 0 if source.options.calibration else uncalibrated(source)
    except MissingOption as error:  # some formats cannot be read at all without
        fewest = len(CHANNELS) if any(s.name == "calibration" for s in error.settings) else 0
    except InputError:
        return source
    best = source
    for folder in calibration_folders(source.path)[:MOST_FOLDERS_TRIED] if fewest else ():
        with suppress(InputError):
            tried = replace(source, options=source.options.changed(calibration=folder))
            if (count := uncalibrated(tried)) < fewest:
                best, fewest = tried, count
        if not fewest:
            break
    return best


def field_sheets(folder: Path) -> list[Path]:
    """Those with a fault too, so that it is named when the sheet is used."""

    def is_sheet(file: Path) -> bool:
        try:
            return bool(Sheet.read(file))
        except InputError:
            return bool(re.search("sheet|stations", file.stem, re.IGNORECASE))

    tables = (f for f in _small_files(folder) if f.suffix.lower() in (".csv", ".tsv", ".txt"))
    workbooks = (f for f in _entries(folder) if f.suffix.lower() == ".xlsx" and f.name[0] != "~")
    return list(filter(is_sheet, sorted([*tables, *workbooks])))


def uploaded_source(folder: Path) -> Source:
    """Of files that were dropped together. A table that is named for a channel is its response."""
    files, tables = _entries(folder), response_files(folder)
    if files and all(map(is_result_file, files)):
        return ResultFile(files[0] if len(files) == 1 else folder, InputOptions())
    rest = sorted(set(files) - set(tables), key=lambda file: file.stat().st_size)
    if not rest:
        raise InputError("These are response tables. Drop the recording together with them.")
    options = checked_options(responses=responses_by_name(tables))
    if len(rest) == 1:
        return Source(rest[0], options)
    if is_recording(folder) and len(list_stations(folder)) < 2:  # the folder's name is random
        words = re.split(r"([\W_]+)", rest[-1].stem)
        name = "".join(word for word in words if not channel_named(word)).strip("_-. ")
        options = options.updated({"station": name or "upload"})
    return Source(folder, options if is_recording(folder) else InputOptions())


def responses_by_name(files: list[Path]) -> dict[str, Path]:
    """For each channel that just one of these response tables is named for."""
    named = [(_channel_of(file), file) for file in files if _is_table(file)]
    channels = [channel for channel, _ in named]
    return {name: file for name, file in named if name and channels.count(name) == 1}


def _channel_of(file: Path) -> str | None:
    names = set(map(channel_named, re.split(r"[\W_]+", file.stem))) - {None}
    return names.pop() if len(names) == 1 else None


def _is_table(file: Path) -> bool:
    try:
        head = file.read_bytes()
        if (kind := kind_of_file(file, head)) and file.suffix.lower() != ".json":
            return kind.role == "calibration"
        text = "\n".join(first_lines(head)) if looks_like_text(head[:1024]) else ""
        return bool(text) and is_response_table(find_layout(text, single_column=False))
    except (InputError, OSError):
        return False


def _small_files(folder: Path) -> list[Path]:
    return [f for f in _entries(folder) if f.is_file() and 0 < f.stat().st_size <= SMALL_FILE]


def _entries(folder: Path) -> list[Path]:
    """Without links, which may lead out of the served folder."""
    try:
        found = sorted(islice(folder.iterdir(), MOST_LOOKED_AT))
    except OSError:
        return []
    return [path for path in found if not (path.name.startswith(".") or path.is_symlink())]
