"""Opening a recording or a result: pick it, say what its files do not, see what was understood."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from ...core.recording.runs import CHANNELS
from ...core.support.errors import InputError, MtsiftError
from ...core.support.scheduling import Runner
from ...data.project import Source, StationEntry
from ...data.project.adding import describe_results, results_at
from ...data.project.companion_files import (
    calibration_folders,
    response_files,
    uploaded_source,
    with_calibration_beside,
)
from ...data.project.project import MOST_UPLOAD_BYTES
from ...data.project.set_up import with_option, with_remote
from ...data.readers import InputOptions, MissingOption
from ...data.readers.description import describe
from ...data.readers.missing_options import require_calibration
from ...data.readers.opening import open_uncalibrated
from ...data.readers.site_files import SiteFiles
from ...data.store.result_files import ResultFile
from ...data.support.markup import tag
from ...data.support.wording import for_page
from ..controls.forms import Form, SettingsForm
from ..controls.guards import Confirmation
from ..controls.html import Acts, Html, action, line, scrolling, stack, tick
from ..controls.transfers import upload
from ..controls.widgets import Control, Text, button, column, heading, hint, row, text
from ..setup.browser import FileBrowser
from ..setup.fields import FILES, Options, served
from ..state.jobs import sentence
from ..state.set_up_changes import Entry
from ..state.survey_work import Batch
from ..state.tab import Tab
from .base import View

OF_ONE_STATION = ("station", "latitude", "longitude", "elevation")
# What it may take to read the files. The rest of the set-up can wait until the station is there.
FOR_READING = ("sample_rate", "channels", "station", "date_order", "units", "gains", "dipoles")
WELCOME = (
    "Go into the folder of a survey, and press Add all its stations.",
    "Or pick one file, or open one logger's folder, and check here how it is read.",
    "Text, MTH5, miniSEED and the loggers' own files are recognized by their content. So are "
    "finished results: EDI, EMTF XML, z- and j-files, and ModEM data.",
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
        self._source: Source | None = None  # with the options that are in sight
        self._reading: _Reading | None = None  # of it, or of it with earlier options
        self._asked: list[str] = []
        self._shows_all = False
        self._replaced: StationEntry | None = None  # the one that the confirmation names
        self._browser = FileBrowser(tab, lambda path: self._choose(Source(path, InputOptions())))
        self._question = Text(name="question")
        self._form = SettingsForm(InputOptions, self._set_option)
        self._options, self._files = Options(), Form("file-options", self._set_file)
        acts: Acts = {
            "all": self._show_all, "add": self._add, "remote": self._add_as_remote,
            "own": self._ask_to_replace,
        }  # fmt: skip
        self._actions = Html("adding", acts, margin=(3, 4))
        self._understood = Html("understood", sizing_mode="stretch_both", margin=4, min_height=120)
        self._replacement = Confirmation("Yes, replace them", self._replace)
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
            width=340, sizing_mode="stretch_height", scroll="y-auto",
        )  # fmt: skip
        details = column(
            self._question, self._form.layout, self._files, self._actions,
            self._replacement.layout, self._understood,
            sizing_mode="stretch_both", scroll="y-auto", margin=(0, 0, 0, 16),
            styles={"min-width": "0"},
        )  # fmt: skip
        self.layout = row(picker, details, sizing_mode="stretch_both", css_classes=["add-stations"])
        self.follow("station revision", self._show_project)

    def _uploaded(self, files: dict[str, bytes]) -> None:
        self._choose(uploaded_source(self.tab.project.store_upload(files)))

    def _choose(self, source: Source) -> None:
        self._source, self._reading, self._asked = source, None, []
        self._files.entries = {}
        self._understood.show()
        self._read()

    def _set_option(self, name: str, value: Any) -> None:
        if self._source:
            self._source = with_option(self._source, name, value)
            self._read(Entry(name))

    def _set_file(self, entry: Entry) -> None:
        self._files.entries.pop(entry.key, None)
        try:
            if self._source:
                self._source = self._options.applied(self._source, entry.key, entry.text)
                self._read(entry)
        except MtsiftError as error:
            self._files.entries[entry.key] = entry.refused(sentence(error))
            self._show_forms()

    def _show_all(self, ticked: str) -> None:
        self._shows_all = bool(ticked)
        self._show_forms()

    def _show_forms(self) -> None:
        """An option that has a value is never hidden."""
        if (source := self._source) is None:
            return
        given = source.options.model_dump(exclude_defaults=True)
        self._asked += [name for name in given if name not in self._asked]
        every = (*FOR_READING, *FILES) if self._shows_all else ()
        names = list(dict.fromkeys([*self._asked, *every])) if source.has_samples else []
        self._form.names = [name for name in names if name not in FILES]
        self._form.show(source.options, source.path)
        reading, file = self._reading or _Reading(source), partial(self._options.file, source)
        fields = [
            file("Calibration folder", reading.folders, "calibration"),
            *(
                file(f"Response of {name.capitalize()}", reading.responses, "responses", name)
                for name in CHANNELS
            ),
        ]
        self._files.show(self._files.cells(fields) if set(names) & set(FILES) else "")
        self._show_actions()

    def _read(self, cause: Entry | None = None) -> None:
        """`cause` is the entry that has changed the options; with none, the source is new."""
        if source := self._source:
            self.tab.say("")  # an earlier refusal was about other files or options
            self._replacement.close()
            self._show_forms()
            if cause is None:  # else the buttons would move from under the pointer
                self._question.show(f"Reading {_name(source)}…")
            work = partial(self._read_files, source, cause is None)
            self.tab.jobs.submit("data", work, partial(self._show_reading, cause))

    def _read_files(self, source: Source, is_new: bool, _: Runner) -> _Reading:
        with suppress(InputError):  # reading it says why
            results = ResultFile(source.path, InputOptions())
            source = results if results_at(self._root.confine(results).path) else source
        places = served(self._root, [source.path.parent, source.path])
        folders = served(self._root, calibration_folders(source.path))
        tables = [file for place in places for file in response_files(place)]
        reading = self._understand(source)
        if is_new and "calibration" in reading.options:
            reading = self._understand(with_calibration_beside(source, self._root.confine))
        return replace(reading, responses=tables, folders=folders)

    def _understand(self, source: Source) -> _Reading:
        reading = _Reading(source)
        try:
            confined = self._root.confine(source)
            if not source.has_samples:
                said = describe_results(results_at(confined.path), source.options.station)
                return _Reading(source, for_page(said))
            recording = open_uncalibrated(confined.path, confined.options)
            reading = replace(reading, description=for_page(describe(recording)))
            require_calibration(recording)
        except InputError as error:
            asked = error.settings if isinstance(error, MissingOption) else ()
            options = tuple(dict.fromkeys(setting.name for setting in asked))
            return replace(reading, fault=for_page(error.message), options=options)
        return reading

    def _show_reading(self, cause: Entry | None, reading: _Reading) -> None:
        before, self._reading, self._source = self._reading, reading, reading.source
        self._asked += [option for option in reading.options if option not in self._asked]
        # Marks from an earlier reading end with their fault.
        if before and before.fault and before.fault != reading.fault:
            self._form.unmark(before.fault)
            entries = self._files.entries.items()
            self._files.entries = {k: e for k, e in entries if e.reason != before.fault}
        self._show_forms()
        is_new_fault = reading.fault and not (before and before.fault == reading.fault)
        if cause and is_new_fault and not reading.options:
            if cause.key in InputOptions.model_fields:
                self._form.mark(cause.key, reading.fault)
            else:
                self._files.entries[cause.key] = cause.refused(reading.fault)
                self._show_forms()
        self._question.show(
            tag("b", reading.fault, kind="bad", style="white-space:pre-line")
            if reading.fault
            else f"{_name(reading.source)} reads as follows. The rest can be set under Set-up."
        )
        self._understood.show(scrolling("As read", tag("pre", reading.description), kind="full"))

    def _in_sight(self) -> Source:
        """The source as the fields show it. Raises while one of them is refused."""
        self._form.require_accepted()
        self._files.require_accepted()
        if self._source is None or self._reading is None:
            raise InputError("The files are still being read. Try again in a moment.")
        return self._source

    def _add(self) -> None:
        tab = self.tab

        def work(source: Source, _: Runner) -> StationEntry:
            return tab.project.add_station(self._root.confine(source), tab.user)

        with tab.reporting():
            if _holds_results(source := self._in_sight()):
                self._add_all("the results", source.path, InputOptions())
            elif not tab.jobs.has("adding"):  # a double click adds it once
                tab.jobs.submit("adding", partial(work, source), lambda s: tab.open_station(s.id))

    def _add_as_remote(self) -> None:
        with self.tab.reporting():
            source = self._in_sight()

            def change(station: StationEntry) -> StationEntry:
                return with_remote(station, self._root.confine(source).fingerprinted())

            if station := self.tab.seen.station:
                self.tab.change_set_up(change, Entry(label=f"The remote {_name(source)}"))
                self.tab.open_station(station.id)

    def _ask_to_replace(self) -> None:
        with self.tab.reporting():
            source = self._in_sight()
            if station := self.tab.seen.station:
                self._replaced = station
                self._replacement.ask(
                    f"Replace the data and the set-up of {station.name} by {_name(source)}, as it "
                    "reads here? If the numbers may differ, its approval is withdrawn. Undo brings "
                    "the old data back."
                )

    def _replace(self) -> None:
        with self.tab.reporting():
            source = self._in_sight()

            def change(station: StationEntry) -> StationEntry:
                confined = self._root.confine(source)
                if confined.fingerprinted().fingerprint == station.source.fingerprint:
                    confined = _with_set_up_of(station.source, confined)
                return replace(station, source=confined)

            if station := self._replaced:
                self.tab.change_set_up(change, Entry(label="The new data"), station)
                self.tab.open_station(station.id)

    def _add_survey(self) -> None:
        """Each file or folder in the listed one, with any options given for one of them."""
        folder, source, options = self._browser.folder, self._source, InputOptions()
        with self.tab.reporting():
            if source and source.path.parent == folder:
                self._form.require_accepted()
                self._files.require_accepted()
                options = source.options.changed(**dict.fromkeys(OF_ONE_STATION))
            self._add_all(folder.name, folder, options, self._browser.chosen_sheet)

    def _add_all(
        self, title: str, folder: Path, options: InputOptions, sheet: Path | None = None
    ) -> None:
        tab = self.tab
        batch = Batch(f"Adding {title}", tab.user, tab.has_access)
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
        if self._replaced != self.tab.station:
            self._replacement.close()
        self._show_actions()
        if self._source is None:
            title = "Add stations" if self.tab.station else "This project has no stations yet"
            self._understood.show(
                tag("div", tag("h2", title), *(tag("p", w) for w in WELCOME), kind="middle")
            )

    def _show_actions(self) -> None:
        station, source, reading = self.tab.station, self._source, self._reading
        if source is None:
            return
        several, buttons = _holds_results(source), []
        if reading and not reading.fault:
            words = "Add them as stations" if several else "Add as a new station"
            buttons.append(action(words, "add", kind="primary"))
            if station and station.has_samples and source.has_samples:
                buttons.append(action(f"Add as a remote of {station.name}", "remote", kind="long"))
            if station and station.has_samples == source.has_samples and not several:
                buttons.append(action(f"These are the data of {station.name}", "own", kind="long"))
        every = tick("Show all input options", "all", self._shows_all) if source.has_samples else ""
        self._actions.show(stack(line(every), line(*buttons, kind="wrap"), style="gap:8px"))


def _holds_results(source: Source) -> bool:
    return not source.has_samples and source.path.is_dir()


def _name(source: Source) -> str:
    return source.options.station or source.path.name


def _with_set_up_of(old: Source, moved: Source) -> Source:
    """The same data in another place keep all that was said of them, but for the files."""
    kept = old.options.model_dump(exclude_defaults=True, exclude=set(FILES))
    given = moved.options.model_dump(exclude_defaults=True)
    return replace(moved, options=InputOptions().updated(kept).updated(given))
