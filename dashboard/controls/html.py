"""A piece of our own HTML whose buttons and fields call back.

One of these stands for a whole bar or list, where a widget for each control would have the browser
lay the page out again at every change. The server alone decides what it shows.
"""

from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any

import param
from panel.custom import JSComponent

from ...data.support.markup import as_html
from ..look.sheets import sheets
from ..state.screen import made_on
from ..state.ticks import batched

# By an element's data-act. Each is given its data-value, if it has one, and then what was entered.
Acts = Mapping[str, Callable[..., object]]


class HtmlPane(JSComponent):  # type: ignore[misc]
    html = param.String("")
    current = param.String("", doc="The data-value to mark and to scroll to.")
    answered = param.Integer(0, doc="The number of the last message that was heard.")
    _esm = files(__package__).joinpath("html.js").read_text(encoding="utf-8")

    def __init__(self, acts: Acts, **layout: Any) -> None:
        super().__init__(**layout)
        self._acts = acts

    def _handle_msg(self, message: list[Any]) -> None:
        batched(self._act)(*message)

    def _act(self, number: int, screen: int | None, act: str, *values: object) -> None:
        try:
            with made_on(screen):
                self._acts[act](*map(str, values))
        finally:
            self.answered = number


class Html:
    """It escapes whatever is not Markup. `name` is its CSS class."""

    def __init__(
        self, name: str, acts: Acts | None = None, frame: bool = False, **layout: Any
    ) -> None:
        sizing = {} if "width" in layout else {"sizing_mode": "stretch_width"}
        self.pane = HtmlPane(
            acts or {}, css_classes=[name], stylesheets=sheets("text", "parts", *["frame"] * frame),
            **({"margin": 0} | sizing | layout),
        )  # fmt: skip

    def show(self, *contents: object) -> None:
        self.pane.html = "".join(map(as_html, contents))
