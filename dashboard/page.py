"""One tab's page: the frame, and the view that is chosen."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
from bokeh import models

from ..core.support.errors import MtsiftError
from ..data.project import APPROVED
from ..data.store.records import REJECTED
from ..data.support.markup import tag
from ..data.support.wording import for_page
from .bars.brush import BrushBar
from .bars.header import Header
from .bars.notices import ApprovalBar, ChangedFilesBar, DecisionBar
from .bars.station_bar import StationBar
from .bars.station_list import StationList
from .bars.status import StatusLine
from .bars.view_tabs import ViewTabs
from .controls.widgets import CARD, column, row, text
from .curves.panel import CurvePanel
from .dock.frame import Dock
from .look import theme
from .navigation import navigation
from .private_hooks import LISTS_WAIT_UNTIL_DRAWN, NO_LONG_PRESS, send_waiting_messages
from .serving.access import Admission, PasswordSignIn, admit
from .state.deciding import Deciding
from .state.masking import toggle_mask
from .state.projects import Projects
from .state.reference_curves import follow_reference_curves
from .state.roster import Roster
from .state.tab import Tab
from .state.ticks import EventLoopQueue
from .state.view_state import BRUSHABLE, PLACES, ViewState
from .state.workspace import Workspace
from .views.base import View
from .views.compare import CompareView
from .views.curves import CurvesView
from .views.data import DataView
from .views.events import EventsView
from .views.imported_result import NoSamplesView, ResultSetUpView
from .views.remotes import RemotesView
from .views.series import SeriesView
from .views.setup import SetUpView
from .views.sounding import SoundingView
from .views.spectra import SpectraView
from .views.survey import SurveyView
from .views.time_map import MapView

VIEWS: tuple[type[View], ...] = (
    SurveyView, DataView, SetUpView, ResultSetUpView, EventsView, MapView, SeriesView, SpectraView,
    RemotesView, CurvesView, SoundingView, CompareView,
)  # fmt: skip
GAPS = {"gap": "var(--gap-2)", "min-width": "0"}
TURNED_AWAY = (
    "This mtsift is open only to its own machine, or to people who have signed in. To work as a "
    "team, start it with `mtsift serve` and give each person a password with `mtsift person`."
)
_CONNECTION_LOST = """
if (document.getElementById("lost")) return
const banner = Object.assign(document.createElement("div"), {id: "lost", role: "alert"})
banner.textContent = "The server is out of reach, and nothing more is saved. Reload the page."
banner.style.cssText = "position:fixed;inset:0;z-index:99;padding-top:40vh;text-align:center;" +
  "background:var(--card);opacity:.92;font-size:var(--large)"
document.body.append(banner)
"""
# The sign-in form says why, leaves nothing of the project on the screen, and leads back here.
_LEAVE_IF_SIGNED_OUT = """
fetch("login?state", {cache: "no-store"}).then((answer) => answer.text()).then((state) => {
  const next = encodeURIComponent(location.search)
  if (state == "signed out") location.replace(`login?signed-out&next=${next}`)
}, () => {})
"""


def serve_page(projects: Projects) -> None:
    """Under `panel serve`, where sign-in is Panel's own."""
    page_for_visitor(projects, None).servable(title="mtsift", location=False)


def page_for_visitor(projects: Projects, sign_in: PasswordSignIn | None) -> Any:
    document: Any = pn.state.curdoc
    request = document.session_context.request
    pass_ = getattr(request, "sign_in_pass", None) if sign_in else None
    name = (pass_ and pass_.name) if sign_in else pn.state.user
    needs_sign_in = bool(projects.served.project.people.names())
    admission = admit(request.remote_ip, request.headers, name, needs_sign_in)
    if admission is None:
        return text(tag("p", TURNED_AWAY), margin=30)
    if pass_:
        admission = replace(admission, holds=pass_.has_access)
        document.js_on_event("connection_lost", models.CustomJS(code=_LEAVE_IF_SIGNED_OUT))
    send_waiting_messages()
    query = {key: values[0].decode(errors="replace") for key, values in request.arguments.items()}
    try:
        workspace = projects.open(query.get("project", ""))
    except MtsiftError as error:
        back = tag("a", "Open the served project", href="?")
        return text(tag("p", for_page(error.message)), back, margin=30, name="refusal")
    return Page(projects, workspace, admission, document, ViewState.from_address(query)).layout


