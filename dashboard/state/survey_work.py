"""Work on many stations. It belongs to the server: every tab sees it, and it outlasts a tab."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakSet

from ...core.recipes.recipe import Recipe
from ...core.support.errors import Cancelled, MtsiftError
from ...core.support.scheduling import Runner
from ...data.project import ProjectError, ServedRoot, StationEntry, Variant
from ...data.project.adding import SurveyAdder, survey_stations, unused_by_results
from ...data.project.overview import Overview
from ...data.project.processing import Processing
from ...data.readers import InputOptions
from ...data.readers.site_files import SiteFiles
from ...data.review.decisions import Decision
from ...data.review.objections import objections
from ...data.store.journal import Listeners, new_action
from ...data.store.result_files import source_at
from ...data.support.wording import for_page
from .jobs import Jobs, sentence

# A station's or a file's name, and what is to be done for it.
Task = tuple[str, Callable[[Runner], object]]


@dataclass(eq=False)
class Batch:
    """`author` is empty for what the server does by itself, which gives way to a person's."""

    title: str
    author: str = ""
    allowed: Callable[[], bool] = lambda: True
    total: int = 0
    done: int = 0
    current: str = ""
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    running: bool = True
    action: str = field(default_factory=new_action)  # one Undo takes all of it back
    cancel: threading.Event = field(default_factory=threading.Event)


