"""Changes of set-up, one after another and off the event loop, since each reads the files."""

from collections.abc import Callable
from functools import partial

from ...core.support.errors import MtsiftError
from ...core.support.scheduling import Runner
from ...data.project import Project, StationEntry
from ...data.readers import MissingOption
from .jobs import Jobs, sentence

Change = Callable[[StationEntry], StationEntry]
LANE = "set-up"


class SetUpChanges:
    """A change that needs another, as Hx's response needs Hy's, waits as a draft until it comes.

    `on_done` hears the draft or None, and what is to be said.
    """

    def __init__(
        self, project: Project, jobs: Jobs, on_done: Callable[[StationEntry | None, str], None]
    ) -> None:
        self._project, self._jobs, self._on_done = project, jobs, on_done
        self._waiting: list[tuple[int, Change, str]] = []
        self._drafted: list[tuple[int, Change]] = []

    def submit(self, station: int, change: Change, author: str) -> None:
        self._waiting.append((station, change, author))
        self._next()

    def discard_draft(self) -> None:
        self._drafted = []

    def _next(self) -> None:
        if self._waiting and not self._jobs.has(LANE):
            station, change, author = self._waiting.pop(0)
            changes = [*(each for at, each in self._drafted if at == station), change]
            work = partial(self._store, station, changes, author)
            self._jobs.submit(LANE, work, partial(self._stored, station))

    def _store(
        self, station: int, changes: list[Change], author: str, _: Runner
    ) -> tuple[list[Change], StationEntry | None, str]:
        wanted = seen = self._project.station(station)
        try:
            for change in changes:
                wanted = change(wanted)
            self._project.set_up(seen, wanted, author)
        except MissingOption as error:
            return changes, wanted, f"Not saved yet. {sentence(error)}"
        except MtsiftError as error:
            return [], None, f"The set-up is as it was. {sentence(error)}"
        return [], None, ""

    def _stored(self, station: int, found: tuple[list[Change], StationEntry | None, str]) -> None:
        changes, draft, message = found
        self._drafted = [(station, change) for change in changes]
        self._on_done(draft, message)
        self._next()
