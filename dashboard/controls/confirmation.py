"""A question before a step that is easily taken by mistake."""

from collections.abc import Callable

from .html import Html
from .parts import action, grow, line, stack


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
