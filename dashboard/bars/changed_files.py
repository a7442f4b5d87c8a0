"""The line that says that the open station's files have changed, and offers today's data."""

from ...data.support.markup import tag
from ..controls.html import Html
from ..controls.parts import action, grow, line
from ..state.tab import Tab

WORDS = (
    "They may still have been copying, or have been replaced. What was computed from the earlier "
    "files cannot be approved."
)


class ChangedFilesBar(Html):
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        super().__init__("changed-files", {"take": self.take_todays_data}, margin=(0, 0, 8, 0))
        tab.on("station view_state message pending curves", self._show)

    def take_todays_data(self, seen: str) -> None:
        """Storing the same set-up reads the files again, and takes their fingerprints."""
        tab = self._tab
        if tab.station and str(tab.station.id) == seen:
            tab.computing.forget()
            tab.change_set_up(lambda station: station)

    def _show(self) -> None:
        tab, station = self._tab, self._tab.station
        changed = station is not None and tab.workspace.processing.has_changed(station)
        self.pane.visible = changed and tab.view_state.is_at_station
        if not (station and changed):
            return self.show()
        said = grow(tag("b", f"The files of {station.name} have changed. "), WORDS)
        offer = action("Take today's data", "take", station.id)
        return self.show(line(said, offer, kind="notice bad", role="alert"))
