"""The sounding curves and the two main thresholds, which stay beside most views."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from ...core.estimators.base import Estimate
from ...core.recording.runs import Station
from ...core.selection.criteria.dd_pol import DdPol
from ...core.selection.criteria.mahalanobis import Mahalanobis
from ...core.sounding.transfer_function import DOUBTFUL, GOOD, TransferFunction
from ...data.support.markup import tag
from ...data.synthetic.demo import true_earth
from ..controls.shared_slider import SharedSlider
from ..controls.widgets import Control, Text, column, figure_pane, hint, key, row
from ..plots import style
from ..plots.curves import (
    LABELS,
    OFF_DIAGONAL,
    PHASE,
    RESISTIVITY,
    CurvePlot,
    element,
    lines,
    points,
    value_span,
)
from ..state.focus import Focus
from ..state.tab import Tab
from ..survey.neighbours import NeighbourCurves

WIDTH = 440
DIAGONALS, TRUTH, NEIGHBOURS = "Diagonals", "True curve", "Neighbours"
VERDICT_COLOURS = {GOOD: style.KEPT, DOUBTFUL: "#A86400"}


class CurvePanel:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._renderers: list[Any] = []
        self._plots = {quantity: self._plot(quantity) for quantity in (RESISTIVITY, PHASE)}
        self._extras = Control(
            pn.widgets.CheckBoxGroup, lambda _: self._choose_extras(), inline=True
        )
        self._neighbours = NeighbourCurves(tab, self._show_curves)
        self._more_keys = Text(
            name="more-keys", visible=False, height=36, styles={"overflow-y": "auto"}
        )
        self._verdict = Text(name="verdict", height=56, styles={"overflow-y": "auto"})
        self._thresholds = [
            _Threshold(tab, Mahalanobis, 0.5, 8, 0.05),
            _Threshold(tab, DdPol, 0.2, 1, 0.01),
        ]
        legend = tag(
            "div", key(style.ELEMENTS["xy"], "xy"), key(style.ELEMENTS["yx"], "yx", "■"),
            key(style.INK, "doubtful", "○"), key(style.INK, "no usable signal", "×"),
            key(style.UNSELECTED, "all events", "━"), kind="help",
        )  # fmt: skip
        self.layout = column(
            Text(legend),
            self._more_keys,
            *(figure_pane(plot.figure) for plot in self._plots.values()),
            row(
                self._extras,
                Text(hint("Click a period, or ← →"), styles={"text-align": "right"}),
            ),
            self._verdict,
            *(threshold.layout for threshold in self._thresholds),
            width=WIDTH,
            sizing_mode="stretch_height",
        )
        tab.on("station", self._offer_extras)
        tab.on("curves approved approval", self._show_curves)
        tab.on("focus pending curves", self._show_focus)
        tab.on("brushed", self._show_preview)

    def _plot(self, quantity: str) -> CurvePlot:
        log = "xy" if quantity == RESISTIVITY else "x"
        plot = CurvePlot(LABELS[quantity], log, partial(self._clicked, quantity), name=quantity)
        plot.add_lines("neighbours", line_width=2.5, line_alpha=0.3, line_dash="dash")
        plot.add_lines("unselected", line_width=1.5)
        plot.add_lines("truth", line_dash="dashed")
        plot.add_points("overlap", size=4, alpha=0.35)
        plot.add_points("approved", size=9)
        self._renderers += plot.add_points("curve", hover=True)
        plot.add_points("chosen", size=11)
        plot.add_points("preview", size=11)
        return plot

    def _clicked(self, quantity: str, period: float, value: float) -> None:
        """On or near a point, its output is chosen too."""
        output = self._tab.view_state.output
        if self._tab.curves and output in ("ex", "ey"):
            result = self._tab.curves.result.transfer_function
            at = abs(np.log(result.period / period)).argmin()
            both = np.array([element(result, quantity, name)[0][at] for name in OFF_DIAGONAL])
            misses = (
                abs(np.log(both / value)) / 0.25
                if quantity == RESISTIVITY
                else abs(both - value) / 5
            )
            if misses[("ey", "ex").index(output)] < min(1, misses[("ex", "ey").index(output)] / 2):
                output = "ey" if output == "ex" else "ex"
        self._tab.look(period=period, output=output)

    def _offer_extras(self) -> None:
        synthetic = bool(self._tab.station and self._tab.station.synthetic)
        # The neighbours stay, for one who goes from station to station.
        kept = [NEIGHBOURS] * (NEIGHBOURS in self._extras.value)
        self._extras.show(options=[DIAGONALS, *[TRUTH] * synthetic, NEIGHBOURS], value=kept)

    def _choose_extras(self) -> None:
        self._neighbours.want(NEIGHBOURS in self._extras.value)
        self._show_curves()

    def _approved(self) -> TransferFunction | None:
        """The stored numbers, where the page's own differ from them or cannot be had."""
        approval = self._tab.approval
        return self._tab.approved if approval and approval.concern else None

    def _show_curves(self) -> None:
        curves, names = (
            self._tab.curves,
            OFF_DIAGONAL + ("xx", "yy") * (DIAGONALS in self._extras.value),
        )
        result = curves.result.transfer_function if curves else None
        station, approved = self._tab.station, self._approved()
        earth = true_earth(station.name) if station and TRUTH in self._extras.value else None
        truth = earth.transfer_function(result.period) if earth and result else None
        keys = [key(style.INK, "as approved", "◇")] * bool(approved) + self._neighbours.keys()
        self._more_keys.show(tag("div", *keys, kind="help"))
        self._more_keys.pane.visible = bool(keys)
        for quantity, plot in self._plots.items():
            shown = points(result, quantity, names)
            unselected = lines(
                curves.unselected if curves else None, quantity, OFF_DIAGONAL, style.UNSELECTED
            )
            true = lines(truth, quantity, names)
            overlap = points(curves.result.overlap if curves else None, quantity, names)
            stored = points(approved and approved.usable(), quantity, OFF_DIAGONAL, style.INK)
            stored |= {
                "fill": [None] * len(stored["fill"]),
                "marker": ["diamond"] * len(stored["fill"]),
            }
            around = self._neighbours.lines(quantity)
            plot.show(curve=shown, unselected=unselected, truth=true, overlap=overlap)
            plot.show(approved=stored, neighbours=around)
            if fitted := result or approved:
                values = [
                    v for v, m in zip(shown["value"], shown["marker"], strict=True) if m != "x"
                ]
                values += [v for ys in (*true["ys"], *around["ys"], stored["value"]) for v in ys]
                # The unselected estimate widens the axis, so that the curve is seen to come down.
                values += [
                    v
                    for ys in unselected["ys"]
                    for v in np.nanquantile([*ys, *values[:1], 1], [0.2, 0.9])
                ]
                plot.fit(fitted.period.tolist(), value_span(quantity, values or shown["value"]))

    def _show_focus(self) -> None:
        tab, focus = self._tab, self._tab.focus
        for renderer in self._renderers:
            renderer.glyph.line_alpha = 0.25 if tab.pending else 1.0
            if hasattr(renderer.glyph, "fill_alpha"):
                renderer.glyph.fill_alpha = 0.25 if tab.pending else 1.0
        chosen = _alone(focus, focus.solution.estimate) if focus else None
        for quantity, plot in self._plots.items():
            ring = points(chosen, quantity, OFF_DIAGONAL, style.INK)
            ring["fill"] = [None] * len(ring["fill"])
            plot.show(chosen=ring)
            plot.point_at(focus.band.period if focus else None)
        self._verdict.show(*self._verdict_words(focus) if focus else ())

    def _show_preview(self) -> None:
        brushed = self._tab.brushed
        preview = _alone(brushed.focus, brushed.estimate) if brushed else None
        for quantity, plot in self._plots.items():
            plot.show(preview=points(preview, quantity, OFF_DIAGONAL, style.BRUSHED))

    def _verdict_words(self, focus: Focus) -> list[Any]:
        solution = focus.solution
        words = [
            tag("b", f"{focus.output.capitalize()} at {focus.band.period:.3g} s"),
            f": {solution.kept} of {solution.events} events kept. ",
        ]
        if self._tab.pending or not self._tab.curves:
            return [*words, solution.failure, hint(" The rest of the curve is being computed.")]
        cell = self._tab.curves.result.transfer_function.data.sel(
            period=focus.band.period, output=focus.output
        )
        verdict, reason = cell["verdict"].item(), cell["reason"].item()
        colour = VERDICT_COLOURS.get(verdict, "#B3261E")
        return [
            *words,
            tag("b", verdict.capitalize(), style=f"color:{colour}"),
            f": {reason}." if reason else ".",
        ]


