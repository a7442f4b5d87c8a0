"""The keys, and the browser's address with its Back and Forward."""

from collections.abc import Callable, Mapping
from importlib.resources import files
from typing import Any
from urllib.parse import parse_qsl, urlencode

import panel as pn
from bokeh import models

from .controls.keys import ACTIONS
from .look.theme import NARROW_WINDOW
from .state.screen import made_on
from .state.tab import Tab
from .state.ticks import batched
from .state.view_state import ViewState

_HABITS = files(__package__).joinpath("habits.js").read_text(encoding="utf-8")
# An address that the page only completes, as with the period, is no step of its own.
_SHOW_ADDRESS = """
const [query] = address.tags
if (query == null || query == location.search.slice(1)) return
const old = new URLSearchParams(location.search), given = new URLSearchParams(query)
if (given.has("go")) return location.assign(`?${given.get("go")}`)
const settled = old.has("view") && old.has("variant") && old.has("period")
const step = settled || (old.has("view") && old.get("view") != given.get("view"))
history[step ? "pushState" : "replaceState"](null, "", `?${query}`)
"""


def navigation(tab: Tab, document: Any, actions: Mapping[str, Callable[[], object]]) -> Any:
    """An invisible part of the page. `actions` are by the names that the keys have for them."""
    inbox, address, screen = (models.Spacer(visible=False) for _ in range(3))

    def received(attr: str, old: list[Any], new: list[Any]) -> None:
        # Quick presses arrive together, so each has a number, and the screen that it was made on.
        for number, action, detail in new:
            if old and number <= old[-1][0]:
                continue
            if action == "address":
                tab.show_picture(ViewState.from_address(dict(parse_qsl(detail))))
            elif action == "touch":
                tab.screens.touched = detail
            else:
                with made_on(detail):
                    actions[action]()

    def show_address() -> None:
        name = tab.workspace.name if tab.leaving_for is None else tab.leaving_for
        project = {"project": name} if name else {}
        staying = project | tab.view_state.address
        address.tags = [
            urlencode(staying if tab.leaving_for is None else {"go": urlencode(project)})
        ]

    inbox.on_change("tags", batched(received))
    tab.on("view_state leaving_for", show_address)
    tab.on("screen", lambda: screen.update(tags=[tab.screen.number]))
    show = models.CustomJS(args={"address": address}, code=_SHOW_ADDRESS)
    address.js_on_change("tags", show)
    given = {"inbox": inbox, "screen": screen, "keys": ACTIONS, "narrow": NARROW_WINDOW}
    document.js_on_event("document_ready", show, models.CustomJS(args=given, code=_HABITS))
    return pn.pane.Bokeh(models.Column(inbox, address, screen), visible=False)
