"""The open variant's curves with all their layers, on one axis of period that can be zoomed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from bokeh import events, models

from ...core.events.elements import folded_phase
from ...core.sounding import by_hand
from ...core.sounding.precision import HOPELESS_ERROR
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.arrays import nearest_period
from ...data.survey.summaries import CurveSummary
from ...data.synthetic.demo import true_earth
from ..look import theme
from ..plots import style
from ..plots.curves import (
    LABELS,
    OFF_DIAGONAL,
    PHASE,
    REAL_TIPPER,
    RESISTIVITY,
    TIPPER,
    TIPPER_PARTS,
    CurvePlot,
    by_hand_marks,
    element,
    lines,
    outlined,
    points,
    stored_points,
    trusted_values,
    value_span,
)
from ..plots.finding_marks import PeriodMarks
from ..plots.small_curves import CommonAxes
from ..plots.style import Columns, as_columns
from ..state.focus import Curves
from ..state.reference_curves import DIAGONALS, FIXED_AXES, TRUTH, ReferenceCurves
from ..state.tab import Tab
from ..state.ticks import batched
from .legend import DASHES, OVERLAY_MARKERS

WIDEST_UNSELECTED = 30  # a factor in resistivity
# They spoil no value that the curve does not show as such, and their labels would cover it.
UNMARKED_KINDS = ("gap", "disturbance", "chosen-by-z")


class SoundingPlots:
    """`prefix` tells the figures' names apart. `follow` is `Tab.on`, or a view's lazier one."""

    def __init__(self, tab: Tab, quantities: Sequence[str], follow: Any, prefix: str = "") -> None:
        self._tab, self._zoomed = tab, False
        self._renderers: list[Any] = []
        self.periods = models.Range1d(1, 10)
        self.plots = {quantity: self._plot(quantity, prefix) for quantity in quantities}
        self._marks = PeriodMarks(self.plots[RESISTIVITY].figure)
        self.plots[RESISTIVITY].figure.xaxis.visible = False  # the phase has the periods
        self.plots[RESISTIVITY].figure.add_layout(style.frequency_axis(), "above")
        self._station: int | None = None
        follow("curves approved approval layers reference_curves station", self._show_curves)
        follow("chosen focus pending curves early", self._show_focus)
        follow("previews curves", self._show_preview)

    @property
    def stored(self) -> CurveSummary | None:
        """The open variant's summary, to stand in until its curve is there."""
        tab = self._tab
        rows = tab.overview.rows if tab.overview and tab.variant and not tab.curves else []
        return next((row.summary for row in rows if row.variant == tab.view_state.variant), None)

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
        plot.add_lines("dplus", line_width=1.6, line_alpha=0.75)
        plot.add_points("overlays", size=8, alpha=0.6, hover=True)
        plot.add_points("stored", alpha=0.4)
        plot.add_points("overlap", size=4, alpha=0.35)
        plot.add_points("masked", size=9, hover=True)
        plot.add_points("phase only", size=15 if prefix else 12, alpha=0.3)
        plot.add_points("accepted", size=16 if prefix else 13, alpha=0.3)
        plot.add_points("floors", size=12 if prefix else 10)
        plot.add_points("approved", size=9)
        self._renderers += plot.add_points("curve", size=8 if prefix else 6.5, hover=True)
        plot.add_points("early", size=5)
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
        elements: tuple[str] | None = None
        if quantity == TIPPER:
            output = "hz"
        elif curves:
            result = curves.result.unmasked
            at = nearest_period(result.period, period)
            both = np.array([element(result, quantity, name)[0][at] for name in OFF_DIAGONAL])
            misses = _miss(quantity, both, value)
            for name, own, other in zip(("ex", "ey"), misses, misses[::-1], strict=True):
                if own < 1 and not own > other / 2:
                    output = name  # type: ignore[assignment]
            if DIAGONALS in self._tab.layers:
                for name, row in (("xx", "ex"), ("yy", "ey")):
                    own = _miss(quantity, element(result, quantity, name)[0][at], value)
                    if own < 1 and not (misses <= own).any():
                        output, elements = row, (name,)  # type: ignore[assignment]
        self._tab.look(period=period, output=output, elements=elements)

    def _show_curves(self) -> None:
        tab, curves, stored = self._tab, self._tab.curves, self.stored
        if tab.view_state.station != self._station:
            self._station, self._zoomed = tab.view_state.station, False
        common = tab.overview and FIXED_AXES in tab.layers and CommonAxes.of(tab.overview.summaries)
        result = curves.result.transfer_function if curves else None
        # The stored numbers, where the page's own differ from them or cannot be had.
        approved = tab.approved if tab.approval and tab.approval.concern else None
        earth = (
            true_earth(tab.station.name)
            if tab.station and tab.station.synthetic and TRUTH in tab.layers
            else None
        )
        truth = (
            earth.transfer_function(result.period).rotated(result.x_azimuth)
            if earth and result
            else None
        )
        marked = [f for f in result.findings if f.kind not in UNMARKED_KINDS] if result else []
        self._marks.show(marked, float(np.median(result.period)) if result else 1)
        for quantity, plot in self.plots.items():
            main = TIPPER_PARTS if quantity == TIPPER else OFF_DIAGONAL
            names = main + (("xx", "yy") if DIAGONALS in tab.layers and quantity != TIPPER else ())
            plain = (
                _without_noise(curves.unselected)
                if curves and curves.unselected and quantity != TIPPER
                else None
            )
            layers = {
                "curve": points(result, quantity, names),
                "masked": _masked_points(curves, quantity, names),
                **by_hand_marks(result, quantity, names),
                "unselected": lines(plain, quantity, main, theme.UNSELECTED),
                "truth": lines(truth, quantity, names),
                "overlap": points(curves.result.overlap if curves else None, quantity, names),
                "approved": outlined(
                    points(approved and approved.usable(), quantity, main, theme.INK), "diamond"
                ),
            }
            layers |= _behind(tab.reference_curves or ReferenceCurves(), quantity, names)
            plot.show(**layers, stored=(known := stored_points(stored, quantity)))
            if self._zoomed:
                continue
            if common and quantity != TIPPER:
                plot.fit(common.periods, (-6, 96) if quantity == PHASE else common.resistivities)
            elif fitted := result or approved:
                values = trusted_values(fitted, quantity, names)
                span = value_span(quantity, values + _of_layers(quantity, values, layers))
                plot.fit(fitted.period.tolist(), span)
            elif stored:
                plot.fit(stored.period.tolist(), value_span(quantity, known["value"]))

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
            ring = points(chosen, quantity, _main(quantity), theme.INK)
            plot.show(chosen=outlined(ring) | {"low": ring["value"], "high": ring["value"]})
            plot.show(early=points(tab.early, quantity, _main(quantity)))
            plot.point_at(tab.chosen.period if tab.chosen else None)

    def _show_preview(self) -> None:
        brushed, kept = self._tab.brushed, self._tab.previews.get("keep-only")
        preview = brushed.focus.as_curve(kept, self._tab.curves) if brushed and kept else None
        for quantity, plot in self.plots.items():
            plot.show(preview=points(preview, quantity, _main(quantity), theme.BRUSHED))


