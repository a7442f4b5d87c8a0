"""Ending an open tab's connection the moment that its person may no longer be here."""

import asyncio
from collections.abc import Callable
from typing import Any

from tornado.websocket import WebSocketHandler

IDLE_CHECK = 0.5  # seconds
POLICY_VIOLATION = 1008  # the WebSocket protocol's code


def guard(socket: WebSocketHandler, allowed: Callable[[], bool]) -> None:
    """All that a tab reads or does travels on its socket, so each message in or out is checked.

    People are removed by another process, which cannot tell this one; so the project is asked.
    """

    def still_allowed() -> bool:
        if not (found := allowed()):
            socket.close(POLICY_VIOLATION, "signed out")
        return found

    def checked(handle: Callable[..., Any]) -> Callable[..., Any]:
        async def if_allowed(*arguments: Any, **options: Any) -> None:
            if still_allowed():
                await handle(*arguments, **options)

        return if_allowed

    def check_while_idle() -> None:
        if socket.ws_connection and still_allowed():
            asyncio.get_running_loop().call_later(IDLE_CHECK, check_while_idle)

    for name in ("on_message", "write_message"):
        setattr(socket, name, checked(getattr(socket, name)))
    asyncio.get_running_loop().call_later(IDLE_CHECK, check_while_idle)
