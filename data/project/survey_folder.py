"""Adding every station that a survey's folder holds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.support.errors import InputError
from ..readers import InputOptions, sample_files
from ..readers.site_files import SiteFiles
from ..support.faults import reading
from .opening import add_stations
from .project import Project
from .records import StationEntry
from .sources import Source


@dataclass(frozen=True)
class Outcome:
    """What came of one file or folder: its stations, or why it gave none."""

    path: Path
    stations: tuple[StationEntry, ...] = ()
    fault: str = ""


def recordings_in(files: SiteFiles, project: Project) -> list[Path]:
    """Each file and each folder directly in it, but for those that the options name."""
    if files.options.station:
        raise InputError("One name cannot serve all the stations of a folder. Give none.")
    if not files.path.is_dir():
        raise InputError(f"{files.path.name} is no folder. Name the one that holds the stations.")
    named = {path.resolve() for path in (project.folder, *_named(files.options))}
    if files.remote:
        named.add(files.remote.resolve())
    with reading(files.path):
        entries = sorted(files.path.iterdir(), key=lambda entry: entry.name.lower())
    return [e for e in entries if not e.name.startswith(".") and e.resolve() not in named]


def add_survey(
    project: Project, files: SiteFiles, author: str,
    confine: Callable[[Source], Source] = lambda source: source,
) -> Iterator[Outcome]:  # fmt: skip
    """One outcome for each of `recordings_in`, as it is done. A fault does not stop the others."""
    read: set[Path] = set()
    for path in recordings_in(files, project):
        try:
            source = confine(Source(path, files.options))
            if source.path in read:  # one of a logger's files, which another has brought along
                yield Outcome(path)
                continue
            one = replace(files, path=source.path, options=source.options)
            stations = add_stations(project, one, author)
            read |= set(sample_files(source.path))
        except InputError as error:
            yield Outcome(path, fault=str(error))
        else:
            yield Outcome(path, tuple(stations))


def _named(options: InputOptions) -> list[Path]:
    return list(filter(None, (*options.responses.values(), options.calibration)))
