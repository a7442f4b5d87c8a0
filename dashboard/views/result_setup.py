"""Set-up, for a station that is a finished result: its name, place, polarity and header."""

from functools import partial

import panel as pn

from ...core.recording.runs import CHANNELS
from ...data.project.set_up import with_polarity
from ..controls.widgets import Control, Text, column, heading, hint, row, text
from ..dock.findings import Findings
from ..setup.fields import OptionField, on_station
from ..setup.naming import Naming
from ..state.tab import Tab
from .base import View
from .setup import HEADER, PLACE, own_values_of

AXES_HELP = (
    "Grey values are the file's own. A declination is added to the file's azimuths: give one only "
    "if these are magnetic. Channels are reversed in the file's axes."
)


class ResultSetUpView(View):
    name = "setup"
    serves_recordings = False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        act = on_station(tab.change_set_up)
        self._about, self._naming = Text(name="result-file"), Naming(tab)
        place = {name: OptionField(act, name, label=label) for name, label in PLACE.items()}
        header = {n: OptionField(act, "header", n, label=label) for n, label in HEADER.items()}
        self._fields = place | header
        self._polarities = {
            name: Control(
                pn.widgets.Select,
                lambda flip, name=name: act(partial(with_polarity, channel=name, flip=flip)),  # type: ignore[misc]
                options={"Normal": False, "Reversed": True}, label=name.capitalize(), width=100,
                css_classes=[f"polarity-{name}"],
            )
            for name in CHANNELS
        }  # fmt: skip
        self.layout = column(
            self._about, self._naming.layout,
            heading("Place"), row(*place.values()),
            heading("Polarity"), row(*self._polarities.values()), text(hint(AXES_HELP)),
            heading("Header of the exports"), row(*header.values()),
            heading("Findings"), Findings(tab, self.follow),
            sizing_mode="stretch_both", scroll="y-auto",
        )  # fmt: skip
        self.follow("station revision message curves", self._show)

    def _show(self) -> None:
        if (station := self.tab.station) is None:
            return
        source, curves = station.source, self.tab.curves
        self._about.show(
            f"A finished result, from {source.path.name}, which is never changed. ",
            hint("With no samples, it has no calibrations or remotes. Undo takes a change back."),
        )
        self._naming.show(station)
        own = own_values_of(curves.result.processed.station) if curves else {}
        for name, field in self._fields.items():
            field.show_source(source, placeholder=(own | {"declination": "0"}).get(name, ""))
        for name, polarity in self._polarities.items():
            polarity.show(value=name in source.options.flip)
