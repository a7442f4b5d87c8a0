"""Every setting of the open recipe: criteria, edits, and the rest."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from ...core.recipes.recipe import Recipe
from ...core.recipes.registry import CRITERIA, ESTIMATORS, kinds
from ...core.selection.criteria.base import Criterion
from ...core.selection.rejection import EDITED, FIRST_CRITERION
from ...core.support.settings import Scoped
from ...data.support.markup import Markup, tag
from ..controls.forms import SettingsForm, summary_of
from ..controls.guards import with_samples
from ..controls.html import Acts, Html, action, choice, grow, icon_action, line, stack, tick, unseen
from ..controls.widgets import MARGIN, Control, Tabs, column, heading, hint, text, viewable
from ..plots.style import seconds
from ..state.tab import Tab

SECTIONS = ("Selection", "Estimator", "Cleaning", "Spectra")
SCOPE = tuple(name for name in Scoped.model_fields if name != "enabled")
OWN_SETTINGS = ("minimum_events", "use_remote", "interstation")
CARD = {"background": "var(--tint)", "border-radius": "var(--round)", "padding": "var(--gap-1)"}


class Criteria:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._section = Tabs("Parts of the recipe", SECTIONS, self._show)
        self._body = column()
        self._built_for: Any = None
        self._updates: list[Callable[[Recipe], None]] = []
        self._acts: Acts = {
            "add-criterion": self._add,
            "earlier": self._move_up,
            "remove": self._remove,
            "enabled": lambda item, on: self._set(item, "enabled", bool(on)),
            "note": lambda item, words: self._set(item, "note", words),
        }
        words = "A finished result has no events to select."
        self.layout = with_samples(tab, self._section, self._body, otherwise=words)
        tab.on("variant message focus curves pending dock", self._show)

    def _show(self) -> None:
        if not (self._tab.variant and self._tab.dock == "criteria"):
            return
        recipe, section = self._tab.variant.recipe, self._section.value
        shape = (section, [c.kind for c in recipe.criteria], recipe.estimator.kind)
        if shape != self._built_for:
            self._built_for, self._updates = shape, []
            own: dict[str, Callable[[Recipe], list[Any]]] = {
                "Selection": self._selection,
                "Estimator": self._estimator,
            }
            parts = own[section](recipe) if section in own else self._group(section.lower(), recipe)
            self._body.objects = list(map(viewable, parts))
        for update in self._updates:
            update(recipe)

    def _html(self, render: Callable[[Recipe], Markup], **more: Callable[[], object]) -> Html:
        html = Html("criteria", {**self._acts, **more}, margin=MARGIN)
        self._updates.append(lambda recipe: html.show(render(recipe)))
        return html

    def _selection(self, recipe: Recipe) -> list[Any]:
        return [
            heading("Criteria, in the order they act"),
            *(self._criterion(place, criterion) for place, criterion in enumerate(recipe.criteria)),
            self._html(self._adder_and_edits),
        ]

    def _adder_and_edits(self, recipe: Recipe) -> Markup:
        options = {"Add a criterion…": ""} | {m.title: kind for kind, m in kinds(CRITERIA).items()}
        none = (
            "None, so only the edits below remove events."
            if recipe.edits
            else "None: every event is kept."
        )
        edits = [
            stack(
                line(
                    tick(unseen("In use"), "enabled", edit.enabled, item := f"edits {place}"),
                    grow(edit.describe()),
                    icon_action("remove", "Remove the edit", "remove", item),
                ),
                tag(
                    "input", type="text", value=edit.note, placeholder="Why?", data_act="note",
                    data_value=item, aria_label="Why it was made",
                ),
                kind="card edit",
            )
            for place, edit in enumerate(recipe.edits)
        ]  # fmt: skip
        return stack(
            hint("" if recipe.criteria else none),
            choice("Add a criterion", "add-criterion", options, ""),
            tag("h3", "Edits, which act first"),
            hint(
                self._count(EDITED) if edits else "None yet. Brush events in any plot to make one."
            ),
            *edits,
        )

    def _criterion(self, place: int, criterion: Criterion) -> Any:
        model, item = type(criterion), f"criteria {place}"
        own = [name for name in model.model_fields if name not in Criterion.model_fields]
        first = [name for name in own if name == "threshold"] or own[:3]
        rest = [name for name in (*own, *SCOPE) if name not in first]
        forms = [SettingsForm(model, partial(self._set, item), n) for n in (first, rest) if n]
        forms[-1].layout.visible = False
        self._updates += [partial(self._show_item, form, place) for form in forms]

        def toggle() -> None:
            forms[-1].layout.visible = not forms[-1].layout.visible

        def top(recipe: Recipe) -> Markup:
            title = tick(
                tag("b", criterion.display_name), "enabled", recipe.criteria[place].enabled, item
            )
            buttons = (
                action("More", "more", kind="quiet", title="More settings"),
                icon_action("up", "Earlier", "earlier", place, disabled=place == 0),
                icon_action("remove", "Remove the criterion", "remove", item),
            )
            count = tag("p", self._count(FIRST_CRITERION + place))
            return stack(line(grow(title), *buttons, kind="close"), hint(summary_of(model)), count)

        return column(
            self._html(top, more=toggle),
            *(form.layout for form in forms),
            styles=CARD,
            margin=MARGIN,
        )

    def _estimator(self, recipe: Recipe) -> list[Any]:
        def change(name: str, value: Any) -> None:
            self._tab.change(lambda r: r.changed(**{name: value}))

        chooser = Control(
            pn.widgets.Select, lambda kind: change("estimator", {"kind": kind}), label="Estimator",
            options=list(kinds(ESTIMATORS) | {recipe.estimator.kind: None}),
            value=recipe.estimator.kind,
        )  # fmt: skip
        general = SettingsForm(Recipe, change, OWN_SETTINGS)
        self._updates.append(lambda r: general.show(r, self._tab.view_state.variant))
        own = self._group("estimator", recipe)
        return [chooser, *own, heading("For all criteria and outputs"), general.layout]

    def _group(self, group: str, recipe: Recipe) -> list[Any]:
        def change(name: str, value: Any) -> None:
            self._tab.change(
                lambda r: r.changed(**{group: getattr(r, group).changed(**{name: value})})
            )

        model = type(getattr(recipe, group))
        form = SettingsForm(model, change, sorted(model.model_fields, key=lambda n: n in SCOPE))
        self._updates.append(lambda r: form.show(getattr(r, group), self._tab.view_state.variant))
        return [text(summary_of(model)), form.layout]

    def _add(self, kind: str) -> None:
        self._tab.change(lambda r: r.changed(criteria=(*r.criteria, {"kind": kind})))

    def _move_up(self, place: str) -> None:
        self._tab.change_item(
            f"criteria {place}", lambda items, at: items.insert(max(at - 1, 0), items.pop(at))
        )

    def _remove(self, item: str) -> None:
        self._tab.change_item(item, list.pop)

    def _set(self, item: str, name: str, value: Any) -> None:
        def change(items: list[Any], at: int) -> None:
            items[at] = items[at].changed(**{name: value})

        self._tab.change_item(item, change)

    def _count(self, code: int) -> str:
        focus, curves, parts = self._tab.focus, self._tab.curves, []
        if focus:
            here = np.count_nonzero(focus.solution.selection.rejected_by == code)
            parts.append(
                f"Removed {here} of {focus.solution.events} at {seconds(focus.band.period)}"
            )
        if curves:
            solutions = curves.result.solutions.values()
            removed = sum(np.count_nonzero(o.selection.rejected_by == code) for o in solutions)
            share = removed / max(1, sum(o.events for o in solutions))
            parts.append("… in all" if self._tab.pending else f"{share:.0%} in all")
        return "; ".join(parts)

    def _show_item(self, form: SettingsForm, place: int, recipe: Recipe) -> None:
        form.show(recipe.criteria[place], self._tab.view_state.variant)
