"""What the field sheet says of the open station, beside what was found in its data."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from ...core.recording.runs import Recording
from ...core.support.errors import MtsiftError, Setting, parts_of
from ...core.support.scheduling import Runner
from ...data.project import Source, StationEntry
from ...data.project.companion_files import calibration_folders, response_files, responses_by_name
from ...data.readers.description import UNCONFIRMED, describe
from ...data.support.markup import Markup, tag
from ...data.support.wording import for_page
from ..bars.view_tabs import PartTabs
from ..controls.html import Html, scrolling, stack
from ..controls.transfers import upload
from ..controls.widgets import column, heading, hint, text
from ..dock.findings import Findings
from ..setup.channels import ChannelTable
from ..setup.fields import SetUpForm, served
from ..setup.health import health_parts
from ..setup.remotes import Partners
from ..setup.responses import ResponsePlots
from ..setup.station import Naming, UnsavedEntries, own_values_of, station_sections
from ..state.set_up_changes import Entry
from ..state.tab import Tab
from .base import View

RECORDING = {
    "sample_rate": "Sample rate (Hz)",
    "channels": "Order of the columns",
    "omit_runs": "Runs to leave out",
    "clock_offset": "Clock ahead (s)",
    "clock_drift": "Clock gains (ppm)",
}
CHANNELS, CALIBRATIONS, STATION, STATED = PARTS = (
    "Channels and findings",
    "Calibrations",
    "Station and remotes",
    "What the files state",
)


@dataclass(frozen=True, eq=False)
class _Files:
    """The recording, if it can be read, and what lies beside it."""

    recording: Recording | None = None
    responses: list[Path] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)
    description: str = ""


class SetUpView(View):
    name = "setup"
    serves_results = False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._files, self._uploaded = _Files(), dict[int, list[Path]]()
        self._read_for: StationEntry | None = None
        self._table, self._plots, self._partners = ChannelTable(tab), ResponsePlots(), Partners(tab)
        self._calibration = SetUpForm(tab, "calibration-form")
        self._naming, self._station = Naming(tab), SetUpForm(tab, "station-form")
        self._stated = Html("stated", sizing_mode="stretch_both", margin=4)
        self._unconfirmed = Html("unconfirmed", margin=(0, 4))
        self._health = Html("health", margin=(0, 4))
        words = "Upload response tables. One that is named for a channel becomes its response."
        self._parts = {
            CHANNELS: column(
                self._table, self._health.pane, self._unconfirmed.pane, heading("Findings"),
                Findings(tab, self.follow), sizing_mode="stretch_both",
            ),
            CALIBRATIONS: column(
                self._calibration, text(hint(words)),
                upload(tab, "Response tables", self._take_upload, multiple=True),
                self._plots.layout,
            ),
            STATION: column(self._naming.layout, self._station, self._partners),
            STATED: self._stated.pane,
        }  # fmt: skip
        self._body = column(sizing_mode="stretch_both", styles={"overflow": "hidden auto"})
        self._part = PartTabs(tab, self.name, "Parts of the set-up", PARTS, self._turn)
        self._turn()
        self._unsaved = UnsavedEntries(tab)
        said = text(hint("Every change is saved for all variants, and Undo takes it back."))
        self.layout = column(
            self._part,
            self._body,
            self._unsaved,
            said,
            sizing_mode="stretch_both",
            css_classes=["set-up"],
        )
        self.follow("station entries revision curves", self._show)

    def _turn(self) -> None:
        self._body.objects = [self._parts[self._part.value]]

    def _take_upload(self, files: dict[str, bytes]) -> None:
        if (station := self.tab.seen.station) is None:
            return
        stored = sorted(self.tab.project.store_upload(files).iterdir())
        self._uploaded.setdefault(station.id, []).extend(stored)
        named = responses_by_name(stored)

        def change(station: StationEntry) -> StationEntry:
            options = station.source.options.updated({"responses": named})
            return replace(station, source=replace(station.source, options=options))

        if named:
            self.tab.change_set_up(change, Entry(label="The upload"))
        else:
            self.tab.say("Now choose each one's channel, under Channels and findings.")
        self._show()

    def _show(self) -> None:
        if (station := self.tab.station) is None:
            return
        if station != self._read_for:
            if not self._read_for or station.id != self._read_for.id:
                self._take_files(_Files())
            self._read_for = station
            self.tab.jobs.submit("files", partial(self._read, station), self._take)
        source, files, curves = station.source, self._files, self.tab.curves
        responses = files.responses + self._uploaded.get(station.id, [])
        findings = curves.result.transfer_function.findings if curves else ()
        self._table.draw(source, files.recording, responses, findings)
        form, label = self._calibration, "Folder with the coils' calibrations"
        form.take_entries()
        form.show(form.cell(form.options.file(source, label, files.folders, "calibration")))
        self._naming.show(station)
        self._draw_station(source, files.recording)
        self._partners.draw(station)
        self._unsaved.draw()

    def _draw_station(self, source: Source, recording: Recording | None) -> None:
        form, own = self._station, _own_values(recording) if recording else {}
        form.take_entries()
        fields = (
            form.options.text(
                source, label, name, placeholder=own.get(name, ""), remark=_note_on(recording, name)
            )
            for name, label in RECORDING.items()
        )
        recorded = (tag("h3", "Recording"), form.cells(fields, "small"))
        form.show(stack(*station_sections(form, source, own), *recorded, kind="sections"))

    def _read(self, station: StationEntry, _: Runner) -> _Files:
        source: Source = station.source
        recording = None
        with suppress(MtsiftError):  # the curve's own job says why
            recording = self.tab.workspace.processing.cube(station).site.local
        if recording is None or recording.magnetic_from:
            with suppress(MtsiftError):
                recording = source.open()
        places = [source.path.parent, source.path, source.options.calibration]
        places += [file.parent for file in source.options.responses.values()]
        root = self.tab.workspace.root
        near = served(root, list(dict.fromkeys(filter(None, places))))
        tables = [file for folder in near for file in response_files(folder)]
        described = for_page(describe(recording)) if recording else "The files cannot be read."
        return _Files(recording, tables, served(root, calibration_folders(source.path)), described)

    def _take(self, files: _Files) -> None:
        self._take_files(files)
        self._show()

    def _take_files(self, files: _Files) -> None:
        self._files = files
        self._plots.show(files.recording)
        self._stated.show(scrolling("As read", tag("pre", files.description), kind="full"))
        self._health.show(stack(*health_parts(files.recording)))
        self._unconfirmed.show(stack(*_calibration_notices(files.recording)))


def _calibration_notices(recording: Recording | None) -> Iterator[Markup]:
    statements = recording.statements if recording else ()
    for topic, title, tone in (
        ("outdated", "A setting is out of date", "bad"),
        ("unconfirmed", UNCONFIRMED, "warn"),
    ):
        if reasons := [tag("div", for_page(s.message)) for s in statements if s.topic == topic]:
            yield tag("div", tag("b", f"{title}."), *reasons, kind=f"notice {tone}")


def _note_on(recording: Recording | None, option: str) -> str:
    """What the reading says of an option, such as that it had no effect."""
    notes = recording.notes if recording else ()
    return " ".join(for_page(n) for n in notes if Setting(option) in parts_of(n)[:1])


def _own_values(recording: Recording) -> dict[str, str]:
    return (
        own_values_of(recording.station)
        | {"sample_rate": ", ".join(f"{rate:g}" for rate in recording.sample_rates)}
        | {
            "channels": "as the files say",
            "omit_runs": "none",
            "clock_offset": "0",
            "clock_drift": "0",
        }
    )
