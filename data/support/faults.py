"""Turning whatever goes wrong while a file is read into a sentence."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.support.errors import InputError

_DAMAGE = (
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    SyntaxError,
    TypeError,
    ValueError,
    struct.error,
)


class _Located(InputError):
    names_its_file = True


@contextmanager
def reading(path: Path, kind: str = "file") -> Iterator[None]:
    """Within it, any fault becomes an InputError that names the file."""
    try:
        yield
    except InputError as error:
        if not error.names_its_file and not str(error).startswith(str(path)):
            error.args = (f"{path}: {error}",)
        error.names_its_file = True
        raise
    except FileNotFoundError as error:
        raise _Located(f"{error.filename or path} does not exist. Check the path.") from None
    except OSError as error:
        raise _Located(
            f"{error.filename or path} cannot be read: {error.strerror or error}. "
            "Check that it is a whole, readable file."
        ) from None
    except _DAMAGE as error:
        raise _Located(
            f"{path} is not a sound {kind} ({type(error).__name__}: {str(error)[:200]}). "
            "It may be cut short or damaged; copy it again from its source."
        ) from None
