"""The keys, and the browser's address with its Back and Forward."""

from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import panel as pn
from bokeh import models

from .state.tab import Tab
from .state.ticks import batched
from .state.view_state import ViewState

# Keys that are typed into a field or move a slider are left alone.
_LISTEN = """
let count = 0
const send = (...message) => { inbox.tags = [...inbox.tags.slice(-20), [++count, ...message]] }
window.addEventListener("keydown", (event) => {
  const target = event.composedPath()[0]
  const typing = target.matches?.("input[type=text], textarea")
  const steering = typing || target.matches?.("select, [role=slider]")
  const plain = {ArrowLeft: "shorter", ArrowRight: "longer", "?": "help"}
  let action = event.key == "Escape" ? "escape" : steering ? null : plain[event.key]
  if ((event.ctrlKey || event.metaKey) && !typing)
    action = {z: event.shiftKey ? "redo" : "undo", y: "redo"}[event.key.toLowerCase()]
  if (action && !event.altKey) {
    event.preventDefault()
    send(action)
  }
})
window.addEventListener("popstate", () => send("address", location.search.slice(1)))
"""
# An address that the page only completes, as with the period, is no step of its own.
_SHOW_ADDRESS = """
const [query] = address.tags
if (query == null || query == location.search.slice(1)) return
const old = new URLSearchParams(location.search), given = new URLSearchParams(query)
const settled = old.has("view") && old.has("variant") && old.has("period")
const step = settled || (old.has("view") && old.get("view") != given.get("view"))
history[step ? "pushState" : "replaceState"](null, "", `?${query}`)
"""


def navigation(tab: Tab, document: Any, actions: Mapping[str, Callable[[], None]]) -> Any:
    """An invisible part of the page. `actions` are by the names that the script gives the keys."""
    inbox, address = models.Spacer(visible=False), models.Spacer(visible=False)

    def received(attr: str, old: list[Any], new: list[Any]) -> None:
        # Quick presses arrive together, so each has a number.
        for number, action, *query in new:
            if old and number <= old[-1][0]:
                continue
            if action == "address":
                tab.reload(ViewState.from_address(dict(parse_qsl(query[0]))))
            else:
                actions[action]()

    def show_address() -> None:
        address.tags = [urlencode(tab.view_state.address)]

    inbox.on_change("tags", batched(received))
    tab.on("view_state", show_address)
    show = models.CustomJS(args={"address": address}, code=_SHOW_ADDRESS)
    address.js_on_change("tags", show)
    listen = models.CustomJS(args={"inbox": inbox}, code=_LISTEN)
    document.js_on_event("document_ready", listen, show)
    return pn.pane.Bokeh(models.Column(inbox, address), visible=False)
