"""Every setting of the open recipe: criteria, edits, and the rest."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from ...core.estimators.registry import AnyEstimator
from ...core.recipes.recipe import Recipe
from ...core.selection.criteria.base import Criterion
from ...core.selection.criteria.registry import AnyCriterion
from ...core.selection.rejection import EDITED, FIRST_CRITERION
from ...core.support.settings import Scoped
from ...data.support.markup import tag
from ..controls.forms import SettingsForm, kinds_in, summary_of
from ..controls.widgets import Control, Text, button, column, heading, hint, row, text
from ..plots.style import seconds
from ..state.tab import Tab
from .base import View

CARD = {"border": "1px solid #DDE1E5", "border-radius": "6px", "padding": "2px 6px"}
SECTIONS = ("Criteria and edits", "Estimator", "Cleaning", "Spectra")
SCOPE = tuple(name for name in Scoped.model_fields if name != "enabled")
OWN_SETTINGS = ("minimum_events", "use_remote", "interstation")


class CriteriaView(View):
    name, title = "criteria", "Criteria"
    serves_results = False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._section = Control(
            pn.widgets.RadioButtonGroup, lambda _: self._show(), options=list(SECTIONS)
        )
        self._body = column(sizing_mode="stretch_both", scroll="y-auto")
        self._built_for: Any = None
        self._updates: list[Callable[[Recipe], None]] = []
        self._counts: dict[int, Text] = {}
        self.layout = column(self._section, self._body, sizing_mode="stretch_both")
        self.follow("variant message", self._show)
        self.follow("focus curves pending", self._count)

    def _show(self) -> None:
        if not self.tab.variant:
            return
        recipe, section = self.tab.variant.recipe, self._section.value
        shape = (
            section,
            [c.kind for c in recipe.criteria],
            [e.describe() for e in recipe.edits],
            recipe.estimator.kind,
        )
        if shape != self._built_for:
            self._built_for, self._updates, self._counts = shape, [], {}
            builders = (
                self._selection,
                self._estimator,
                partial(self._group, "cleaning"),
                partial(self._group, "spectra"),
            )
            self._body.objects = builders[SECTIONS.index(section)](recipe)
            self._count()
        for update in self._updates:
            update(recipe)

    def _selection(self, recipe: Recipe) -> list[Any]:
        kinds: dict[str, Any] = kinds_in(AnyCriterion)
        options = {"Add a criterion…": ""} | {model.title: kind for kind, model in kinds.items()}

        def add(kind: str) -> None:
            adder.show(value="")
            self.tab.change(lambda r: r.changed(criteria=(*r.criteria, {"kind": kind})))

        adder: Control = Control(
            pn.widgets.Select, add, options=options, width=220, css_classes=["add-criterion"]
        )
        self._counts[EDITED] = Text(align="center")
        return [
            row(heading("Criteria, in the order they act"), adder),
            *(
                [self._criterion(i, c) for i, c in enumerate(recipe.criteria)]
                or [
                    text(
                        hint(
                            "None, so only the edits below remove events."
                            if recipe.edits
                            else "None: every event is kept."
                        )
                    )
                ]
            ),
            row(heading("Edits, which act first"), self._counts[EDITED]),
            *(
                [self._edit(i, recipe) for i in range(len(recipe.edits))]
                or [text(hint("None yet. Brush events in any plot to make one."))]
            ),
        ]

    def _criterion(self, place: int, criterion: Criterion) -> Any:
        model, change = type(criterion), partial(self._set_item, "criteria", place)
        own = [name for name in model.model_fields if name not in Criterion.model_fields]
        own.sort(key=lambda name: name != "threshold")
        first, rest = own[:3], [*own[3:], *SCOPE]
        forms = [SettingsForm(model, change, names) for names in (first, rest) if names]
        forms[-1].layout.visible = False
        self._updates += [partial(_show_item, form, place) for form in forms]
        self._counts[FIRST_CRITERION + place] = Text(align="center")

        def toggle() -> None:
            forms[-1].layout.visible = not forms[-1].layout.visible

        def earlier(recipe: Recipe) -> Recipe:
            order = list(recipe.criteria)
            order.insert(place - 1, order.pop(place))
            return recipe.changed(criteria=order)

        top = row(
            self._switch("criteria", place, criterion.title, 150),
            self._counts[FIRST_CRITERION + place],
            button("More settings", toggle, "light"),
            button("Earlier", lambda: self.tab.change(earlier), "light", disabled=place == 0),
            button("Remove", partial(self._remove, "criteria", place), "light"),
        )
        return column(
            top,
            text(hint(summary_of(model))),
            *(form.layout for form in forms),
            styles=CARD,
            margin=(3, 8, 3, 4),
        )

    def _edit(self, place: int, recipe: Recipe) -> Any:
        edit = recipe.edits[place]
        note = Control(
            pn.widgets.TextInput,
            partial(self._set_item, "edits", place, "note"),
            placeholder="Why?",
            width=180,
        )
        self._updates.append(lambda r: note.show(value=r.edits[place].note))
        remove = button("Remove", partial(self._remove, "edits", place), "light")
        return row(
            self._switch("edits", place, "", 24),
            text(edit.describe(), align="center"),
            note,
            remove,
            styles=CARD,
            margin=(3, 8, 3, 4),
            css_classes=["edit"],
        )

    def _switch(self, group: str, place: int, label: str, width: int) -> Control:
        act = partial(self._set_item, group, place, "enabled")
        switch = Control(
            pn.widgets.Checkbox,
            act,
            label=label,
            width=width,
            align="center",
            styles={"font-weight": "600"},
        )
        self._updates.append(lambda r: switch.show(value=getattr(r, group)[place].enabled))
        return switch

    def _estimator(self, recipe: Recipe) -> list[Any]:
        def choose(kind: str) -> None:
            self.tab.change(lambda r: r.changed(estimator={"kind": kind}))

        kinds = list(kinds_in(AnyEstimator))
        chooser = Control(
            pn.widgets.Select, choose, label="Estimator", options=kinds, value=recipe.estimator.kind
        )
        general = SettingsForm(
            Recipe,
            lambda name, value: self.tab.change(lambda r: r.changed(**{name: value})),
            OWN_SETTINGS,
        )
        self._updates.append(general.show)
        return [
            chooser.widget,
            *self._group("estimator", recipe),
            heading("For all criteria and outputs"),
            general.layout,
        ]

    def _group(self, group: str, recipe: Recipe) -> list[Any]:
        def change(name: str, value: Any) -> None:
            self.tab.change(
                lambda r: r.changed(**{group: getattr(r, group).changed(**{name: value})})
            )

        model = type(getattr(recipe, group))
        form = SettingsForm(
            model, change, sorted(model.model_fields, key=lambda name: name in SCOPE)
        )
        self._updates.append(lambda r: form.show(getattr(r, group)))
        return [text(summary_of(model)), form.layout]

    def _set_item(self, group: str, place: int, name: str, value: Any) -> None:
        def change(recipe: Recipe) -> Recipe:
            items = list(getattr(recipe, group))
            items[place] = items[place].changed(**{name: value})
            return recipe.changed(**{group: items})

        self.tab.change(change)

    def _remove(self, group: str, place: int) -> None:
        self.tab.change(
            lambda r: r.changed(
                **{group: [x for i, x in enumerate(getattr(r, group)) if i != place]}
            )
        )

    def _count(self) -> None:
        focus, curves = self.tab.focus, None if self.tab.pending else self.tab.curves
        for code, words in self._counts.items():
            parts = []
            if focus:
                here = np.count_nonzero(focus.solution.selection.rejected_by == code)
                parts.append(
                    f"removed {here} of {focus.solution.events} at {seconds(focus.band.period)}"
                )
            if curves:
                solutions = curves.result.solutions.values()
                removed = sum(np.count_nonzero(o.selection.rejected_by == code) for o in solutions)
                share = removed / max(1, sum(o.events for o in solutions))
                parts.append(f"{share:.0%} over all periods and outputs")
            words.show(tag("span", "; ".join(parts)))


def _show_item(form: SettingsForm, place: int, recipe: Recipe) -> None:
    form.show(recipe.criteria[place])
