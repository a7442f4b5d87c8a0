"""The open station's variants, and the history of changes with the way back to any step."""

from functools import partial
from typing import Any

import panel as pn

from ...core.recipes.builtin import NAMES, builtin_recipe
from ...core.recipes.recipe import Recipe
from ...data.store.records import Step
from ...data.support.markup import Markup, tag
from ...data.text.decode import decode_text
from ..controls.guards import Confirmation
from ..controls.html import Html, action, grow, line, scrolling
from ..controls.transfers import download, upload
from ..controls.widgets import MARGIN, button, column, heading, hint, on_enter, row, widget
from ..state.tab import Tab
from .base import download_order, open_variant

COPY = "a copy of the open variant"
LISTED_STEPS = 200
VERBS = {"undo": "undid: ", "redo": "redid: "}


def variants_panel(tab: Tab) -> Any:
    variants = tab.project.variants
    origin = widget(
        pn.widgets.Select, label="Start from", options=[COPY, *NAMES], css_classes=["origin"]
    )
    name = widget(pn.widgets.TextInput, label="Name", placeholder="as its origin")
    new_name = widget(pn.widgets.TextInput, label="Its name")

    def add(title: str, recipe: Recipe, source: str) -> None:
        tab.show_variant(variants.add(open_variant(tab).station, title, recipe, tab.user, source))

    def create() -> None:
        with tab.reporting():
            start = open_variant(tab)
            source, recipe = (
                (start.name, start.recipe)
                if origin.value == COPY
                else (origin.value, builtin_recipe(origin.value))
            )
            add(name.value_input or source, recipe, source)

    def load(files: dict[str, bytes]) -> None:
        for source, raw in files.items():
            recipe = Recipe.from_toml(decode_text(raw, source))
            add(source.removesuffix(".toml")[:100], recipe, source)

    def rename() -> None:
        with tab.reporting():
            variants.rename(open_variant(tab).id, new_name.value_input, tab.user)

    def delete() -> None:
        with tab.reporting():
            variants.delete((gone := open_variant(tab)).id, tab.user)
            tab.say(f"{gone.name} is deleted. Undo, or History, brings it back.")

    def show() -> None:
        deletion.close()
        title = tab.variant.name if tab.variant else ""
        new_name.param.update(value=title, value_input=title)
        if origin.options != (options := [COPY, *NAMES] if tab.has_samples else [COPY]):
            origin.param.update(options=options, value=COPY)

    on_enter(name, create)
    on_enter(new_name, rename)
    deletion = Confirmation("Yes, delete it", delete)
    tab.on("variant", show)
    save = download(
        tab,
        "Save the recipe as TOML",
        partial(download_order, tab, ".toml", lambda v: v.recipe.to_toml().encode()),
    )
    return column(
        heading("New variant"),
        origin,
        row(name, button("Create", create, "primary", "end")),
        heading("From a TOML file"),
        upload(tab, "A recipe", load),
        heading("The open variant"),
        row(new_name, button("Rename", rename, align="end")),
        row(
            save,
            button("Delete", lambda: deletion.ask(f"Delete {open_variant(tab).name}?"), "danger"),
        ),
        deletion.layout,
    )


class History(Html):
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        super().__init__(
            "history", {"restore": self._restore}, margin=MARGIN, sizing_mode="stretch_both"
        )
        tab.on("station revision dock", self._show)

    def _show(self) -> None:
        tab = self._tab
        if tab.dock == "history":
            steps = tab.project.journal.steps(tab.station.id, LISTED_STEPS) if tab.station else []
            self.show(scrolling("Steps", *map(_entry, steps), kind="full"))

    def _restore(self, number: str) -> None:
        tab = self._tab
        with tab.reporting():
            steps = tab.project.journal.steps(station.id) if (station := tab.seen.station) else []
            for step in (step for step in steps if step.id == int(number)):
                if step.variant is None:
                    tab.project.changes.restore(step.id, tab.user)
                else:
                    tab.show_variant(tab.project.variants.restore(step.id, tab.user))
                tab.say(f"Restored as it was after: {step.summary}.")


def _entry(step: Step) -> Markup:
    when = hint(f"{step.author} · {step.time[:16].replace('T', ' ')} UTC")
    back = action("Restore", "restore", step.id, "link", title="As it was after this step")
    said = tag("p", VERBS.get(step.kind, ""), step.summary)
    return tag("div", line(grow(when), back if step.restorable else ""), said, kind="entry")
