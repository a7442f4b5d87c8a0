"""The commands on a project."""

import getpass
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..data.survey.arrows import Convention
from .options import Inputs, SheetOption, with_inputs
from .terminal import SOME_FAILED, announce_compiling, progress_bar, warn

if TYPE_CHECKING:
    from ..data.project import Project, StationEntry
    from ..data.project.processing import Processing
    from ..data.readers.site_files import SiteFiles

ProjectArgument = Annotated[Path, Argument(metavar="PROJECT", help="A project's folder.")]


def open_project(folder: Path, create: bool = False) -> "Project":
    from ..data.project import Project

    project = Project(folder, create)
    if copy := project.database.copy_kept:
        warn(f"{folder} was brought to today's format. Its earlier file is kept as {copy}.", "")
    return project


@with_inputs
def add(
    inputs: Inputs,
    folder: ProjectArgument,
    paths: Annotated[
        list[Path] | None,
        Argument(metavar="INPUT...", help="Recordings, archives, results, or folders of results."),
    ] = None,
    survey: Annotated[
        bool, Option("--survey", help="INPUT is a folder with a file or folder for each station.")
    ] = False,
    sheet: SheetOption = None,
) -> None:
    """Add stations to a project, and make the project if it is new."""
    from ..data.project.adding import survey_stations

    many = survey or bool(sheet)
    if many and paths:
        stations, notes = survey_stations(inputs.files(paths[0]), paths, sheet, folder)
        for note in notes:
            warn(note)
    else:
        stations = inputs.stations(paths or [], sheet, many, folder)
    if add_each(open_project(folder, create=True), folder, stations, many)[1]:
        raise Exit(SOME_FAILED)


def add_each(
    project: "Project", folder: Path, named: list["SiteFiles"], go_on: bool = False
) -> tuple[list["StationEntry"], bool]:
    """And whether any failed. With `go_on`, and among several results, a fault stops no other."""
    from ..core.support.errors import InputError
    from ..data.project import add_stations
    from ..data.project.adding import (
        SurveyAdder,
        each_result_apart,
        modem_files_passed_over,
        unused_by_results,
        warnings_on,
    )
    from ..data.store.result_files import is_result_file
    from ..data.support.folders import local_user

    stations = [each for files in named for each in each_result_apart(files)]
    passed_over = [note for files in named for note in modem_files_passed_over(files.path)]
    for note in (*passed_over, *unused_by_results(stations)):
        warn(note)
    added, failed, adder = list["StationEntry"](), False, SurveyAdder(project, local_user())
    for files in stations:
        try:
            new = adder.add(files) if go_on else add_stations(project, files, local_user())
        except InputError as error:
            if not (go_on or (len(stations) > 1 and is_result_file(files.path))):
                raise
            failed = True
            warn(str(error), "not added")
            continue
        added += new
        for station in new:
            warn(f"{station.name} is in {folder}.", "")
            for note in warnings_on(station):
                warn(f"{station.name}: " + note)
    for note in adder.notes:
        warn(note)
    return added, failed


def person(
    folder: ProjectArgument,
    name: Annotated[str, Argument(metavar="NAME", help="The name that they sign in with.")],
    remove: Annotated[bool, Option("--remove", help="Take their access away.")] = False,
) -> None:
    """Set a person's password. A project that has people asks everyone to sign in."""
    from ..data.project import ProjectError

    people = open_project(folder).people
    if remove:
        people.remove(name)
    elif not sys.stdin.isatty():
        people.set_password(name, sys.stdin.readline().rstrip("\r\n"))
    elif (password := getpass.getpass(f"Password for {name}: ")) == getpass.getpass("Again: "):
        people.set_password(name, password)
    else:
        raise ProjectError("The two passwords differ. Nothing was changed.")
    warn(f"These may sign in: {', '.join(people.names()) or 'nobody'}.", "")


