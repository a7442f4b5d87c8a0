"""Who is here, and what each is looking at."""

import threading
from dataclasses import dataclass

from ...data.store.journal import Listeners
from .view_state import ViewState


@dataclass(frozen=True)
class Visitor:
    name: str
    view_state: ViewState


class Presence:
    """By a key for each tab. A page may be built, or closed, on any thread."""

    def __init__(self) -> None:
        self.visitors: dict[str, Visitor] = {}
        self.listeners = Listeners()
        self._lock = threading.Lock()

    def report(self, key: str, visitor: Visitor) -> None:
        if self.visitors.get(key) != visitor:
            with self._lock:
                self.visitors = self.visitors | {key: visitor}
            self.listeners.tell()

    def leave(self, key: str) -> None:
        with self._lock:
            self.visitors = {other: at for other, at in self.visitors.items() if other != key}
        self.listeners.tell()
