"""The served folder as a list to click through."""

from collections.abc import Callable
from pathlib import Path

import panel as pn

from ...core.support.errors import InputError
from ...data.project.companion_files import field_sheets
from ...data.support.safe_text import readable
from ..controls.widgets import Control, Text, button, column, row
from ..state.tab import Tab

MOST_LISTED = 500


class FileBrowser:
    """`on_choice` hears a file that was clicked, or the listed folder once it is opened."""

    def __init__(self, tab: Tab, on_choice: Callable[[Path], None]) -> None:
        self._tab, self._root, self._on_choice = tab, tab.workspace.root, on_choice
        self.folder = self._root.folder
        self._entries: dict[str, Path] = {}
        self._sheets: dict[str, Path] = {}
        self._where = Text(name="folder", align="center")
        self._list = Control(
            pn.widgets.Select,
            self._pick,
            size=12,
            called="Files and folders",
            sizing_mode="stretch_width",
            css_classes=["files"],
        )
        self.sheet = Control(
            pn.widgets.Select, lambda _: None, label="With the field sheet", visible=False,
            sizing_mode="stretch_width", css_classes=["sheet"],
        )  # fmt: skip
        self._up = button("Up", lambda: self._browse(self.folder.parent), css_classes=["repeats"])
        self.layout = column(
            row(self._up, self._where, button("Open this folder", lambda: on_choice(self.folder))),
            self._list,
        )
        self._browse(self.folder)

    @property
    def chosen_sheet(self) -> Path | None:
        return self._root.inside(self._sheets[self.sheet.value]) if self.sheet.value else None

    def _browse(self, folder: Path) -> None:
        try:
            entries = self._root.listing(folder)
        except InputError as error:
            return self._tab.say(error.message)
        self.folder, self._up.disabled = folder, folder == self._root.folder
        self._entries = {readable(entry.name): entry for entry in entries[:MOST_LISTED]}
        names = {
            name + ("/" if entry.is_dir() else ""): name for name, entry in self._entries.items()
        }
        self._list.show(
            options={"Choose…" if names else "This folder is empty": ""} | names, value=""
        )
        self._sheets = {readable(sheet.name): sheet for sheet in field_sheets(folder)}
        sheets = {name: name for name in self._sheets}
        self.sheet.show(
            options=sheets | {"None": ""}, value=next(iter(sheets), ""), visible=bool(sheets)
        )
        more = f" (the first {MOST_LISTED} of {len(entries)})" if len(entries) > MOST_LISTED else ""
        return self._where.show(f"{folder.relative_to(self._root.folder.parent)}{more}")

    def _pick(self, name: str) -> None:
        if name in self._entries:
            path = self._entries[name]
            (self._browse if path.is_dir() else self._on_choice)(path)
