"""The views of the place that is open."""

from collections.abc import Callable, Sequence

from ..controls.html import Html, segments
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


class PartTabs(Html):
    """The parts of one view. The open one is in the address; `act` hears it change."""

    def __init__(
        self, tab: Tab, view: str, label: str, titles: Sequence[str], act: Callable[[], object]
    ) -> None:
        def show() -> None:
            here = tab.view_state
            if here.view == view:
                part = here.tab if here.tab in titles else titles[0]
                self.value, was = part, self.value
                self.show(segments(label, "part", {t: t for t in titles}, part, "tabs"))
                if was and part != was:
                    act()

        acts = {"part": lambda title: tab.look(view=view, tab=title)}
        super().__init__("parts", acts, height=32, margin=(0, 0, 4, 0))
        self.value = ""
        tab.on("view_state", show)
