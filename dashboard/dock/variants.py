"""Making, renaming and deleting variants."""

from functools import partial
from typing import Any

import panel as pn

from ...core.recipes.builtin import NAMES, builtin_recipe
from ...core.recipes.recipe import Recipe
from ...data.text.decode import decode_text
from ..controls.confirmation import Confirmation
from ..controls.downloads import download
from ..controls.uploads import upload
from ..controls.widgets import button, column, heading, on_enter, row, widget
from ..state.tab import Tab
from .base import download_order, open_variant

COPY = "a copy of the open variant"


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
