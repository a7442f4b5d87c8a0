"""`panel serve dashboard/app.py` opens the demo survey; with `--args PROJECT`, that project."""

import sys
from pathlib import Path

import panel as pn
from mtsift.dashboard.page import serve_page
from mtsift.dashboard.state.projects import Projects
from mtsift.dashboard.state.workspace import Workspace
from mtsift.data.project import Project, demo_project


def _open(folder: str) -> Projects:
    return Projects(Workspace(Project(Path(folder)) if folder else demo_project(), Path.cwd()))


serve_page(pn.state.as_cached("projects", _open, folder="".join(sys.argv[1:2])))
