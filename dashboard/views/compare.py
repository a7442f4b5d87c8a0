"""Any number of results overlaid or side by side: their curves, or their events at one period."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from bokeh import events, models

from ...core.processing.event_cube import EventCube
from ...core.support.scheduling import Runner
from ...data.support.markup import Markup, tag
from ..compare.choices import Choices
from ..compare.results_table import marked_name, results_table
from ..controls.html import Acts, Html, grow, icon_action, line, segments, stack
from ..controls.loading_overlay import LoadingOverlay
from ..controls.widgets import Text, column, figure_pane, hint, key, row, text
from ..look import theme
from ..plots.clock import clock_acts, clock_choice
from ..plots.compared_events import EVENT_COLOURS, STRIP_PIXELS, ComparedEvents, EventsFrame
from ..plots.comparison import CurveColumn, colour_of, curve_columns, reset_zoom, symbol_of
from ..plots.curves import OFF_DIAGONAL
from ..plots.time_axis import TimeAxis
from ..state.compared import Compared
from ..state.comparison import Comparison, Entry, EntryEvents
from ..state.tab import Tab
from ..state.ticks import batched
from .base import View

Value = TypeVar("Value")
# By `ViewState.tab`.
PARTS = {"": "Zxy, Zyx", "diagonal": "Zxx, Zyy", "tipper": "Tipper", "events": "Their events"}
ELEMENTS = {"": OFF_DIAGONAL, "diagonal": ("xx", "yy"), "tipper": ("x", "y")}
OVERLAID, SIDE_BY_SIDE = "Overlaid", "Side by side"
ZOOM_HINT = "Ctrl and the wheel zoom; dragging pans."
MIN_ARGAND_WIDTH, MAX_ARGAND_WIDTH = 200, 340  # pixels
# The least, in pixels, by the number of plots in a column. The lowest has the axis of period too.
CURVE_HEIGHTS = {2: (165, 160), 3: (168, 114, 120)}


class CompareView(View):
    """All that is chosen is in the `ViewState`. The plots and the table scroll as one."""

    name, beside_curves = "compare", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self.choices = Choices(tab)
        self.comparison: Comparison | None = None
        self.figures: list[Any] = []
        self._compared: Compared | None = None
        self._comparison_of: object = None
        self._asked: object = None
        self._drawn: object = None
        self._events: ComparedEvents | None = None
        self._captions: list[Text] = []
        self._cursor = models.Span(
            dimension="height", line_color=theme.INK, line_alpha=0.13, line_width=9
        )
        acts: Acts = {
            "part": lambda part: tab.look(tab=part),
            "arrangement": lambda name: tab.look(side_by_side=name == SIDE_BY_SIDE),
            "fit": lambda: reset_zoom(self.figures),
            **clock_acts(tab),
        }
        self._bar = Html("compare-bar", acts, styles={"flex": "none"})
        self._plots = _block(flex="1 0 auto")
        self._table = Html("comparison", margin=(4, 8, 0, 0), styles={"flex": "none"})
        scroller = column(
            self._plots, self._table, sizing_mode="stretch_both", css_classes=["compare-results"],
            styles={"position": "absolute", "inset": "0", "overflow": "hidden auto"},
        )  # fmt: skip
        self._loading = LoadingOverlay(tab, scroller)
        main = column(
            self._bar, self._loading.layout, sizing_mode="stretch_both", margin=(0, 0, 0, 12),
            styles={"min-width": "0"},
        )  # fmt: skip
        self.layout = row(self.choices.layout, main, sizing_mode="stretch_both")
        self.follow("station variant revision view_state chosen focus", self._update)

    @property
    def _part(self) -> str:
        part = self.tab.view_state.tab
        return part if part in self._parts else ""

    @property
    def _parts(self) -> dict[str, str]:
        return PARTS if self.tab.has_samples else {part: PARTS[part] for part in ELEMENTS}

    def _update(self) -> None:
        """One step at a time: the results, then their plots. Each step ends by coming back here."""
        tab, station, variant = self.tab, self.tab.station, self.tab.variant
        if not (station and variant):
            return
        compared = Compared.of(tab.project, station, variant, tab.view_state.compared)
        self._compared, last = compared, self.comparison
        self.choices.show(compared)
        wanted = (station, compared.chosen, variant.recipe.rotation)
        if last and wanted == self._comparison_of:
            self._draw(last)
        else:

            def take(comparison: Comparison) -> None:
                self.comparison, self._comparison_of = comparison, wanted

            self._ask(
                wanted,
                lambda runner: Comparison.of(tab.workspace, station, compared, runner, last),
                take,
            )
        if self._events:
            self._events.show_clock(tab.view_state.local_time)
        self._show_bar()

    def _draw(self, comparison: Comparison) -> None:
        chosen, focus, part = self.tab.chosen, self.tab.focus, self._part
        entries, maker = comparison.entries, comparison.maker
        side_by_side = self.tab.view_state.side_by_side
        own = [entry for entry in entries if entry.times]
        self._table.show(
            results_table(entries, chosen.period, chosen.output) if chosen and entries else ""
        )
        self._cursor.update(location=chosen.period if chosen else 1.0, visible=bool(chosen))
        if not (own if part == "events" else entries):
            self._drawn, self.figures, self._events = None, [], None
            self._plots.objects = [text(hint("Tick the variants to compare."))]
            self._settle()
        elif part != "events":
            self._plot(
                (comparison, part, side_by_side),
                lambda _: curve_columns(entries, side_by_side, comparison.truth, ELEMENTS[part]),
                self._show_curves,
            )
        elif focus and isinstance(maker, EventCube):
            period, output, axis = focus.band.period, focus.output, TimeAxis.of(focus)

            def work(_: Runner) -> EventsFrame:
                found = [EntryEvents.of(entry, maker, period, output) for entry in own]
                return EventsFrame.of(found, period, output, axis)

            wanted = (comparison, period, output, axis.label)
            self._plot(wanted, work, lambda frame: self._show_events(own, frame))
        else:
            self._loading.lower()

    def _plot(
        self, wanted: object, work: Callable[[Runner], Value], show: Callable[[Value], None]
    ) -> None:
        def take(found: Value) -> None:
            self._drawn = wanted
            show(found)

        if wanted == self._drawn:
            self._settle()
        else:
            self._ask(wanted, work, take)

    def _ask(
        self, wanted: object, work: Callable[[Runner], Value], take: Callable[[Value], None]
    ) -> None:
        def publish(found: Value) -> None:
            take(found)
            if self.is_wanted(self.tab):
                self._update()

        if wanted != self._asked or not self.tab.jobs.has("compare"):
            self._asked = wanted
            self._loading.lower()
            self.tab.jobs.submit("compare", work, publish)
            self.tab.progress = "Comparing"

    def _settle(self) -> None:
        """What is drawn is what is wanted, so anything under way is not."""
        self.tab.jobs.cancel("compare")
        self._loading.lift()

    def _show_curves(self, columns: Sequence[CurveColumn]) -> None:
        self.figures, self._events = [figure for c in columns for figure in c.figures], None
        for figure in self.figures:
            figure.add_layout(self._cursor)
            figure.on_event(events.Tap, batched(self._choose_period))
        cards = []
        for one in columns:
            heights = CURVE_HEIGHTS[len(one.figures)]
            plots = (
                _holding(figure, {"flex": f"{height} 0 {height}px"})
                for figure, height in zip(one.figures, heights, strict=True)
            )
            title = [_title(_with_quality(one.entry))] if one.entry else []
            cards.append(_block(*title, *plots))
        self._plots.objects = [_wrapping(cards, f"min(100%, {columns[0].min_width}px)", grows=True)]

    def _show_events(self, entries: Sequence[Entry], frame: EventsFrame) -> None:
        if not (self._events and self._events.entries == entries):
            self._events = plots = ComparedEvents(entries)
            self._captions = [_title("") for _ in entries]
            self.figures = [*plots.argands, plots.in_time]
            square = {"aspect-ratio": "1", "margin-top": "auto"}
            cards = [
                _block(caption, _holding(figure, square), max_width=f"{MAX_ARGAND_WIDTH}px")
                for caption, figure in zip(self._captions, plots.argands, strict=True)
            ]
            height = {"height": f"{82 + STRIP_PIXELS * len(entries)}px"}
            self._plots.objects = [
                _wrapping(cards, f"{MIN_ARGAND_WIDTH}px"),
                _holding(plots.in_time, height),
            ]
        self._events.show(frame)
        for caption, entry, words in zip(self._captions, entries, frame.captions, strict=True):
            caption.show(tag("b", marked_name(entry)), tag("div", hint(words)))

    def _choose_period(self, event: Any) -> None:
        seen = self.tab.seen.station
        if event.x and event.x > 0 and seen and seen.id == self.tab.view_state.station:
            self.tab.look(period=event.x)

    def _show_bar(self) -> None:
        part, side_by_side = self._part, self.tab.view_state.side_by_side
        arrangement = segments(
            "Arrangement", "arrangement", {name: name for name in (OVERLAID, SIDE_BY_SIDE)},
            SIDE_BY_SIDE if side_by_side else OVERLAID,
        )  # fmt: skip
        time = self._events.time_axis if self._events else None
        controls = line(
            segments("Part", "part", {words: name for name, words in self._parts.items()}, part),
            clock_choice(self.tab, bool(time and time.dated)) if part == "events" else arrangement,
            grow(),
            icon_action("fit", "Reset the zoom", "fit"),
            kind="wrap",
        )
        notices = (tag("div", words, kind="notice warn") for words in self._notices())
        self._bar.show(
            stack(controls, tag("div", *self._legend()), *notices, style="padding:4px 0")
        )

    def _legend(self) -> list[Markup]:
        comparison, part, variant = self.comparison, self._part, self.tab.variant
        if not (comparison and comparison.entries):
            return []
        about = "Open: doubtful. ×: no signal, and may lie off the axes."
        if part == "events":
            keys = [key(colour, name) for name, colour in reversed(EVENT_COLOURS.items())]
            keys.append(key(theme.INK, "estimate", "+"))
            about = "Before the rotation." if variant and variant.recipe.rotation else ""
            if not all(entry.times for entry in comparison.entries):
                about += " Other programs' results have no events."
        elif self.tab.view_state.side_by_side:
            names = {"Re Tzx": "xy", "Re Tzy": "yx", "Im Tzx": "xx", "Im Tzy": "yy"}
            if part != "tipper":
                names = {f"Z{name}": name for name in ELEMENTS[part]}
            keys = [
                key(theme.ELEMENTS[name], words, "●" if name[0] == "x" else "■")
                for words, name in names.items()
            ]
        else:
            keys = [key(colour_of(e), e.name, symbol_of(e)) for e in comparison.entries]
            if len(keys) > 1:
                about += " Each is shifted a little in period."
        if comparison.truth and part != "events":
            keys.append(key(theme.INK, "true curve", "┅"))
        return [*keys, hint(f"{about} {ZOOM_HINT}")]

    def _notices(self) -> list[str]:
        notices = list(self.comparison.faults) if self.comparison else []
        if self._compared and (count := len(self._compared.missing)):
            verb = "is" if count == 1 else "are"
            notices.append(f"{count} of the chosen results {verb} no longer at this station.")
        return notices


def _title(content: object) -> Text:
    return Text(content, name="compared-title", margin=(4, 4, 0, 8), styles={"flex": "none"})


def _with_quality(entry: Entry) -> Markup:
    quality = hint(f" quality\N{NO-BREAK SPACE}{entry.result.quality:.0f}") if entry.result else ""
    return tag("span", tag("b", marked_name(entry)), quality)


def _block(*parts: Any, layout: Callable[..., Any] = column, **styles: str) -> Any:
    """As tall as its parts. Panel itself would fit whatever holds a plot into the room in sight."""
    given = {name.replace("_", "-"): value for name, value in styles.items()}
    own = {"height": "auto", "max-height": "none", "min-width": "0", "flex": "none"}
    return layout(*parts, sizing_mode="stretch_both", styles=own | given)


def _holding(figure: Any, size: dict[str, str]) -> Any:
    """The styles in `size` alone decide how large the plot is."""
    pane = figure_pane(figure)
    pane.styles = {"position": "absolute", "inset": "0"}
    return _block(pane, layout=column, **size)


def _wrapping(cards: Sequence[Any], min_width: str, grows: bool = False) -> Any:
    """As many in a row as fit, all equally wide."""
    columns = f"repeat(auto-fit, minmax({min_width}, 1fr))"
    flex = "1 0 auto" if grows else "none"
    # Not a column: Panel puts a hidden scroll button in each, which would take a cell.
    return _block(*cards, layout=row, display="grid", grid_template_columns=columns, flex=flex)
