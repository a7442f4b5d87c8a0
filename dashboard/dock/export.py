"""The open variant's result and events, as files."""

from dataclasses import replace
from functools import partial
from typing import Any

from ...core.support.scheduling import Runner
from ...data.project import Variant
from ...data.project.publishing import signed
from ...data.results import (
    EVENT_FORMATS,
    RESULT_FORMATS,
    format_notes,
    render_events,
    render_result,
)
from ..controls.angles import AzimuthField
from ..controls.guards import with_samples
from ..controls.transfers import download
from ..controls.widgets import Tick, column, heading, hint, row, text
from ..state.tab import Tab
from ..survey.exports import survey_downloads
from .base import download_order


def export_panel(tab: Tab) -> Any:
    unusable = Tick("Keep values with no usable signal", lambda _: None)
    azimuth = AzimuthField("Turn x to (° east of north)", "as on the page")
    processing = tab.workspace.processing

    def result(suffix: str, variant: Variant) -> bytes:
        approval, turn = tab.project.approvals.of(variant.id), azimuth.accepted()
        recipe = variant.recipe if turn is None else variant.recipe.changed(rotation=turn)
        if approval and approval.stands:
            curve = signed(processing.published(variant), variant, approval)
            if turn is not None and recipe != variant.recipe:
                curve = replace(curve.rotated(turn), recipe=recipe.to_toml())
        else:
            curve = processing.try_out(tab.project.station(variant.station), recipe, Runner())
        content = render_result(curve, suffix, keep_unusable=unusable.value)
        if notes := format_notes(curve, suffix):
            tab.later(partial(tab.say, " ".join(notes)))
        return content

    def events(suffix: str, variant: Variant) -> bytes:
        return render_events(tab.cube(variant.station).event_tables(variant.recipe), suffix)

    def start_afresh() -> None:
        azimuth.show(None, tab.station)
        unusable.show(value=False)

    def show_station() -> None:
        own.visible = tab.view_state.is_at_station
        files.css_classes = [] if own.visible else ["by-key"]

    results = [
        download(
            tab, label, partial(download_order, tab, s, partial(result, s)), width=92,
            css_classes=["primary", "by-key"] if s == ".edi" else [],
        )
        for s, (label, _) in RESULT_FORMATS.items()
    ]  # fmt: skip
    tables = [
        download(
            tab,
            f"Events as {RESULT_FORMATS[s][0]}",
            partial(download_order, tab, f"-events{s}", partial(events, s)),
        )
        for s in EVENT_FORMATS
    ]
    about = (
        "An approved variant gives the numbers that were approved. EDI, XML and netCDF hold the "
        "recipe too. Masked values are left out of every format."
    )
    own = column(
        heading("The open variant's result"),
        *(row(*results[first : first + 3]) for first in range(0, len(results), 3)),
        azimuth.layout, unusable, text(hint(about)),
        heading("Every event's statistics and fate"),
        with_samples(tab, row(*tables), otherwise="A finished result has no events."),
    )  # fmt: skip
    survey = survey_downloads(tab)
    files = survey[0]
    tab.on("station", start_afresh)
    tab.on("view_state", show_station)
    more = text(hint("The files for ModEM and for a GIS are under Survey."))
    return column(own, heading("The approved survey"), survey, more)
