"""Pseudo-sections of resistivity and phase along a profile."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh import models, transform

from ...core.support.arrays import Floats
from ...data.project.overview import Overview
from ...data.survey.names import without_shared_words
from ...data.survey.profiles import Profile, main_line, section_cells, usual_reach
from ..controls.theme_watch import ThemeWatch
from ..controls.widgets import Control, Text, column, figure_pane, hint, row
from ..look import theme
from ..look.theme import diverging
from ..plots import style
from ..plots.curves import OFF_DIAGONAL, PHASE, RESISTIVITY
from ..plots.style import empty_source
from .station_map import colour_bar
from .stations import Stations

LONGEST_LABEL = 12
COLOUR_BAR_PIXELS = 58  # the same in both rows, so that a station's cells line up
UNITS = {RESISTIVITY: "Apparent resistivity (Ω·m)", PHASE: "Phase (°)"}
_TIPS = [
    ("", "@name"),
    ("Period", "@period{0.[000]} s"),
    ("ρ", "@resistivity{0.[0]} Ω·m"),
    ("Phase", "@phase{0.0}°"),
]
_NO_CELLS = section_cells(Profile(np.empty(0, int), np.zeros(1)), [], 0)


class Sections:
    """`on_profile` hears the (end, east north) of the line."""

    def __init__(self, stations: Stations, on_profile: Callable[[Floats | None], None]) -> None:
        self._on_profile = on_profile
        self._overview: Overview | None = None
        self._chosen = False
        columns = (*_NO_CELLS, "id", "name", "hatch")
        self._cells = [empty_source(*columns, name=f"section {n}") for n in OFF_DIAGONAL]
        self._marks = empty_source("x", "y")
        self._names: list[Any] = []  # axes
        self._quads: list[Any] = []
        self._along, self._periods = models.Range1d(0, 1), models.Range1d(10, 1)
        self._mappers = {
            RESISTIVITY: models.LogColorMapper(low=1, high=1000),
            PHASE: models.LinearColorMapper(low=0, high=90),
        }
        self._ends = [
            Control(
                pn.widgets.Select,
                self._choose,
                label=label,
                sizing_mode="stretch_width",
                css_classes=[name],
            )
            for label, name in (("From", "profile-from"), ("To", "profile-to"))
        ]
        self._reach = Control(
            pn.widgets.FloatInput, self._choose, label="Stations within (km)", start=0, width=125
        )
        self._words = Text(name="profile")
        plots = [
            row(
                *(figure_pane(self._plot(stations, quantity, at)) for at in range(2)),
                sizing_mode="stretch_both",
                styles={"flex": f"1 1 {30 if quantity == RESISTIVITY else 0}px"},
            )
            for quantity in self._mappers
        ]
        self._drawn = column(row(*self._ends, self._reach), *plots, sizing_mode="stretch_both")
        self.layout = column(
            self._drawn, self._words, ThemeWatch(self._colour), sizing_mode="stretch_both"
        )
        self._colour(dark=False)

    def _colour(self, dark: bool) -> None:
        for quantity, mapper in self._mappers.items():
            mapper.palette = diverging(quantity, dark)
        for quad in self._quads:  # dark lines in either theme, since the cells are light in both
            quad.hatch_color = theme.PAPER if dark else theme.INK

    def show(self, overview: Overview) -> None:
        self._overview = overview
        placed = {r.name: at for at, r in enumerate(overview.rows) if r.deployment.place}
        self._chosen &= {end.value for end in self._ends} <= set(placed.values())
        ends = [end.value for end in self._ends] if self._chosen else main_line(overview.positions)
        self._drawn.visible = bool(ends)
        if not ends:
            return self._words.show(hint("A section needs two stations with coordinates."))
        for control, end in zip(self._ends, ends, strict=True):
            control.show(options=placed, value=end)
        if not self._chosen:
            self._reach.show(value=float(f"{usual_reach(overview.positions):.2g}"))
        return self._draw(overview)

    def _choose(self, _: object) -> None:
        self._chosen = True
        if self._overview:
            self._draw(self._overview)

    def _plot(self, stations: Stations, quantity: str, at: int) -> Any:
        name = OFF_DIAGONAL[at]
        title = f"{'Apparent resistivity' if quantity == RESISTIVITY else 'Phase'}, {name}"
        title += " + 180°" if quantity == PHASE and name == "yx" else ""
        plot = style.bare_figure(
            "Along the profile (km)", "Period (s)", "y", title=title,
            name=f"{quantity} section {name}", x_range=self._along, y_range=self._periods,
        )  # fmt: skip
        plot.grid.visible = False
        cells = plot.quad(
            "left", "right", "shortest", "longest", source=self._cells[at], line_color=None,
            fill_color=transform.transform(quantity, self._mappers[quantity]),
            hatch_pattern="hatch", hatch_color=theme.INK, hatch_alpha=0.45, hatch_scale=7,
        )  # fmt: skip
        plot.scatter(
            "x", "y", source=self._marks, marker="inverted_triangle", size=8, color=theme.INK
        )
        self._quads.append(cells.glyph)
        hover = models.HoverTool(renderers=[cells], tooltips=_TIPS)
        plot.add_tools(stations.tap_tool(cells, f"e{name[0]}"), hover)
        # The four share their axes, and each row its colours.
        plot.xaxis.visible, plot.yaxis.visible = quantity == PHASE, at == 0
        if quantity == RESISTIVITY:
            self._names.append(style.names_axis())
            plot.above.insert(0, self._names[-1])
        if at == 1:
            plot.min_border_right = COLOUR_BAR_PIXELS
            bar = colour_bar(plot, "right", self._mappers[quantity], UNITS[quantity])
            if quantity == RESISTIVITY:
                bar.update(**style.log_ticks())
        return plot

    def _draw(self, overview: Overview) -> None:
        first, last = (end.value for end in self._ends)
        profile = Profile.between(overview.positions, first, last, self._reach.value or 0)
        both = [section_cells(profile, overview.summaries, at) for at in range(2)]
        for source, cells in zip(self._cells, both, strict=True):
            rows = [overview.rows[int(at)] for at in cells["station"]]
            source.data = cells | {
                "id": [station.id for station in rows],
                "name": [station.name for station in rows],
                "hatch": ["/" if doubtful else " " for doubtful in cells["doubtful"]],
            }
        joined = {name: np.concatenate([cells[name] for cells in both]) for name in _NO_CELLS}
        top, bottom = 1.0, 10.0
        if len(joined["period"]):
            top, bottom = joined["shortest"].min(), joined["longest"].max()
            low, high = np.quantile(joined[RESISTIVITY], [0.02, 0.98])
            widening = (
                max(1, 10 * low / high) ** 0.5
            )  # to a decade, or scatter would look like geology
            self._mappers[RESISTIVITY].update(low=low / widening, high=high * widening)
        names = without_shared_words([station.name for station in overview.rows])
        labels = [names[at] for at in profile.stations]
        labels = [n if len(n) <= LONGEST_LABEL else f"{n[: LONGEST_LABEL - 1]}…" for n in labels]
        along = profile.along.tolist()
        for axis in self._names:
            axis.ticker.ticks = along
            axis.major_label_overrides = dict(
                zip(along, map(models.PlainText, labels), strict=True)
            )
        self._marks.data = {"x": along, "y": np.full(len(along), top / (bottom / top) ** 0.025)}
        style.set_range(self._along, profile.edges[0], profile.edges[-1])
        style.set_range(self._periods, bottom, top / (bottom / top) ** 0.05)
        ends = overview.positions[[first, last]]
        bearing = np.degrees(np.arctan2(*(ends[1] - ends[0]))) % 360
        self._words.show(
            hint(
                f"{len(profile.stations)} stations towards {bearing:.0f}°, with x north. "
                "Hatched is doubtful, and blank is unusable, rejected or not computed. "
                "A click opens it."
            )
        )
        self._on_profile(ends)
