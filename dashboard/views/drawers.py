"""The side panels for variants and for exports."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from ...core.processing.event_tables import event_tables
from ...core.recipes.builtin import NAMES, builtin_recipe
from ...core.recipes.recipe import Recipe
from ...core.support.errors import InputError
from ...core.support.scheduling import Runner
from ...data.project import Variant
from ...data.project.project import require_within_limit
from ...data.project.publishing import signed
from ...data.results import EVENT_FORMATS, RESULT_FORMATS, render_events, render_result
from ...data.support.safe_text import safe_file_name
from ...data.text.decode import decode_text
from ..controls.downloads import download
from ..controls.widgets import MARGIN, Control, button, column, heading, hint, row, text
from ..state.tab import Tab

COPY = "a copy of the open variant"
STRETCH = {"sizing_mode": "stretch_width", "margin": MARGIN}


def variants_drawer(tab: Tab) -> Any:
    variants = tab.project.variants
    origin = pn.widgets.Select(
        label="Start from", options=[COPY, *NAMES], css_classes=["origin"], **STRETCH
    )
    name = pn.widgets.TextInput(label="Name", placeholder="as its origin", **STRETCH)
    new_name = pn.widgets.TextInput(label="Name", **STRETCH)

    def add(title: str, recipe: Recipe, source: str) -> None:
        tab.look(variant=variants.add(_open(tab).station, title, recipe, tab.user, source).id)

    def create() -> None:
        with tab.reporting():
            start = _open(tab)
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
            variants.rename(_open(tab).id, new_name.value_input, tab.user)

    def delete() -> None:
        with tab.reporting():
            variants.delete(_open(tab).id, tab.user)

    def show() -> None:
        title = tab.variant.name if tab.variant else ""
        new_name.param.update(value=title, value_input=title)

    upload: Control = Control(pn.widgets.FileInput, lambda _: tab.later(load), **STRETCH)
    tab.on("variant", show)
    save = download(
        tab,
        "Save the recipe as TOML",
        partial(_order, tab, ".toml", lambda v: v.recipe.to_toml().encode()),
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


def export_drawer(tab: Tab) -> Any:
    unusable = pn.widgets.Checkbox(
        label="Keep values with no usable signal in EDI, XML, z- and j-files", margin=MARGIN
    )
    azimuth = pn.widgets.FloatInput(
        label="Turn x to (degrees east of north)", value=None, placeholder="as on the page",
        start=-360, end=360, **STRETCH,
    )  # fmt: skip
    processing = tab.workspace.processing

    def result(suffix: str, variant: Variant) -> bytes:
        approval, turn = tab.project.approvals.of(variant.id), azimuth.value
        recipe = variant.recipe if turn is None else variant.recipe.changed(rotation=turn)
        if approval and approval.stands:
            curve = signed(processing.published(variant), variant, approval)
            if recipe != variant.recipe:
                curve = replace(curve.rotated(turn), recipe=recipe.to_toml())
        else:
            curve = processing.try_out(tab.project.station(variant.station), recipe, Runner())
        return render_result(curve, suffix, keep_unusable=unusable.value)

    def events(suffix: str, variant: Variant) -> bytes:
        return render_events(event_tables(tab.processor(variant.station), variant.recipe), suffix)

    results = [
        download(tab, label, partial(_order, tab, s, partial(result, s)), width=104)
        for s, (label, _) in RESULT_FORMATS.items()
    ]
    tables = [
        download(
            tab,
            f"Events as {RESULT_FORMATS[s][0]}",
            partial(_order, tab, f"-events{s}", partial(events, s)),
        )
        for s in EVENT_FORMATS
    ]
    return column(
        heading("The open variant's result"),
        *(row(*results[first : first + 3]) for first in range(0, len(results), 3)),
        unusable,
        azimuth,
        text(
            hint(
                "An approved variant gives the numbers that were approved. EDI, XML and netCDF "
                "hold the recipe too. Masked values are left out of every format."
            )
        ),
        heading("Every event's statistics and fate"),
        row(*tables),
    )


def _open(tab: Tab) -> Variant:
    if tab.variant is None:
        raise InputError("Open a station first.")
    return tab.variant


def _order(
    tab: Tab, ending: str, make: Callable[[Variant], bytes]
) -> tuple[str, Callable[[], bytes]]:
    variant = _open(tab)
    return safe_file_name(tab.project.station(variant.station).name) + ending, partial(
        make, variant
    )
