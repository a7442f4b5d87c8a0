"""Ending an open tab's connection the moment that its person may no longer be here."""

import asyncio
from collections.abc import Callable
from typing import Any

from tornado.websocket import WebSocketClosedError

IDLE_CHECK = 0.5  # seconds
POLICY_VIOLATION = 1008  # the WebSocket protocol's code


def guard(socket: Any, allowed: Callable[[], bool]) -> None:
    """All that a tab reads or does travels on its socket, so each message in or out is checked.

    People are removed by another process, which cannot tell this one; so the project is asked.
    """

    open_socket = socket.open

    def open_guarded() -> Any:
        _check_each_message(socket, allowed)
        return open_socket()

    if socket.ws_connection:
        _check_each_message(socket, allowed)
    else:
        socket.open = open_guarded


def _check_each_message(socket: Any, allowed: Callable[[], bool]) -> None:
    def still_allowed() -> bool:
        if not (found := allowed()):
            socket.close(POLICY_VIOLATION, "signed out")
        return found

    async def receive_if_allowed(message: str | bytes) -> None:
        if still_allowed():
            await receive(message)

    def send_if_allowed(*arguments: Any, **options: Any) -> Any:
        if not still_allowed():
            raise WebSocketClosedError
        return send(*arguments, **options)

    def check_while_idle() -> None:
        if socket.ws_connection and still_allowed():
            asyncio.get_running_loop().call_later(IDLE_CHECK, check_while_idle)

    # Panel writes past the handler, so what goes out is stopped at the connection beneath it.
    receive, send = socket.on_message, socket.ws_connection.write_message
    socket.on_message, socket.ws_connection.write_message = receive_if_allowed, send_if_allowed
    check_while_idle()
