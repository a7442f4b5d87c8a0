"""Caching results by their inputs, within a budget."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

Value = TypeVar("Value")


class Cache:
    """A least-recently-used store. Threads that ask for the same key compute it once."""

    def __init__(self, budget: float, size: Callable[[Any], float] = lambda _: 1) -> None:
        self._budget, self._size = budget, size
        self._values: OrderedDict[Hashable, tuple[Any, float]] = OrderedDict()
        self._used = 0.0
        self._computing: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def get_or_compute(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            turn = self._computing.setdefault(key, threading.Lock())
        try:
            with turn:
                with self._lock:
                    if key in self._values:
                        self._values.move_to_end(key)
                        return cast(Value, self._values[key][0])
                value = compute()
                self._store(key, value)
                return value
        finally:
            with self._lock:
                self._computing.pop(key, None)

    def _store(self, key: Hashable, value: Any) -> None:
        size = self._size(value)
        with self._lock:
            if key in self._values or size > self._budget:
                return
            self._values[key] = (value, size)
            self._used += size
            while self._used > self._budget:
                self._used -= self._values.popitem(last=False)[1][1]
