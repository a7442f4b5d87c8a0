"""From what a person names to a project's stations: recordings, finished results, or folders."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...core.checks.phrases import sensors
from ...core.checks.quality import summarize
from ...core.recording.runs import Station
from ...core.support.errors import InputError, MissingOption, joined
from ..readers import InputOptions
from ..readers.opening import is_recording, open_uncalibrated
from ..readers.site_files import Partner, SiteFiles
from ..results import read_results
from ..sheet.survey import gather_stations, recordings_in
from ..store.records import StationEntry
from ..store.result_files import (
    SET_UP,
    ResultFile,
    is_modem_file,
    is_result_file,
    source_at,
    stations_among_results,
)
from ..store.sources import Source
from ..support.faults import reading
from ..survey.deployments import Place
from .companion_files import Confine, is_named_for_calibrations, with_calibration_beside
from .project import Project
from .set_up import same_data
from .station_kinds import imported_curve, kind_of

MOST_NAMED, MOST_IN_A_NOTE = 30, 8
MOST_DEGREES_APART = 5e-5  # of one site: about 5 m, well above the rounding of an EDI's seconds
NO_PLACE = "It has no coordinates, so it is not on the map or in the ModEM file until it gets some."


def results_in(folder: Path) -> list[Path]:
    """The finished results directly in it."""
    with reading(folder):
        entries = sorted(folder.iterdir(), key=lambda entry: entry.name.lower())
    results = [entry for entry in entries if entry.name[0] != "." and is_result_file(entry)]
    # A ModEM file among other results was made from them, and would add each station twice.
    return [result for result in results if not is_modem_file(result)] or results


def results_at(path: Path) -> list[Path]:
    """The file, if it is a result, or a folder's. Those in a logger's folder do not count."""
    if not path.is_dir():
        return [path] if is_result_file(path) else []
    results = results_in(path)
    return [] if results and is_recording(path) else results


def describe_results(files: Sequence[Path], station: str | None = None) -> str:
    """What would be added. One alone is read out in full, and its fault is raised."""
    names = [name for file in files for name in stations_among_results(file) or [file.name]]
    if len(names) > 1 and not (station and len(files) == 1):
        more = [f"and {len(names) - MOST_NAMED} more"] if len(names) > MOST_NAMED else []
        title = f"{len(names)} finished results, each a station:"
        return "\n".join([title, *names[:MOST_NAMED], *more])
    curve = imported_curve(ResultFile(files[0], InputOptions(station=station))).curve
    place, azimuth = Place.of(curve.station), curve.x_azimuth
    facts = (
        summarize(curve),
        f"Outputs: {sensors(curve.outputs)}, with x at {azimuth:g}° east of north.",
        f"Place: {place.describe()}." if place else NO_PLACE,
    )
    return joined("\n", curve.notes[0], *facts, *curve.notes[1:])


def _unconfined(source: Source) -> Source:
    return source


def survey_stations(
    usual: SiteFiles, inputs: Sequence[Path], sheet: Path | None, project: Path,
    confine: Confine = _unconfined,
) -> tuple[list[SiteFiles], list[str]]:  # fmt: skip
    """And notes. An input that is alone and a folder holds the stations, of either kind."""
    notes: list[str] = []
    if len(inputs) == 1 and (folder := inputs[0]).is_dir():
        results = results_in(folder)
        named = filter(is_named_for_calibrations, folder.iterdir())
        calibrations = [entry for entry in named if entry.is_dir() and not is_recording(entry)]
        recordings, notes = recordings_in(folder, usual, sheet, project, *results, *calibrations)
        if own := _results_of(recordings, results, usual.options, confine):
            names = ", ".join(result.name for result in own)
            notes.append(f"Passed over, since their recordings lie beside them: {names}.")
        inputs = [*recordings, *(result for result in results if result not in own)]
        if not (inputs or sheet):
            raise InputError(folder, " holds no recordings or results. Name the survey's folder.")
    stations, more = gather_stations(usual, inputs, sheet, False, project)
    return stations, notes + more


def _results_of(
    recordings: Sequence[Path], results: Sequence[Path], options: InputOptions, confine: Confine
) -> list[Path]:
    """The results that have a recording's file name, its station's name, or its coordinates."""
    stems = {recording.stem.casefold() for recording in recordings}
    others = [result for result in results if result.stem.casefold() not in stems]
    options = options.changed(station=None, latitude=None, longitude=None)
    recorded: list[Station] = []
    for path in recordings if others else ():
        with suppress(InputError):  # adding it says why
            source = confine(Source(path, options))
            recorded.append(open_uncalibrated(source.path, source.options).station)

    def is_recorded(result: Path) -> bool:
        try:
            held = read_results(confine(ResultFile(result, InputOptions())).path)
        except InputError:
            return False
        return any(_is_same_site(one.station, other) for one in held for other in recorded)

    return [r for r in results if r not in others or (recorded and is_recorded(r))]


def _is_same_site(one: Station, other: Station) -> bool:
    here, there = Place.of(one), Place.of(other)
    if not (here and there):
        return one.name.casefold() == other.name.casefold()
    north, east = here.latitude - there.latitude, here.longitude - there.longitude
    return max(abs(north), abs(east)) <= MOST_DEGREES_APART


def unused_by_results(stations: Sequence[SiteFiles]) -> list[str]:
    """A note on what was given for finished results, and means nothing for one."""
    unused = {
        name.replace("_", " ")
        for files in stations
        if is_result_file(files.path)
        for name in (
            *files.options.model_dump(exclude_defaults=True, exclude=set(SET_UP)),
            *(["remotes"] if files.remotes or files.magnetic else []),
        )
    }
    return [f"Not used for finished results: {', '.join(sorted(unused))}."] if unused else []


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


class SurveyAdder:
    """Adds the stations whose data the project does not have yet, with any name or set-up.

    Coils with no calibration get the one that lies beside them. `notes` tell of both.
    """

    def __init__(self, project: Project, author: str, confine: Confine = _unconfined) -> None:
        self._project, self._author, self._confine = project, author, confine
        self._removed = project.changes.removed()
        # As they are now, since two rows of a field sheet may well read one file.
        self._known = [*project.stations(), *map(project.station, self._removed)]
        self._met: dict[int, StationEntry] = {}
        self._calibrations: dict[Path, None] = {}

    def add(self, files: SiteFiles) -> list[StationEntry]:
        """The stations that are new."""
        added = []
        for station in _each_station(files):
            if self._is_known(source_at(station.path, station.options)):
                continue
            try:
                source, remotes, magnetic = _inputs(station)
            except MissingOption:
                source, remotes, magnetic = _inputs(self._calibrated(station))
            if not self._is_known(source):  # a copy shows only by its fingerprint
                added.append(
                    self._project.add_station(source, self._author, remotes, magnetic=magnetic)
                )
                if source.options.calibration and not station.options.calibration:
                    self._calibrations[source.options.calibration] = None
        return added

    @property
    def notes(self) -> list[str]:
        met = self._met.values()
        named = {
            "In the project already, and left as they are": [
                station.name for station in met if station.id not in self._removed
            ],
            "Not added again, since Add stations can bring them back": [
                station.name for station in met if station.id in self._removed
            ],
            "The coils' calibrations are from": [folder.name for folder in self._calibrations],
        }
        return [f"{words}: {_some(names)}." for words, names in named.items() if names]

    def _is_known(self, source: Source) -> bool:
        known = next((s for s in self._known if same_data(s.source, source)), None)
        if known:
            self._met[known.id] = known
        return known is not None

    def _calibrated(self, files: SiteFiles) -> SiteFiles:
        def options(path: Path, given: InputOptions) -> InputOptions:
            return with_calibration_beside(Source(path, given), self._confine).options

        def partner(other: Partner) -> Partner:
            """One with no options of its own borrows the station's."""
            return replace(other, options=other.options and options(other.path, other.options))

        remotes, magnetic = tuple(map(partner, files.remotes)), files.magnetic
        own = options(files.path, files.options)
        return SiteFiles(files.path, own, remotes, magnetic and partner(magnetic))


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_IN_A_NOTE} more" if len(names) > MOST_IN_A_NOTE else ""
    return ", ".join(names[:MOST_IN_A_NOTE]) + more