def _alone(focus: Focus, estimate: Estimate) -> TransferFunction:
    """The chosen period's one row, as a curve."""
    cell = [[estimate.row]], [[estimate.variance]]
    return TransferFunction.from_arrays(Station(), [focus.band.period], [focus.output], *cell)


class _Threshold:
    """A switch and a slider. Moving the slider adds the criterion to a recipe that lacks it."""

    def __init__(
        self, tab: Tab, model: type[Mahalanobis | DdPol], start: float, end: float, step: float
    ) -> None:
        self._tab, self._default = tab, model()
        self._switch = Control(
            pn.widgets.Checkbox,
            lambda on: self._set(enabled=on),
            label=model.title,
            width=72,
            align="end",
            css_classes=[f"switch-{self._default.kind}"],
        )
        self._slider = SharedSlider(
            lambda value: self._set(enabled=True, threshold=round(value, 4)),
            self._criterion().threshold,
            (start, end),
            step,
            f"slider-{self._default.kind}",
            margin=(0, 14, 6, 8),
        )
        self._words = Text(margin=(2, 4, 0, 8))
        self.layout = row(self._switch, column(self._words, self._slider.pane))
        tab.on("variant", self._show)

    def _set(self, **settings: Any) -> None:
        self._tab.change(lambda recipe: recipe.with_criterion(self._default.kind, **settings))

    def _criterion(self) -> Mahalanobis | DdPol:
        variant = self._tab.variant
        found = variant.recipe.criterion(self._default.kind) if variant else None
        return found if isinstance(found, Mahalanobis | DdPol) else self._default

    def _show(self) -> None:
        criterion = self._criterion()
        on, threshold = criterion is not self._default and criterion.enabled, criterion.threshold
        meaning = "random directions give about 0.33"
        if isinstance(criterion, Mahalanobis):
            meaning = f"keeps {criterion.gaussian_share:.1%} of Gaussian events"
        self._switch.show(value=on)
        self._slider.show(threshold)
        self._words.show(
            tag("b", f"At most {threshold:g}") if on else f"Off ({threshold:g})",
            hint(f" · {meaning}"),
        )
