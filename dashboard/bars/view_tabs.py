"""The views of the place that is open."""

from ..controls.html import Html
from ..controls.parts import segments
from ..plots.specs import PAGES, page_of
from ..state.tab import Tab

TITLES = {
    "events": {
        **{page: page for page in PAGES},
        "Time and period": "map",
        "Time series": "series",
        "Spectra": "spectra",
        "Remotes": "remotes",
    },
    "curves": {"Mask, splice and turn": "curves", "Checks and phase tensor": "sounding"},
}


class ViewTabs(Html):
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        super().__init__("view-tabs", {"view": self._open}, height=32, margin=(0, 0, 4, 0))
        tab.on("view_state station", self._show)

    def _open(self, name: str) -> None:
        if name in PAGES:
            self._tab.look(view="events", tab=name)
        else:
            self._tab.look(view=name)

    def _show(self) -> None:
        tab, here = self._tab, self._tab.view_state
        titles = (
            TITLES.get(here.place or "", {}) if tab.has_samples or here.place != "events" else {}
        )
        chosen = page_of(here.tab) if here.view == "events" else here.view
        self.pane.visible = bool(titles)
        self.show(segments("Views", "view", titles, chosen, "tabs"))
