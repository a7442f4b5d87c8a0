"""A job's result reaches its tab, whatever the event loop is doing with the document."""

import asyncio
import threading

from bokeh.document import Document
from bokeh.document.events import DocumentChangedEvent, SessionCallbackAdded
from mtsift.dashboard.state.ticks import Ticks


def served_document():
    """It runs its callbacks on the loop, as a server's session does."""
    document, loop = Document(), asyncio.get_running_loop()

    def start(event):
        if isinstance(event, SessionCallbackAdded):
            loop.call_soon_threadsafe(event.callback.callback)

    document.on_change(start)
    return document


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
        document = served_document()
        later = Ticks(document)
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
        for _ in range(5):
            await asyncio.sleep(0)

    asyncio.run(run())
    assert shown == ["result"]


def test_a_job_that_ends_after_the_server_is_let_go():
    async def open_tab():
        return Ticks(served_document())

    shown = []
    asyncio.run(open_tab())(lambda: shown.append("result"))
    assert not shown
