"""The team's side panel: who is here, the review, comments, history and the report."""

from typing import Any

import panel as pn

from ...data.project import STATES
from ...data.store.records import checked_text
from ...data.support.markup import Markup, tag
from ..controls.widgets import Control, Text, button, column, heading, hint, row, text
from ..state.tab import Tab
from ..survey.exports import survey_downloads
from ..team.discussion import Discussion
from ..team.following import Following

LISTED_STEPS = 200
_SIGN_OUT = Markup('<a href="logout">Sign out</a>')


class Team:
    """`here` goes in the header; `drawer` is built when first opened."""

    def __init__(self, tab: Tab, signed_in: bool) -> None:
        self._tab, self._signed_in = tab, signed_in
        self._follow = Control(
            pn.widgets.Select,
            lambda key: self._following.follow(key),
            width=150,
            css_classes=["follow"],
        )
        self._following = Following(tab, self._show_visitors)
        self.here = self._follow.widget
        self._show_visitors()

    def drawer(self) -> Any:
        tab = self._tab
        state = Control(
            pn.widgets.RadioButtonGroup,
            tab.review,
            options=list(STATES),
            sizing_mode="stretch_width",
        )
        tab.on(
            "variant message",
            lambda: state.show(value=tab.variant.state if tab.variant else STATES[0]),
        )
        you = (
            text(f"Signed in as {tab.user}. ", _SIGN_OUT)
            if self._signed_in
            else Control(
                pn.widgets.TextInput,
                self._rename,
                label="Your name",
                value=tab.user,
                sizing_mode="stretch_width",
                css_classes=["your-name"],
            )
        )
        files = survey_downloads(tab)
        tabs = pn.Tabs(
            ("Comments", Discussion(tab).layout),
            ("History", self._history()),
            sizing_mode="stretch_width",
            margin=(6, 0),
        )
        return column(
            you,
            heading("Review of the open variant"),
            state,
            text(
                hint(
                    "An approval stores the numbers. It freezes the variant: a change makes a copy."
                )
            ),
            files,
            tabs,
        )

    def _show_visitors(self) -> None:
        others = self._following.others
        options = {f"{len(others) + 1} here: own view": ""}
        for key, visitor in others.items():
            options[
                next(
                    label
                    for n in range(len(options) + 1)
                    if (label := f"Follow {visitor.name}" + " " * n) not in options
                )
            ] = key
        self._follow.show(options=options, value=self._following.leader, visible=bool(others))

    def _rename(self, name: str) -> None:
        with self._tab.reporting():
            self._tab.user = checked_text(name)

    def _history(self) -> Any:
        tab = self._tab
        chosen = Control(
            pn.widgets.Select, lambda _: show(), sizing_mode="stretch_width", css_classes=["steps"]
        )
        listed = Text(name="history")

        def show() -> None:
            steps = tab.project.journal.steps(tab.station.id, LISTED_STEPS) if tab.station else []
            options = {f"After {s.id}: {s.summary[:70]}": s.id for s in steps if s.restorable}
            kept = chosen.value if chosen.value in options.values() else 0
            chosen.show(options={"Choose a step…": 0} | options, value=kept)
            restorer.disabled = not kept
            kinds = {"undo": "undid: ", "redo": "redid: "}
            listed.show(
                *(
                    tag(
                        "p",
                        hint(f"{s.id} · {s.time[:16].replace('T', ' ')} · {s.author} "),
                        kinds.get(s.kind, ""),
                        s.summary,
                    )
                    for s in steps
                )
            )

        def restore() -> None:
            with tab.reporting():
                steps = tab.project.journal.steps(tab.station.id) if tab.station else []
                for step in (step for step in steps if step.id == chosen.value):
                    if step.variant is None:
                        tab.project.changes.restore(step.id, tab.user)
                    else:
                        tab.look(variant=tab.project.variants.restore(step.id, tab.user).id)

        restorer = button("Restore", restore)
        tab.on("station revision", show)
        return column(row(chosen, restorer), listed)
