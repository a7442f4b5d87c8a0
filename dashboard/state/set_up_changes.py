"""Changes of set-up, one after another and off the event loop, since each reads the files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ...core.support.scheduling import Runner
from ...data.project import Project, Source, StationEntry
from ...data.project.set_up import require_both_coordinates
from ...data.readers import MissingOption
from .jobs import Jobs, sentence

Change = Callable[[StationEntry], StationEntry]
LANE = "set-up"


@dataclass(frozen=True)
class Entry:
    """What a person put into the field with this `key`, and the `reason` why it is not in use.

    One that `waits` needs another entry. With no reason, it has yet to be tried.
    """

    key: str = ""
    label: str = "The change"
    text: str = ""
    reason: str = ""
    waits: bool = False

    @property
    def is_refused(self) -> bool:
        return bool(self.reason) and not self.waits

    @property
    def status(self) -> str:
        return f"{self.label} {'waits for another entry' if self.waits else 'is not accepted'}."

    def refused(self, reason: str) -> "Entry":
        return replace(self, reason=reason, waits=False)


NO_FIELD = Entry()  # as for a button's change


@dataclass(frozen=True)
class _Request:
    station: int
    change: Change
    entry: Entry
    author: str


@dataclass(frozen=True)
class Unsaved:
    """`sources` are the station's, as they were when the requests were last tried."""

    sources: tuple[Source, ...] = ()
    requests: tuple[_Request, ...] = ()


class SetUpChanges:
    """Entries that are refused, or that wait as Hx's response does for Hy's, stay with the station.

    `on_done` hears the station, and the entry that was tried last, with no reason if it is saved.
    `kept` has this person's by station, and outlasts the tab, so that a reload loses none.
    """

    def __init__(
        self, project: Project, jobs: Jobs, on_done: Callable[[int, Entry], None],
        kept: dict[int, Unsaved],
    ) -> None:  # fmt: skip
        self._project, self._jobs, self._on_done = project, jobs, on_done
        self._queue: list[_Request] = []  # the first is being tried
        self._unsaved, self._kept = dict(kept), kept

    def submit(self, station: int, change: Change, author: str, entry: Entry = NO_FIELD) -> None:
        self._forget_cancelled()
        self._queue.append(_Request(station, change, entry, author))
        self._next()

    def entries(self, station: StationEntry) -> tuple[Entry, ...]:
        """The latest of each field. They lapse if someone else changes the set-up."""
        self._forget_cancelled()
        queued = [request for request in self._queue if request.station == station.id]
        unsaved = self._unsaved.get(station.id, Unsaved())
        if not queued and unsaved.sources != station.sources:
            unsaved = Unsaved()
            self.discard(station.id)
        return tuple({r.entry.key: r.entry for r in (*unsaved.requests, *queued)}.values())

    def discard(self, station: int) -> None:
        unsaved = self._unsaved.pop(station, None)
        if unsaved and self._kept.get(station) is unsaved:  # and not another tab's
            del self._kept[station]

    def _forget_cancelled(self) -> None:
        if not self._jobs.has(LANE):
            self._queue = []

    def _next(self) -> None:
        if self._queue and not self._jobs.has(LANE):
            request = self._queue[0]
            work = partial(self._store, request, self._unsaved.get(request.station, Unsaved()))
            self._jobs.submit(LANE, work, self._stored)

    def _store(self, new: _Request, before: Unsaved, _: Runner) -> tuple[Unsaved, Entry]:
        is_current = before.sources == self._project.station(new.station).sources
        older = [
            request
            for request in (before.requests if is_current else ())
            if not new.entry.key or request.entry.key != new.entry.key
        ]
        kept = [request for request in older if not request.entry.waits]
        left = [*(request for request in older if request.entry.waits), new]
        # All together; then without each older one, which may wait for something else.
        for group in [left, *([*left[:at], *left[at + 1 :]] for at in range(len(left) - 1))]:
            if len(group) > 1 and self._try(group) is None:
                left = [request for request in left if request not in group]
                break
        outcome = new.entry
        for request in reversed(left):
            if (error := self._try([request])) is None:
                continue
            waits = isinstance(error, MissingOption)
            entry = replace(request.entry, reason=sentence(error), waits=waits)
            outcome = entry if request is new else outcome
            if entry.key or waits:
                kept.insert(0, replace(request, entry=entry))
        return Unsaved(self._project.station(new.station).sources, tuple(kept)), outcome

    def _try(self, requests: Sequence[_Request]) -> Exception | None:
        """Store them as one step, or give the reason why not."""
        try:
            wanted = seen = self._project.station(requests[-1].station)
            for request in requests:
                wanted = request.change(wanted)
            require_both_coordinates(seen.source, wanted.source)
            self._project.set_up(seen, wanted, requests[-1].author)
        except Exception as error:
            return error
        return None

    def _stored(self, found: tuple[Unsaved, Entry]) -> None:
        station = self._queue.pop(0).station
        unsaved, outcome = found
        self._unsaved[station] = self._kept[station] = unsaved
        self._next()
        self._on_done(station, outcome)
