"""The views of a station that is an imported result: its Set-up, and a stand-in for Events."""

from functools import partial

from ...core.recording.runs import CHANNELS
from ...data.support.markup import tag
from ..controls.html import stack
from ..controls.widgets import Text, button, column, heading, hint, row
from ..dock.findings import Findings
from ..setup.fields import SetUpForm
from ..setup.station import Naming, UnsavedEntries, own_values_of, station_sections
from ..state.tab import Tab
from .base import View

AXES_HELP = (
    "Grey values are the file's own. A declination is added to the file's azimuths: give one only "
    "if these are magnetic. Channels are reversed in the file's axes."
)


class ResultSetUpView(View):
    name = "setup"
    serves_recordings = False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._about, self._naming = Text(name="result-file"), Naming(tab)
        self._form, self._unsaved = SetUpForm(tab, "station-form"), UnsavedEntries(tab)
        body = column(
            self._about, self._naming.layout, self._form,
            heading("Findings"), Findings(tab, self.follow),
            sizing_mode="stretch_both", styles={"overflow": "hidden auto"},
        )  # fmt: skip
        self.layout = column(
            body, self._unsaved, sizing_mode="stretch_both", css_classes=["set-up"]
        )
        self.follow("station entries curves", self._show)

    def _show(self) -> None:
        if (station := self.tab.station) is None:
            return
        source, curves, form = station.source, self.tab.curves, self._form
        self._about.show(
            f"A finished result, from {source.path.name}, which is never changed. ",
            hint("With no samples, it has no calibrations or remotes. Undo takes a change back."),
        )
        self._naming.show(station)
        self._unsaved.draw()
        form.take_entries()
        own = own_values_of(curves.result.processed.station) if curves else {}
        polarities = (form.options.polarity(source, n.capitalize(), n) for n in CHANNELS)
        form.show(
            stack(
                *station_sections(form, source, own | {"declination": "0"}),
                tag("h3", "Polarity"), form.cells(polarities, "tiny"), hint(AXES_HELP),
                kind="sections",
            )
        )  # fmt: skip


class NoSamplesView(View):
    name = ""

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._words = Text(name="stand-in")
        ways = {"Mask or turn it": "curves", "Check it": "sounding", "Name and place": "setup"}
        buttons = (button(label, partial(tab.look, view=view)) for label, view in ways.items())
        self.layout = column(self._words, row(*buttons), margin=40, max_width=560)
        tab.on("station", self._show)

    def _show(self) -> None:
        if station := self.tab.station:
            self._words.show(
                tag("h2", f"{station.name} is a finished result"),
                tag(
                    "p",
                    f"This view needs a recording's samples or events, and "
                    f"{station.source.path.name} holds only the curve. To process the site anew, "
                    "add its recording as another station.",
                ),
            )
