"""Seeing that the last change to a page is sent too."""

from functools import cache
from typing import Any

import panel.io.document


@cache
def send_waiting_messages() -> None:
    """Mend a race in Panel 1.9, after which a tab would go on showing an outdated curve.

    While a socket is busy, Panel queues messages and marks the document as blocked. A task that
    has sent some clears the mark, even if more have come; and without it, none are sent.
    """
    writing: Any = panel.io.document
    if not all(
        hasattr(writing, name) for name in ("_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK")
    ):
        return  # a Panel that sends in another way
    send = writing._dispatch_msgs

    async def send_all(document: Any) -> None:
        if document in writing._WRITE_MSGS:
            writing._WRITE_BLOCK[document] = True
        await send(document)

    writing._dispatch_msgs = send_all
