"""The key to the sounding curves, and the choice of what lies behind them."""

from collections.abc import Callable
from typing import Any

from ...core.sounding import by_hand
from ...data.support.markup import Markup, tag
from ..controls.html import Acts, Html, icon_action, line, stack, tick
from ..controls.widgets import hint, key
from ..look import theme
from ..look.icons import icon
from ..state.reference_curves import (
    DIAGONALS,
    DPLUS,
    FIXED_AXES,
    NEIGHBOURS,
    OVERLAYS,
    TRUTH,
    ReferenceCurves,
)
from ..state.tab import Tab

DASHES = {"solid": "───", "dashed": "– – –", "dotted": "·····"}
OVERLAY_MARKERS = {"triangle": "△", "inverted_triangle": "▽", "hex": "⬡", "star": "☆"}
BY_HAND = (
    (theme.ACCEPTED, "accepted", "◉"),
    (theme.INK, "error floor", "I"),
    (theme.PHASE_ONLY, "phase only", "▣"),
)


class CurveLegend(Html):
    """`follow` is `Tab.on`, or a view's lazier one."""

    def __init__(self, tab: Tab, follow: Any, fit: Callable[[], None], name: str) -> None:
        self._tab = tab
        acts: Acts = {"layer": self._choose, "fit": fit, "enlarge": lambda: tab.look(view="curves")}
        super().__init__(name, acts, min_height=36, styles={"z-index": "10"})
        follow("curves approved approval layers reference_curves station view_state", self._show)

    def _choose(self, layer: str, on: str) -> None:
        self._tab.layers = self._tab.layers - {layer} | ({layer} if on else set())

    def _show(self) -> None:
        tab = self._tab
        truth = [TRUTH] if tab.station and tab.station.synthetic else []
        offered = (DIAGONALS, DPLUS, OVERLAYS, NEIGHBOURS, *truth, FIXED_AXES)
        ticks = (tick(layer, "layer", layer in tab.layers, layer) for layer in offered)
        buttons = line(
            tag(
                "details", tag("summary", icon("variants"), "Layers"), stack(*ticks)
            ),
            icon_action("fit", "Fit the curves", "fit"),
            icon_action("enlarge", "Enlarge", "enlarge") if tab.view_state.view != "curves" else "",
            kind="close", style="float:right",
        )  # fmt: skip
        # The keys flow round the buttons, over as many lines as they need.
        keys = tag("div", *self._keys(), kind="help", role="group", aria_label="Key")
        self.show(tag("div", buttons, keys, style="display:flow-root;line-height:15px"))

    def _keys(self) -> list[Markup]:
        tab, curves, behind = (
            self._tab,
            self._tab.curves,
            self._tab.reference_curves or ReferenceCurves(),
        )
        turn = curves.result.transfer_function.x_azimuth if curves else 0
        names = ("xy", "yx", *(("xx", "yy") if DIAGONALS in tab.layers else ()))
        keys = [key(theme.ELEMENTS[name], name, "●■"[name[0] == "y"]) for name in names]
        keys += [tag("b", f"x at {turn:g}° east of north", kind="key")] if turn else []
        keys += [key(theme.INK, "doubtful", "○"), key(theme.INK, "no signal", "×")]
        keys += [key(theme.UNSELECTED, "all events", "━")] if curves and curves.unselected else []
        keys += [key(theme.MASKED, "masked", "⊗")] if curves and curves.masked else []
        if curves:
            counts = by_hand.counts(curves.result.transfer_function.data)
            keys += (key(*look) for look, count in zip(BY_HAND, counts, strict=True) if count)
        if tab.approved and tab.approval and tab.approval.concern:
            keys.append(key(theme.INK, "as approved", "◇"))
        keys += [key(theme.INK, "D+", "─")] if behind.dplus is not None else []
        for names_of, marks in (
            (dict(behind.overlays), OVERLAY_MARKERS),
            (behind.neighbours, DASHES),
        ):
            keys += (key(theme.INK, *pair) for pair in zip(names_of, marks.values(), strict=False))
        if NEIGHBOURS in tab.layers and tab.reference_curves and not behind.neighbours:
            keys.append(hint("No neighbour has both coordinates and a result."))
        return keys
