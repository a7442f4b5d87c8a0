"""What all the tabs of one server share."""

from pathlib import Path
from typing import Any

import psutil

from ...data.project import Project, ServedRoot
from ...data.project.processing import Processing
from .presence import Presence
from .set_up_changes import Unsaved
from .survey_work import SurveyWork

EVENT_SHARE_OF_MEMORY = 1 / 8  # for each open station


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
