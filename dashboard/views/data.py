"""Opening a recording or a result: pick it, say what its files do not, see what was understood."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from ...core.recording.runs import CHANNELS
from ...core.support.errors import InputError
from ...core.support.scheduling import Runner
from ...data.project import Source, StationEntry
from ...data.project.adding import describe_results, results_at
from ...data.project.companion_files import calibration_folders, response_files, uploaded_source
from ...data.project.project import MOST_UPLOAD_BYTES
from ...data.project.set_up import with_option
from ...data.readers import InputOptions, MissingOption
from ...data.readers.description import describe
from ...data.readers.lacks import require_calibration
from ...data.readers.opening import open_uncalibrated
from ...data.readers.site_files import SiteFiles
from ...data.store.result_files import ResultFile
from ...data.support.markup import tag
from ...data.support.wording import for_page
from ..controls.confirmation import Confirmation
from ..controls.forms import SettingsForm
from ..controls.html import Html
from ..controls.parts import scrolling
from ..controls.uploads import upload
from ..controls.widgets import Control, Text, Tick, button, column, heading, hint, row, text
from ..setup.browser import FileBrowser
from ..setup.fields import FileField, SourceChange, served
from ..state.survey_work import Batch
from ..state.tab import Tab
from .base import View

OF_ONE_STATION = ("station", "latitude", "longitude", "elevation")
# What it may take to read the files. The rest of the set-up can wait until the station is there.
FOR_READING = ("sample_rate", "channels", "station", "date_order", "units", "gains", "dipoles")
FILES = ("responses", "calibration")
WELCOME = (
    "Go into the folder of a survey, and press Add all its stations.",
    "Or pick one file, or open one logger's folder, and check here how it is read.",
    "Text, MTH5, miniSEED and the loggers' own files are recognized by their content. So are "
    "finished results: EDI, EMTF XML, z- and j-files.",
)


@dataclass(frozen=True)
class _Reading:
    """What was understood of a source, what stands in the way, and which options could mend it."""

    source: Source
    description: str = ""
    fault: str = ""
    options: tuple[str, ...] = ()
    responses: list[Path] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)


class DataView(View):
    name, beside_curves = "data", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._root = tab.workspace.root
        self._source: Source | None = None
        self._asked: list[str] = []
        self._browser = FileBrowser(tab, lambda path: self._choose(Source(path, InputOptions())))
        self._question, self._form = Text(name="question"), column()
        self._calibration = FileField(self._change, "calibration", label="Calibration folder")
        self._responses = [
            FileField(self._change, "responses", name, label=f"Response of {name.capitalize()}")
            for name in CHANNELS
        ]
        self._files = row(self._calibration, *self._responses, visible=False)
        self._all = Tick("Show all input options", lambda _: self._show_form(), visible=False)
        self._understood = Html("understood", sizing_mode="stretch_both", margin=4, min_height=120)
        self._replacement = Confirmation("Yes, replace them", partial(self._give, "local"))
        self._as_new = button("Add as a new station", self._add, "primary")
        self._as_remote = button(
            "Add as a remote of the open station", partial(self._give, "remote")
        )
        self._as_own = button("These are the open station's data", self._ask_to_replace)
        self._actions = row(self._as_new, self._as_remote, self._as_own, visible=False)
        self._removed = Control(
            pn.widgets.Select,
            self._bring_back,
            sizing_mode="stretch_width",
            css_classes=["removed"],
            called="Removed stations",
        )
        limit = f"{MOST_UPLOAD_BYTES // 2**20} MiB"
        picker = column(
            heading("Pick a file, a logger's folder, or results"),
            self._browser.layout,
            row(
                button("Add all its stations", self._add_survey, "primary", "end"),
                self._browser.sheet,
            ),
            text(hint(f"Or drop results, or a recording with its responses, up to {limit}:")),
            upload(tab, "Files to upload", self._uploaded, multiple=True),
            self._removed,
            width=380, sizing_mode="stretch_height", scroll="y-auto",
        )  # fmt: skip
        details = column(
            self._question, self._form, self._files, self._all, self._actions,
            self._replacement.layout, self._understood,
            sizing_mode="stretch_both", scroll="y-auto", margin=(0, 0, 0, 16),
        )  # fmt: skip
        self.layout = row(picker, details, sizing_mode="stretch_both")
        self.follow("station revision", self._show_project)

    def _uploaded(self, files: dict[str, bytes]) -> None:
        self._choose(uploaded_source(self.tab.project.store_upload(files)))

    def _choose(self, source: Source) -> None:
        self._source, self._asked = source, ["responses"] * bool(source.options.responses)
        self._show_form()
        self._read(guess=True)

    def _change(self, how: SourceChange) -> None:
        with self.tab.reporting():
            if self._source:
                self._source = how(self._source)
                self._read()

    def _set_option(self, name: str, value: Any) -> None:
        self._change(lambda source: with_option(source, name, value))

    def _show_form(self) -> None:
        names = [*FOR_READING, *FILES] if self._all.value else self._asked
        self._all.widget.visible = self._source is not None
        self._files.visible = bool(set(names) & set(FILES))
        typed = [name for name in names if name not in FILES]
        form = SettingsForm(InputOptions, self._set_option, typed) if typed else None
        if form and self._source:
            form.show(self._source.options)
        self._form.objects = [form.layout] if form else []

    def _read(self, guess: bool = False) -> None:
        if source := self._source:
            self._actions.visible = False
            self._replacement.close()
            self._question.show(f"Reading {_name(source)}…")
            self.tab.jobs.submit("data", partial(self._reading, source, guess), self._show_reading)

    def _reading(self, source: Source, guess: bool, _: Runner) -> _Reading:
        with suppress(InputError):  # reading it says why
            results = ResultFile(source.path, InputOptions())
            source = results if results_at(self._root.confine(results).path) else source
        places = served(self._root, [source.path.parent, source.path])
        folders = served(self._root, calibration_folders(source.path))
        tables = [file for place in places for file in response_files(place)]
        reading = self._understand(source)
        # A coil's calibration is found by its serial number, so a folder that serves is its own.
        for folder in folders[:1] if guess and set(reading.options) & set(FILES) else ():
            tried = self._understand(with_option(source, "calibration", folder))
            if tried.description and set(tried.options) < set(reading.options):
                reading = tried
        return replace(reading, responses=tables, folders=folders)

    def _understand(self, source: Source) -> _Reading:
        reading = _Reading(source)
        try:
            confined = self._root.confine(source)
            if not source.has_samples:
                return _Reading(source, for_page(describe_results(results_at(confined.path))))
            recording = open_uncalibrated(confined.path, confined.options)
            reading = replace(reading, description=for_page(describe(recording)))
            require_calibration(recording)
        except InputError as error:
            asked = error.settings if isinstance(error, MissingOption) else ()
            options = tuple(dict.fromkeys(setting.name for setting in asked))
            return replace(reading, fault=for_page(error.message), options=options)
        return reading

    def _show_reading(self, reading: _Reading) -> None:
        self._source = source = reading.source
        self._offer_actions()
        if more := [option for option in reading.options if option not in self._asked]:
            self._asked += more
            self._show_form()
        self._calibration.show_source(source, reading.folders)
        for response in self._responses:
            response.show_source(source, reading.responses)
        self._question.show(
            tag("b", reading.fault, kind="bad", style="white-space:pre-line")
            if reading.fault
            else f"{_name(source)} reads as follows. The rest can be mended later, under Set-up."
        )
        self._understood.show(scrolling("As read", tag("pre", reading.description), kind="full"))
        self._actions.visible = not reading.fault

    def _add(self) -> None:
        tab, source = self.tab, self._source

        def show(station: int) -> None:
            self._actions.visible = True
            tab.open_station(station)

        def work(_: Runner) -> int:
            assert source is not None
            return tab.project.add_station(self._root.confine(source), tab.user).id

        if source and self._actions.visible:  # a double click adds it once
            self._actions.visible = False
            tab.say("")
            if _holds_results(source):
                self._add_all("the results", source.path, InputOptions())
            else:
                tab.jobs.submit("data", work, show)

    def _ask_to_replace(self) -> None:
        if self.tab.station and self._source:
            self._replacement.ask(
                f"Replace the data and the set-up of {self.tab.station.name} by "
                f"{_name(self._source)}, as it reads here? If the numbers may differ, its "
                "approvals go back into review. Undo brings the old data back."
            )

    def _give(self, role: str) -> None:
        def change(station: StationEntry) -> StationEntry:
            assert source is not None
            confined = self._root.confine(source)
            if role == "remote":
                return replace(station, remotes=(*station.remotes, confined))
            if confined.fingerprinted().fingerprint == station.source.fingerprint:
                confined = _with_set_up_of(station.source, confined)
            return replace(station, source=confined)

        if (source := self._source) and self.tab.station:
            self.tab.change_set_up(change)
            self.tab.open_station(self.tab.station.id)

    def _add_survey(self) -> None:
        """Each file or folder in the listed one, with any options given for one of them."""
        folder, source = self._browser.folder, self._source
        options = source.options if source and source.path.parent == folder else InputOptions()
        options = options.changed(**dict.fromkeys(OF_ONE_STATION))
        self._add_all(folder.name, folder, options, with_sheet=True)

    def _add_all(
        self, title: str, folder: Path, options: InputOptions, with_sheet: bool = False
    ) -> None:
        tab = self.tab
        with tab.reporting():
            batch = Batch(f"Adding {title}", tab.user, tab.has_access)
            sheet = self._browser.chosen_sheet if with_sheet else None
            files = SiteFiles(self._root.inside(folder), options)
            tab.workspace.work.add_folder(batch, files, self._root, sheet)
            tab.look(view="survey")

    def _bring_back(self, station: int) -> None:
        with self.tab.reporting():
            if station:
                self.tab.project.changes.bring_back(station, self.tab.user)
                self.tab.open_station(station)

    def _show_project(self) -> None:
        removed = {name: id_ for id_, name in self.tab.project.changes.removed().items()}
        self._removed.show(
            options={"Bring back a removed station…": 0} | removed, value=0, visible=bool(removed)
        )
        self._replacement.close()
        self._offer_actions()
        if self._source is None:
            title = "Add stations" if self.tab.station else "This project has no stations yet"
            self._understood.show(
                tag("div", tag("h2", title), *(tag("p", w) for w in WELCOME), kind="middle")
            )

    def _offer_actions(self) -> None:
        station, source = self.tab.station, self._source
        if source is None:
            return
        several = _holds_results(source)
        alike = station is not None and station.has_samples == source.has_samples
        self._as_new.label = "Add them as stations" if several else "Add as a new station"
        self._as_remote.visible = alike and source.has_samples
        self._as_own.visible = alike and not several
        self._all.widget.visible = source.has_samples


def _holds_results(source: Source) -> bool:
    return not source.has_samples and source.path.is_dir()


def _name(source: Source) -> str:
    return source.options.station or source.path.name


def _with_set_up_of(old: Source, moved: Source) -> Source:
    """The same data in another place keep all that was said of them, but for the files."""
    kept = old.options.model_dump(exclude_defaults=True, exclude=set(FILES))
    given = moved.options.model_dump(exclude_defaults=True)
    return replace(moved, options=InputOptions().updated(kept).updated(given))
