"""Running graphs on threads."""

import gc
import threading
import weakref
from contextlib import suppress

import pytest
from mtsift.core.support.errors import Cancelled
from mtsift.core.support.scheduling import Runner
from support.browser import until


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_job_leaves_no_thread_behind(cancelled):
    workers, cancel = [], threading.Event()

    def task(_):
        workers.append(weakref.ref(threading.current_thread()))
        if cancelled:
            cancel.set()

    def job():  # as the page runs each: on a thread of its own
        with suppress(Cancelled):
            Runner(2, cancel=cancel).map("Periods", task, range(8))

    thread = threading.Thread(target=job)
    thread.start()
    thread.join()
    assert (len(workers) < 8) == cancelled
    until(lambda: gc.collect() >= 0 and all(worker() is None for worker in workers))
