"""The curves at full size, with the tools that finish them."""

from typing import Any

import numpy as np
from bokeh import models

from ...core.sounding.phase_tensor import strike
from ..controls.html import Html, line, segments
from ..controls.loading_overlay import LoadingOverlay
from ..controls.widgets import column, figure_pane, row
from ..curves.legend import CurveLegend
from ..curves.sounding_plots import SoundingPlots
from ..curves.tools import FinishingTools
from ..look import theme
from ..plots import style
from ..plots.curves import PHASE, RESISTIVITY, TIPPER, CurvePlot
from ..plots.event_plot import select_tools
from ..plots.finding_marks import HALF_STEP
from ..plots.style import empty_source
from ..state.masking import Picked
from ..state.tab import Tab
from .base import View

SELECT, PAN = "box", "pan"


class CurvesView(View):
    name, beside_curves = "curves", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._curves = curves = SoundingPlots(
            tab, (RESISTIVITY, PHASE, TIPPER), self.follow, "large "
        )
        self._tools = FinishingTools(tab)
        self._strike = CurvePlot("° east of north", name="strike", x_range=curves.periods)
        self._strike.add_lines("axes", line_dash="dashed")
        self._angles = empty_source("x", "y")
        self._strike.figure.scatter("x", "y", source=self._angles, color=theme.INK, size=5)
        self._strike.figure.title.text = "Strike, and the axes (dashed)"
        self._strike.figure.yaxis.ticker = [-90, -45, 0, 45, 90]
        style.set_range(self._strike.figure.y_range, -95, 95)
        self._drags: list[tuple[Any, dict[str, Any]]] = []
        self._shading = []
        for plot in curves.plots.values():
            pan = plot.figure.toolbar.active_drag
            box = select_tools(plot.figure, self._dragged, both_axes=False)["Box"]
            self._drags.append((plot.figure, {SELECT: box, PAN: pan}))
            self._shading.append(
                models.BoxAnnotation(fill_color=theme.BRUSHED, fill_alpha=0.08, visible=False)
            )
            plot.figure.add_layout(self._shading[-1])
        self._drag = Html("dragging", {"drag": self._drag_with}, width=76, height=36)
        self._drag_with(SELECT)
        panes = {quantity: figure_pane(plot.figure) for quantity, plot in curves.plots.items()}
        self._tipper = panes[TIPPER]
        panes[RESISTIVITY].styles, panes[PHASE].styles = {"flex": "9 1 0"}, {"flex": "8 1 0"}
        below = row(
            self._tipper, figure_pane(self._strike.figure), sizing_mode="stretch_both",
            styles={"flex": "7 1 0"},
        )  # fmt: skip
        top = row(CurveLegend(tab, self.follow, curves.fit, "large-more-keys"), self._drag)
        self._loading = LoadingOverlay(tab, panes[RESISTIVITY], panes[PHASE], below)
        plots = column(top, self._loading.layout, sizing_mode="stretch_both")
        self.layout = row(plots, self._tools.layout, sizing_mode="stretch_both")
        self.follow("curves", self._show_curve)
        self.follow("variant revision focus", self._tools.show_recipe)
        self.follow("chosen curves variant view_state", self._show_picked)

    def _drag_with(self, name: str) -> None:
        for figure, tools in self._drags:
            figure.toolbar.active_drag = tools[name]
        choices = segments(
            "Dragging", "drag", {"Select periods": SELECT, "Pan": PAN}, name, icons=True
        )
        self._drag.show(line(choices, kind="full"))

    def _dragged(self, periods: list[float], *_: Any) -> None:
        self.tab.look(marked=(min(periods), max(periods)))

    def _show_picked(self) -> None:
        self._tools.masks.refresh()
        ends = picked.periods if (picked := Picked.on(self.tab)) else (1, 1)
        for box in self._shading:
            box.update(left=ends[0] / HALF_STEP, right=ends[-1] * HALF_STEP, visible=bool(picked))

    def _show_curve(self) -> None:
        if self.tab.curves is None:
            self._loading.lower()
            return
        self._loading.lift()
        result = self.tab.curves.result.transfer_function
        found, turn = strike(result), result.x_azimuth
        self._tipper.visible = "hz" in result.outputs
        self._curves.plots[TIPPER].figure.title.text = "Tzx blue, Tzy orange; imaginary faint"
        self._tools.show_curve(result.period.tolist(), found)
        both = np.concatenate([found.by_period, found.by_period % 180 - 90])
        self._angles.data = {"x": np.tile(result.period, 2), "y": both}
        ends, x = result.period[[0, -1]], (turn + 90) % 180 - 90
        self._strike.show(
            axes={
                "xs": [ends] * 2,
                "ys": [[x] * 2, [x % 180 - 90] * 2],
                "colour": [theme.BRUSHED] * 2,
            }
        )
