"""Opening a recording: pick it, say what its files do not, see what was understood."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from ...core.support.errors import InputError
from ...core.support.scheduling import Runner
from ...data.project import Source
from ...data.project.project import MOST_UPLOAD_BYTES
from ...data.readers import InputOptions, MissingOption, describe, open_recording
from ...data.readers.site_files import SiteFiles
from ...data.support.markup import tag
from ..controls.forms import SettingsForm
from ..controls.widgets import Control, Text, button, column, heading, hint, row, text
from ..state.survey_work import Batch
from ..state.tab import Tab
from .base import View

MOST_LISTED = 500
OF_ONE_STATION = ("station", "latitude", "longitude", "elevation")
NO_REMOTE = "No remote site"
DROP_STYLE = (
    "input { border: 2px dashed #B5B9BE; border-radius: 6px; padding: 18px 8px; height: auto; }"
)


@dataclass(frozen=True)
class _Reading:
    """What was understood of a source, or what stands in the way and which option could mend it."""

    description: str = ""
    fault: str = ""
    option: str = ""


class DataView(View):
    name, title, beside_curves = "data", "Open data", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._root = tab.workspace.root
        self._folder = self._root.folder
        self._path: Path | None = None
        self._options = InputOptions()
        self._asked: list[str] = []
        self._where = Text()
        self._list = Control(
            pn.widgets.Select,
            self._pick,
            size=16,
            sizing_mode="stretch_width",
            css_classes=["files"],
        )
        self._upload = Control(
            pn.widgets.FileInput,
            lambda _: tab.later(self._uploaded),
            multiple=True,
            sizing_mode="stretch_width",
            stylesheets=[DROP_STYLE],
        )
        self._question, self._form = Text(name="question"), column()
        self._all = Control(
            pn.widgets.Checkbox, lambda _: self._show_form(), label="Show all input options"
        )
        self._understood = Text(name="understood")
        self._actions = row(
            button("Add as a new station", partial(self._commit, "add"), "primary"),
            button("Use as the open station's remote", partial(self._commit, "remote")),
            button("These are the open station's data", partial(self._commit, "local")),
            visible=False,
        )
        self._current = Text()
        self._remote = Control(
            pn.widgets.Select,
            self._choose_remote,
            label="Remote site",
            sizing_mode="stretch_width",
            css_classes=["remote"],
        )
        picker = column(
            heading("1. Pick a file, or a logger's folder"),
            self._where,
            self._list,
            row(
                button("Up", lambda: self._browse(self._folder.parent)),
                button("Open this folder", lambda: self._choose(self._folder)),
                button("Add all its stations", self._add_survey),
            ),
            text(hint(f"Or drop files here, up to {MOST_UPLOAD_BYTES // 2**20} MiB:")),
            self._upload,
            heading("The open station"),
            self._current,
            self._remote,
            width=400,
            sizing_mode="stretch_height",
            scroll="y-auto",
        )
        details = column(
            heading("2. Check what was understood"),
            self._question,
            self._form,
            self._all,
            self._actions,
            self._understood,
            sizing_mode="stretch_both",
            scroll="y-auto",
            margin=(0, 0, 0, 16),
        )
        self.layout = row(picker, details, sizing_mode="stretch_both")
        self._question.show(
            hint(
                "Nothing is picked yet. Text, MTH5, Phoenix, Metronix and LEMI files are "
                "recognized by their content."
            )
        )
        self._browse(self._folder)
        self.follow("station revision", self._show_station)

    def _browse(self, folder: Path) -> None:
        try:
            entries = self._root.listing(folder)
        except InputError as error:
            return self.tab.say(str(error))
        self._folder = folder
        options = {"Choose…": ""} | {
            entry.name + "/" * entry.is_dir(): entry.name for entry in entries[:MOST_LISTED]
        }
        self._list.show(options=options, value="")
        more = f" (the first {MOST_LISTED} of {len(entries)})" if len(entries) > MOST_LISTED else ""
        return self._where.show(f"{self._shown(folder)}{more}")

    def _shown(self, path: Path) -> Path:
        return (
            path.relative_to(self._root.folder.parent)
            if path.is_relative_to(self._root.folder)
            else Path(path.name)
        )

    def _pick(self, name: str) -> None:
        if name:
            path = self._folder / name
            (self._browse if path.is_dir() else self._choose)(path)

    def _uploaded(self) -> None:
        widget = self._upload.widget
        with self.tab.reporting():
            if widget.value:
                folder = self.tab.project.store_upload(
                    dict(zip(widget.filename, widget.value, strict=True))
                )
                files = list(folder.iterdir())
                self._choose(files[0] if len(files) == 1 else folder)
        self._upload.show(value=None)

    def _choose(self, path: Path) -> None:
        self._path, self._options, self._asked = path, InputOptions(), []
        self._show_form()
        self._read()

    def _set_option(self, name: str, value: Any) -> None:
        with self.tab.reporting():
            self._options = self._options.changed(**{name: value})
            self._read()

    def _show_form(self) -> None:
        names = list(InputOptions.model_fields) if self._all.value else self._asked
        form = SettingsForm(InputOptions, self._set_option, names) if names else None
        if form:
            form.show(self._options)
        self._form.objects = [form.layout] if form else []

    def _source(self) -> Source:
        """Files that the options name are looked for beside the recording, then from the root."""
        assert self._path is not None
        places = (self._path.parent, self._path)

        def near(path: Path) -> Path:
            return next((place / path for place in places if (place / path).exists()), path)

        return Source(self._path, self._options).with_paths(near)

    def _read(self) -> None:
        if self._path is None:
            return
        source = self._source()

        def work(_: Runner) -> _Reading:
            try:
                confined = self._root.confine(source)
                return _Reading(describe(open_recording(confined.path, confined.options)))
            except InputError as error:
                return _Reading(
                    fault=str(error),
                    option=error.option if isinstance(error, MissingOption) else "",
                )

        self._actions.visible = False
        self._question.show(f"Reading {self._shown(self._path)}…")
        self.tab.jobs.submit("data", work, self._show_reading)

    def _show_reading(self, reading: _Reading) -> None:
        if reading.option and reading.option not in self._asked:
            self._asked.append(reading.option)
            self._show_form()
        self._question.show(
            tag("b", reading.fault, style="color:#B3261E")
            if reading.fault
            else f"{self._shown(self._path or Path())} reads as follows."
        )
        self._understood.show(tag("pre", reading.description))
        self._actions.visible = not reading.fault

    def _commit(self, role: str) -> None:
        tab, station, source = self.tab, self.tab.station, self._source()

        def work(_: Runner) -> int:
            confined = self._root.confine(source)
            if role == "add" or station is None:
                return tab.project.add_station(confined, tab.user).id
            both = (confined, station.remotes) if role == "local" else (station.source, (confined,))
            tab.project.set_data(station.id, *both, tab.user)
            return station.id

        tab.say("")
        tab.jobs.submit("data", work, lambda id_: tab.look(station=id_, view="events"))

    def _add_survey(self) -> None:
        """Each file or folder in the listed one, with any options given for one of them."""
        tab = self.tab
        with tab.reporting():
            within = self._path is not None and self._path.parent == self._folder
            options = self._source().options if within else InputOptions()
            options = options.changed(**dict.fromkeys(OF_ONE_STATION))
            batch = Batch(f"Adding {self._folder.name}", tab.user, tab.has_access)
            files = SiteFiles(self._root.inside(self._folder), options)
            tab.workspace.work.add_folder(batch, files, self._root.confine)
            tab.look(view="survey")

    def _show_station(self) -> None:
        station = self.tab.station
        self._remote.widget.visible = station is not None
        if station is None:
            return self._current.show(hint("This project has no station yet."))
        options: dict[str, Any] = {NO_REMOTE: ""} | {
            s.name: s.source for s in self.tab.project.stations() if s.id != station.id
        }
        options |= {r.path.name: r for r in station.remotes if r not in options.values()}
        self._remote.show(options=options, value=next(iter(station.remotes), ""))
        return self._current.show(
            tag("b", station.name),
            f", from {self._shown(station.source.path)}. ",
            hint(station.description),
        )

    def _choose_remote(self, chosen: Source | str) -> None:
        if station := self.tab.station:
            tab, remotes = self.tab, [chosen] if isinstance(chosen, Source) else []
            tab.jobs.submit(
                "data",
                lambda _: tab.project.set_data(station.id, station.source, remotes, tab.user),
                lambda _: None,
            )
