"""The one way to change a tab's document: on the event loop, under its lock, as one batch.

Bokeh 3.9 calls back on the event loop, and Bokeh 3.10 on worker threads. Both run a coroutine on
the loop, so through this module the tabs take turns on one thread with either.
"""

import asyncio
import logging
import threading
from collections.abc import Callable
from contextlib import nullcontext
from contextvars import Context
from functools import partial, wraps
from typing import Any, ParamSpec

import panel as pn
from bokeh.io.doc import patch_curdoc
from panel.io.state import set_curdoc

Arguments = ParamSpec("Arguments")


class EventLoopQueue:
    """Takes functions from any thread, and runs them in that order.

    They wait until the browser has the document: changes made before that can be lost.
    """

    def __init__(self, document: Any) -> None:
        self._document = document
        self._early: list[Callable[[], None]] | None = []
        self._lock = threading.Lock()
        pn.state.onload(self._open)

    def __call__(self, function: Callable[[], None]) -> None:
        with self._lock:
            if self._early is None:
                _schedule(self._document, function)
            else:
                self._early.append(function)

    def _open(self) -> None:
        with self._lock:
            for function in self._early or ():
                _schedule(self._document, function)
            self._early = None


def batched(callback: Callable[Arguments, object]) -> Callable[Arguments, None]:
    """For every callback of a widget or a Bokeh model. With no server, it runs at once."""

    @wraps(callback)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> None:
        document, call = pn.state.curdoc, partial(callback, *arguments, **options)
        if document is not None and document.session_context:
            _schedule(document, call)
        else:
            call()

    return run


def _schedule(document: Any, function: Callable[[], object]) -> None:
    # Not by add_next_tick_callback: while another thread holds the document's changes, that call
    # joins a list that may be just being replaced, and then never runs.
    try:
        session = document.session_context
        loop = session.server_context.application_context.io_loop
    except AttributeError:  # the tab has closed
        return
    turn = session.with_locked_document(partial(_run, function))
    try:
        # In an empty context, since the caller's may be that of another tab.
        Context().run(asyncio.run_coroutine_threadsafe, turn, getattr(loop, "asyncio_loop", loop))
    except RuntimeError:  # the server has stopped
        turn.close()


async def _run(function: Callable[[], object], document: Any) -> None:
    # Faults are caught within, since Bokeh 3.9 would keep this document current after one.
    with patch_curdoc(document), set_curdoc(document):
        try:
            # Until the page has loaded, no batch has been sent, and Panel would drop this one.
            with pn.io.hold(document) if pn.state.loaded else nullcontext():
                function()
        except Exception:
            logging.getLogger("mtsift").exception("A fault of mtsift's own")
