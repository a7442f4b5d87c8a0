"""Our own HTML: a pane whose buttons and fields call back, and the parts that it is built of.

One pane stands for a whole bar or list, where a widget for each control would have the browser
lay the page out again at every change. The server alone decides what it shows.
"""

from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any

import param
from panel.custom import JSComponent

from ...data.support.markup import Markup, as_html, tag
from ..look.icons import icon
from ..look.theme import sheets
from ..state.screen import made_on
from ..state.ticks import batched

# By an element's data-act. Each is given its data-value, if it has one, and then what was entered.
Acts = Mapping[str, Callable[..., object]]
REVIEW_TONES = {"approved": "good", "in review": "asked", "rejected": "bad", "review again": "bad"}
OUTCOME_TONES = {"keep": "good", "mend": "bad", "repeat": "warn"}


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
            acts or {}, css_classes=[name],
            stylesheets=sheets("text", "parts", *(["frame"] if frame else [])),
            **({"margin": 0} | sizing | layout),
        )  # fmt: skip

    def show(self, *contents: object) -> None:
        self.pane.html = "".join(map(as_html, contents))


def line(*contents: object, kind: str = "", **more: Any) -> Markup:
    return tag("div", *contents, kind=f"row {kind}", **more)


def stack(*contents: object, kind: str = "", **more: Any) -> Markup:
    return tag("div", *contents, kind=f"stack {kind}", **more)


def grow(*contents: object, kind: str = "", **more: Any) -> Markup:
    """It takes the room that is left in a line."""
    return tag("div", *contents, kind=f"grow {kind}", **more)


def scrolling(label: str, *contents: object, kind: str = "", **more: Any) -> Markup:
    more |= {"role": "group", "aria_label": label, "tabindex": 0}
    return tag("div", *contents, kind=f"scroll {kind}", **more)


def action(
    label: object, act: str, value: object = None, kind: str = "", symbol: str = "", key: str = "",
    **more: Any,
) -> Markup:  # fmt: skip
    """`symbol` names an icon, and `key` is shown beside the label."""
    return tag(
        "button", icon(symbol) if symbol else "", label, kind=kind, type="button", data_act=act,
        data_value=value, data_key=key or None, **more,
    )  # fmt: skip


def icon_action(symbol: str, label: str, act: str, value: object = None, **more: Any) -> Markup:
    more = {"kind": "quiet", "title": label} | more
    return action("", act, value, symbol=symbol, aria_label=label, **more)


def pressed(is_pressed: bool) -> str:
    return "true" if is_pressed else "false"


def segments(
    label: str, act: str, options: Mapping[str, object], chosen: object, kind: str = "segments",
    icons: bool = False,
) -> Markup:  # fmt: skip
    """With `icons`, each value names one, which stands for its words."""
    buttons = (
        icon_action(str(value), words, act, value, aria_pressed=pressed(value == chosen))
        if icons
        else action(words, act, value, aria_pressed=pressed(value == chosen))
        for words, value in options.items()
    )
    return tag("div", *buttons, kind=kind, role="group", aria_label=label)


def choice(
    label: str, act: str, options: Mapping[str, object], chosen: object, style: str = ""
) -> Markup:
    listed = (
        tag("option", words, value=value, selected=value == chosen)
        for words, value in options.items()
    )
    select = tag("select", *listed, data_act=act, aria_label=label, title=label)
    return tag("span", select, kind=f"choice {act}", style=style)


def tick(label: object, act: str, checked: bool, value: object = None, **more: Any) -> Markup:
    box = tag("input", type="checkbox", checked=checked, data_act=act, data_value=value)
    return tag("label", box, label, **{"kind": f"tick {act}"} | more)


def draft(label: str, key: object, name: str = "input", **more: Any) -> Markup:
    """A field whose words wait in the browser, under this key, for a button with `data_with`."""
    kind = {"type": "text"} if name == "input" else {}
    return tag(name, data_draft=key, aria_label=label, **kind | more)


def unseen(words: str) -> Markup:
    """For a screen reader."""
    return tag("span", words, kind="unseen")


def meter(share: float, style: str = "") -> Markup:
    return tag("div", tag("span", style=f"width:{share:.0%}"), kind="meter", style=style)


def spinner() -> Markup:
    return tag("span", kind="spinner")


def review_mark(review: str, has_trouble: bool = False) -> Markup:
    """Nothing for a station that is just undecided."""
    is_warning = review == "review again" or (has_trouble and review == "undecided")
    if review == "undecided" and not is_warning:
        return Markup("")
    return tag(
        "span", icon("findings" if is_warning else review), unseen(review),
        kind=f"state {REVIEW_TONES.get(review, 'warn')}", title=review,
    )  # fmt: skip
