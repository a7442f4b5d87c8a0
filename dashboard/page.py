"""One tab's page: the header, the curves, and the view that is chosen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
from bokeh import models

from ..data.support.markup import tag
from .bars.brush import BrushBar
from .bars.header import FINDINGS, Header
from .controls.shared_slider import WATCH_POINTER
from .controls.widgets import column, row, text
from .curves.panel import CurvePanel
from .drawers.export import export_drawer
from .drawers.findings import Findings
from .drawers.help import help_drawer
from .drawers.team import Team
from .drawers.variants import variants_drawer
from .navigation import navigation
from .private_hooks import CLICK_CHECKBOX_BY_ITS_WORDS, NO_LONG_PRESS, send_waiting_messages
from .serving.access import Admission, PasswordSignIn, admit
from .state.tab import Tab
from .state.ticks import Ticks
from .state.view_state import ViewState
from .state.workspace import Workspace
from .survey.table import OPEN_BY_NAME
from .views.base import View
from .views.compare import CompareView
from .views.criteria import CriteriaView
from .views.curves import CurvesView
from .views.data import DataView
from .views.events import EventsView
from .views.no_samples import NoSamplesView
from .views.result_setup import ResultSetUpView
from .views.series import SeriesView
from .views.setup import SetUpView
from .views.sounding import SoundingView
from .views.survey import SurveyView
from .views.time_map import MapView

VIEWS: dict[str, type[View]] = {
    view.name: view
    for view in (
        SetUpView,
        EventsView,
        CurvesView,
        SoundingView,
        CriteriaView,
        MapView,
        SeriesView,
        CompareView,
        SurveyView,
        DataView,
    )
}
BRUSHABLE = ("events", "map", "series")
DRAWER = {
    "position": "fixed",
    "top": "88px",
    "right": "0",
    "z-index": "50",
    "padding": "6px 12px",
    "background": "white",
    "box-shadow": "-3px 2px 10px #0003",
    "overflow-y": "auto",
    "max-height": "calc(100vh - 88px)",
}
TURNED_AWAY = (
    "This mtsift is open only to its own machine, or to people who have signed in. To work as a "
    "team, start it with `mtsift serve` and give each person a password with `mtsift person`."
)
_CONNECTION_LOST = """
if (document.getElementById("lost")) return
const banner = Object.assign(document.createElement("div"), {id: "lost", role: "alert"})
banner.textContent = "The server is out of reach, and nothing more is saved. Reload the page."
banner.style.cssText = "position:fixed;inset:0;z-index:99;padding-top:40vh;text-align:center;" +
  "background:#fffd;font:bold 18px system-ui,sans-serif"
document.body.append(banner)
"""
# Loading the page again leads to the sign-in form, and leaves nothing of the project on the screen.
_LEAVE_IF_SIGNED_OUT = """
fetch("login?state", {cache: "no-store"}).then((answer) => answer.text()).then((state) => {
  if (state == "signed out") location.reload()
}, () => {})
"""


def serve_page(workspace: Workspace) -> None:
    """Under `panel serve`, where sign-in is Panel's own."""
    page_for_visitor(workspace, None).servable(title="mtsift", location=False)


def page_for_visitor(workspace: Workspace, sign_in: PasswordSignIn | None) -> Any:
    document: Any = pn.state.curdoc
    request = document.session_context.request
    pass_ = getattr(request, "sign_in_pass", None) if sign_in else None
    name = (pass_ and pass_.name) if sign_in else pn.state.user
    admission = admit(
        request.remote_ip, request.headers, name, bool(workspace.project.people.names())
    )
    if admission is None:
        return text(tag("p", TURNED_AWAY), margin=30)
    if pass_:
        admission = replace(admission, holds=pass_.holds)
        document.js_on_event("connection_lost", models.CustomJS(code=_LEAVE_IF_SIGNED_OUT))
    send_waiting_messages()
    query = {key: values[0].decode(errors="replace") for key, values in request.arguments.items()}
    return Page(workspace, admission, document, ViewState.from_address(query)).layout


