"""What stands before a control: a question before an easy slip, or a note that it needs samples."""

from collections.abc import Callable
from typing import Any

from ..state.tab import Tab
from .html import Html, action, grow, line, stack
from .widgets import column, hint, text


class Confirmation:
    def __init__(self, yes: str, act: Callable[[], object]) -> None:
        def confirmed() -> None:
            if self._is_open:  # a second click may be on its way
                self.close()
                act()

        self._yes, self._is_open = yes, False
        self._html = Html("confirmation", {"yes": confirmed, "no": self.close}, margin=(0, 4))
        self.layout = self._html.pane

    def ask(self, question: str) -> None:
        self._is_open = True
        answers = line(action(self._yes, "yes", kind="bad"), action("No", "no"), grow())
        self._html.show(stack(question, answers, kind="notice warn", role="alert"))

    def close(self) -> None:
        self._is_open = False
        self._html.show()


def with_samples(tab: Tab, *parts: Any, otherwise: str = "") -> Any:
    """The parts while the open station has samples, and else the sentence in their place."""
    own, instead = column(*parts), text(hint(otherwise), name="no-samples")

    def show() -> None:
        own.visible = tab.has_samples
        instead.visible = bool(otherwise) and not tab.has_samples

    tab.on("station", show)
    return column(own, instead)