class SurveyWork:
    """One batch at a time. `faults` says, by variant, why it could not be computed."""

    def __init__(self, processing: Processing, client: Any = None) -> None:
        self._processing, self._project, self._client = processing, processing.project, client
        self.listeners = Listeners()
        self.batch: Batch | None = None  # the running one, or the last
        self.ordered: Batch | None = None  # the last that a person asked for
        self.faults: dict[int, str] = {}
        self.paused = False
        self.tabs: WeakSet[Jobs] = WeakSet()  # what the server does by itself gives way to theirs
        self._caught_up_with: int | None = None
        self._starting, self._turn = threading.Lock(), threading.Lock()

    @property
    def busy(self) -> bool:
        return bool(self.batch and self.batch.running)

    def cancel(self) -> None:
        """What is done stays done, and missing results are no longer computed unasked."""
        self.paused = True
        if self.batch:
            self.batch.cancel.set()

    def check_approvals(self) -> None:
        """Those that this program has not yet compared with the files as they are."""
        self._start(Batch("Checking the approvals"), self._unchecked)

    def catch_up(self, resume: bool = False) -> None:
        """Also compute whatever the overview lacks, unless nothing has changed since that was."""

        def tasks() -> Iterator[Task]:
            self._caught_up_with = self._project.journal.revision
            yield from self._unchecked()
            missing = (row for row in Overview.of(self._project).rows if row.summary is None)
            for row in sorted(missing, key=lambda row: row.deployment.hours):
                yield row.name, partial(self._compute, row.variant)

        self.paused &= not resume
        if resume or not (self.paused or self._caught_up_with == self._project.journal.revision):
            self._start(Batch("Processing"), tasks)

    def apply(self, batch: Batch, stations: Sequence[int], name: str, recipe: Recipe) -> None:
        def apply_to(station: int, runner: Runner) -> None:
            """The result first: a station where it is cancelled or fails stays as it was."""
            self._processing.try_out(self._project.station(station), recipe, runner)
            if not batch.allowed():
                raise Cancelled
            variant = self._project.variants.apply(station, name, recipe, batch.author)
            self._compute(variant.id, runner)

        names = {id_: self._project.station(id_).name for id_ in stations}
        self._start(batch, lambda: ((names[id_], partial(apply_to, id_)) for id_ in stations))

    def approve(self, batch: Batch, seen: Sequence[tuple[StationEntry, Variant, Decision]]) -> None:
        def approve(
            station: StationEntry, variant: Variant, decision: Decision, runner: Runner
        ) -> None:
            result = self._processing.transfer_function(variant, runner)
            if not batch.allowed():
                raise Cancelled
            if against := ", and ".join(objections(result, self._project.terms)):
                raise ProjectError(
                    f"{station.name} is not approved: it {against}. Open it to decide."
                )
            self._processing.approve_result(variant, station, result, batch.author, decision)

        self._start(batch, lambda: ((one[0].name, partial(approve, *one)) for one in seen))

    def add_folder(
        self, batch: Batch, usual: SiteFiles, root: ServedRoot, sheet: Path | None = None
    ) -> None:
        """Each row of the sheet, and each other file and folder directly in `usual.path`."""

        def confined(files: Any) -> Any:
            """A station's files or a partner's; a sheet may name any path."""
            source = root.confine(
                source_at(root.inside(files.path), files.options or InputOptions())
            )
            return replace(files, path=source.path, options=files.options and source.options)

        def add(adder: SurveyAdder, notes: list[str], files: SiteFiles, _: Runner) -> None:
            remotes, magnetic = tuple(map(confined, files.remotes)), files.magnetic
            files = replace(
                confined(files), remotes=remotes, magnetic=magnetic and confined(magnetic)
            )
            adder.add(files)
            batch.notes = list(map(for_page, [*notes, *adder.notes]))

        def tasks() -> Iterator[Task]:
            adder = SurveyAdder(self._project, batch.author, root.confine)
            stations, notes = survey_stations(
                usual, [usual.path], sheet, self._project.folder, root.confine
            )
            notes += unused_by_results(stations)
            batch.notes = list(map(for_page, notes))
            return ((files.path.name, partial(add, adder, notes, files)) for files in stations)

        self._start(batch, tasks)

    def _unchecked(self) -> Iterator[Task]:
        names = self._project.station_names()
        for approval in self._project.approvals.all():
            if approval.stands and not self._processing.is_checked(approval):
                yield names[approval.station], partial(self._processing.check, approval)

    def _compute(self, variant: int, runner: Runner) -> None:
        try:
            self._processing.transfer_function(self._project.variants.get(variant), runner)
        except Cancelled:
            raise
        except MtsiftError as error:
            self.faults[variant] = sentence(error)
            raise
        self.faults.pop(variant, None)

    def _start(self, batch: Batch, tasks: Callable[[], Iterator[Task]]) -> None:
        with self._starting:
            if self.batch and self.batch.running:
                if not batch.author:
                    return
                if self.batch.author and not self.batch.cancel.is_set():
                    raise ProjectError(
                        f"{self.batch.author} has started other work on the survey. "
                        "Wait for it, or cancel it."
                    )
                self.batch.cancel.set()
            self.batch = batch
            if batch.author:
                self.ordered, self.paused = batch, False
        threading.Thread(
            target=self._run, args=(batch, tasks), name="mtsift-survey", daemon=True
        ).start()

    def _run(self, batch: Batch, tasks: Callable[[], Iterator[Task]]) -> None:
        with self._turn:
            try:
                self._work_through(batch, list(tasks()))
            except Cancelled:
                batch.cancel.set()
                self._caught_up_with = None
            except Exception as error:
                batch.faults.append(sentence(error))
            batch.running = False
        self.listeners.tell()

    def _work_through(self, batch: Batch, tasks: Sequence[Task]) -> None:
        batch.total, runner = len(tasks), Runner(None, self._client, None, batch.cancel)
        runner = runner if batch.author else runner.one_thread()
        for name, task in tasks:
            while not batch.author and self._people_wait() and not batch.cancel.wait(0.2):
                continue
            if batch.cancel.is_set() or not batch.allowed():
                raise Cancelled
            batch.current = name
            self.listeners.tell()
            try:
                with self._project.journal.as_action(batch.action):
                    task(runner)
            except Cancelled:
                raise
            except Exception as error:
                words = sentence(error)
                batch.faults.append(words if words.startswith(name) else f"{name}: {words}")
            batch.done += 1

    def _people_wait(self) -> bool:
        with suppress(RuntimeError):  # a tab is just being added
            return any(jobs.is_awaited for jobs in self.tabs)
        return True
