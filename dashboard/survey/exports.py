"""What leaves the page of a whole survey: the report, and files for a GIS and for ModEM."""

import io
import zipfile
from collections.abc import Callable
from functools import partial
from typing import Any

from ...core.support.errors import OutputError, joined
from ...data.project.publishing import ApprovedSurvey
from ...data.report.gis_layers import gis_files
from ...data.report.survey_report import render_report
from ...data.support.wording import for_page
from ...data.survey.modem import ModemSettings
from ..controls.arrows import arrows_choice
from ..controls.forms import SettingsForm
from ..controls.transfers import download
from ..controls.widgets import column, heading, hint, row, text
from ..state.tab import Tab

MOST_SAID = 3  # the archive has them all
Files = Callable[[ApprovedSurvey], tuple[dict[str, bytes], list[str]]]


def survey_downloads(tab: Tab) -> Any:
    def report() -> tuple[str, Callable[[], bytes]]:
        return "report.html", partial(render_report, tab.workspace.processing, tab.arrows)

    edis = partial(_archive, tab, lambda survey: (survey.edi_files(), survey.edi_notes()))
    return row(
        download(tab, "All approved EDI files", lambda: ("approved.zip", edis)),
        download(tab, "Report", report),
    )


class SurveyExports:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._settings = tab, ModemSettings()
        self._form = SettingsForm(ModemSettings, self._set)
        self._form.show(self._settings)
        self.layout = column(
            heading("The approved survey"),
            text(hint("Exports hold the numbers as they were approved, and need no raw data.")),
            survey_downloads(tab),
            heading("For a GIS"),
            row(
                download(tab, "GeoJSON files", self._order_layers), arrows_choice(tab, align="end")
            ),
            text(hint("The map's stations, phase tensors and arrows, each with its review.")),
            heading("For a 3-D inversion"),
            self._form.layout,
            row(download(tab, "ModEM data file", self._order_modem, css_classes=["primary"])),
            text(
                hint(
                    "Impedances and tippers with x north, in metres from the middle of the "
                    "survey. A list of the stations' short codes comes with it."
                )
            ),
            sizing_mode="stretch_both",
            scroll="y-auto",
        )

    def _set(self, name: str, value: Any) -> None:
        self._settings = self._settings.changed(**{name: value})
        self._form.show(self._settings)
        self._tab.say("")  # an earlier refusal was about other settings

    def _order_layers(self) -> tuple[str, Callable[[], bytes]]:
        tab, arrows = self._tab, self._tab.arrows

        def make() -> bytes:
            files, notes = gis_files(tab.workspace.processing, arrows)
            if not files:
                raise OutputError("No station has coordinates. Give them under Set-up.")
            return _zipped(tab, files, notes)

        return "geojson.zip", make

    def _order_modem(self) -> tuple[str, Callable[[], bytes]]:
        self._form.require_accepted()
        files = partial(ApprovedSurvey.modem_files, settings=self._settings)
        return "modem.zip", partial(_archive, self._tab, files)


def _archive(tab: Tab, make: Files) -> bytes:
    survey = ApprovedSurvey.of(tab.workspace.processing)
    if not survey.results:
        raise OutputError(
            joined(" ", *survey.faults, *survey.warnings) or "No variant is approved yet."
        )
    files, notes = make(survey)
    return _zipped(tab, files, [*survey.faults, *notes, *survey.warnings])


def _zipped(tab: Tab, files: dict[str, bytes], notes: list[str]) -> bytes:
    if notes := list(map(for_page, notes)):
        files["notes.txt"] = "\n".join([*notes, ""]).encode(errors="replace")
        more = (
            f" The archive has {len(notes) - MOST_SAID} more notes."
            if len(notes) > MOST_SAID
            else ""
        )
        tab.later(partial(tab.say, " ".join(notes[:MOST_SAID]) + more))
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()
