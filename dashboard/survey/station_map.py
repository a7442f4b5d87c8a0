"""The map: stations, phase-tensor ellipses and induction arrows. It needs no tiles."""

from typing import Any

import numpy as np
import panel as pn
from bokeh import models, transform

from ...core.support.arrays import Floats, nearest_period
from ...data.project.overview import UNLIKE_NEIGHBOURS, Overview
from ...data.support.markup import tag
from ...data.survey import symbols
from ...data.survey.common_periods import common_periods
from ...data.survey.neighbours import spacing
from ...data.survey.projection import Graticule, MapPlane
from ..controls.arrows import arrows_choice
from ..controls.theme_watch import ThemeWatch
from ..controls.widgets import Control, Text, column, figure_pane, hint, key, row, spacer
from ..look import theme
from ..look.theme import diverging
from ..plots import style
from ..plots.colouring import SCALE
from ..plots.style import empty_source, fill
from ..state.tab import Tab
from ..state.ticks import batched
from .stations import MARKERS, Stations

MOST_NAMED = 60
ELLIPSES, ARROWS, NAMES = "Phase tensors", "Arrows", "Names"
# By their label: the column, the scale of colours if it is a diverging one, and its range.
STATION_SCALES = {
    "Quality": ("quality", "", 0, 100),
    "Phases unlike neighbours' (°)": ("misfit", "", 0, 2 * UNLIKE_NEIGHBOURS),
}
ELLIPSE_SCALES = {"Φmin (°)": ("least", "phase", 0, 90), "Skew (°)": ("skew", "skew", -10, 10)}
_ELLIPSE_COLUMNS = ("id", "station", "xs", "ys", "greatest", "least", "skew", "azimuth", "dash")


