"""Running task graphs through dask, with progress and a way to stop."""

import logging
import threading
import uuid
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import dask.threaded
from dask.system import CPU_COUNT

from .cluster_work import ClusterLost, ClusterWait
from .errors import Cancelled

Item = TypeVar("Item")
Value = TypeVar("Value")
Graph = dict[Hashable, Any]
Progress = Callable[[str, int, int], None]
WORKER_PATIENCE = 5.0  # seconds without a worker, after which this machine does the rest


@contextmanager
def thread_pool(threads: int | None = None) -> Iterator[ThreadPoolExecutor]:
    """Left to itself, dask makes a pool for each thread that calls it, and never frees one."""
    threads = threads or dask.config.get("num_workers", None) or CPU_COUNT
    pool = ThreadPoolExecutor(threads)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


class _Opaque:
    """A task's function that dask does not hash: not all that it holds pickles alike twice."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._token = function, uuid.uuid4().hex

    def __call__(self, *inputs: Any) -> Any:
        return self._function(*inputs)

    def __dask_tokenize__(self) -> str:
        return self._token


@dataclass(frozen=True)
class Runner:
    """How work is run.

    `progress` hears (stage, done, total). Setting `cancel` raises Cancelled at the next task.
    `client` is a dask.distributed client, whose workers then read and transform the samples.
    What a cluster can no longer do is done on this machine.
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
        left = dict(sinks)
        if self.client is not None:
            try:
                self._on_cluster(stage, graph, left)
            except ClusterLost as lost:
                stage = f"{stage}, on this machine ({lost})"
                logging.getLogger("mtsift").warning(stage)
        if left:
            ends: Graph = {("sink", i): (sink, key) for i, (key, sink) in enumerate(left.items())}
            self._on_threads(stage, graph | ends, list(ends))

    def _on_cluster(
        self, stage: str, graph: Graph, sinks: dict[Hashable, Callable[[Any], None]]
    ) -> None:
        """Each sink that has had its value is taken out of `sinks`."""
        total = len(sinks)
        named = {key: (_Opaque(work), *inputs) for key, (work, *inputs) in graph.items()}
        cluster = ClusterWait(self.client, WORKER_PATIENCE, self._stop_if_cancelled)
        with cluster.asking():
            futures = self.client.get(named, list(sinks), sync=False)
        try:
            for future in cluster.arrivals(futures):
                sinks[future.key](cluster.value(future))
                del sinks[future.key]
                future.release()
                self._report(stage, total - len(sinks), total)
        finally:
            for future in futures:
                future.release()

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
