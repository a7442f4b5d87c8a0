"""Opening the recordings on another core, while this one loads the rest of the program."""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar, cast

Value = TypeVar("Value")


@contextmanager
def read_ahead(read: Callable[[], Value], threads: int | None) -> Iterator[Callable[[], Value]]:
    """Gives a function that returns what `read` does.

    Should the other process fail in any way, `read` is called here, and raises its own errors.
    """
    # Only Linux forks safely, and once numba is loaded there is nothing left to wait for.
    if sys.platform != "linux" or threads == 1 or "numba" in sys.modules:
        yield read
        return
    source, sink = os.pipe()
    try:
        child = os.fork()
    except OSError:
        child = -1
    if child == 0:
        try:
            os.close(source)
            with os.fdopen(sink, "wb") as stream:
                pickle.dump(read(), stream, protocol=5)
        finally:
            os._exit(0)
    os.close(sink)
    with os.fdopen(source, "rb") as arriving:

        def receive() -> Value:
            with suppress(Exception):
                return cast(Value, pickle.load(arriving))
            return read()

        try:
            yield receive
        finally:
            if child > 0:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