class Page:
    def __init__(
        self, projects: Projects, workspace: Workspace, admission: Admission, document: Any,
        view_state: ViewState,
    ) -> None:  # fmt: skip
        self.tab = tab = Tab(
            workspace, admission.name, EventLoopQueue(document), view_state, admission.holds
        )
        document.on_session_destroyed(lambda _: tab.close())
        tab.reload()
        workspace.work.check_approvals()
        self._roster = roster = Roster(tab)
        self._deciding = deciding = Deciding(tab, roster)
        follow_reference_curves(tab)
        self._views: dict[type[View], View] = {}
        self._curves, self._brush_bar = CurvePanel(tab), BrushBar(tab)
        self._list, self._dock = StationList(tab, roster), Dock(tab, projects)
        self._stage = column(sizing_mode="stretch_both")
        card = column(
            ViewTabs(tab), self._stage, self._brush_bar, sizing_mode="stretch_both", styles=CARD
        )
        middle = column(
            StationBar(tab, deciding), DecisionBar(tab, deciding), ApprovalBar(tab, deciding),
            ChangedFilesBar(tab),
            row(self._curves.layout, card, sizing_mode="stretch_both", styles=GAPS),
            sizing_mode="stretch_both", styles={"min-width": "0"},
        )  # fmt: skip
        colours = models.GlobalInlineStyleSheet(css=theme.variables())
        self.layout = column(
            Header(tab, deciding, admission.signed_in),
            row(
                self._list, middle, *self._dock.parts, sizing_mode="stretch_both", styles=GAPS,
                margin=(8, 4, 0, 8),
            ),
            StatusLine(tab),
            pn.pane.Bokeh(models.Spacer(stylesheets=[colours]), height=0, margin=0),
            navigation(tab, document, self._key_actions()),
            sizing_mode="stretch_both", min_width=1180, min_height=640,
        )  # fmt: skip
        document.js_on_event("connection_lost", models.CustomJS(code=_CONNECTION_LOST))
        for hook in (NO_LONG_PRESS, LISTS_WAIT_UNTIL_DRAWN):
            document.js_on_event("document_ready", models.CustomJS(code=hook))
        tab.on("view_state station", self._show_view)

    def _show_view(self) -> None:
        kind = next((kind for kind in VIEWS if kind.is_wanted(self.tab)), NoSamplesView)
        if kind not in self._views:
            self._views[kind] = kind(self.tab)
        view = self._views[kind]
        if self._stage.objects != [view.layout]:
            self._stage.objects = [view.layout]
        self._curves.layout.visible = view.beside_curves
        self._brush_bar.pane.visible = view.name in BRUSHABLE

    def _key_actions(self) -> dict[str, Callable[[], object]]:
        tab, roster, brush = self.tab, self._roster, self._brush_bar
        return {
            "approve": partial(self._deciding.decide, APPROVED, and_next=True),
            "approve anyway": partial(self._deciding.confirm, state=APPROVED),
            "reject station": partial(self._deciding.decide, REJECTED, and_next=True),
            "station before": partial(roster.step, -1),
            "station after": partial(roster.step, 1),
            "neediest": roster.open_neediest,
            "shorter": partial(tab.step_period, -1),
            "longer": partial(tab.step_period, 1),
            **{output: partial(tab.look, output=output) for output in ("ex", "ey", "hz")},
            **{action: partial(tab.apply_brush, action) for action in ("reject", "keep-only")},
            "scope": brush.next_scope,
            "outputs": brush.toggle_outputs,
            "mask": partial(toggle_mask, tab),
            **{place: partial(tab.look, view=place) for place in PLACES},
            **{
                name: partial(tab.toggle_dock, name)
                for name in ("findings", "criteria", "export", "help")
            },
            "wide": lambda: setattr(tab, "dock", tab.dock or "findings"),
            "fold": self._list.fold,
            "escape": self._escape,
            "undo": tab.undo,
            "redo": partial(tab.undo, redo=True),
        }

    def _escape(self) -> None:
        tab = self.tab
        if tab.question:
            tab.question = None
        elif tab.view_state.brush:
            tab.set_brush(None)
        else:
            tab.dock = ""
        tab.say("")
