"""Caching results by their inputs, within a budget."""

import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar, cast

from cachetools import LRUCache

Value = TypeVar("Value")


class Cache:
    """A least-recently-used store. Threads that ask for the same key compute it once."""

    def __init__(self, budget: float, size: Callable[[Any], float] | None = None) -> None:
        self._values: LRUCache[Hashable, Any] = LRUCache(budget, size)
        self._size = size
        self._computing: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        """In another process, it starts empty."""
        return Cache, (self._values.maxsize, self._size)

    def get(self, key: Hashable) -> Any:
        with self._lock:
            return self._values.get(key)

    def get_or_compute(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            turn = self._computing.setdefault(key, threading.Lock())
        try:
            with turn:
                with self._lock, suppress(KeyError):
                    return cast(Value, self._values[key])
                value = compute()
                with self._lock, suppress(ValueError):  # it is larger than the whole budget
                    self._values[key] = value
                return value
        finally:
            with self._lock:
                self._computing.pop(key, None)