def _masked_points(curves: Curves | None, quantity: str, names: Sequence[str]) -> Columns:
    """Where a phase is kept, only its resistivity is shown as masked."""
    only = (lambda data: np.isnan(by_hand.of(data, by_hand.PHASE))) if quantity == PHASE else None
    masked = curves.masked if curves else None
    return outlined(points(masked, quantity, names, theme.MASKED, only), "circle_x")


def _miss(quantity: str, values: Any, clicked: float) -> Any:
    """Below 1, the click was on the value."""
    return (
        abs(np.log(values / clicked)) / 0.25
        if quantity == RESISTIVITY
        else abs(values - clicked) / 5
    )


def _behind(
    reference_curves: ReferenceCurves, quantity: str, names: Sequence[str]
) -> dict[str, Columns]:
    near, fit = (
        ([], None)
        if quantity == TIPPER
        else (reference_curves.neighbours.values(), reference_curves.dplus)
    )
    neighbours = [
        (summary.period, getattr(summary, quantity)[:, row], theme.ELEMENTS[name], dash)
        for summary, dash in zip(near, DASHES, strict=False)
        for row, name in enumerate(OFF_DIAGONAL)
    ]
    fits = [
        (
            fit["period"].values,
            folded_phase(values, row) if quantity == PHASE else values,
            theme.ELEMENTS[OFF_DIAGONAL[row]],
        )
        for row, values in enumerate(fit[quantity].values.T)
    ] if fit is not None else []  # fmt: skip
    overlays = points(None, quantity, names)
    for (title, curve), marker in zip(reference_curves.overlays, OVERLAY_MARKERS, strict=False):
        own = outlined(points(curve, quantity, names), marker)
        own["about"] = [f"{title}\n{about}" for about in own["about"]]
        overlays = {key: overlays[key] + own[key] for key in own}
    keys = ("xs", "ys", "colour", "dash")
    return {
        "neighbours": as_columns(keys, neighbours),
        "dplus": as_columns(keys[:3], fits),
        "overlays": overlays,
    }


def _main(quantity: str) -> tuple[str, ...]:
    return REAL_TIPPER if quantity == TIPPER else OFF_DIAGONAL


def _without_noise(result: TransferFunction) -> TransferFunction:
    """A line through values that are all error would only zigzag across the plot."""
    data = result.data
    known = data["variance"] < (HOPELESS_ERROR * abs(data["value"])) ** 2
    return replace(result, data=data.assign(value=data["value"].where(known)))


def _of_layers(quantity: str, values: list[float], layers: dict[str, Any]) -> list[float]:
    """What else the axis makes room for."""
    others = (*layers["truth"]["ys"], *layers["neighbours"]["ys"])
    found = [value for ys in (*others, layers["approved"]["value"]) for value in ys]
    if quantity == RESISTIVITY and values:
        # So that the curve is seen to come down from the estimate of all events.
        reach = min(values) / WIDEST_UNSELECTED, max(values) * WIDEST_UNSELECTED
        for ys in layers["unselected"]["ys"]:
            found += np.nanquantile([*ys, values[0]], [0.2, 0.9]).clip(*reach).tolist()
    return found
