"""What was on a person's screen when they acted.

The page can be behind the server, and an action can arrive after the tab has moved on. So each
state of the page has a number, the browser sends that number with every action, and an action
takes its object from `Tab.seen` and never from what is open when it arrives.
"""

from collections import OrderedDict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from ...data.project import ProjectError, StationEntry, Variant
from ...data.review.decisions import Decision
from .focus import Chosen
from .view_state import ViewState

REMEMBERED_SCREENS = 300  # far more than can be on their way to a browser

_stamp: ContextVar[int | None] = ContextVar("stamp", default=None)


@dataclass(frozen=True, eq=False)
class Question:
    """What is asked before a decision or a request. `words` say what speaks against it."""

    state: str
    words: str = ""
    and_next: bool = False


@dataclass(frozen=True)
class Screen:
    """`has_curve`: the variant's whole curve is shown, and is up to date.

    `undoable` has the actions that Undo and Redo name. `listed` has the Survey's stations, and
    whether each shows a result, as of the history's step `listed_at`.
    """

    view_state: ViewState
    station: StationEntry | None
    variant: Variant | None
    chosen: Chosen | None
    has_curve: bool
    decision: Decision | None = None
    question: Question | None = None
    undoable: tuple[str, ...] = ("", "")
    listed: Mapping[int, bool] = field(default_factory=dict)
    listed_at: int = 0
    number: int = 0


@contextmanager
def made_on(number: int | None) -> Iterator[None]:
    """Around an action that carries the number of its screen."""
    token = _stamp.set(number)
    try:
        yield
    finally:
        _stamp.reset(token)


class Screens:
    """A tab's latest ones.

    Panel's widgets and Bokeh's plots cannot carry a number. For them the browser reports
    `touched`, the screen on which the person last began to click, drag or type.
    """

    def __init__(self, first: Screen) -> None:
        self.latest = first
        self.touched: int | None = None
        self.replaced_at = 0  # the first since a link, Follow or a comment set the whole picture
        self._known = OrderedDict({first.number: first})

    def add(self, screen: Screen) -> Screen:
        if replace(screen, number=self.latest.number) != self.latest:
            self.latest = replace(screen, number=self.latest.number + 1)
            self._known[self.latest.number] = self.latest
            if len(self._known) > REMEMBERED_SCREENS:
                self._known.popitem(last=False)
        return self.latest

    def seen(self) -> Screen:
        """With no browser, the latest."""
        number = self.touched if (stamp := _stamp.get()) is None else stamp
        if number is None:
            return self.latest
        if number not in self._known:
            raise ProjectError("Nothing was changed, since the page was out of date. Try again.")
        self._known.move_to_end(number)  # a slider goes on naming the screen that it was taken on
        return self._known[number]
