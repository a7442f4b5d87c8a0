"""Download buttons. The file is made off the event loop, and travels on the tab's connection."""

import asyncio
import io
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from ..state.jobs import sentence
from ..state.tab import Tab
from .widgets import widget

# Called on the event loop: gives the file's name, and the function that makes its content.
Order = Callable[[], tuple[str, Callable[[], bytes]]]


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
