"""What to do with the brushed events."""

from functools import partial

import numpy as np
import panel as pn

from ...core.events.band_events import ELECTRIC
from ...core.events.resistivity import apparent_resistivity
from ...data.support.markup import tag
from ..controls.widgets import Control, Text, button, hint, row
from ..plots import style
from ..state.focus import Brushed
from ..state.tab import Tab

THIS, RANGE, ALL = "this period", "periods from", "all periods"


class BrushBar:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._words = Text(name="brushed", align="center")
        self._scope = Control(
            pn.widgets.Select,
            lambda _: self._show(),
            options=[THIS, RANGE, ALL],
            width=112,
            css_classes=["scope"],
        )
        self._ends = [
            Control(pn.widgets.Select, lambda _: None, width=112, css_classes=[name])
            for name in ("shortest", "longest")
        ]
        self._outputs = Control(
            pn.widgets.Checkbox,
            lambda _: None,
            label="all outputs",
            align="center",
            css_classes=["all-outputs"],
        )
        self._actions = row(
            button("Reject", partial(self._apply, "reject"), "danger"),
            button("Keep only", partial(self._apply, "keep-only"), "success"),
            button("Restore", partial(self._apply, "restore")),
            self._scope, *self._ends, self._outputs,
            button("Clear", lambda: tab.set_brush(None), "light"),
            sizing_mode=None,
        )  # fmt: skip
        self.layout = row(
            self._words,
            self._actions,
            height=44,
            styles={"background": "#F3F5F7", "border-radius": "6px", "align-items": "center"},
        )
        self._taken: object = None
        tab.on("view_state", self._take_scope)
        tab.on("brushed focus", self._show)

    def _take_scope(self) -> None:
        """Each brush starts with what its preview shows, or on the map, with its own periods."""
        state = self._tab.view_state
        if (state.brush, state.brushed_periods) != self._taken:
            self._taken = state.brush, state.brushed_periods
            self._scope.show(value=RANGE if state.brushed_periods else THIS)
            self._outputs.show(value=False)
            for end, period in zip(self._ends, state.brushed_periods or (), strict=False):
                end.show(value=period)

    def _apply(self, action: str) -> None:
        period = self._tab.view_state.period
        low, high = sorted(end.value for end in self._ends)
        periods = {THIS: (period, period), RANGE: (low, high), ALL: (None, None)}[self._scope.value]
        self._tab.apply_brush(action, periods, self._outputs.value)

    def _show(self) -> None:
        focus, brushed = self._tab.focus, self._tab.brushed
        # Not by `visible`, for which the browser lays out the whole page again.
        self._actions.styles = {"display": "none" if brushed is None else "flex"}
        for end, prefix, at in zip(self._ends, ("", "to "), (0, -1), strict=True):
            end.widget.visible = self._scope.value == RANGE
            options = (
                {f"{prefix}{style.seconds(band.period)}": band.period for band in focus.bands}
                if focus
                else {}
            )
            if options and options != end.widget.options:
                end.show(options=options, value=list(options.values())[at])
        if brushed is None:
            self._words.show(
                hint(
                    "Drag in any plot to brush events, then reject them or keep only them. "
                    "Scroll to zoom; double-click an event to see its samples."
                )
            )
        else:
            count = tag(
                "b",
                f"{np.count_nonzero(brushed.inside)} events brushed",
                style=f"color:{style.BRUSHED}",
            )
            wider = hint(" (previewed at this period)" * (self._scope.value != THIS))
            self._words.show(count, _preview(brushed), wider)


def _preview(brushed: Brushed) -> str:
    focus = brushed.focus
    value = brushed.estimate.row[focus.events.main_input]
    if not np.isfinite(value):
        return ": too few for an estimate"
    if focus.output not in ELECTRIC:
        return f": {value:.3f}"
    return f": {impedance_in_words(value, focus.band.period, focus.output)}"


def impedance_in_words(value: complex, period: float, output: str) -> str:
    phase = np.angle(-value if output == "ey" else value, deg=True)
    return f"{apparent_resistivity(value, period):.4g} Ω·m, {round(phase)}°"
