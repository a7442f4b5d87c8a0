"""Variants overlaid or side by side, and what differs between them."""

from collections.abc import Callable
from typing import Any

import panel as pn

from ...core.checks.quality import count_verdicts
from ...core.recipes.builtin import NAMES, builtin_recipe
from ...core.recipes.recipe import Recipe
from ...core.selection.criteria.registry import AnyCriterion
from ...core.support.messages import joined
from ...core.support.scheduling import Runner
from ...data.project.project import require_within_limit
from ...data.store.merging import differences
from ...data.support.markup import Markup, table, tag
from ...data.support.wording import for_page
from ...data.synthetic.demo import true_earth
from ..controls.forms import kinds_in
from ..controls.widgets import (
    Control,
    Text,
    button,
    column,
    figure_pane,
    heading,
    hint,
    key,
    row,
    text,
)
from ..controls.with_samples import with_samples
from ..plots import style
from ..plots.comparison import (
    MOST_SIDE_BY_SIDE,
    colours_of,
    comparison_figures,
    kept_figure,
    symbol_of,
)
from ..plots.time_axis import TimeAxis
from ..state.comparison import Entry, disagreement, kept_events, sweep
from ..state.tab import Tab
from ..state.ticks import batched
from .base import View

OVERLAID, SIDE_BY_SIDE = "Overlaid", "Side by side"


