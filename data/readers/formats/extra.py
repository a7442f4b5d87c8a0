"""Importing the optional libraries, which are slow to load and have side effects."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from ....core.support.errors import InputError


@contextmanager
def foreign() -> Iterator[None]:
    """These libraries have no one kind of error; `reading` words a ValueError."""
    try:
        yield
    except (InputError, OSError):
        raise
    except Exception as error:
        raise ValueError(error) from None


def optional_module(name: str, needed_for: str) -> Any:
    try:
        with warnings.catch_warnings():  # they silence warnings for the whole process
            return import_module(name)
    except ImportError:
        raise InputError(
            f"reading {needed_for} needs the optional readers. Install them with "
            '`pip install ".[formats]"` in mtsift\'s folder, or `pip install mt-io obspy`.'
        ) from None
