"""The dock: a rail of its panels, and the one that is open."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...data.support.markup import tag
from ..controls.html import Html, action, grow, icon_action, line, pressed
from ..controls.widgets import CARD, column, viewable
from ..state.projects import Projects
from ..state.tab import Tab
from ..team.discussion import Discussion
from .criteria import Criteria
from .export import export_panel
from .findings import Findings
from .help import help_panel
from .projects import project_panel
from .variants import History, variants_panel

OF_A_STATION = ("findings", "criteria", "comments", "history", "variants")


class Dock:
    """A panel is built when first opened."""

    def __init__(self, tab: Tab, projects: Projects) -> None:
        self._tab = tab
        self._makers: dict[str, Callable[[], Any]] = {
            "findings": lambda: Findings(tab, tab.on),
            "criteria": lambda: Criteria(tab).layout,
            "comments": partial(Discussion, tab),
            "history": partial(History, tab),
            "variants": partial(variants_panel, tab),
            "export": partial(export_panel, tab),
            "help": help_panel,
            "project": partial(project_panel, tab, projects),
        }
        self._panels: dict[str, Any] = {}
        acts = {"dock": tab.toggle_dock}
        self._title = Html("dock-title", acts, height=32, margin=(0, 0, 0, 4))
        self._body = column(sizing_mode="stretch_both", styles={"overflow": "hidden auto"})
        self._rail = Html(
            "rail", acts, frame=True, width=None, sizing_mode="stretch_height",
            styles={"flex": "0 0 var(--rail)", "margin-left": "calc(0px - var(--gap-1))"},
        )  # fmt: skip
        self._panel = column(
            self._title, self._body, sizing_mode="stretch_both", css_classes=["dock"],
            styles=CARD | {"flex": "0 0 var(--dock)"},
        )  # fmt: skip
        self.parts = (self._panel, self._rail)
        self._shown: str | None = None
        tab.on("dock view_state", self._open)
        tab.on("dock curves news station view_state", self._show_rail)

    def _is_offered(self, name: str) -> bool:
        """A station's panels wait while the page shows none."""
        tab = self._tab
        if name in OF_A_STATION:
            return bool(tab.station) and tab.view_state.is_at_station
        return bool(tab.station) or name != "export"

    def _open(self) -> None:
        if (name := self._tab.dock * self._is_offered(self._tab.dock)) == self._shown:
            return
        self._shown = name
        self._panel.visible = name in self._makers
        if name not in self._makers:
            self._body.objects = []
            return
        if name not in self._panels:
            self._panels[name] = viewable(self._makers[name]())
        self._body.objects = [self._panels[name]]
        close = icon_action("close", "Close the dock", "dock", name)
        self._title.show(line(grow(tag("h1", name.capitalize())), close, kind="full"))

    def _show_rail(self) -> None:
        tab = self._tab
        if tab.dock in ("comments", "history") and self._is_offered(tab.dock):
            tab.mark_read()
        news = tab.news.get(tab.station.id) if tab.station else None
        counts = {
            "findings": len(tab.curves.result.transfer_function.findings) if tab.curves else 0,
            "comments": news.comments if news else 0,
            "history": news.changes if news else 0,
        }
        *upper, last = (
            action(
                name.capitalize(), "dock", name, symbol=name,
                data_count=(self._is_offered(name) and counts.get(name)) or None,
                aria_pressed=pressed(name == self._shown), disabled=not self._is_offered(name),
            )
            for name in (*OF_A_STATION, "export", "help")
        )  # fmt: skip
        self._rail.show(tag("nav", *upper, grow(), last, kind="stack rail", aria_label="Dock"))
