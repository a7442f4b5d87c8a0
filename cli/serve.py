from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import Inputs, SchedulerOption, with_inputs
from .review import add_each, open_project
from .terminal import announce_compiling, warn


@with_inputs
def serve(
    inputs: Inputs,
    path: Annotated[
        Path | None,
        Argument(
            metavar="[INPUT|PROJECT]",
            help="Data, results, a project, or a new folder for one; none: the demo.",
        ),
    ] = None,
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="0: any free one.")] = 5006,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
    root: Annotated[
        Path,
        Option(metavar="DIR", exists=True, file_okay=False, help="The page opens files below it."),
    ] = Path(),
    address: Annotated[
        str, Option(metavar="HOST", help="Listen here; any but this machine needs sign-in.")
    ] = "127.0.0.1",
    origin: Annotated[
        list[str] | None,
        Option(metavar="HOST[:PORT]", help="The name that browsers reach it by; repeatable."),
    ] = None,
    scheduler: SchedulerOption = None,
) -> None:
    """Open the dashboard."""
    from ..data.project import Project, demo_project, own_project_folder
    from ..data.project.adding import each_result_apart, require_readable
    from ..data.project.opening import is_vacant
    from ..data.readers import InputOptions
    from ..data.readers.site_files import SiteFiles
    from ..data.running.cluster import connect
    from ..data.store.sources import require_no_link_out

    announce_compiling()
    client = connect(scheduler) if scheduler else None  # first: opening a project may migrate it
    first = None
    if path is None:
        project = demo_project()
    elif Project.is_at(path):
        if path.resolve().is_relative_to(root.resolve()):
            require_no_link_out(path.resolve(), root)
        project = open_project(path)
    elif is_vacant(path) and inputs.files(path) == SiteFiles(path, InputOptions()):
        project = open_project(path, create=True)
    else:
        stations = each_result_apart(inputs.files(path))
        if len(stations) == 1:
            require_readable(stations[0])  # a fault of the input leaves no empty project behind
        project = open_project(folder := own_project_folder(path), create=True)
        first = next((station.id for station in add_each(project, folder, stations)[0]), None)

    from ..dashboard.server import run_server
    from ..dashboard.state.workspace import Workspace

    def announce(url: str) -> None:
        warn(f"Your work is saved in {project.folder}\nThe dashboard is at {url}", "")

    workspace = Workspace(project, root, client, first)
    run_server(workspace, address, port, origin or [], not no_browser, announce)