def export(
    folder: ProjectArgument,
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="Where to write.")],
    modem: Annotated[bool, Option("--modem", help="Also write a ModEM data file.")] = False,
    impedance_floor: Annotated[
        float | None, Option(metavar="PERCENT", help="ModEM: of the root of |Zxy Zyx|; 5.")
    ] = None,
    tipper_floor: Annotated[float | None, Option(metavar="ERROR", help="ModEM: 0.03.")] = None,
    periods_per_decade: Annotated[
        float | None, Option(metavar="N", help="ModEM: instead of the stations' own periods.")
    ] = None,
    shortest_period: Annotated[float | None, Option(metavar="SECONDS", help="ModEM.")] = None,
    longest_period: Annotated[float | None, Option(metavar="SECONDS", help="ModEM.")] = None,
    minus_iwt: Annotated[bool, Option("--minus-iwt", help="ModEM: for exp(-iwt).")] = False,
    only_good: Annotated[bool, Option("--only-good", help="ModEM: no doubtful values.")] = False,
    topography: Annotated[bool, Option("--topography", help="ModEM: Z from elevations.")] = False,
    arrows: Annotated[
        Convention,
        Option(case_sensitive=False, help="Whose arrows, in the report and the GeoJSON files."),
    ] = Convention.WIESE,
) -> None:
    """Write the approved numbers as EDI files, and a report, a table and GeoJSON on the project."""
    from ..core.support.errors import OutputError
    from ..data.project.overview import Overview
    from ..data.project.processing import Processing
    from ..data.project.publishing import ApprovedSurvey
    from ..data.report.gis_layers import gis_files
    from ..data.report.review_tables import station_table
    from ..data.report.survey_report import render_report
    from ..data.support.whole_files import make_folder, write_together
    from ..data.survey.modem import ModemSettings

    options = {
        "impedance_floor": impedance_floor,
        "tipper_floor": tipper_floor,
        "periods_per_decade": periods_per_decade,
        "shortest_period": shortest_period,
        "longest_period": longest_period,
        "time_dependence": "exp(-iwt)" if minus_iwt else None,
        "doubtful_values": False if only_good else None,
        "topography": topography or None,
    }
    given = {name: value for name, value in options.items() if value is not None}
    settings = ModemSettings.checked(given)
    announce_compiling()
    processing = Processing(open_project(folder))
    make_folder(output)
    _check_approvals(processing)
    survey = ApprovedSurvey.of(processing)
    files = survey.edi_files()
    edis, warnings, faults = len(files), [*survey.edi_notes(), *survey.warnings], survey.faults
    if modem or given:
        try:
            for_modem, notes = survey.modem_files(settings)
            files |= for_modem
            warnings += [f"ModEM: {note}" for note in notes]
        except OutputError as error:
            faults.append(str(error))
    layers, notes = gis_files(processing, arrows)
    files |= layers | {"report.html": render_report(processing, arrows)}
    overview = Overview.of(processing.project)  # the report has computed what was missing
    files["review.csv"] = station_table(overview.rows, overview.acceptance)
    warnings += notes
    _refuse_to_overwrite(processing.project, [output / name for name in files])
    earlier = {f.name for kind in ("*.edi", "modem.dat", "*.geojson") for f in output.glob(kind)}
    if stale := sorted(earlier - set(files)):
        warnings.append(f"{output} also holds {', '.join(stale)}, which this export did not write.")
    write_together({output / name: content for name, content in files.items()})
    for warning in warnings:
        warn(warning)
    for fault in faults:
        warn(fault, "error")
    warn(f"Wrote {edis} approved EDI files and {', '.join(list(files)[edis:])} to {output}.", "")
    if faults:
        raise Exit(SOME_FAILED)


def _refuse_to_overwrite(project: "Project", destinations: list[Path]) -> None:
    from ..core.support.errors import OutputError

    own = {station.source.path: station.name for station in project.stations()}
    for destination in filter(Path.exists, destinations):
        for path in filter(Path.exists, own):
            if destination.samefile(path):
                raise OutputError(
                    f"{destination} is the file that {own[path]} was taken from. Nothing was "
                    "written. Export to another folder."
                )


def _check_approvals(processing: "Processing") -> None:
    standing = [approval for approval in processing.project.approvals.all() if approval.stands]
    with progress_bar() as progress:
        for done, approval in enumerate(standing):
            if progress:
                progress("Checking the approvals", done, len(standing))
            processing.check(approval)
