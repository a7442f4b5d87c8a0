"""The top row: the project, the places in the order of the work, and the decision."""

from functools import partial

from ...data.project import APPROVED
from ...data.store.records import checked_text
from ...data.support.markup import Markup, tag
from ..controls.html import Acts, Html, action, choice, grow, icon_action, line, pressed, stack
from ..look.icons import icon
from ..state.deciding import Deciding
from ..state.tab import Tab
from ..state.view_state import PLACES
from ..team.following import Following

TITLES = {"setup": "Set-up"}


class Header(Html):
    def __init__(self, tab: Tab, deciding: Deciding, signed_in: bool) -> None:
        self._signed_in = signed_in
        self._tab, self._following = tab, Following(tab, lambda: self._show())
        acts: Acts = {
            "place": lambda view: tab.look(view=view),
            "dock": tab.toggle_dock,
            "undo": tab.undo,
            "redo": partial(tab.undo, redo=True),
            "follow": self._following.follow,
            "theme": lambda: None,  # the browser keeps it
            "approve": partial(deciding.decide, APPROVED, and_next=True),
            "name": self._rename,
        }
        super().__init__("header", acts, frame=True, height=50)
        tab.on("view_state station variant undoable dock user", self._show)

    def _rename(self, name: str) -> None:
        with self._tab.reporting():
            if not self._signed_in:
                self._tab.user = checked_text(name)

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
                self._you(),
                icon_action("theme", "Light or dark", "theme", kind="quiet repeats"),
                self._approval(),
                kind="row",
            )
        )  # fmt: skip

    def _undoing(self) -> Markup:
        tab = self._tab
        what, redo = (next_one.describe() if next_one else "" for next_one in tab.undoable)
        named = tag(
            "span", f"Undo: {what}" if what else "Undo", kind="clip", style="max-width:260px"
        )
        return line(
            action(
                named, "undo", None, "quiet shrinks repeats", "undo", disabled=not what, title=what
            ),
            icon_action(
                "redo", f"Redo: {redo}" if redo else "Redo", "redo",
                kind="quiet repeats", disabled=not redo,
            ),
            kind="close", style="flex:0 4 auto;min-width:100px",
        )  # fmt: skip

    def _approval(self) -> Markup:
        tab = self._tab
        if not (tab.station and tab.variant and tab.view_state.is_at_station):
            return Markup("")
        name = tag("span", tab.station.name, kind="clip", style="max-width:170px")
        subject = f"{tab.station.name}, {tab.variant.label}"
        return action(
            Markup(f"Approve {name}"), "approve", None, "primary", "tick", "A",
            title=f"Approve {subject}, and go to the next station",
        )  # fmt: skip

    def _you(self) -> Markup:
        user = self._tab.user
        if self._signed_in:
            inside = [tag("span", f"Signed in as {user}"), tag("a", "Sign out", href="logout")]
        else:
            field = tag("input", type="text", value=user, data_act="name")
            inside = [tag("label", "Your name", field, kind="stack your-name")]
        name = tag("span", user, kind="clip", style="max-width:80px")
        summary = tag("summary", icon("person"), name, title="You", data_part="you")
        return tag("details", summary, stack(*inside))

    def _people(self) -> Markup:
        others = self._following.others
        options = {f"{len(others) + 1} here": ""}
        for key, visitor in others.items():
            label = f"Follow {visitor.name}"
            options[label + (f" ({len(options)})" if label in options else "")] = key
        width = "flex:none;width:" + ("138px" if self._following.leader else "76px")
        listed = choice("Who is here, to follow", "follow", options, self._following.leader, width)
        return listed if others else Markup("")
