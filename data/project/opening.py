"""The projects that mtsift makes by itself."""

import hashlib
from pathlib import Path

from ...core.recipes.builtin import builtin_recipe
from ..exports import safe_file_name
from ..readers import InputOptions
from ..readers.site_files import SiteFiles
from ..support.folders import home
from ..synthetic import demo
from .project import Project
from .records import PROGRAM, StationEntry
from .sources import Source


def demo_project(folder: Path | None = None) -> Project:
    """Computed on first use. What people change in it stays, as in any project."""
    project = Project(folder or home() / "demo", create=True)
    robust = builtin_recipe("robust")
    variants = {
        "robust": robust,
        "MD + DD_pol": robust.with_criterion("dd-pol").with_criterion("md"),
        "auto": builtin_recipe("auto"),
    }
    there = {entry.name: entry for entry in project.stations()}
    for station in demo.STATIONS:
        source = Source(station.write(project.folder / "raw"), InputOptions())
        if station.name not in there:
            project.add_station(
                source, PROGRAM, variants=variants, description=station.description,
                synthetic=True, place=station.place,
            )  # fmt: skip
        elif not there[station.name].place:  # the first release's demo had no places
            project.set_place(there[station.name].id, station.place, PROGRAM)
    return project


def own_project_folder(path: Path) -> Path:
    """For a recording that was given no project: never beside the raw data."""
    real = path.resolve()
    key = hashlib.sha256(bytes(real)).hexdigest()[:8]
    return home() / "projects" / f"{safe_file_name(real.stem)}-{key}"


def add_stations(project: Project, files: SiteFiles, author: str) -> list[StationEntry]:
    """Each station of the input, unless the project has it already, read in just this way."""
    entries = []
    for station in files.each_station():
        source = Source(station.path, station.options).stamped()[0]
        partner = station.remote_input()
        remotes = (Source(*partner).stamped()[0],) if partner else ()
        known = (e for e in project.stations() if (e.source, e.remotes) == (source, remotes))
        entries.append(next(known, None) or project.add_station(source, author, remotes))
    return entries
