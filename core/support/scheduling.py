"""Running task graphs through dask, with progress and a way to stop."""

import threading
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import dask.threaded
from dask.system import CPU_COUNT

from .errors import Cancelled

Item = TypeVar("Item")
Value = TypeVar("Value")
Graph = dict[Hashable, Any]
Progress = Callable[[str, int, int], None]


@contextmanager
def thread_pool(threads: int | None = None) -> Iterator[ThreadPoolExecutor]:
    """Left to itself, dask makes a pool for each thread that calls it, and never frees one."""
    threads = threads or dask.config.get("num_workers", None) or CPU_COUNT
    pool = ThreadPoolExecutor(threads)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@dataclass(frozen=True)
class Runner:
    """How work is run.

    `progress` hears (stage, done, total). Setting `cancel` raises Cancelled at the next task.
    `client` is a dask.distributed client, whose workers then read and transform the samples.
    """

    threads: int | None = None
    client: Any = None
    progress: Progress | None = None
    cancel: threading.Event | None = None

    def one_thread(self) -> "Runner":
        """For work on small arrays, where threads only wait for each other at Python's lock."""
        return replace(self, threads=1)

    def map(
        self, stage: str, function: Callable[[Item], Value], items: Sequence[Item]
    ) -> list[Value]:
        """On this machine's threads, where the events are."""
        graph: Graph = {(stage, i): (partial(function, item),) for i, item in enumerate(items)}
        return self._on_threads(stage, graph, list(graph))

    def drain(
        self, stage: str, graph: Graph, sinks: Mapping[Hashable, Callable[[Any], None]]
    ) -> None:
        """Hand each key's value to its sink as soon as it is ready, and then forget it."""
        if self.client is None:
            ends: Graph = {("sink", i): (sink, key) for i, (key, sink) in enumerate(sinks.items())}
            self._on_threads(stage, graph | ends, list(ends))
            return
        from distributed import as_completed

        arrivals = as_completed(
            self.client.get(graph, list(sinks), sync=False), loop=self.client.loop
        )
        for done, future in enumerate(arrivals, 1):
            self._stop_if_cancelled()
            sinks[future.key](future.result())
            future.release()
            self._report(stage, done, len(sinks))

    def _on_threads(self, stage: str, graph: Graph, keys: list[Any]) -> list[Any]:
        def before(*_: Any) -> None:
            self._stop_if_cancelled()

        def after(key: Any, value: Any, tasks: Any, state: dict[str, Any], worker: Any) -> None:
            done = len(state["finished"])
            left = len(state["waiting"]) + len(state["ready"]) + len(state["running"])
            self._report(stage, done, done + left)

        hooks = [(None, None, before, after, None)]
        with thread_pool(self.threads) as pool:
            return list(dask.threaded.get(graph, keys, pool=pool, callbacks=hooks))

    def _stop_if_cancelled(self) -> None:
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled("The work was cancelled.")

    def _report(self, stage: str, done: int, total: int) -> None:
        if self.progress:
            self.progress(stage, done, total)
