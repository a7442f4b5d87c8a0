"""Variants overlaid or side by side, and what differs between them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from ...core.checks.quality import count_verdicts
from ...core.recipes.builtin import NAMES, builtin_recipe
from ...core.recipes.recipe import Recipe
from ...core.selection.criteria.registry import AnyCriterion
from ...core.support.arrays import Floats, Mask
from ...core.support.messages import joined
from ...core.support.scheduling import Runner
from ...data.store.merging import differences
from ...data.support.markup import Markup, tag
from ...data.support.wording import for_page
from ...data.synthetic.demo import true_earth
from ..controls.forms import kinds_in
from ..controls.html import Html
from ..controls.parts import grow, icon_action, line, scrolling, segments, stack, tick
from ..controls.uploads import upload
from ..controls.veil import Veil
from ..controls.widgets import (
    MARGIN,
    button,
    column,
    figure_grid,
    figure_pane,
    heading,
    hint,
    key,
    row,
    text,
    widget,
)
from ..controls.with_samples import with_samples
from ..look import theme
from ..plots import style
from ..plots.comparison import (
    ELEMENTS,
    MOST_SIDE_BY_SIDE,
    colours_of,
    comparison_figures,
    kept_figure,
    symbol_of,
)
from ..plots.time_axis import TimeAxis
from ..state.comparison import Entry, disagreement, in_axes, kept_events, sweep
from ..state.tab import Tab
from ..state.ticks import batched
from .base import View

OVERLAID, SIDE_BY_SIDE = "Overlaid", "Side by side"


class CompareView(View):
    name, beside_curves = "compare", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._passing: Callable[[Recipe], dict[str, Recipe]] | None = (
            None  # recipes that are not stored
        )
        self._entries: list[Entry] = []
        self._wanted: Any = None
        self._station: Any = None
        self._earth: Any = None
        self._ticked: dict[str, dict[int, bool]] = {"variant": {}, "overlay": {}}
        self._look = {"arrangement": OVERLAID, "elements": next(iter(ELEMENTS))}
        acts: dict[str, Callable[..., None]] = {"remove": self._remove_overlay}
        acts |= {kind: partial(self._tick, kind) for kind in self._ticked}
        acts |= {name: partial(self._arrange, name) for name in self._look}
        self._variants, self._overlays = (
            Html(name, acts, margin=MARGIN) for name in ("compared", "overlays")
        )
        thresholds = {
            f"{getattr(model, 'title', kind)}: {name.replace('_', ' ')}": (kind, name)
            for kind, model in kinds_in(AnyCriterion).items()
            for name, field in model.model_fields.items()
            if field.annotation is float
        }
        self._swept = widget(
            pn.widgets.Select, "Threshold to sweep", options=thresholds, value=("md", "threshold")
        )
        self._values = widget(pn.widgets.TextInput, "Its values", value="1.5, 3, 5")
        self._plots = column(sizing_mode="stretch_both")
        self._veil = Veil(tab, self._plots)
        self._table = Html("comparison", height=170, margin=(4, 8, 0, 0))
        self._strips = column(width=250, height=170)
        choices = column(
            heading("Variants"),
            self._variants,
            with_samples(
                tab,
                button(
                    "All built-in recipes",
                    lambda: self._compare(lambda _: {n: builtin_recipe(n) for n in NAMES}),
                    align="start",
                ),
                heading("Sweep one threshold"),
                text(hint("Of the open variant.")),
                self._swept,
                row(self._values, button("Sweep", self._sweep)),
                otherwise="A finished result has no samples to try other recipes on.",
            ),
            heading("Other programs' results"),
            self._overlays,
            upload(tab, "Another program's result", self._add_overlays),
            text(hint("EDI, EMTF XML, z-file or j-file.")),
            width=200,
            sizing_mode="stretch_height",
            scroll="y-auto",
        )
        self._legend = Html("compare-bar", acts, height=58)
        main = column(
            self._legend,
            self._veil.layout,
            row(self._table, self._strips),
            sizing_mode="stretch_both",
            margin=(0, 0, 0, 12),
        )
        self.layout = row(choices, main, sizing_mode="stretch_both")
        self.follow("station variant revision", self._offer)
        self.follow("chosen focus", self._show_details)

    def _offer(self) -> None:
        if not ((station := self.tab.station) and (opened := self.tab.variant)):
            return
        variants = {
            variant.id: variant.name for variant in self.tab.project.variants.of(station.id)
        }
        overlays = self.tab.project.overlays.of(station.id)
        if (station.id, opened.id) != self._station:
            if not self._station or station.id != self._station[0]:
                first = sorted(variants, key=lambda id_: id_ != opened.id)[:MOST_SIDE_BY_SIDE]
                self._ticked, self._passing = (
                    {"variant": {id_: id_ in first for id_ in variants}, "overlay": {}},
                    None,
                )
            self._station, self._ticked["variant"][opened.id] = (
                (station.id, opened.id),
                not self._passing,
            )

        def ticks(kind: str, names: dict[int, str]) -> list[Markup]:
            self._ticked[kind] = {id_: self._ticked[kind].get(id_, True) for id_ in names}
            return [
                tick(names[id_], kind, on, id_, style="overflow-wrap:anywhere")
                for id_, on in self._ticked[kind].items()
            ]

        self._variants.show(stack(*ticks("variant", variants)))
        removers = (
            icon_action("remove", f"Remove {name}", "remove", id_) for id_, name in overlays.items()
        )
        self._overlays.show(*map(line, map(grow, ticks("overlay", overlays)), removers))
        self._compute()

    def _tick(self, kind: str, id_: str, on: str) -> None:
        self._ticked[kind][int(id_)] = bool(on)
        self._passing = None if kind == "variant" else self._passing
        self._offer()

    def _arrange(self, name: str, value: str) -> None:
        self._look[name] = value
        self._compute()

    def _sweep(self) -> None:
        (kind, setting), typed = self._swept.value, self._values.value
        self._compare(lambda recipe: sweep(recipe, kind, setting, typed))

    def _compare(self, passing: Callable[[Recipe], dict[str, Recipe]] | None) -> None:
        self._passing = passing
        self._ticked["variant"] = dict.fromkeys(self._ticked["variant"], False)
        self._offer()

    def _add_overlays(self, files: dict[str, bytes]) -> None:
        if station := self.tab.station:
            for name, raw in files.items():
                self.tab.project.overlays.add(station.id, name, raw, self.tab.user)

    def _remove_overlay(self, overlay: str) -> None:
        with self.tab.reporting():
            if self.tab.station:
                self.tab.project.overlays.remove(self.tab.station.id, int(overlay), self.tab.user)

    def _compute(self) -> None:
        tab, station, passing = self.tab, self.tab.station, self._passing
        if not (station and tab.variant):
            return
        own, side_by_side = tab.variant.recipe, self._look["arrangement"] == SIDE_BY_SIDE
        overlays = [id_ for id_, on in self._ticked["overlay"].items() if on]
        elements = ELEMENTS[self._look["elements"]]
        # The open one first, so that the others are compared with it.
        variants = sorted(tab.project.variants.of(station.id), key=lambda v: v != tab.variant)
        stored = {v.name: v.recipe for v in variants if self._ticked["variant"].get(v.id)}
        all_variants = [variant.name for variant in tab.project.variants.of(station.id)]
        earth = self._earth = true_earth(station.name) if station.synthetic else None
        wanted = (
            station,
            list(stored.items()),
            elements,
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
            maker, names = (
                tab.workspace.processing.maker(station),
                tab.project.overlays.of(station.id),
            )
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
            turn = entries[0].curve.x_azimuth if entries else own.rotation or 0
            entries += [
                Entry(
                    names[id_], in_axes(tab.project.overlays.get(id_), turn), slot=known.index(id_)
                )
                for id_ in overlays
            ]
            if not entries:
                return [], []
            truth = (
                earth.transfer_function(entries[0].curve.period).rotated(turn) if earth else None
            )
            return entries, comparison_figures(entries, side_by_side, truth, elements)

        self._veil.lower()
        tab.progress = "Comparing"
        tab.jobs.submit("compare", work, self._show)

    def _show(self, found: tuple[list[Entry], list[list[Any]]]) -> None:
        self._entries, figures = found
        if is_overlaid := self._look["arrangement"] == OVERLAID:
            keys = [
                key(colour, e.name, symbol_of(e)) for e, colour in colours_of(self._entries).items()
            ]
        else:
            keys = [
                key(theme.ELEMENTS[name], name)
                for name in (
                    ELEMENTS[self._look["elements"]] if self._look["elements"] != "Tipper" else ()
                )
            ]
        keys += [key(theme.INK, "true curve", "┅")] * bool(self._earth)
        about = (
            "Each is shifted a little in period. " * is_overlaid + "Open: doubtful; ×: no signal."
        )
        choices = line(
            segments(
                "Arrangement",
                "arrangement",
                {n: n for n in (OVERLAID, SIDE_BY_SIDE)},
                self._look["arrangement"],
            ),
            segments("Elements", "elements", {n: n for n in ELEMENTS}, self._look["elements"]),
            grow(hint(about), kind="clip", title=about),
        )
        self._legend.show(
            stack(choices, scrolling("Key", *keys, style="height:20px"), style="padding-top:4px")
        )
        for figure in (figure for figures_ in figures for figure in figures_):
            figure.on_event("tap", batched(lambda event: self.tab.look(period=event.x)))
        self._plots.objects = [
            figure_grid(*figures) if figures else text(hint("Tick the variants to compare."))
        ]
        self._veil.lift()
        self._show_details()

    def _show_details(self) -> None:
        if not (chosen := self.tab.chosen) or not self._entries:
            self._strips.objects = []
            return self._table.show("")
        period, output = chosen.period, chosen.output
        kept = {
            entry: (time, mask) for entry, time, mask in kept_events(self._entries, period, output)
        }
        at = style.seconds(period).replace(" ", "\N{NO-BREAK SPACE}")
        heads = ("Result", "Quality", "Good, doubtful, none", f"Kept at {at}", "Lost / gained")
        rows = [tag("tr", *(tag("th", head) for head in heads))]
        for entry, colour in colours_of(self._entries).items():
            *figures, about = _details(entry, kept)
            cells = (key(colour, entry.name, symbol_of(entry)), *figures)
            joined_below = "border:0;padding-bottom:0" * bool(about)
            rows.append(tag("tr", *(tag("td", cell, style=joined_below) for cell in cells)))
            if about:
                rows.append(tag("tr", tag("td", hint(about), colspan=len(heads))))
        self._table.show(scrolling("Results", tag("table", *rows, style="width:100%"), kind="full"))
        self._strips.objects = [
            figure_pane(kept_figure(self._entries, period, output, TimeAxis.of(focus)))
            if (focus := self.tab.focus)
            else text(hint("A finished result has no events to show here."))
        ]
        return None


def _details(entry: Entry, kept: dict[Entry, tuple[Floats, Mask]]) -> tuple[str, ...]:
    """Its quality, verdicts, events kept, and events lost and gained; then words about it."""
    notes = for_page(joined("; ", *entry.curve.other_notes))
    if not entry.result:
        return "", "", "", "", notes or "Another program's result"
    verdicts = " / ".join(map(str, count_verdicts(entry.curve).values()))
    figures, first = (f"{entry.result.quality:.0f}", verdicts), next(iter(kept), None)
    if not (first and first.result and entry in kept):
        return *figures, "", "", notes
    mask, settings = kept[entry][1], _settings(first.result.recipe, entry.result.recipe)
    changes = "" if entry is first else "{} / {}".format(*disagreement(kept[first], kept[entry]))
    against = f"Against {first.name}: {settings}" * bool(settings)
    return *figures, f"{mask.sum()} of {len(mask)}", changes, against


def _settings(first: Recipe, other: Recipe) -> str:
    words = {"present": "with", "absent": "without"}
    return "; ".join(
        f"{words[new]} {name}" if new in words else f"{name} is {new}, not {old}"
        for name, old, new in differences(first, other)
    )