class Page:
    def __init__(
        self, workspace: Workspace, admission: Admission, document: Any, view_state: ViewState
    ) -> None:
        self.tab = tab = Tab(
            workspace, admission.name, Ticks(document), view_state, admission.holds
        )
        document.on_session_destroyed(lambda _: tab.close())
        tab.reload()
        workspace.work.check_approvals()
        team = Team(tab, admission.signed_in)
        self._drawers: dict[str, Any] = {}
        self._drawer_makers: dict[str, Callable[[], Any]] = {
            FINDINGS: lambda: Findings(tab, tab.on).layout,
            "Variants": partial(variants_drawer, tab),
            "Export": partial(export_drawer, tab),
            "Team": team.drawer,
            "Help": help_drawer,
        }
        self._opened: str | None = None
        self._drawer = column(width=400, styles=DRAWER, visible=False)
        self._views: dict[type[View], View] = {}
        self._curves, self._brush_bar = CurvePanel(tab), BrushBar(tab)
        self._stage = column(sizing_mode="stretch_both")
        titles = {view.title: name for name, view in VIEWS.items()}
        self._header = header = Header(
            tab, titles, list(self._drawer_makers), self._open_drawer, team.here
        )
        main = column(
            self._stage, self._brush_bar.layout, sizing_mode="stretch_both", margin=(0, 0, 0, 8)
        )
        self.layout = column(
            header.layout,
            row(self._curves.layout, main, sizing_mode="stretch_both", margin=(0, 6, 6, 6)),
            self._drawer,
            navigation(tab, document, self._key_actions()),
            # The browser is sent only the scripts that the first view needs; Survey needs this.
            pn.pane.Bokeh(models.DataTable(visible=False), visible=False),
            sizing_mode="stretch_both",
            min_width=1100,
            min_height=640,
        )
        document.js_on_event("connection_lost", models.CustomJS(code=_CONNECTION_LOST))
        for script in (OPEN_BY_NAME, WATCH_POINTER, NO_LONG_PRESS, CLICK_CHECKBOX_BY_ITS_WORDS):
            document.js_on_event("document_ready", models.CustomJS(code=script))
        tab.on("view_state station", self._show_view)
        tab.on("news station", self._mark_read)

    def _show_view(self) -> None:
        kinds: list[type[View]] = [*VIEWS.values(), ResultSetUpView]
        kind = next((kind for kind in kinds if kind.is_wanted(self.tab)), NoSamplesView)
        if kind not in self._views:
            self._views[kind] = kind(self.tab)
        view = self._views[kind]
        if self._stage.objects != [view.layout]:
            self._stage.objects = [view.layout]
        self._curves.layout.visible = view.beside_curves
        self._brush_bar.layout.visible = view.name in BRUSHABLE

    def _open_drawer(self, name: str | None) -> None:
        if name and name not in self._drawers:
            self._drawers[name] = self._drawer_makers[name]()
        self._drawer.param.update(objects=[self._drawers[name]] if name else [], visible=bool(name))
        self._opened = name
        self._mark_read()

    def _mark_read(self) -> None:
        """The comments and the history are in the team's drawer."""
        if self._opened == "Team":
            self.tab.mark_read()

    def _key_actions(self) -> dict[str, Callable[[], None]]:
        tab = self.tab
        return {
            "shorter": partial(tab.step_period, -1),
            "longer": partial(tab.step_period, 1),
            "escape": self._escape,
            "help": lambda: self._header.open_drawer("Help"),
            "undo": tab.undo,
            "redo": partial(tab.undo, redo=True),
        }

    def _escape(self) -> None:
        if self._opened:
            self._header.open_drawer(None)
        else:
            self.tab.say("")
            self.tab.set_brush(None)
