"""Progress and warnings, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..data.support.wording import for_terminal

SOME_FAILED = NEEDS_ATTENTION = 1
INPUT_FAULT = 2


def warn(text: str, kind: str = "warning") -> None:
    text = for_terminal(text)
    print(printable(f"{kind}: {text}" if kind else text), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Names come from files; an escape sequence in one must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None] | None]:
    """A function that hears (stage, done, total), or None where nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bars:
        bar = bars.add_task("Starting", total=None)
        yield lambda stage, done, total: bars.update(
            bar, description=stage, completed=done, total=total
        )


def announce_compiling() -> None:
    """Say so when a kernel is first compiled, as that takes a while."""
    from ..core.support.kernel import on_first_compile

    on_first_compile(
        lambda: warn("Compiling for this machine; this happens once, and takes some seconds.", "")
    )
