"""Downloads and uploads. Both travel on the tab's connection, off the event loop."""

import asyncio
import base64
import io
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from ...core.support.errors import InputError, MtsiftError
from ...data.project.project import MOST_UPLOAD_BYTES, require_within_limit
from ..look.theme import sheets
from ..state.jobs import sentence
from ..state.screen import made_on
from ..state.tab import Tab
from ..state.ticks import batched
from .widgets import MARGIN, widget

# Called on the event loop: gives the file's name, and the function that makes its content.
Order = Callable[[], tuple[str, Callable[[], bytes]]]
Take = Callable[[dict[str, bytes]], object]


def download(tab: Tab, label: str, order: Order, **options: Any) -> Any:
    fault = ""

    async def fetch() -> io.BytesIO | None:
        nonlocal fault
        if fault:
            tab.later(partial(tab.retract, fault))
        try:
            made.filename, make = order()
            return io.BytesIO(await asyncio.to_thread(make))
        except Exception as error:
            fault = sentence(error)
            tab.later(partial(tab.say, fault))
            return None

    look = {"align": "end", "width": None} | options
    made = widget(pn.widgets.FileDownload, callback=fetch, label=label, filename="download", **look)
    return made


class DropBox(JSComponent):  # type: ignore[misc]
    called = param.String("")
    multiple = param.Boolean(False)
    most_mebibytes = param.Integer(MOST_UPLOAD_BYTES // 2**20)
    answer = param.List([0, ""], doc="A count of the answers, and why the files were refused.")
    _esm = files(__package__).joinpath("uploads.js").read_text(encoding="utf-8")

    def __init__(self, tab: Tab, take: Take, **options: Any) -> None:
        super().__init__(**options)
        self._tab, self._take = tab, take

    def _handle_msg(self, message: list[Any]) -> None:
        batched(self._arrived)(*message)

    def _arrived(self, screen: int | None, sent: list[list[str]]) -> None:
        fault = ""
        with made_on(screen), self._tab.reporting():
            try:
                named = {name: base64.b64decode(content) for name, content in sent}
                if len(named) < len(sent):
                    raise InputError("Two of these files have the same name. Rename one.")
                require_within_limit(named)
                self._take(named)
            except MtsiftError as error:
                fault = sentence(error)
                raise
            finally:
                self.answer = [self.answer[0] + 1, fault]

    def forget_fault(self) -> None:
        self.answer = [self.answer[0] + 1, ""]


def upload(tab: Tab, called: str, take: Take, multiple: bool = False) -> Any:
    """`take` gets the files by their names. What it raises is shown at the box."""
    box = DropBox(
        tab, take, called=called, multiple=multiple, stylesheets=sheets("text", "forms"),
        css_classes=["upload"], sizing_mode="stretch_width", margin=MARGIN,
    )  # fmt: skip
    place = None

    def forget_elsewhere() -> None:
        nonlocal place
        if place != (now := (tab.view_state.station, tab.view_state.view)):
            place = now
            box.forget_fault()

    tab.on("view_state", forget_elsewhere)
    return box
