"""A slider for a value that several people may move at once."""

from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh import models

from ..state.ticks import batched

# For the page to run once: what the pointer is holding, so that no handle is pulled from a hand.
WATCH_POINTER = """
window.addEventListener("pointerdown", (event) => window.mtsiftHeld = event.composedPath(), true)
for (const end of ["pointerup", "pointercancel"])
  window.addEventListener(end, () => window.mtsiftHeld = null, true)
"""
# A property that both ends write loses one of two messages that cross. So each direction has a
# model of its own, and the handle follows the server only once that has heard its latest move.
_SEND = """
if (cb_obj.value === moves.followed) return
moves.followed = null
moves.tags = [moves.count = (moves.count ?? 0) + 1, cb_obj.value]
"""
_FOLLOW = """
const follow = () => {
  const [heard, value] = stored.tags
  if (heard != (moves.count ?? 0)) return
  if (window.mtsiftHeld?.some((part) => part.classList?.contains(slider.css_classes[0])))
    return setTimeout(follow, 100)
  slider.value = moves.followed = value
}
follow()
"""


class SharedSlider:
    """`act` hears a person's moves. Once they let go, the handle is where `show` last said."""

    def __init__(
        self, act: Callable[[float], object], value: float, span: tuple[float, float], step: float,
        name: str, **layout: Any,
    ) -> None:  # fmt: skip
        self._act, self._span, self._value, self._heard = act, span, value, 0
        self._slider = models.Slider(
            start=min(span[0], value), end=max(span[1], value), value=value, step=step, title="",
            show_value=False, css_classes=[name], sizing_mode="stretch_width", margin=0,
            syncable=False,
        )  # fmt: skip
        moves, self._stored = models.Spacer(visible=False), models.Spacer(visible=False)
        shared = {"slider": self._slider, "moves": moves, "stored": self._stored}
        self._slider.js_on_change("value", models.CustomJS(args={"moves": moves}, code=_SEND))
        self._stored.js_on_change("tags", models.CustomJS(args=shared, code=_FOLLOW))
        moves.on_change("tags", batched(self._moved))
        holder = models.Column(self._slider, moves, self._stored, sizing_mode="stretch_width")
        self.pane = pn.pane.Bokeh(holder, sizing_mode="stretch_width", **layout)

    def show(self, value: float) -> None:
        self._value = value
        self._slider.update(start=min(self._span[0], value), end=max(self._span[1], value))
        self._stored.tags = [self._heard, value]

    def _moved(self, attr: str, old: list[Any], new: list[Any]) -> None:
        if new[0] <= self._heard:
            return
        self._heard = new[0]
        self._act(new[1])
        self.show(self._value)  # also if the change was refused
