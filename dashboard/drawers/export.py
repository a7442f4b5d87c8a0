"""The open variant's result and events, as files."""

from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from ...core.processing.event_tables import event_tables
from ...core.support.scheduling import Runner
from ...data.project import Variant
from ...data.project.publishing import signed
from ...data.results import EVENT_FORMATS, RESULT_FORMATS, render_events, render_result
from ..controls.downloads import download
from ..controls.widgets import MARGIN, column, heading, hint, row, text
from ..controls.with_samples import with_samples
from ..state.tab import Tab
from .base import STRETCH, download_order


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
        download(tab, label, partial(download_order, tab, s, partial(result, s)), width=104)
        for s, (label, _) in RESULT_FORMATS.items()
    ]
    tables = [
        download(
            tab,
            f"Events as {RESULT_FORMATS[s][0]}",
            partial(download_order, tab, f"-events{s}", partial(events, s)),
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
        with_samples(tab, row(*tables), otherwise="A finished result has no events."),
    )
