"""Finding a path's format by its content, and applying what the user said of it."""

from dataclasses import replace
from pathlib import Path

from ...core.recording.runs import Recording, Run
from ...core.support.errors import InputError
from ..support.faults import reading
from . import lemi424, metronix, miniseed, mt_io, mth5, phoenix, text
from .base import Found, Reader
from .files import files_in
from .options import InputOptions

# In a folder, the first that recognizes any file takes it. A new reader is one file and one line.
READERS = (
    mth5.READER,
    phoenix.READER,
    metronix.READER,
    lemi424.READER,
    miniseed.READER,
    mt_io.READER,
    text.READER,
)
HEAD_BYTES = 1024
NO_OPTIONS = InputOptions()


def open_recording(path: Path, options: InputOptions = NO_OPTIONS) -> Recording:
    """A file, or a logger's folder. Binary formats are read lazily; nothing is ever written."""
    reader, found = _find(path)
    with reading(path, f"{reader.name} recording"):
        recording = reader.read(found, options)
        for flag, names in (("--response", options.responses), ("--azimuth", options.azimuths)):
            if absent := set(names) - set(recording.channels):
                raise InputError(
                    f"{flag} names {', '.join(sorted(absent))}, but the channels are "
                    f"{', '.join(recording.channels)}."
                )
        station = recording.station
        if options.station and len(reader.stations(found)) < 2:
            station = replace(station, name=options.station)
        if options.declination is not None:
            station = replace(station, declination=options.declination)
        runs = tuple(_turned(run, options) for run in recording.runs)
        return replace(recording, station=station, runs=runs).flipped(options.flip)


def list_stations(path: Path) -> tuple[str, ...]:
    """Those of an archive; none for a format that holds just one."""
    reader, found = _find(path)
    with reading(path, f"{reader.name} recording"):
        return tuple(reader.stations(found))


def source_files(path: Path, options: InputOptions = NO_OPTIONS) -> list[Path]:
    """Every file that `open_recording` may read."""
    _, found = _find(path)
    given = [*options.responses.values(), *files_in(options.calibration)]
    return [*found.files, *found.others, *given]


def sample_files(path: Path) -> list[Path]:
    """Those that hold the samples."""
    return list(_find(path)[1].files)


def _find(path: Path) -> tuple[Reader, Found]:
    with reading(path):
        heads = {file: _head(file) for file in files_in(path)}
        for reader in READERS:
            if own := [
                file for file, head in heads.items() if head and reader.recognizes(file, head)
            ]:
                near = set(heads)
                if reader.uses_neighbours and not path.is_dir():
                    near = set(filter(Path.is_file, path.parent.iterdir()))
                return reader, Found(path, own, sorted(near - set(own)))
    if not any(heads.values()):
        raise InputError(f"{path} is empty. Name a recording, or the folder that holds it.")
    raise InputError(
        f"{path} is in no format that mtsift reads ({', '.join(r.name for r in READERS)}). "
        "Export it from its own program as text or MTH5."
    )


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(HEAD_BYTES)


def _turned(run: Run, options: InputOptions) -> Run:
    turned = {
        str(name): replace(run.channels[name], azimuth=azimuth)
        for name, azimuth in options.azimuths.items()
        if name in run.channels
    }
    return replace(run, channels={**run.channels, **turned})
