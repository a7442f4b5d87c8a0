"""The projects that a page can open or make: the served one, and any below the root."""

import os
import threading
from contextlib import closing
from pathlib import Path

from ...core.support.errors import InputError
from ...data.project import Project, ServedRoot
from ...data.project.opening import is_vacant
from ...data.store.records import checked_text
from ...data.store.sources import require_no_link_out
from .workspace import Workspace

DEEPEST, MOST_FOLDERS = 3, 5000


class Projects:
    """By their folders' paths from the root; the served one has the empty name.

    Whoever is let into the served one is let into these, so none may open a way round its limits.
    """

    def __init__(self, served: Workspace) -> None:
        self.served, self._root = served, served.root
        self._open = {served.project.folder.resolve(): served}
        self._lock = threading.Lock()

    def listed(self) -> list[str]:
        found, top = [], self._root.folder
        for count, (folder, below, _) in enumerate(os.walk(top)):
            path = Path(folder)
            if Project.is_at(path) and path != self.served.project.folder.resolve():
                found.append(path.relative_to(top).as_posix())
            deep = len(path.relative_to(top).parts) >= DEEPEST or count > MOST_FOLDERS
            below[:] = [
                name
                for name in sorted(below)
                if not (deep or name.startswith(".") or name in ("cache", "uploads"))
            ]
        return found

    def open(self, name: str) -> Workspace:
        if not name:
            return self.served
        folder = self._folder(name)
        if self._open.get(folder) is self.served:
            return self.served
        root = self._root.folder
        own = folder.relative_to(root).as_posix()
        require_no_link_out(folder, root)
        with self._lock:
            if folder in self._open:
                _require_within_limits(self._open[folder].project, own, root)
            else:
                trial = Project(folder, trial=True)  # one that is refused must not be migrated
                with closing(trial.database):
                    _require_within_limits(trial, own, root)
                self._open[folder] = Workspace(Project(folder), root, self.served.client, name=own)
            return self._open[folder]

    def rescue_replaced(self) -> None:
        """Before the server ends: a project's file may have been replaced since its last use."""
        for workspace in list(self._open.values()):
            workspace.project.database.rescue_if_replaced()

    def make(self, name: str) -> Workspace:
        folder = self._folder(checked_text(name, "project's folder"))
        if not is_vacant(folder):
            raise InputError(
                f"{folder.name} cannot hold a new project. Name a new folder in one that exists, "
                "or an empty one."
            )
        Project(folder, create=True).database.close()
        return self.open(name.strip())

    def _folder(self, name: str) -> Path:
        folder = self._root.inside(name)
        # A file that was dropped on the page could name any path as a station's.
        if any(
            up.name == "uploads" and Project.is_at(up.parent) for up in (folder, *folder.parents)
        ):
            raise InputError("A project cannot lie among another's uploads.")
        return folder


def _require_within_limits(project: Project, name: str, root: Path) -> None:
    advice = "Start `mtsift serve` on it instead."
    if project.people.names():
        raise InputError(f"{name} has a sign-in of its own. {advice}")
    for station in map(project.station, (*project.station_names(), *project.changes.removed())):
        for source in station.sources:
            try:
                source.with_paths(ServedRoot(root, project.uploads_folder).inside)
            except InputError:
                raise InputError(f"{name} has data outside the served folder. {advice}") from None
