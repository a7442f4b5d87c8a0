"""Changing a tab's document from any thread."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn
from panel.io.state import set_curdoc


class Ticks:
    """Runs functions on the document's event loop, each one's changes sent as one batch.

    They wait until the browser has the document: changes made before that can be lost.
    """

    def __init__(self, document: Any) -> None:
        self._document = document
        self._early: list[Callable[[], None]] | None = []
        self._lock = threading.Lock()
        pn.state.onload(self._open)

    def __call__(self, function: Callable[[], None]) -> None:
        with self._lock:
            if self._early is not None:
                self._early.append(function)
                return
        with suppress(AttributeError, RuntimeError):  # the tab has closed meanwhile
            self._document.add_next_tick_callback(partial(self._run, function))

    def _open(self) -> None:
        with self._lock:
            early, self._early = self._early or [], None
        for function in early:
            self(function)

    def _run(self, function: Callable[[], None]) -> None:
        with set_curdoc(self._document), pn.io.hold(self._document):
            function()
