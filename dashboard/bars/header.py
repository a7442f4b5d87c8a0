"""The top row: the project, the places in the order of the work, and the decision."""

from functools import partial

from ...data.project import APPROVED
from ...data.store.records import Step
from ...data.support.markup import Markup, tag
from ..controls.html import Acts, Html
from ..controls.parts import action, choice, grow, icon_action, line, pressed
from ..look.icons import icon
from ..state.roster import Roster
from ..state.tab import Tab
from ..state.view_state import PLACES
from ..team.following import Following

TITLES = {"setup": "Set-up"}


class Header(Html):
    def __init__(self, tab: Tab, roster: Roster) -> None:
        self._tab, self._following = tab, Following(tab, lambda: self._show())
        acts: Acts = {
            "place": lambda view: tab.look(view=view),
            "dock": tab.toggle_dock,
            "undo": tab.undo,
            "redo": partial(tab.undo, redo=True),
            "follow": self._following.follow,
            "theme": lambda: None,  # the browser keeps it
            "approve": partial(self._approve, roster),
        }
        super().__init__("header", acts, frame=True, height=50)
        tab.on("view_state station variant revision dock user", self._show)

    def _approve(self, roster: Roster, seen: str) -> None:
        if seen == str(self._tab.view_state.variant):
            roster.review(APPROVED, and_next=True)

    def _show(self) -> None:
        tab, here = self._tab, self._tab.view_state
        places = (
            action(
                TITLES.get(place, place.capitalize()), "place", place, symbol=place,
                aria_pressed=pressed(place == here.place), title=f"Key {number}",
                disabled=not tab.station and place != "survey",
            )
            for number, place in enumerate(PLACES, 1)
            if place != "events" or tab.has_samples or place == here.place
        )  # fmt: skip
        project = tag("span", tab.project.folder.name, kind="clip", style="max-width:130px")
        self.show(
            tag(
                "header",
                tag("span", icon("logo"), "mtsift", kind="brand"),
                action(project, "dock", "project", "quiet", "project", title="Projects"),
                tag("nav", *places, kind="places", aria_label="Views"),
                grow(),
                self._undoing(),
                self._people(),
                icon_action("theme", "Light or dark", "theme", kind="quiet repeats"),
                action(
                    "Approve and next", "approve", here.variant, "primary", "tick", "A",
                    disabled=not (tab.variant and here.is_at_station),
                ),
                kind="row",
            )
        )  # fmt: skip

    def _undoing(self) -> Markup:
        tab = self._tab
        undo, redo = (
            tab.project.undoing.next_step(tab.variant, tab.user, r) for r in (False, True)
        )
        what = _in_words(undo)
        named = tag("span", f"Undo{f': {what}' * bool(what)}", kind="clip", style="max-width:260px")
        return line(
            action(
                named, "undo", None, "quiet shrinks repeats", "undo", disabled=not what, title=what
            ),
            icon_action(
                "redo", f"Redo: {_in_words(redo)}" if redo else "Redo", "redo",
                kind="quiet repeats", disabled=not redo,
            ),
            kind="close",
        )  # fmt: skip

    def _people(self) -> Markup:
        others = self._following.others
        options = {f"{len(others) + 1} here: own view": ""}
        for key, visitor in others.items():
            label = f"Follow {visitor.name}"
            options[label + f" ({len(options)})" * (label in options)] = key
        listed = choice("Who is here", "follow", options, self._following.leader, "flex:0 0 138px")
        return listed if others else Markup("")


def _in_words(step: Step | None) -> str:
    """Without the name of the variant that is open anyway."""
    if step is None:
        return ""
    return step.summary.partition(": ")[2] if step.kind == "change" else step.summary
