"""The commands on a project."""

import getpass
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from .options import Inputs, with_inputs
from .terminal import SOME_FAILED, announce_compiling, warn

ProjectArgument = Annotated[Path, Argument(metavar="PROJECT", help="A project's folder.")]


@with_inputs
def add(
    inputs: Inputs,
    folder: ProjectArgument,
    paths: Annotated[list[Path], Argument(metavar="INPUT...", help="Recordings or archives.")],
) -> None:
    """Add stations to a project, and make the project if it is new."""
    from ..data.project import Project, add_stations
    from ..data.support.folders import local_user

    project = Project(folder, create=True)
    for path in paths:
        for station in add_stations(project, inputs.files(path), local_user()):
            warn(f"{station.name} is in {folder}.", "")


def person(
    folder: ProjectArgument,
    name: Annotated[str, Argument(metavar="NAME", help="The name that they sign in with.")],
    remove: Annotated[bool, Option("--remove", help="Take their access away.")] = False,
) -> None:
    """Set a person's password. A project that has people asks everyone to sign in."""
    from ..data.project import Project, ProjectError

    people = Project(folder).people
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
) -> None:
    """Write every approved variant's EDI, and report.html on the whole project."""
    from ..data.exports import make_folder, write_whole
    from ..data.project import Project
    from ..data.project.processing import Processing
    from ..data.project.report import approved_edis, render_report

    announce_compiling()
    project = Project(folder)
    make_folder(output)
    compute = Processing(project).transfer_function
    files, faults = approved_edis(project, compute)
    for name, content in (files | {"report.html": render_report(project, compute)}).items():
        write_whole(output / name, content)
    for fault in faults:
        warn(fault, "error")
    warn(f"Wrote {len(files)} approved EDI files and report.html to {output}.", "")
    if faults:
        raise Exit(SOME_FAILED)
