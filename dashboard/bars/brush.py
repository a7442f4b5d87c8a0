"""What to do with the brushed events, and for which periods and outputs."""

from functools import partial
from typing import Any

import numpy as np

from ...core.estimators.base import Estimate
from ...core.events.elements import apparent_resistivity
from ...core.recording.runs import ELECTRIC
from ...data.support.markup import Markup, tag
from ..controls.html import Acts, Html, action, choice, grow, icon_action, line, stack, tick
from ..controls.widgets import hint
from ..plots import style
from ..state.brushing import RANGE, SCOPES, THIS, scope_of
from ..state.focus import Focus
from ..state.tab import Tab
from ..state.view_state import Scope

TWO_LINES = "max-height:32px;line-height:16px;overflow:hidden"
BY_Z = "Events chosen by their own Z cannot improve a verdict or an error bar."
WHY_NOT_BY_Z = "Such a choice gives a precise value even in pure noise."


class BrushBar(Html):
    """The scope stays from brush to brush."""

    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        acts: Acts = {
            "apply": tab.apply_brush,
            "scope": self._choose_scope,
            "shortest": partial(self._choose_end, 0),
            "longest": partial(self._choose_end, 1),
            "all-outputs": lambda on: tab.look(all_outputs=bool(on)),
            "clear": partial(tab.set_brush, None),
        }
        super().__init__("brush-bar", acts, height=70, margin=(2, 0, 4, 0))
        tab.on("brushed previews chosen view_state", self._show)

    def next_scope(self) -> None:
        self._choose_scope(SCOPES[(SCOPES.index(self._chosen()[0]) + 1) % len(SCOPES)])

    def toggle_outputs(self) -> None:
        self._tab.look(all_outputs=not self._tab.view_state.all_outputs)

    def _chosen(self) -> tuple[Scope, list[float]]:
        tab = self._tab
        return scope_of(tab.view_state, tab.chosen.periods if tab.chosen else (1.0,))

    def _choose_scope(self, scope: str) -> None:
        here = self._tab.view_state
        ends = self._chosen()[1] if here.brushed_periods else here.scope_ends
        self._tab.look(
            scope=scope if scope in SCOPES else THIS, scope_ends=ends, brushed_periods=None
        )

    def _choose_end(self, at: int, period: str) -> None:
        ends = self._chosen()[1]
        ends[at] = float(period)
        name = "brushed_periods" if self._tab.view_state.brushed_periods else "scope_ends"
        self._tab.look(**{name: sorted(ends)})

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
        words = grow(self._words(scope), data_part="brushed", style=TWO_LINES)
        self.show(
            stack(
                line(words, *between * (scope == RANGE), style="height:32px"),
                line(
                    action("Reject", "apply", "reject", "bad", key="R", **idle),
                    action("Keep only", "apply", "keep-only", "good", key="K", **idle),
                    action("Restore", "apply", "restore", **idle),
                    icon_action("close", "Clear the brush", "clear", **idle),
                    grow(),
                    choice("Periods of the edit (S)", "scope", scopes, scope),
                    tick("all\xa0outputs", "all-outputs", tab.view_state.all_outputs),
                ),
                kind="card full", style="gap:2px;padding-block:2px",
            )
        )  # fmt: skip

    def _words(self, scope: str) -> Markup:
        if (brushed := self._tab.brushed) is None:
            return hint(
                "Drag in any plot to brush events. Scroll to zoom; double-click for samples."
            )
        focus, source, previews = brushed.focus, brushed.brush.drawn_on, self._tab.previews
        where = f" on {source.capitalize()}" if source and source != focus.output else ""
        count = tag("b", f"{np.count_nonzero(brushed.inside)} events brushed{where}", kind="brush")
        return tag(
            "span", count, f". Keep only: {_preview(focus, previews.get('keep-only'))}",
            f". Reject: {_preview(focus, previews.get('reject'))}",
            hint(" (at this period)" if scope != THIS else ""),
            tag("div", BY_Z, kind="warn", title=WHY_NOT_BY_Z) if brushed.brush.chooses_by_z else "",
        )  # fmt: skip


def _preview(focus: Focus, estimate: Estimate | None) -> str:
    if estimate is None:
        return "…"
    value = estimate.row[focus.events.main_input]
    if not np.isfinite(value):
        return "no estimate"
    if focus.output not in ELECTRIC:
        return f"{value:.3f}"
    return impedance_in_words(value, focus.band.period, focus.output)


def impedance_in_words(value: complex, period: float, output: str) -> str:
    phase = np.angle(-value if output == "ey" else value, deg=True)
    return f"{apparent_resistivity(value, period):.4g} Ω·m, {round(phase)}°"
