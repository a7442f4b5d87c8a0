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


@contextmanager
def reading(path: Path, kind: str = "file") -> Iterator[None]:
    """Within it, any fault becomes an InputError that names the file."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.file = path
        raise
    except FileNotFoundError as error:
        raise InputError(_named(error, path), " does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(
            _named(error, path),
            f" cannot be read: {error.strerror or error}. Check that it is a whole, readable file.",
        ) from None
    except _DAMAGE as error:
        raise InputError(
            path,
            f" is not a sound {kind} ({type(error).__name__}: {str(error)[:200]}). "
            "It may be cut short or damaged; copy it again from its source.",
        ) from None


def _named(error: OSError, path: Path) -> Path:
    return Path(error.filename) if isinstance(error.filename, str | Path) else path
