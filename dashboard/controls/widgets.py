"""Small pieces of the page, in one look. Text is always shown as text."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh import models

from ...data.support.markup import Markup, as_html, tag
from ..state.ticks import batched

MARGIN = (3, 4)
SMALL: dict[str, Any] = {
    "height": 26,
    "stylesheets": [".bk-btn { padding: 0 8px; font-size: 12px; }"],
}
WRAPPING: dict[str, Any] = {
    "align": "start",
    "stylesheets": [":host { max-width: 97% } .bk-btn { white-space: normal; text-align: left }"],
}
_TEXT_STYLE = """
:host { font-size: 13px; line-height: 1.35; overflow-wrap: anywhere; }
table { border-collapse: collapse; }
th, td:not(:last-child) { overflow-wrap: normal; }
th, td { text-align: left; vertical-align: top; }
th, td { padding: 2px 12px 2px 0; border-bottom: 1px solid #e4e4e4; }
h3 { margin: 8px 0 2px; font-size: 14px; }
p { margin: 2px 0; white-space: pre-wrap; }
pre { margin: 0; font-size: 12px; white-space: pre-wrap; }
.help { color: #5c6570; font-size: 12px; }
.key { display: inline-block; margin-right: 12px; white-space: nowrap; }
"""


class Text:
    """A pane that escapes whatever is not Markup."""

    def __init__(self, content: object = "", name: str = "", **layout: Any) -> None:
        sizing = {} if "width" in layout else {"sizing_mode": "stretch_width"}
        self.pane = pn.pane.HTML(
            stylesheets=[_TEXT_STYLE], css_classes=[name] if name else [], disable_math=True,
            **({"margin": MARGIN} | sizing | layout),
        )  # fmt: skip
        self.show(content)

    def show(self, *contents: object) -> None:
        self.pane.object = "".join(map(as_html, contents))


def text(*contents: object, **layout: Any) -> Any:
    return Text(tag("div", *contents), **layout).pane


def heading(title: str) -> Any:
    return text(tag("h3", title))


def hint(words: str) -> Markup:
    return tag("span", words, kind="help")


def key(colour: str, label: str, symbol: str = "●") -> Markup:
    """One entry of a legend."""
    return tag("span", tag("span", symbol, style=f"color:{colour}"), f" {label}", kind="key")


def button(
    label: str,
    act: Callable[[], object],
    kind: str = "default",
    align: str = "center",
    **options: Any,
) -> Any:
    widget = pn.widgets.Button(label=label, color=kind, margin=MARGIN, align=align, **options)
    widget.on_click(batched(lambda _: act()))
    return widget


class Control:
    """A widget whose `act` hears only what a person does, never what `show` puts in it."""

    def __init__(self, kind: Any, act: Callable[[Any], object], **options: Any) -> None:
        self.widget = kind(**({"margin": MARGIN} | options))
        self._act, self._showing = act, False
        self.widget.param.watch(self._changed, "value")

    @property
    def value(self) -> Any:
        return self.widget.value

    def show(self, **values: Any) -> None:
        self._showing = True
        try:
            self.widget.param.update(
                {k: v for k, v in values.items() if v != getattr(self.widget, k)}
            )
        finally:
            self._showing = False

    def _changed(self, event: Any) -> None:
        if not self._showing:
            batched(self._act)(event.new)


def row(*parts: Any, **layout: Any) -> Any:
    return pn.Row(*map(_viewable, parts), **({"sizing_mode": "stretch_width"} | layout))


def column(*parts: Any, **layout: Any) -> Any:
    sizing = {} if "width" in layout else {"sizing_mode": "stretch_width"}
    return pn.Column(*map(_viewable, parts), **(sizing | layout))


def spacer() -> Any:
    return pn.layout.HSpacer()


def figure_pane(figure: Any) -> Any:
    # Panel strips the callbacks from a pane's own model when the pane leaves the page.
    holder = models.Column(children=[figure], sizing_mode="stretch_both")
    return pn.pane.Bokeh(holder, sizing_mode="stretch_both", margin=0)


def _viewable(part: Any) -> Any:
    if isinstance(part, str):  # Panel would read it as Markdown
        return text(part)
    return (
        part.widget if isinstance(part, Control) else part.pane if isinstance(part, Text) else part
    )
