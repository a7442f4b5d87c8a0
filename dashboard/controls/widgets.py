"""Small pieces of the page, in one look. Text is always shown as text."""

from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
from bokeh import models

from ...data.support.markup import Markup, as_html, tag
from ..look.theme import sheets
from ..state.ticks import batched
from .html import Html, segments

MARGIN = (3, 4)
CARD = {
    "background": "var(--card)",
    "border": "1px solid var(--edge)",
    "border-radius": "var(--rounder)",
    "padding": "var(--gap-1) var(--gap-2)",
    "min-width": "0",
}


class Text:
    """A pane that escapes whatever is not Markup."""

    def __init__(self, content: object = "", name: str = "", **layout: Any) -> None:
        sizing = {} if "width" in layout else {"sizing_mode": "stretch_width"}
        self.pane = pn.pane.HTML(
            stylesheets=sheets("text"), css_classes=[name] if name else [], disable_math=True,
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
    mark = tag("span", symbol, style=f"color:{colour}", kind="drawn", aria_hidden="true")
    return tag("span", mark, f" {label}", kind="key")


class _Select(pn.widgets.Select):  # type: ignore[misc]
    """Panel takes an empty text from the browser for the first option, so no option has one."""

    @property
    def unicode_values(self) -> list[str]:
        return [text or "\N{NO-BREAK SPACE}" for text in super().unicode_values]


def widget(kind: Any, called: str = "", **options: Any) -> Any:
    """One of Panel's. Without a `label` to show, it needs to be `called` for a screen reader."""
    if kind is pn.widgets.Select:
        kind = _Select
    if called:
        options |= {"label": called, "css_classes": [*options.get("css_classes", ()), "unlabelled"]}
    sizing = {} if "width" in options else {"sizing_mode": "stretch_width"}
    return kind(stylesheets=sheets("widgets"), **({"margin": MARGIN} | sizing | options))


def button(
    label: str, act: Callable[[], object], kind: str = "default", align: str = "center",
    **options: Any,
) -> Any:  # fmt: skip
    made = widget(
        pn.widgets.Button, label=label, color=kind, align=align, **{"width": None} | options
    )
    made.on_click(batched(lambda _: act()))
    return made


def on_enter(field: Any, act: Callable[[], object]) -> None:
    """Enter in this text field does what the button beside it does."""
    field.param.watch(batched(lambda _: act()), "enter_pressed")


class Control:
    """A widget whose `act` hears only what a person does, never what `show` puts in it."""

    def __init__(self, kind: Any, act: Callable[[Any], object], **options: Any) -> None:
        self.widget = widget(kind, **options)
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


class Tick(Control):
    """A group of one, since Bokeh's own checkbox has its words beside it and not as its label."""

    def __init__(self, label: str, act: Callable[[bool], object], **options: Any) -> None:
        super().__init__(
            pn.widgets.CheckBoxGroup, lambda v: act(bool(v)), options=[label], **options
        )

    @property
    def value(self) -> bool:
        return bool(self.widget.value)

    def show(self, **values: Any) -> None:
        ticked = {"value": self.widget.options * values["value"]} if "value" in values else {}
        super().show(**values | ticked)


class Tabs(Html):
    """One of several parts, by their titles. `act` hears a person's choice."""

    def __init__(self, label: str, titles: Sequence[str], act: Callable[[], object]) -> None:
        super().__init__("parts", {"part": self.choose}, height=32, margin=(0, 0, 4, 0))
        self._label, self._titles, self._act, self.value = label, titles, act, titles[0]
        self._show()

    def choose(self, title: str) -> None:
        if title in self._titles:
            self.value = title
            self._show()
            self._act()

    def _show(self) -> None:
        self.show(segments(self._label, "part", {t: t for t in self._titles}, self.value, "tabs"))


def row(*parts: Any, **layout: Any) -> Any:
    return pn.Row(*map(viewable, parts), **({"sizing_mode": "stretch_width"} | layout))


def column(*parts: Any, **layout: Any) -> Any:
    sizing = {} if "width" in layout else {"sizing_mode": "stretch_width"}
    return pn.Column(*map(viewable, parts), **(sizing | layout))


def spacer() -> Any:
    return pn.layout.HSpacer()


def figure_pane(figure: Any) -> Any:
    # Panel strips the callbacks from a pane's own model when the pane leaves the page.
    holder = models.Column(children=[figure], sizing_mode="stretch_both")
    return pn.pane.Bokeh(holder, sizing_mode="stretch_both", margin=0)


def figure_grid(*rows: Sequence[Any]) -> Any:
    lines = (row(*map(figure_pane, figures), sizing_mode="stretch_both") for figures in rows)
    return column(*lines, sizing_mode="stretch_both")


def viewable(part: Any) -> Any:
    if isinstance(part, str):  # Panel would read it as Markdown
        return text(part)
    if isinstance(part, Control):
        return part.widget
    return part.pane if isinstance(part, Text | Html) else part