class StationMap:
    def __init__(self, tab: Tab, stations: Stations, **layout: Any) -> None:
        self._tab, self._stations = tab, stations
        self._overview: Overview | None = None
        self._period_chosen = self._named = False
        self._ellipses = empty_source(*_ELLIPSE_COLUMNS, name="ellipses")
        self._arrows = empty_source("xs", "ys", "dash", name="arrows")
        # Apart from the symbols' source, which notes only the last layer that a click was tried on.
        self._labels = empty_source("id", "east", "north", "label")
        self._key = empty_source("x", "y", "text")
        self._corners = empty_source("x", "y")
        self._line = empty_source("x", "y")
        self._graticule = empty_source("xs", "ys", name="graticule")
        self._plane: MapPlane | None = None
        self._figure = self._plot(stations)
        self._period = Control(
            pn.widgets.Select,
            self._choose_period,
            label="Period",
            width=100,
            css_classes=["map-period"],
        )
        self._by, self._ellipses_by = (
            Control(
                pn.widgets.Select, lambda _: self._colour(), label=label, options=options,
                sizing_mode="stretch_width", css_classes=[name],
            )
            for label, options, name in (
                ("Stations by", ["Review", *STATION_SCALES], "stations-by"),
                ("Ellipses by", list(ELLIPSE_SCALES), "ellipses-by"),
            )
        )  # fmt: skip
        self._layers = Control(
            pn.widgets.CheckBoxGroup,
            lambda _: self._colour(),
            options=[ELLIPSES, ARROWS, NAMES],
            value=[ELLIPSES, ARROWS, NAMES],
            inline=True,
            width=None,
            align="center",
        )
        self._theme = ThemeWatch(lambda _: self._colour())
        self._convention = arrows_choice(tab)
        self._legend = Text(name="map-legend", min_height=56)
        self.layout = column(
            row(self._period, self._by, self._ellipses_by),
            row(self._layers, spacer(), self._convention, styles={"flex-wrap": "wrap"}),
            figure_pane(self._figure),
            self._legend,
            self._theme,
            **layout,
        )
        tab.on("arrows", self._redraw)

    def show(self, overview: Overview) -> None:
        if not self._named and len(overview.rows) > MOST_NAMED:
            self._named = True
            self._layers.show(value=[name for name in self._layers.value if name != NAMES])
        self._overview, positions = overview, overview.positions
        cells = self._stations.source.data
        self._labels.data = {name: list(cells[name]) for name in self._labels.data}
        self._dots.glyph.size = 11 if len(positions) <= MOST_NAMED else 6
        if known := [summary.period for summary in overview.summaries if summary]:
            periods = common_periods(known)
            wanted = self._period.value if self._period_chosen else overview.middle_period()
            self._period.show(
                options={f"{period:.4g} s": period for period in periods.tolist()},
                value=float(periods[nearest_period(periods, wanted or 1)]),
            )
        if any_placed := bool(np.isfinite(positions).any()):
            margin = spacing(positions)
            low, high = np.nanmin(positions, axis=0) - margin, np.nanmax(positions, axis=0) + margin
            low[1] -= (high - low).max() / 20  # room for the key
            corners = {"x": [low[0], high[0]], "y": [low[1], high[1]]}
            if corners != dict(self._corners.data):
                self._corners.data = corners
                self._plane = MapPlane(
                    [r.deployment.place for r in overview.rows if r.deployment.place]
                )
        self._figure.axis.visible = self._figure.select_one(models.ScaleBar).visible = any_placed
        self._figure.title.text = "" if any_placed else "No map yet: give coordinates under Set-up"
        self._draw_graticule()
        self._redraw()

    def show_profile(self, ends: Floats | None) -> None:
        """(end, east north)."""
        fill(self._line, [] if ends is None else ends.tolist())

    def _plot(self, stations: Stations) -> Any:
        plot = style.bare_figure(
            "Longitude", "Latitude", name="survey map", match_aspect=True,
            x_range=models.DataRange1d(range_padding=0), toolbar_location="above",
            y_range=models.DataRange1d(range_padding=0),
        )  # fmt: skip
        plot.grid.visible = False
        plot.yaxis.major_label_orientation = "vertical"
        plot.xaxis.ticker, plot.yaxis.ticker = models.FixedTicker(), models.FixedTicker()
        plot.multi_line(
            "xs", "ys", source=self._graticule, color=theme.REJECTED_PALE, line_width=0.7
        )
        for side in (plot.x_range, plot.y_range):
            side.on_change("end", batched(lambda attr, old, new: self._draw_graticule()))
        corners = plot.scatter("x", "y", source=self._corners, alpha=0)
        plot.x_range.renderers = plot.y_range.renderers = [corners]
        plot.line("x", "y", source=self._line, color=theme.UNSELECTED, line_width=8, alpha=0.5)
        outline = {"line_color": theme.INK, "line_dash": "dash"}
        self._patches = plot.patches("xs", "ys", source=self._ellipses, line_width=0.8, **outline)
        self._lines = plot.multi_line("xs", "ys", source=self._arrows, line_width=1.6, **outline)
        label = {"text_font": style.FONT, "text_font_size": "11px", "text_color": theme.INK}
        self._key_text = plot.text(
            "x", "y", "text", source=self._key, y_offset=-5, text_align="right", **label
        )
        self._dots = plot.scatter(
            "east", "north", source=stations.source, marker="marker", size=11, line_color=theme.INK,
            line_width=0.6,
        )  # fmt: skip
        self._dots.nonselection_glyph = self._dots.selection_glyph = None
        plot.scatter(
            "east", "north", source=stations.source, size=20, fill_color=None, line_alpha=0,
            line_color=theme.BRUSHED, line_width=2.5, selection_line_alpha=1,
            nonselection_line_alpha=0,
        )  # fmt: skip
        self._names = plot.text(
            "east", "north", "label", source=self._labels, x_offset=8, y_offset=-7,
            background_fill_color=theme.PAPER, background_fill_alpha=0.7, **label,
        )  # fmt: skip
        opening = stations.tap_tool(self._dots)  # only one such tool can be active
        opening.renderers = [self._patches, self._names, self._dots]
        zoom = models.WheelZoomTool(zoom_on_axis=False)
        station_tips = [
            ("", "@station"),
            ("Review", "@review"),
            ("Quality", "@quality"),
            ("At", "@place"),
        ]
        tensor_tips = [
            ("Phases", "@least{0.0}° to @greatest{0.0}°"),
            ("Long axis", "@azimuth{0}°"),
            ("Skew", "@skew{0.0}°"),
        ]
        plot.add_tools(
            models.PanTool(),
            models.BoxSelectTool(renderers=[self._dots], description="Select stations"),
            zoom,
            models.ResetTool(),
            opening,
            models.HoverTool(renderers=[self._dots], tooltips=station_tips, visible=False),
            models.HoverTool(
                renderers=[self._patches], tooltips=tensor_tips, attachment="below", visible=False
            ),
        )
        plot.toolbar.update(active_scroll=zoom, logo=None)
        plot.add_layout(
            models.ScaleBar(
                range=plot.x_range, unit="km", location="bottom_left", bar_length=0.2,
                background_fill_alpha=0.7, border_line_color=None, name="scale bar",
                label_text_font=theme.FONT,
            )
        )  # fmt: skip
        self._bars = [colour_bar(plot, "below") for _ in range(2)]
        return plot

    def _draw_graticule(self) -> None:
        plot = self._figure
        spans = [(side.start, side.end) for side in (plot.x_range, plot.y_range)]
        if not np.isfinite(spans).all():  # until the browser has fitted the map
            spans = [tuple(self._corners.data[name]) for name in "xy"]
        if self._plane and all(spans):
            found = Graticule.of(self._plane, *spans)
            fill(self._graticule, [tuple(line.T) for line in found.lines])
            for axis, labels in zip((*plot.xaxis, *plot.yaxis), found.labels, strict=True):
                axis.ticker.ticks, axis.major_label_overrides = list(labels), labels

    def _redraw(self) -> None:
        self._draw_symbols()
        self._colour()

    def _choose_period(self, _: float) -> None:
        self._period_chosen = True
        self._redraw()

    def _draw_symbols(self) -> None:
        if not (self._overview and self._period.value):
            return
        positions, ellipses, arrows = self._overview.positions, [], []
        step = spacing(positions)
        each = zip(self._overview.rows, self._overview.summaries, positions, strict=True)
        for station, summary, position in each:
            at = summary.index_near(self._period.value) if summary else None
            if summary is None or at is None or np.isnan(position[0]):
                continue
            dashes = np.where(summary.doubtful[at], "dotted", "solid").tolist()
            if np.isfinite(tensor := summary.tensor[at]).all():
                outline = symbols.ellipse(position, tensor, step).astype(np.float32)
                ellipses.append((station.id, station.name, *outline, *tensor, min(dashes[:2])))
            if np.isfinite(summary.arrow[at]).all():
                arrow = self._tab.arrows.sign * summary.arrow[at]
                arrows.append((*symbols.arrow(position, arrow, step), dashes[2]))
        fill(self._key)
        if arrows:
            x, y = self._corners.data["x"][1] - step / 3, self._corners.data["y"][0] + step / 4
            west = np.array([0, -symbols.KEY_ARROW])
            arrows.append((*symbols.arrow(np.array([x, y]), west, step), "solid"))
            fill(self._key, [(x, y, f"Tipper {symbols.KEY_ARROW:g}")])
        fill(self._ellipses, ellipses)
        fill(self._arrows, arrows)

    def _colour(self) -> None:
        layers, by_review = self._layers.value, self._by.value not in STATION_SCALES
        self._patches.visible = self._bars[0].visible = ELLIPSES in layers
        self._lines.visible = self._key_text.visible = ARROWS in layers
        self._names.visible, self._bars[1].visible = NAMES in layers, not by_review
        self._ellipses_by.show(visible=ELLIPSES in layers)
        self._convention.show(visible=ARROWS in layers and bool(self._arrows.data["xs"]))
        self._patches.glyph.fill_color = self._scaled(0, self._ellipses_by.value, ELLIPSE_SCALES)
        self._dots.glyph.fill_color = (
            "colour" if by_review else self._scaled(1, self._by.value, STATION_SCALES)
        )
        keys = [
            key(colour if by_review else theme.INK, review, MARKERS[review][1])
            for review, colour in theme.REVIEWS.items()
        ]
        rows = self._overview.rows if self._overview else []
        unplaced = sum(not station.deployment.place for station in rows)
        words = f"{self._tab.arrows.meaning} Dotted is doubtful. Click a station to open it. "
        words += self._overview.caution if self._overview else ""
        missing = f" Not on the map, for want of coordinates: {unplaced} of {len(rows)}."
        self._legend.show(*keys, tag("div", hint(words), tag("b", missing if unplaced else "")))

    def _scaled(self, at: int, label: str, scales: dict[str, Any]) -> Any:
        bar, (name, scale, low, high) = self._bars[at], scales[label]
        palette = diverging(scale, self._theme.dark) if scale else SCALE
        bar.title = label
        bar.color_mapper.update(palette=palette, low=low, high=high)
        return transform.transform(name, bar.color_mapper)


def colour_bar(plot: Any, side: str, mapper: Any = None, title: str = "") -> Any:
    thickness = {"height" if side == "below" else "width": 9}
    bar = models.ColorBar(
        color_mapper=mapper or models.LinearColorMapper(SCALE, nan_color=theme.PAPER),
        title=title, title_text_font_style="normal", title_text_font_size="11px", padding=3,
        background_fill_color=None, title_text_font=theme.FONT, major_label_text_font=theme.FONT,
        major_label_text_font_size="10px", label_standoff=3, title_standoff=1, **thickness,
    )  # fmt: skip
    plot.add_layout(bar, side)
    return bar