class CompareView(View):
    name, title, beside_curves = "compare", "Compare", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._passing: Callable[[Recipe], dict[str, Recipe]] | None = (
            None  # recipes that are not stored
        )
        self._entries: list[Entry] = []
        self._wanted: Any = None
        self._station: Any = None
        self._earth: Any = None
        self._variants = Control(
            pn.widgets.CheckBoxGroup, lambda _: self._compare(None), css_classes=["compared"]
        )
        self._overlays = Control(pn.widgets.CheckBoxGroup, lambda _: self._compute())
        self._arrangement = Control(
            pn.widgets.RadioButtonGroup, lambda _: self._compute(), options=[OVERLAID, SIDE_BY_SIDE]
        )
        thresholds = {
            f"{getattr(model, 'title', kind)}: {name.replace('_', ' ')}": (kind, name)
            for kind, model in kinds_in(AnyCriterion).items()
            for name, field in model.model_fields.items()
            if field.annotation is float
        }
        self._swept = pn.widgets.Select(
            options=thresholds,
            value=("md", "threshold"),
            sizing_mode="stretch_width",
            margin=(3, 4),
        )
        self._values = pn.widgets.TextInput(
            value="1.5, 3, 5", sizing_mode="stretch_width", margin=(3, 4)
        )
        upload = Control(
            pn.widgets.FileInput,
            lambda _: tab.later(lambda: self._add_overlay(upload.widget)),
            sizing_mode="stretch_width",
        )
        self._plots = column(sizing_mode="stretch_both")
        self._table = Text(name="comparison", height=215, styles={"overflow-y": "scroll"})
        self._strips = column(width=380, height=215)
        choices = column(
            self._arrangement,
            heading("Variants"),
            self._variants,
            with_samples(
                tab,
                button(
                    "Compare all built-in recipes",
                    lambda: self._compare(lambda _: {n: builtin_recipe(n) for n in NAMES}),
                ),
                heading("Sweep one threshold"),
                text(hint("Of the open variant.")),
                self._swept,
                row(self._values, button("Sweep", self._sweep)),
                otherwise="A finished result has no samples to try other recipes on.",
            ),
            heading("Other programs' results"),
            self._overlays,
            upload,
            text(hint("EDI, EMTF XML, z-file or j-file.")),
            width=235,
            sizing_mode="stretch_height",
            scroll="y-auto",
        )
        self._legend = Text()
        main = column(
            self._legend, self._plots, row(self._table, self._strips), sizing_mode="stretch_both"
        )
        self.layout = row(choices, main, sizing_mode="stretch_both")
        self.follow("station variant revision", self._offer)
        self.follow("chosen focus", self._show_details)

    def _offer(self) -> None:
        if not (station := self.tab.station):
            return
        variants = {
            variant.name: variant.id for variant in self.tab.project.variants.of(station.id)
        }
        overlays = {
            f"{name} ({n})": id_
            for n, (id_, name) in enumerate(self.tab.project.overlays(station.id).items(), 1)
        }
        same = station.id == self._station
        self._station, self._passing = station.id, self._passing if same else None
        for control, options in ((self._variants, variants), (self._overlays, overlays)):
            known = list(dict(control.widget.options or {}).values())
            chosen = [id_ for id_ in options.values() if id_ in control.value or id_ not in known]
            control.show(options=options, value=chosen if same else chosen[:MOST_SIDE_BY_SIDE])
        self._compute()

    def _sweep(self) -> None:
        (kind, setting), typed = self._swept.value, self._values.value
        self._compare(lambda recipe: sweep(recipe, kind, setting, typed))

    def _compare(self, passing: Callable[[Recipe], dict[str, Recipe]] | None) -> None:
        self._passing = passing
        if passing:
            self._variants.show(value=[])
        self._compute()

    def _add_overlay(self, upload: Any) -> None:
        with self.tab.reporting():
            if upload.value and self.tab.station:
                require_within_limit({"": upload.value})
                self.tab.project.add_overlay(
                    self.tab.station.id, upload.filename, upload.value, self.tab.user
                )

    def _compute(self) -> None:
        tab, station, passing = self.tab, self.tab.station, self._passing
        if not (station and tab.variant):
            return
        own, side_by_side, overlays = (
            tab.variant.recipe,
            self._arrangement.value == SIDE_BY_SIDE,
            self._overlays.value,
        )
        stored = {
            v.name: v.recipe
            for v in tab.project.variants.of(station.id)
            if v.id in self._variants.value
        }
        all_variants = [variant.name for variant in tab.project.variants.of(station.id)]
        earth = self._earth = true_earth(station.name) if station.synthetic else None
        wanted = (
            station,
            stored,
            passing,
            passing and own,
            own.rotation,
            side_by_side,
            list(overlays),
        )
        if wanted == self._wanted:
            return
        self._wanted = wanted

        def work(runner: Runner) -> tuple[list[Entry], list[list[Any]]]:
            recipes = passing(own) if passing else stored
            maker, names = tab.workspace.processing.maker(station), tab.project.overlays(station.id)
            # By its place among all that can be ticked, so that each keeps its colour.
            known = [*(recipes if passing else all_variants), *names]
            entries = [
                # In the open variant's axes: different ones cannot be compared.
                Entry.of(
                    name,
                    maker,
                    recipe.changed(rotation=own.rotation),
                    runner,
                    known.index(name),
                )
                for name, recipe in recipes.items()
            ]
            turn = entries[0].curve.data["rotation"].item(0) if entries else own.rotation or 0
            entries += [
                Entry(names[id_], _turned(tab.project.overlay(id_), turn), slot=known.index(id_))
                for id_ in overlays
            ]
            if not entries:
                return [], []
            truth = (
                earth.transfer_function(entries[0].curve.period).rotated(turn) if earth else None
            )
            return entries, comparison_figures(entries, side_by_side, truth)

        self._plots.styles = {"opacity": "0.3"}
        tab.progress = "Comparing"
        tab.jobs.submit("compare", work, self._show)

    def _show(self, found: tuple[list[Entry], list[list[Any]]]) -> None:
        self._entries, figures = found
        if self._arrangement.value == OVERLAID:
            keys = [
                key(colour, e.name, symbol_of(e)) for e, colour in colours_of(self._entries).items()
            ]
        else:
            keys = [key(style.ELEMENTS[name], name) for name in ("xy", "yx")]
        self._legend.show(
            *keys,
            key(style.INK, "true curve", "┅") if self._earth else "",
            hint("Open: doubtful; ×: no usable signal. Click to choose a period."),
        )
        for figure in (figure for line in figures for figure in line):
            figure.on_event("tap", batched(lambda event: self.tab.look(period=event.x)))
        rows = [row(*map(figure_pane, line), sizing_mode="stretch_both") for line in figures]
        self._plots.param.update(
            objects=rows or [text(hint("Tick the variants to compare."))], styles={"opacity": "1"}
        )
        self._show_details()

    def _show_details(self) -> None:
        if not (chosen := self.tab.chosen) or not self._entries:
            self._strips.objects = []
            return self._table.show("")
        period, output = chosen.period, chosen.output
        kept = {
            entry: (time, mask) for entry, time, mask in kept_events(self._entries, period, output)
        }
        first = next(iter(kept), None)
        rows = []
        for entry, colour in colours_of(self._entries).items():
            cells: list[Any] = [
                key(colour, entry.name, symbol_of(entry)),
                "",
                "",
                "",
                "",
                hint(
                    for_page(joined("; ", *entry.curve.other_notes)) or "another program's result"
                ),
            ]
            if entry.result:
                cells[1] = f"{entry.result.quality:.0f}"
                cells[2] = " / ".join(map(str, count_verdicts(entry.curve).values()))
            if entry.result and first and first.result and entry in kept:
                cells[3] = tag(
                    "span", f"{kept[entry][1].sum()} of {len(kept[entry][1])}", kind="key"
                )
                cells[4] = (
                    ""
                    if entry is first
                    else "{} / {}".format(*disagreement(kept[first], kept[entry]))
                )
                cells[5] = _settings(first.result.recipe, entry.result.recipe)
            rows.append(cells)
        heads = (
            "Result",
            "Quality",
            "Good / doubtful / none",
            f"Kept at {style.seconds(period)}",
            "Only the first / only it",
            "Settings that differ from the first",
        )
        self._table.show(table(heads, rows))
        self._strips.objects = [
            figure_pane(kept_figure(self._entries, period, output, TimeAxis.of(focus)))
            if (focus := self.tab.focus)
            else text(hint("A finished result has no events to show here."))
        ]
        return None


def _settings(first: Recipe, other: Recipe) -> Markup:
    words = {"present": "with", "absent": "without"}
    parts = [
        f"{words[new]} {name}" if new in words else f"{name} {new}"
        for name, _, new in differences(first, other)
    ]
    return tag("span", "; ".join(parts), kind="help")


def _turned(curve: Any, azimuth: float) -> Any:
    """Where the whole tensor is there to turn."""
    return (
        curve.rotated(azimuth)
        if curve.impedance.notnull().all(["output", "input"]).any()
        else curve
    )