def warnings_on(station: StationEntry) -> list[str]:
    """Of a finished result, which no later step will read out. A recording has none as yet."""
    if not isinstance(station.source, ResultFile):
        return []
    curve = imported_curve(station.source).curve
    unplaced = [] if Place.of(curve.station) else [NO_PLACE]
    return [*curve.notes[1:], *unplaced]


def each_result_apart(files: SiteFiles) -> list[SiteFiles]:
    """One for each result of a folder or a file; anything else stays as it is."""
    paths = results_at(files.path)
    results = [each for path in paths for each in _each_station(replace(files, path=path))]
    if len(results) > 1 and (files.options.station or files.options.latitude is not None):
        raise InputError(
            files.path,
            f" holds {len(results)} results, which cannot share a name or a place. "
            "Name one of them, or give each its own in a field sheet.",
        )
    return results or [files]


def modem_files_passed_over(path: Path) -> list[str]:
    """A note on those that `results_at` leaves out of a folder."""
    if not (path.is_dir() and (taken := results_at(path))):
        return []
    names = [
        file.name for file in sorted(path.iterdir()) if is_modem_file(file) and file not in taken
    ]
    if not names:
        return []
    return [
        f"Passed over, as made from the results beside it: {', '.join(names)}. Name it to add it."
    ]


def _each_station(files: SiteFiles) -> list[SiteFiles]:
    if not is_result_file(files.path):
        return files.each_station()
    names = () if files.options.station else stations_among_results(files.path)
    return [replace(files, options=files.options.changed(station=name)) for name in names] or [
        files
    ]


def _inputs(station: SiteFiles) -> tuple[Source, tuple[Source, ...], Source | None]:
    source = source_at(station.path, station.options).fingerprinted()
    if not source.has_samples:
        return source, (), None
    remotes = tuple(_source_of(station, remote) for remote in station.remotes)
    return source, remotes, _source_of(station, station.magnetic) if station.magnetic else None


def _source_of(station: SiteFiles, partner: Partner) -> Source:
    return Source(partner.path, station.open_partner(partner)[1]).fingerprinted()
