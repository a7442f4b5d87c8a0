"""Who changed what at the open station, and the way back to any step."""

from ...data.store.records import Step
from ...data.support.markup import Markup, tag
from ..controls.html import Html
from ..controls.parts import action, grow, line, scrolling
from ..controls.widgets import MARGIN, hint
from ..state.tab import Tab

LISTED_STEPS = 200
VERBS = {"undo": "undid: ", "redo": "redid: "}


class History(Html):
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        super().__init__(
            "history", {"restore": self._restore}, margin=MARGIN, sizing_mode="stretch_both"
        )
        tab.on("station revision dock", self._show)

    def _show(self) -> None:
        tab = self._tab
        if tab.dock == "history":
            steps = tab.project.journal.steps(tab.station.id, LISTED_STEPS) if tab.station else []
            self.show(scrolling("Steps", *map(_entry, steps), kind="full"))

    def _restore(self, number: str) -> None:
        tab = self._tab
        with tab.reporting():
            steps = tab.project.journal.steps(station.id) if (station := tab.seen.station) else []
            for step in (step for step in steps if step.id == int(number)):
                if step.variant is None:
                    tab.project.changes.restore(step.id, tab.user)
                else:
                    tab.show_variant(tab.project.variants.restore(step.id, tab.user))
                tab.say(f"Restored as it was after: {step.summary}.")


def _entry(step: Step) -> Markup:
    when = hint(f"{step.author} · {step.time[:16].replace('T', ' ')} UTC")
    back = action("Restore", "restore", step.id, "link", title="As it was after this step")
    said = tag("p", VERBS.get(step.kind, ""), step.summary)
    return tag("div", line(grow(when), back if step.restorable else ""), said, kind="entry")
