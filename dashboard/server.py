"""The server behind `mtsift serve`."""

import atexit
import logging
import secrets
import signal
import webbrowser
from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakSet

import panel as pn
from tornado.ioloop import PeriodicCallback
from tornado.netutil import bind_sockets
from tornado.websocket import WebSocketClosedError

from ..core.support.errors import InputError
from ..data.project.project import MOST_UPLOAD_BYTES
from .page import page_for_visitor
from .private_hooks import stop_recording_modules
from .serving.access import COOKIE, PasswordSignIn, is_loopback
from .state.projects import Projects
from .state.workspace import Workspace

LARGEST_MESSAGE = MOST_UPLOAD_BYTES * 3 // 2  # an upload travels as base64
FORGET_CLOSED_TABS, SLOWEST_LOAD = 2000, 120_000  # ms


def run_server(
    workspace: Workspace, address: str, port: int, origins: list[str], open_browser: bool,
    announce: Callable[[str], None],
) -> None:  # fmt: skip
    server = make_server(workspace, address, port, origins)
    host = (
        origins[0]
        if origins
        else f"{'localhost' if is_loopback(address) else address}:{server.port}"
    )
    logging.getLogger("asyncio").addFilter(_is_no_closed_tab)
    server.start()
    PeriodicCallback(partial(_forget_closed_tabs, server, WeakSet()), FORGET_CLOSED_TABS).start()
    announce(f"http://{host}/")
    if open_browser:
        server.io_loop.add_callback(webbrowser.open, f"http://{host}/")
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(
            ending, lambda *_: server.io_loop.asyncio_loop.call_soon_threadsafe(server.io_loop.stop)
        )
    server.io_loop.start()


def _forget_closed_tabs(server: Any, loaded: WeakSet[Any]) -> None:
    """Bokeh has one time limit for a page that has closed and for one that is still loading."""
    for session in server.get_sessions():
        if session.connection_count:
            loaded.add(session)
        elif (
            session in loaded
            and session.milliseconds_since_last_unsubscribe > 3 * FORGET_CLOSED_TABS
        ):
            session.request_expiration()


def _is_no_closed_tab(record: logging.LogRecord) -> bool:
    """Panel logs a traceback for what it was sending when a tab closed."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def make_server(workspace: Workspace, address: str, port: int, origins: list[str]) -> Any:
    people, secret = workspace.project.people, secrets.token_urlsafe(32)
    projects = Projects(workspace)
    stop_recording_modules()
    atexit.register(projects.rescue_replaced)
    sign_in = PasswordSignIn(people, secret) if people.names() else None
    options: dict[str, Any] = {
        "auth_provider": sign_in,
        "cookie_secret": secret,
        # Bokeh copies cookies and headers into a token that the page's scripts can read.
        "exclude_cookies": [COOKIE],
        "exclude_headers": ["Cookie", "Authorization", "Proxy-Authorization"],
    }
    if pn.config.oauth_provider:  # from Panel's PANEL_OAUTH_… variables
        sign_in = None
        options = {
            "oauth_provider": pn.config.oauth_provider,
            "cookie_secret": pn.config.cookie_secret or secret,
        }
    elif not sign_in and (origins or not is_loopback(address)):
        raise InputError(
            f"Serving to other machines needs sign-in. Give each person a password with "
            f"`mtsift person {workspace.project.folder} NAME`, or set up Panel's OAuth."
        )
    try:
        # Asked for first, since the browser's origin must name the real port.
        for probe in bind_sockets(port, address):
            port = probe.getsockname()[1]
            probe.close()
        names = {"localhost", "127.0.0.1", address} - {"0.0.0.0", "::", "::1"}
        return pn.io.server.get_server(
            {"/": lambda: page_for_visitor(projects, sign_in)},
            port=port,
            address=address,
            title="mtsift",
            location=False,  # with Panel's, each text's first change lays the whole page out again
            websocket_origin=[*origins, *(f"{name}:{port}" for name in names)],
            websocket_max_message_size=LARGEST_MESSAGE,
            sign_sessions=True,
            secret_key=secrets.token_bytes(32).hex().encode(),
            check_unused_sessions_milliseconds=FORGET_CLOSED_TABS,
            unused_session_lifetime_milliseconds=SLOWEST_LOAD,
            **{name: value for name, value in options.items() if value},
        )
    except OSError as error:
        raise InputError(
            f"Cannot listen on {address}, port {port}: {error.strerror}. Try another --port."
        ) from None
