"""From what a person names to a project's stations: recordings, finished results, or folders."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...core.checks.phrases import sensors
from ...core.checks.quality import summarize
from ...core.support.errors import InputError
from ...core.support.messages import joined
from ..readers import InputOptions
from ..readers.opening import is_recording
from ..readers.site_files import Partner, SiteFiles
from ..sheet.survey import gather_stations, recordings_in
from ..store.records import StationEntry
from ..store.result_files import SET_UP, ResultFile, is_result_file, source_at
from ..store.sources import Source
from ..support.faults import reading
from ..survey.deployments import Place
from .project import Project
from .station_kinds import imported_curve, kind_of

MOST_NAMED = 30
NO_PLACE = "It has no coordinates, so it is not on the map or in the ModEM file until it gets some."


def results_in(folder: Path) -> list[Path]:
    """The finished results directly in it."""
    with reading(folder):
        entries = sorted(folder.iterdir(), key=lambda entry: entry.name.lower())
    return [entry for entry in entries if entry.name[0] != "." and is_result_file(entry)]


def results_at(path: Path) -> list[Path]:
    """The file, if it is a result, or a folder's. Those in a logger's folder do not count."""
    if not path.is_dir():
        return [path] if is_result_file(path) else []
    results = results_in(path)
    return [] if results and is_recording(path) else results


def describe_results(files: Sequence[Path]) -> str:
    """What would be added. One alone is read out in full, and its fault is raised."""
    if len(files) > 1:
        more = [f"and {len(files) - MOST_NAMED} more"] * (len(files) > MOST_NAMED)
        names = (file.name for file in files[:MOST_NAMED])
        return "\n".join([f"{len(files)} finished results, each a station:", *names, *more])
    curve = imported_curve(ResultFile(files[0], InputOptions())).curve
    place, azimuth = Place.of(curve.station), curve.x_azimuth
    facts = (
        summarize(curve),
        f"Outputs: {sensors(curve.outputs)}, with x at {azimuth:g}° east of north.",
        f"Place: {place.describe()}." if place else NO_PLACE,
    )
    return joined("\n", curve.notes[0], *facts, *curve.notes[1:])


def survey_stations(
    usual: SiteFiles, inputs: Sequence[Path], sheet: Path | None, project: Path
) -> tuple[list[SiteFiles], list[str]]:
    """And notes. An input that is alone and a folder holds the stations, of either kind."""
    notes: list[str] = []
    if len(inputs) == 1 and (folder := inputs[0]).is_dir():
        results = results_in(folder)
        recordings, notes = recordings_in(folder, usual, sheet, project, *results)
        stems = {recording.stem.casefold() for recording in recordings}
        if own := [result for result in results if result.stem.casefold() in stems]:
            names = ", ".join(result.name for result in own)
            notes.append(f"Passed over, since their recordings lie beside them: {names}.")
        inputs = [*recordings, *(result for result in results if result not in own)]
        if not (inputs or sheet):
            raise InputError(folder, " holds no recordings or results. Name the survey's folder.")
    stations, more = gather_stations(usual, inputs, sheet, False, project)
    return stations, notes + more


def unused_by_results(stations: Sequence[SiteFiles]) -> list[str]:
    """A note on what was given for finished results, and means nothing for one."""
    unused = {
        name.replace("_", " ")
        for files in stations
        if is_result_file(files.path)
        for name in (
            *files.options.model_dump(exclude_defaults=True, exclude=set(SET_UP)),
            *["remotes"] * bool(files.remotes or files.magnetic),
        )
    }
    return [f"Not used for finished results: {', '.join(sorted(unused))}."] * bool(unused)


def require_readable(files: SiteFiles) -> None:
    """Raise what `add_stations` would for its first station, with no project."""
    source, remotes, magnetic = _inputs(_each_station(files)[0])
    kind_of(source).inspect(remotes, magnetic)


def add_stations(project: Project, files: SiteFiles, author: str) -> list[StationEntry]:
    """Each station of the input, unless the project has it already, read in just this way."""
    entries = []
    for station in _each_station(files):
        source, remotes, magnetic = inputs = _inputs(station)
        known = (e for e in project.stations() if (e.source, e.remotes, e.magnetic) == inputs)
        entries.append(
            next(known, None) or project.add_station(source, author, remotes, magnetic=magnetic)
        )
    return entries


def warnings_on(station: StationEntry) -> list[str]:
    """Of a finished result, which no later step will read out. A recording has none as yet."""
    if not isinstance(station.source, ResultFile):
        return []
    curve = imported_curve(station.source).curve
    unplaced = [] if Place.of(curve.station) else [NO_PLACE]
    return [*curve.notes[1:], *unplaced]


def each_result_apart(files: SiteFiles) -> list[SiteFiles]:
    """One for each file of a folder of results; anything else stays as it is."""
    results = results_at(files.path)
    if len(results) > 1 and (files.options.station or files.options.latitude is not None):
        raise InputError(
            files.path,
            f" holds {len(results)} results, which cannot share a name or a place. "
            "Name one of its files, or give each its own in a field sheet.",
        )
    return [replace(files, path=path) for path in results] or [files]


def _each_station(files: SiteFiles) -> list[SiteFiles]:
    return [files] if is_result_file(files.path) else files.each_station()


def _inputs(station: SiteFiles) -> tuple[Source, tuple[Source, ...], Source | None]:
    source = source_at(station.path, station.options).fingerprinted()
    if not source.has_samples:
        return source, (), None
    remotes = tuple(_source_of(station, remote) for remote in station.remotes)
    return source, remotes, _source_of(station, station.magnetic) if station.magnetic else None


def _source_of(station: SiteFiles, partner: Partner) -> Source:
    return Source(partner.path, station.open_partner(partner)[1]).fingerprinted()
