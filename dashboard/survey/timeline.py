"""Who recorded when: which stations overlap, and so can be each other's remote."""

import numpy as np
from bokeh import models

from ...data.project.overview import Overview
from ..controls.html import Html, grow, line
from ..controls.widgets import column, figure_pane, hint
from ..look import theme
from ..plots import style
from ..plots.clock import Clock, clock_acts, clock_choice
from ..plots.style import empty_source, fill
from ..plots.time_axis import TimeAxis
from ..state.tab import Tab
from .stations import Stations

ROWS_IN_VIEW, MOST_LISTED = 40, 12
_COLUMNS = ("id", "name", "row", "start", "end", "colour")
_MILLISECONDS = TimeAxis(np.zeros(1), np.zeros(1), 0.001, "")


class Timeline:
    def __init__(self, tab: Tab, stations: Stations) -> None:
        self._tab, self._clock, self._about = tab, Clock(), ""
        self._spans = empty_source(*_COLUMNS, name="timeline")
        self._names = empty_source("row", "end", "name")
        self._extent: tuple[float, float, int] | None = None
        self._plot = plot = style.bare_figure("", "Stations, by their start", name="timeline plot")
        self._clock.put_on(plot)
        plot.yaxis.ticker, plot.ygrid.visible = [], False
        bars = plot.hbar("row", 0.7, "end", "start", source=self._spans, color="colour")
        plot.text(
            "end",
            "row",
            "name",
            source=self._names,
            x_offset=5,
            text_baseline="middle",
            text_font=style.FONT,
            text_font_size="11px",
        )
        hover = models.HoverTool(
            renderers=[bars],
            tooltips=[("", "@name"), ("From", "@start{custom}"), ("To", "@end{custom}")],
            formatters=dict.fromkeys(("@start", "@end"), self._clock.hover_format()),
        )
        zoom = models.WheelZoomTool()
        plot.add_tools(stations.tap_tool(bars), hover, models.PanTool(), zoom)
        plot.toolbar.active_scroll = zoom
        self._words = Html("undated", clock_acts(tab), margin=(3, 4))
        self.layout = column(figure_pane(plot), self._words, sizing_mode="stretch_both")
        tab.on("view_state", self._show_words)

    def _show_words(self) -> None:
        self._clock.follow(_MILLISECONDS, self._tab.view_state.local_time)
        choice = clock_choice(self._tab, bool(self._spans.data["id"]))
        self._words.show(line(grow(hint(self._about)), choice))

    def show(self, overview: Overview) -> None:
        dated = sorted(
            (r for r in overview.rows if r.deployment.dated), key=lambda r: r.deployment.spans[0]
        )
        spans = [
            (station.id, station.name, at, 1000 * start, 1000 * end, theme.REVIEWS[station.review])
            for at, station in enumerate(dated)
            for start, end in station.deployment.spans
        ]
        fill(self._spans, spans)
        fill(
            self._names,
            [(at, 1000 * s.deployment.spans[-1][1], s.name) for at, s in enumerate(dated)],
        )
        self._plot.visible = bool(spans)
        if spans:
            start, end = min(span[3] for span in spans), max(span[4] for span in spans)
            if (start, end, len(dated)) != self._extent:  # otherwise a person's zoom stays
                self._extent = (start, end, len(dated))
                style.set_range(
                    self._plot.x_range, start - (end - start) / 40, end + (end - start) / 4
                )
                style.set_range(self._plot.y_range, min(max(len(dated), 12), ROWS_IN_VIEW), -1)
        recorded = [station for station in overview.rows if station.has_samples]
        undated = [station.name for station in recorded if not station.deployment.dated]
        finished = len(overview.rows) - len(recorded)
        listed = ", ".join(undated[:MOST_LISTED]) + (", …" if len(undated) > MOST_LISTED else "")
        words = ["Stations that overlap can be each other's remote."]
        if len(dated) > ROWS_IN_VIEW:
            words.append("Drag to see the later ones.")
        if undated:
            words.append(f"No dates are known for {len(undated)}: {listed}.")
        if finished:
            words.append(f"Imported results can be no remote, and are left out: {finished}.")
        self._about = " ".join(words)
        self._show_words()
