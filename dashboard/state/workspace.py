"""What all the tabs of one server share, and who is looking at what."""

import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from ...data.project import Project, ServedRoot
from ...data.project.processing import Processing
from ...data.store.journal import Listeners
from .set_up_changes import Unsaved
from .survey_work import SurveyWork
from .view_state import ViewState

EVENT_SHARE_OF_MEMORY = 1 / 8  # for each open station


@dataclass(frozen=True)
class Visitor:
    name: str
    view_state: ViewState


class Presence:
    """By a key for each tab. A page may be built, or closed, on any thread."""

    def __init__(self) -> None:
        self.visitors: dict[str, Visitor] = {}
        self.listeners = Listeners()
        self._lock = threading.Lock()

    def report(self, key: str, visitor: Visitor) -> None:
        if self.visitors.get(key) != visitor:
            with self._lock:
                self.visitors = self.visitors | {key: visitor}
            self.listeners.tell()

    def leave(self, key: str) -> None:
        with self._lock:
            self.visitors = {other: at for other, at in self.visitors.items() if other != key}
        self.listeners.tell()


class Workspace:
    """`client` is a dask.distributed client. `first_station` is where a new tab starts.

    One that was opened from the page has a `name`: its folder, from the root.
    """

    def __init__(
        self, project: Project, root: Path, client: Any = None, first_station: int | None = None,
        name: str = "",
    ) -> None:  # fmt: skip
        self.project, self.name = project, name
        self.root = ServedRoot(root.resolve(), project.uploads_folder)
        self.client = client
        self.first_station = first_station
        self.processing = Processing(project, psutil.virtual_memory().total * EVENT_SHARE_OF_MEMORY)
        self.work = SurveyWork(self.processing, client)
        self.presence = Presence()
        self.unsaved_entries: dict[str, dict[int, Unsaved]] = {}  # by person and station
