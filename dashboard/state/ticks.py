"""Changing a tab's document from any thread, in batches that reach the browser in order."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import wraps
from typing import Any, ParamSpec

import panel as pn
from panel.io.state import set_curdoc

Arguments = ParamSpec("Arguments")


class Ticks:
    """Runs functions on the document's event loop, each one's changes sent as one batch.

    They wait until the browser has the document: changes made before that can be lost.
    """

    def __init__(self, document: Any) -> None:
        self._document, self._loop = document, asyncio.get_running_loop()
        self._early: list[Callable[[], None]] | None = []
        self._lock = threading.Lock()
        pn.state.onload(self._open)

    def __call__(self, function: Callable[[], None]) -> None:
        with self._lock:
            if self._early is not None:
                self._early.append(function)
                return
        # Bokeh's add_next_tick_callback is not safe from another thread while changes are held:
        # the call joins a list that the loop may be just replacing, and then never runs.
        with suppress(RuntimeError):  # the server has stopped
            self._loop.call_soon_threadsafe(_schedule, self._document, function)

    def _open(self) -> None:
        with self._lock:
            early, self._early = self._early or [], None
        for function in early:
            self(function)


def with_document_lock(function: Callable[[], object]) -> None:
    """For a widget's callback: Panel runs some without the lock that a change to a plot needs."""
    document = pn.state.curdoc
    if document is not None and document.session_context:
        _schedule(document, function)
    else:
        function()


def batched(callback: Callable[Arguments, object]) -> Callable[Arguments, None]:
    """For a Bokeh model's callback. Sent one by one, its changes would overtake earlier batches."""

    @wraps(callback)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> None:
        # Until the page has loaded, no batch has been sent, and Panel would drop this one.
        with pn.io.hold() if pn.state.loaded else nullcontext():
            callback(*arguments, **options)

    return run


def _schedule(document: Any, function: Callable[[], object]) -> None:
    def run() -> None:
        with set_curdoc(document), pn.io.hold(document):
            function()

    with suppress(AttributeError, RuntimeError):  # the tab has closed meanwhile
        document.add_next_tick_callback(run)
