"""Work off the event loop, of which only the latest request is ever shown."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from ...core.support.errors import Cancelled, MtsiftError
from ...core.support.scheduling import Runner
from ...data.support.wording import for_page

Value = TypeVar("Value")
Later = Callable[[Callable[[], None]], Any]
PROGRESS_EVERY = 0.5  # seconds


@dataclass(eq=False)
class _Job:
    work: Callable[[Runner], Any]
    publish: Callable[[Any], None]
    basis: object
    is_quiet: bool
    cancel: threading.Event = field(default_factory=threading.Event)
    reported: float = field(default_factory=time.monotonic)


class Jobs:
    """Each lane has one job in flight and at most one waiting.

    Call it on the event loop. `later` must run a function there, and may be called from anywhere.
    `on_recovery` hears a lane's last error again, once a job of that lane has succeeded.
    """

    def __init__(
        self, later: Later, on_error: Callable[[str], None], on_progress: Callable[[str], None],
        client: Any = None, on_recovery: Callable[[str], None] = lambda _: None,
    ) -> None:  # fmt: skip
        self._later, self._on_error, self._on_progress = later, on_error, on_progress
        self._client, self._on_recovery = client, on_recovery
        self._errors: dict[str, str] = {}
        self._wanted: dict[str, _Job] = {}
        self._running: dict[str, _Job] = {}

    @property
    def idle(self) -> bool:
        return not self._wanted

    @property
    def is_awaited(self) -> bool:
        return any(not job.is_quiet for job in list(self._wanted.values()))

    def has(self, lane: str) -> bool:
        return lane in self._wanted

    def submit(
        self, lane: str, work: Callable[[Runner], Value], publish: Callable[[Value], None],
        basis: object = None, quietly: bool = False,
    ) -> None:  # fmt: skip
        """The job in flight is cancelled, unless it has the same `basis`, which this needs too.

        Nobody waits for one that is done `quietly`, so it shows no progress.
        """
        self._wanted[lane] = _Job(work, publish, basis, quietly)
        if (running := self._running.get(lane)) is None:
            self._start(lane)
        elif basis is None or running.basis != basis:
            running.cancel.set()

    def cancel(self, *lanes: str) -> None:
        """These lanes, or all."""
        for lane in lanes or list(self._running):
            self._wanted.pop(lane, None)
            if lane in self._running:
                self._running[lane].cancel.set()
        if not self.is_awaited:
            self._on_progress("")

    def _start(self, lane: str) -> None:
        job = self._running[lane] = self._wanted[lane]
        threading.Thread(
            target=self._run, args=(lane, job), name=f"mtsift-{lane}", daemon=True
        ).start()

    def _run(self, lane: str, job: _Job) -> None:
        def progress(stage: str, done: int, total: int) -> None:
            if not job.is_quiet and time.monotonic() - job.reported > PROGRESS_EVERY:
                job.reported = time.monotonic()
                self._later(partial(self._report, lane, job, f"{stage}: {done} of {total}"))

        try:
            found = job.work(Runner(None, self._client, progress, job.cancel))
            end = partial(self._succeed, lane, job, found)
        except Cancelled:
            end = partial(self._report, lane, job, "")
        except Exception as error:
            end = partial(self._fail, lane, sentence(error))
        self._later(partial(self._finish, lane, job, end))

    def _succeed(self, lane: str, job: _Job, found: object) -> None:
        if lane in self._errors:
            self._on_recovery(self._errors.pop(lane))
        job.publish(found)

    def _fail(self, lane: str, message: str) -> None:
        self._errors[lane] = message
        self._on_error(message)

    def _report(self, lane: str, job: _Job, text: str) -> None:
        if self._wanted.get(lane) is job:
            self._on_progress(text)

    def _finish(self, lane: str, job: _Job, end: Callable[[], None]) -> None:
        del self._running[lane]
        if self._wanted.get(lane) is job:
            del self._wanted[lane]
            try:
                end()
            except Exception as error:
                self._fail(lane, sentence(error))
        elif lane in self._wanted:
            self._start(lane)
        if not self.is_awaited:
            self._on_progress("")


def sentence(error: Exception) -> str:
    if isinstance(error, MtsiftError):
        return for_page(error.message)
    logging.getLogger("mtsift").error("A fault of mtsift's own", exc_info=error)
    cause = error.strerror if isinstance(error, OSError) else error  # without the server's paths
    return (
        f"mtsift failed here ({type(error).__name__}: {cause}). The server's log has the details."
    )
