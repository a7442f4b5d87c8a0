"""What the field sheet says of the open station, beside what was found in its data."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...core.recording.runs import Recording, Station
from ...core.support.errors import MtsiftError
from ...core.support.scheduling import Runner
from ...data.project import Source, StationEntry
from ...data.project.companion_files import calibration_folders, response_files, responses_by_name
from ...data.readers.description import describe
from ...data.support.markup import tag
from ...data.support.wording import for_page
from ..controls.html import Html
from ..controls.parts import scrolling
from ..controls.uploads import upload
from ..controls.widgets import Tabs, column, heading, hint, row, text
from ..dock.findings import Findings
from ..setup.channels import ChannelTable
from ..setup.fields import FileField, OptionField, on_station, served
from ..setup.naming import Naming
from ..setup.remotes import Partners
from ..setup.responses import ResponsePlots
from ..state.tab import Tab
from .base import View

PLACE = {
    "latitude": "Latitude (° north)",
    "longitude": "Longitude (° east)",
    "elevation": "Elevation (m)",
    "declination": "Declination (° east)",
}
HEADER = {"operator": "Operator", "survey": "Survey", "location": "Location"}
RECORDING = {
    "sample_rate": "Sample rate (Hz)",
    "channels": "Order of the columns",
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
        act = on_station(tab.change_set_up)
        self._files, self._uploaded = _Files(), list[Path]()
        self._read_for: Any = None
        self._table, self._plots, self._partners = ChannelTable(act), ResponsePlots(), Partners(tab)
        self._calibration = FileField(
            act, "calibration", label="Folder with the coils' calibrations"
        )
        self._fields = {
            name: OptionField(act, name, label=label) for name, label in (PLACE | RECORDING).items()
        } | {name: OptionField(act, "header", name, label=label) for name, label in HEADER.items()}
        self._naming, self._stated = (
            Naming(tab),
            Html("stated", sizing_mode="stretch_both", margin=4),
        )
        self._parts = {
            CHANNELS: column(
                self._table.layout,
                heading("Findings"),
                Findings(tab, self.follow),
                sizing_mode="stretch_both",
            ),
            CALIBRATIONS: self._calibrations(),
            STATION: self._station(),
            STATED: self._stated.pane,
        }
        self._body = column(
            self._parts[CHANNELS], sizing_mode="stretch_both", styles={"overflow": "hidden auto"}
        )
        self._part = Tabs("Parts of the set-up", PARTS, self._turn)
        said = text(hint("Every change is saved for all variants, and Undo takes it back."))
        self.layout = column(self._part, self._body, said, sizing_mode="stretch_both")
        self.follow("station draft revision message", self._show)
        self.follow("curves", self._mark)

    def _calibrations(self) -> Any:
        words = "Upload response tables. One that is named for a channel becomes its response."
        tables = upload(self.tab, "Response tables", self._take_upload, multiple=True)
        return column(row(self._calibration, column(text(hint(words)), tables)), self._plots.layout)

    def _station(self) -> Any:
        def fields(names: Any) -> Any:
            return row(*(self._fields[name] for name in names))

        return column(
            self._naming.layout,
            heading("Place"), fields(PLACE),
            heading("Header of the exports"), fields(HEADER),
            heading("Recording"), fields(RECORDING),
            heading("Remotes"), self._partners.layout,
        )  # fmt: skip

    def _turn(self) -> None:
        self._body.objects = [self._parts[self._part.value]]

    def _take_upload(self, files: dict[str, bytes]) -> None:
        stored = sorted(self.tab.project.store_upload(files).iterdir())
        self._uploaded += stored
        if named := responses_by_name(stored):
            on_station(self.tab.change_set_up)(
                lambda s: replace(s, options=s.options.updated({"responses": named}))
            )
        else:
            self.tab.say("Now choose each one's channel, under Channels and findings.")

    def _show(self) -> None:
        if (station := self.tab.draft or self.tab.station) is None:
            return
        if (saved := self.tab.station) and saved != self._read_for:
            if not self._read_for or saved.id != self._read_for.id:
                self._files, self._uploaded = _Files(), []
            self._read_for = saved
            self.tab.jobs.submit("files", lambda runner: self._read(saved, runner), self._take)
        source, files = station.source, self._files
        self._table.show(source, files.recording, files.responses + self._uploaded)
        self._calibration.show_source(source, files.folders)
        own = _own_values(files.recording) if files.recording else {}
        for name, control in self._fields.items():
            control.show_source(source, placeholder=own.get(name, ""))
        self._naming.show(station)
        self._partners.show(station)

    def _read(self, station: StationEntry, _: Runner) -> _Files:
        source: Source = station.source
        recording = None
        with suppress(MtsiftError):  # the curve's own job says why
            recording = self.tab.workspace.processing.processor(station).site.local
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
        self._files = files
        self._plots.show(files.recording)
        self._stated.show(scrolling("As read", tag("pre", files.description), kind="full"))
        self._show()

    def _mark(self) -> None:
        curves = self.tab.curves
        self._table.mark(curves.result.transfer_function.findings if curves else ())


def own_values_of(station: Station) -> dict[str, str]:
    place = {name: getattr(station, name) for name in PLACE}
    numbers = {name: "" if value is None else f"{value:.8g}" for name, value in place.items()}
    return numbers | {name: getattr(station, name) for name in HEADER}


def _own_values(recording: Recording) -> dict[str, str]:
    return (
        own_values_of(recording.station)
        | {"sample_rate": ", ".join(f"{rate:g}" for rate in recording.sample_rates)}
        | {"channels": "as the files say", "clock_offset": "0", "clock_drift": "0"}
    )
