"""Whichever thread asks, a tab's work runs on the event loop, in order, and none is lost."""

import asyncio
import threading
from contextlib import asynccontextmanager

import panel as pn
from bokeh.application import Application
from bokeh.document.events import DocumentChangedEvent
from bokeh.server.contexts import ApplicationContext
from mtsift.dashboard.state.ticks import EventLoopQueue, batched
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop


@asynccontextmanager
async def served_document():
    """Of a real session, with no socket. At the end, all that was asked for has had its turn."""
    context = ApplicationContext(Application(), io_loop=IOLoop.current())
    session = await context.create_session_if_needed("tab")
    yield session.document
    for _ in range(3):
        await asyncio.sleep(0)
    await session.with_document_locked(lambda: None)


def test_a_job_that_ends_while_a_batch_is_being_sent_is_not_lost():
    paused, sent, shown = threading.Event(), threading.Event(), []

    class Change(DocumentChangedEvent):
        """Stops another thread where it can lose the processor: looking through the batch."""

        def combine(self, event):
            if threading.current_thread().name == "job":
                paused.set()
                sent.wait()
            return False

    async def run():
        async with served_document() as document:
            later = EventLoopQueue(document)
            document.hold("combine")
            document.callbacks.trigger_on_change(Change(document))
            job = threading.Thread(
                target=lambda: (later(lambda: shown.append("result")), paused.set()), name="job"
            )
            job.start()
            paused.wait()
            document.unhold()
            sent.set()
            job.join()

    asyncio.run(run())
    assert shown == ["result"]


def test_a_page_built_and_called_back_on_other_threads_works_on_the_loop_in_order():
    seen = []

    def note(number):
        seen.append((number, threading.current_thread(), pn.state.curdoc))

    def call_back(document):
        later = EventLoopQueue(document)
        for number in range(0, 20, 2):
            later(lambda number=number: note(number))
            with set_curdoc(document):
                batched(note)(number + 1)

    async def run():
        async with served_document() as document:
            await asyncio.to_thread(call_back, document)
        return document

    document = asyncio.run(run())
    assert seen == [(number, threading.current_thread(), document) for number in range(20)]


def test_a_fault_in_one_turn_is_logged_and_the_next_runs(caplog):
    shown = []

    async def run():
        async with served_document() as document:
            later = EventLoopQueue(document)
            later(lambda: 1 / 0)
            later(lambda: shown.append("result"))

    asyncio.run(run())
    assert shown == ["result"] and "ZeroDivisionError" in caplog.text


def test_a_job_that_ends_after_the_server_is_let_go():
    async def open_tab():
        async with served_document() as document:
            return EventLoopQueue(document), document.session_context

    shown, (later, session) = [], asyncio.run(open_tab())
    later(lambda: shown.append("result"))
    assert session and not shown
