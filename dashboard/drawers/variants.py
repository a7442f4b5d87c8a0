"""Making, renaming and deleting variants."""

from functools import partial
from typing import Any

import panel as pn

from ...core.recipes.builtin import NAMES, builtin_recipe
from ...core.recipes.recipe import Recipe
from ...data.project.project import require_within_limit
from ...data.text.decode import decode_text
from ..controls.downloads import download
from ..controls.widgets import Control, button, column, heading, hint, row, text
from ..state.tab import Tab
from .base import STRETCH, download_order, open_variant

COPY = "a copy of the open variant"


def variants_drawer(tab: Tab) -> Any:
    variants = tab.project.variants
    origin = pn.widgets.Select(
        label="Start from", options=[COPY, *NAMES], css_classes=["origin"], **STRETCH
    )
    name = pn.widgets.TextInput(label="Name", placeholder="as its origin", **STRETCH)
    new_name = pn.widgets.TextInput(label="Name", **STRETCH)

    def add(title: str, recipe: Recipe, source: str) -> None:
        tab.look(
            variant=variants.add(open_variant(tab).station, title, recipe, tab.user, source).id
        )

    def create() -> None:
        with tab.reporting():
            start = open_variant(tab)
            source, recipe = (
                (start.name, start.recipe)
                if origin.value == COPY
                else (origin.value, builtin_recipe(origin.value))
            )
            add(name.value_input or source, recipe, source)

    def load() -> None:
        with tab.reporting():
            if raw := upload.value:
                require_within_limit({"": raw})
                source = upload.widget.filename
                add(
                    source.removesuffix(".toml")[:100],
                    Recipe.from_toml(decode_text(raw, source)),
                    source,
                )

    def rename() -> None:
        with tab.reporting():
            variants.rename(open_variant(tab).id, new_name.value_input, tab.user)

    def delete() -> None:
        with tab.reporting():
            variants.delete(open_variant(tab).id, tab.user)

    def show() -> None:
        title = tab.variant.name if tab.variant else ""
        new_name.param.update(value=title, value_input=title)
        if origin.options != (options := [COPY, *NAMES] if tab.has_samples else [COPY]):
            origin.param.update(options=options, value=COPY)

    upload: Control = Control(pn.widgets.FileInput, lambda _: tab.later(load), **STRETCH)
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
        upload,
        heading("The open variant"),
        row(new_name, button("Rename", rename, align="end")),
        row(save, button("Delete", delete, "danger")),
        text(hint("A deleted variant can be restored from the history, under Team.")),
    )
