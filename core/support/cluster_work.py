"""Waiting for a dask.distributed cluster that may lose its workers or its scheduler."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any

from .errors import MtsiftError

POLL_INTERVAL = 0.25  # seconds
WARN_AFTER = 10.0  # seconds without a worker
SCHEDULER_PATIENCE = 60.0  # seconds for an answer; a large graph keeps it busy


class ClusterLost(MtsiftError):
    """It has no worker, or its scheduler is gone."""


@dataclass
class ClusterWait:
    """Raises ClusterLost after `patience` seconds without a worker.

    `check` is called again and again while waiting, and may raise. With `is_queued`, the first
    worker may take any time to come, as from SLURM's queue.
    """

    client: Any
    patience: float
    check: Callable[[], None] = lambda: None
    is_queued: bool = False
    _had_worker: float = field(default_factory=time.monotonic)
    _has_warned: bool = False

    @contextmanager
    def asking(self) -> Iterator[None]:
        """Around a call to the scheduler."""
        lost = ClusterLost("the dask scheduler does not answer")
        if self.client.status != "running":
            raise lost
        try:
            yield
        except (OSError, CancelledError, asyncio.CancelledError) as error:
            raise lost from error
        except Exception as error:  # a client that has just closed raises errors of many kinds
            if self.client.status == "running":
                raise
            raise lost from error

    def arrivals(self, futures: Iterable[Any]) -> Iterator[Any]:
        """Each future as it ends."""
        waiting = {future.key: future for future in futures}
        ended: SimpleQueue[Any] = SimpleQueue()
        for future in waiting.values():
            future.add_done_callback(lambda done: ended.put(done.key))
        while waiting:
            self.check()
            try:
                key = ended.get(timeout=POLL_INTERVAL)
            except Empty:
                self._require_worker()
            else:
                yield waiting.pop(key)

    def value(self, future: Any) -> Any:
        """It raises what its task raised. A value that went with its worker is waited for anew."""
        from distributed import KilledWorker

        async def fetch() -> Any:
            return await self.client.gather(future, asynchronous=True)

        with self.asking():
            fetching = asyncio.run_coroutine_threadsafe(fetch(), self.client.loop.asyncio_loop)
        try:
            while not (wait([fetching], POLL_INTERVAL).done or fetching.cancelled()):
                self.check()
                self._require_worker()
            self._note_worker()
            return fetching.result()
        except KilledWorker:
            # Not done on this machine instead, where it might end the server as well.
            raise MtsiftError(
                "Several dask workers died on the same task. They may have too little memory."
            ) from None
        except (CancelledError, OSError) as error:
            raise ClusterLost("the dask cluster has lost its work") from error
        finally:
            fetching.cancel()

    def _require_worker(self) -> None:
        with self.asking():
            workers = self.client.nthreads(callback_timeout=SCHEDULER_PATIENCE)
        waited = time.monotonic() - self._had_worker
        if workers:
            self._note_worker()
        elif waited > self.patience and not self.is_queued:
            raise ClusterLost("the dask cluster has no worker")
        elif waited > WARN_AFTER and not self._has_warned:
            logging.getLogger("mtsift").warning("The dask cluster has no worker. Waiting for one.")
            self._has_warned = True

    def _note_worker(self) -> None:
        self._had_worker, self.is_queued, self._has_warned = time.monotonic(), False, False
