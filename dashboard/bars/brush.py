"""What to do with the brushed events, and for which periods and outputs."""

from functools import partial
from typing import Any

import numpy as np

from ...core.events.resistivity import apparent_resistivity
from ...core.recording.runs import ELECTRIC
from ...core.support.arrays import nearest_period
from ...data.support.markup import Markup, tag
from ..controls.html import Acts, Html
from ..controls.parts import action, choice, grow, icon_action, line, stack, tick
from ..controls.widgets import hint
from ..plots import style
from ..state.focus import Brushed
from ..state.tab import Tab

THIS, ALL, RANGE = SCOPES = ("this period", "all periods", "a range")


class BrushBar(Html):
    """The scope stays from brush to brush. One that was drawn across periods has those instead."""

    def __init__(self, tab: Tab) -> None:
        self._tab, self._scope, self._all_outputs = tab, THIS, False
        self._ends = [0.0, np.inf]
        acts: Acts = {
            "apply": self.apply,
            "scope": self._choose_scope,
            "shortest": partial(self._choose_end, 0),
            "longest": partial(self._choose_end, 1),
            "all-outputs": lambda _: self.toggle_outputs(),
            "clear": partial(tab.set_brush, None),
        }
        super().__init__("brush-bar", acts, height=70, margin=(2, 0, 4, 0))
        tab.on("brushed chosen view_state", self._show)

    def apply(self, action: str) -> None:
        tab, period = self._tab, self._tab.view_state.period
        if tab.view_state.brush is None:
            return tab.say("Nothing is brushed. Drag in a plot first.")
        scope, (low, high) = self._chosen()
        periods = {THIS: (period, period), RANGE: (low, high), ALL: (None, None)}[scope]
        return tab.apply_brush(action, periods, self._all_outputs)

    def next_scope(self) -> None:
        self._choose_scope(SCOPES[(SCOPES.index(self._chosen()[0]) + 1) % len(SCOPES)])

    def toggle_outputs(self) -> None:
        self._all_outputs = not self._all_outputs
        self._show()

    def _chosen(self) -> tuple[str, list[float]]:
        """The ends are among this station's periods."""
        own, chosen = self._tab.view_state.brushed_periods, self._tab.chosen
        periods = chosen.periods if chosen else (1.0,)
        ends = np.clip(sorted(own or self._ends), periods[0], periods[-1])
        nearest = [periods[nearest_period(periods, end)] for end in ends]
        return RANGE if own else self._scope, nearest

    def _choose_scope(self, scope: str) -> None:
        if self._tab.view_state.brushed_periods:
            self._ends = self._chosen()[1]
            self._tab.look(brushed_periods=None)
        self._scope = scope if scope in SCOPES else THIS
        self._show()

    def _choose_end(self, at: int, period: str) -> None:
        self._ends = self._chosen()[1]
        self._ends[at] = float(period)
        if self._tab.view_state.brushed_periods:
            self._tab.look(brushed_periods=sorted(self._ends))
        self._show()

    def _show(self) -> None:
        tab, (scope, ends) = self._tab, self._chosen()
        scopes = {one.capitalize(): one for one in SCOPES}
        idle: dict[str, Any] = {"disabled": tab.brushed is None}
        periods = (
            {style.seconds(period): period for period in tab.chosen.periods} if tab.chosen else {}
        )
        between = [
            choice("From", "shortest", periods, ends[0], "flex:none"), "to",
            choice("To", "longest", periods, ends[1], "flex:none"),
        ]  # fmt: skip
        words = grow(self._words(scope), kind="clip", data_part="brushed")
        self.show(
            stack(
                line(words, *between * (scope == RANGE), style="height:var(--control)"),
                line(
                    action("Reject", "apply", "reject", "bad", key="R", **idle),
                    action("Keep only", "apply", "keep-only", "good", key="K", **idle),
                    action("Restore", "apply", "restore", **idle),
                    icon_action("close", "Clear the brush", "clear", **idle),
                    grow(),
                    choice("Periods of the edit (S)", "scope", scopes, scope),
                    tick("all\xa0outputs", "all-outputs", self._all_outputs),
                ),
                kind="card full", style="gap:2px;padding-block:3px",
            )
        )  # fmt: skip

    def _words(self, scope: str) -> Markup:
        if (brushed := self._tab.brushed) is None:
            return hint(
                "Drag in any plot to brush events. Scroll to zoom; double-click for samples."
            )
        count = tag("b", f"{np.count_nonzero(brushed.inside)} events brushed", kind="brush")
        return tag(
            "span", count, _preview(brushed), hint(" (previewed at this period)" * (scope != THIS))
        )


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
