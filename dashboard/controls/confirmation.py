"""A question before a step that is easily taken by mistake."""

from collections.abc import Callable

from .widgets import Text, button, row

LOOK = {"background": "#FFF3E0", "border-left": "4px solid #D55E00", "padding": "2px 8px"}


class Confirmation:
    def __init__(self, yes: str, act: Callable[[], object]) -> None:
        def confirmed() -> None:
            if self.layout.visible:  # a second click may be on its way
                self.close()
                act()

        self._question = Text(name="confirmation", align="center")
        self.layout = row(
            self._question, button(yes, confirmed, "danger"), button("No", self.close),
            styles=LOOK, visible=False,
        )  # fmt: skip

    def ask(self, question: str) -> None:
        self._question.show(question)
        self.layout.visible = True

    def close(self) -> None:
        self.layout.visible = False
