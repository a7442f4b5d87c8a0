"""Who is here, and what each is looking at."""

from dataclasses import dataclass

from ...data.store.journal import Listeners
from .view_state import ViewState


@dataclass(frozen=True)
class Visitor:
    name: str
    view_state: ViewState


class Presence:
    """By a key for each tab."""

    def __init__(self) -> None:
        self.visitors: dict[str, Visitor] = {}
        self.listeners = Listeners()

    def report(self, key: str, visitor: Visitor) -> None:
        if self.visitors.get(key) != visitor:
            self.visitors = self.visitors | {key: visitor}
            self.listeners.tell()

    def leave(self, key: str) -> None:
        self.visitors = {other: visitor for other, visitor in self.visitors.items() if other != key}
        self.listeners.tell()
