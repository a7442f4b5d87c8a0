"""What stands in the place of a view that needs events or samples, at a finished result."""

from functools import partial

from ...data.support.markup import tag
from ..controls.widgets import Text, button, column, row
from ..state.tab import Tab
from .base import View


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
