"""The open variant's curves with all their layers, on one axis of period that can be zoomed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models

from ...core.sounding.precision import HOPELESS_ERROR
from ...core.sounding.transfer_function import TransferFunction
from ...data.support.markup import tag
from ...data.synthetic.demo import true_earth
from ..controls.widgets import Control, Text, key
from ..plots import style
from ..plots.curves import (
    LABELS,
    OFF_DIAGONAL,
    RESISTIVITY,
    TIPPER,
    TIPPER_PARTS,
    CurvePlot,
    element,
    lines,
    outlined,
    points,
    trusted_values,
    value_span,
)
from ..plots.finding_marks import PeriodMarks
from ..state.tab import Tab
from ..state.ticks import batched
from .neighbours import NeighbourCurves

DIAGONALS, TRUTH, NEIGHBOURS = "Diagonals", "True curve", "Neighbours"
WIDEST_UNSELECTED = 30  # a factor in resistivity


class SoundingPlots:
    """`prefix` tells the figures' names apart. `follow` is `Tab.on`, or a view's lazier one."""

    def __init__(self, tab: Tab, quantities: Sequence[str], follow: Any, prefix: str = "") -> None:
        self._tab, self._zoomed = tab, False
        self._renderers: list[Any] = []
        self.periods = models.Range1d(1, 10)
        self.plots = {quantity: self._plot(quantity, prefix) for quantity in quantities}
        self._marks = PeriodMarks(self.plots[RESISTIVITY].figure)
        self.extras = Control(
            pn.widgets.CheckBoxGroup, lambda _: self._choose_extras(), inline=True, align="center"
        )
        self._neighbours = NeighbourCurves(tab, self._show_curves)
        self.legend = Text(
            name=f"{prefix}more-keys".replace(" ", "-"), height=36, styles={"overflow-y": "auto"}
        )
        self._station: int | None = None
        follow("station", self._offer_extras)
        follow("curves approved approval", self._show_curves)
        follow("chosen focus pending curves", self._show_focus)
        follow("brushed curves", self._show_preview)

    def fit(self) -> None:
        self._zoomed = False
        self._show_curves()

    def _plot(self, quantity: str, prefix: str) -> CurvePlot:
        plot = CurvePlot(
            LABELS[quantity], "xy" if quantity == RESISTIVITY else "x",
            partial(self._clicked, quantity), name=prefix + quantity, x_range=self.periods,
        )  # fmt: skip
        plot.add_lines("neighbours", line_width=2.5, line_alpha=0.3, line_dash="dash")
        plot.add_lines("unselected", line_width=1.5)
        plot.add_lines("truth", line_dash="dashed")
        plot.add_points("overlap", size=4, alpha=0.35)
        plot.add_points("masked", alpha=0.7, hover=True)
        plot.add_points("approved", size=9)
        self._renderers += plot.add_points("curve", size=8 if prefix else 6.5, hover=True)
        plot.add_points("chosen", size=13 if prefix else 11)
        plot.add_points("preview", size=11)
        plot.allow_zoom(self._moved)
        plot.figure.on_event(events.DoubleTap, batched(lambda _: self.fit()))
        return plot

    def _moved(self) -> None:
        self._zoomed = True

    def _clicked(self, quantity: str, period: float, value: float) -> None:
        """On or near a point, its output is chosen too."""
        output, curves = self._tab.view_state.output, self._tab.curves
        if quantity == TIPPER:
            output = "hz"
        elif curves:
            result = curves.result.unmasked
            at = abs(np.log(result.period / period)).argmin()
            both = np.array([element(result, quantity, name)[0][at] for name in OFF_DIAGONAL])
            misses = (
                abs(np.log(both / value)) / 0.25
                if quantity == RESISTIVITY
                else abs(both - value) / 5
            )
            for name, own, other in zip(("ex", "ey"), misses, misses[::-1], strict=True):
                if own < min(1, other / 2):
                    output = name  # type: ignore[assignment]
        self._tab.look(period=period, output=output)

    def _offer_extras(self) -> None:
        station = self._tab.station
        if station and station.id == self._station:
            return
        self._station, self._zoomed = station.id if station else None, False
        # The neighbours stay, for one who goes from station to station.
        kept = [NEIGHBOURS] * (NEIGHBOURS in self.extras.value)
        truth = [TRUTH] * bool(station and station.synthetic)
        self.extras.show(options=[DIAGONALS, *truth, NEIGHBOURS], value=kept)

    def _choose_extras(self) -> None:
        self._neighbours.want(NEIGHBOURS in self.extras.value)
        self._show_curves()

    def _show_curves(self) -> None:
        tab, curves = self._tab, self._tab.curves
        result = curves.result.transfer_function if curves else None
        # The stored numbers, where the page's own differ from them or cannot be had.
        approved = tab.approved if tab.approval and tab.approval.concern else None
        earth = true_earth(tab.station.name) if tab.station and TRUTH in self.extras.value else None
        truth = (
            earth.transfer_function(result.period).rotated(_x(result)) if earth and result else None
        )
        self._show_legend(result, approved)
        self._marks.show(
            result.findings if result else (), float(np.median(result.period)) if result else 1
        )
        for quantity, plot in self.plots.items():
            main = TIPPER_PARTS if quantity == TIPPER else OFF_DIAGONAL
            names = main + ("xx", "yy") * (DIAGONALS in self.extras.value and quantity != TIPPER)
            plain = (
                _without_noise(curves.unselected)
                if curves and curves.unselected and quantity != TIPPER
                else None
            )
            layers = {
                "curve": points(result, quantity, names),
                "masked": outlined(
                    points(curves.masked if curves else None, quantity, names, style.UNSELECTED),
                    "circle_x",
                ),
                "unselected": lines(plain, quantity, main, style.UNSELECTED),
                "truth": lines(truth, quantity, names),
                "overlap": points(curves.result.overlap if curves else None, quantity, names),
                "approved": outlined(
                    points(approved and approved.usable(), quantity, main, style.INK), "diamond"
                ),
            }
            if quantity != TIPPER:
                layers["neighbours"] = self._neighbours.lines(quantity)
            plot.show(**layers)
            if (fitted := result or approved) and not self._zoomed:
                values = trusted_values(fitted, quantity, names)
                span = value_span(quantity, values + _companions(quantity, values, layers))
                plot.fit(fitted.period.tolist(), span)

    def _show_legend(
        self, result: TransferFunction | None, approved: TransferFunction | None
    ) -> None:
        curves, turn = self._tab.curves, _x(result) if result else 0
        keys = [key(style.ELEMENTS["xy"], "xy"), key(style.ELEMENTS["yx"], "yx", "■")]
        if DIAGONALS in self.extras.value:
            keys += [key(style.ELEMENTS["xx"], "xx"), key(style.ELEMENTS["yy"], "yy", "■")]
        keys += [key(style.INK, "doubtful", "○"), key(style.INK, "no usable signal", "×")]
        keys += [key(style.UNSELECTED, "all events", "━")] * bool(curves and curves.unselected)
        keys += [key(style.UNSELECTED, "masked", "⊗")] * bool(curves and curves.masked)
        keys += [key(style.INK, "as approved", "◇")] * bool(approved)
        keys += [tag("b", f"x at {turn:g}° east of north", kind="key")] * bool(turn)
        self.legend.show(tag("div", *keys, *self._neighbours.keys(), kind="help"))

    def _show_focus(self) -> None:
        tab, focus = self._tab, self._tab.focus
        for renderer in self._renderers:
            renderer.glyph.line_alpha = 0.25 if tab.pending else 1.0
            if hasattr(renderer.glyph, "fill_alpha"):
                renderer.glyph.fill_alpha = 0.25 if tab.pending else 1.0
        chosen = None
        if focus:  # its estimate comes before the curve does
            chosen = focus.as_curve(focus.solution.estimate, tab.curves)
        elif tab.chosen and tab.curves:
            chosen = tab.chosen.cut_from(tab.curves.result.unmasked)
        for quantity, plot in self.plots.items():
            ring = points(chosen, quantity, _main(quantity), style.INK)
            plot.show(chosen=outlined(ring) | {"low": ring["value"], "high": ring["value"]})
            plot.point_at(tab.chosen.period if tab.chosen else None)

    def _show_preview(self) -> None:
        brushed = self._tab.brushed
        preview = brushed.focus.as_curve(brushed.estimate, self._tab.curves) if brushed else None
        for quantity, plot in self.plots.items():
            plot.show(preview=points(preview, quantity, _main(quantity), style.BRUSHED))


def _main(quantity: str) -> tuple[str, ...]:
    return TIPPER_PARTS[:2] if quantity == TIPPER else OFF_DIAGONAL


def _without_noise(result: TransferFunction) -> TransferFunction:
    """A line through values that are all error would only zigzag across the plot."""
    data = result.data
    known = data["variance"] < (HOPELESS_ERROR * abs(data["value"])) ** 2
    return replace(result, data=data.assign(value=data["value"].where(known)))


def _x(result: TransferFunction) -> float:
    return float(result.data["rotation"].values[0])


def _companions(quantity: str, values: list[float], layers: dict[str, Any]) -> list[float]:
    """What else the axis makes room for."""
    others = (*layers["truth"]["ys"], *layers.get("neighbours", {}).get("ys", ()))
    found = [value for ys in (*others, layers["approved"]["value"]) for value in ys]
    if quantity == RESISTIVITY and values:
        # So that the curve is seen to come down from the estimate of all events.
        reach = min(values) / WIDEST_UNSELECTED, max(values) * WIDEST_UNSELECTED
        for ys in layers["unselected"]["ys"]:
            found += np.nanquantile([*ys, values[0]], [0.2, 0.9]).clip(*reach).tolist()
    return found
