"""The station's comments."""

import panel as pn

from ...data.store.records import Comment, checked_text
from ...data.support.markup import Markup, tag
from ..controls.html import Html
from ..controls.parts import action, line, stack, tick
from ..controls.widgets import MARGIN, Control, button, column, hint, row, text, widget
from ..plots.style import seconds
from ..state.tab import Tab
from ..state.view_state import ViewState

STATION, VARIANT, PERIOD, SELECTION = SUBJECTS = (
    "the station",
    "this variant",
    "this period",
    "the brushed events",
)


class Discussion:
    def __init__(self, tab: Tab, signed_in: bool) -> None:
        self._tab, self._comments, self._with_resolved = tab, tab.project.comments, False
        self._listed: dict[str, Comment] = {}
        self._words = widget(
            pn.widgets.TextAreaInput, "Comment text", placeholder="Write a comment, or a reply",
            height=70, max_length=5000,
        )  # fmt: skip
        subjects = {f"On {subject}": subject for subject in SUBJECTS}
        self._subject = widget(pn.widgets.Select, "Subject", options=subjects, value=PERIOD)
        acts = {"visit": self._visit, "reply": self._reply, "resolve": self._resolve}
        self._threads = Html("threads", acts | {"resolved": self._show_resolved}, margin=MARGIN)
        you = (
            text(hint(f"Signed in as {tab.user}. "), tag("a", "Sign out", href="logout"))
            if signed_in
            else Control(
                pn.widgets.TextInput, self._rename, label="Your name", value=tab.user,
                css_classes=["your-name"],
            )
        )  # fmt: skip
        comment = button("Comment", self._add, "primary")
        self.layout = column(you, self._words, row(self._subject, comment), self._threads)
        tab.on("station revision", self._show)

    def _rename(self, name: str) -> None:
        with self._tab.reporting():
            self._tab.user = checked_text(name)

    def _add(self) -> None:
        tab, view_state = self._tab, self._tab.view_state
        with tab.reporting():
            if tab.station and tab.variant:
                cell = f"{view_state.output.capitalize()} at {seconds(view_state.period or 0)}"
                where = f"{tab.variant.name}, {cell}"
                subjects = {STATION: tab.station.name, VARIANT: tab.variant.name, PERIOD: where}
                subject = subjects.get(self._subject.value, where)
                if self._subject.value == SELECTION and view_state.brush:
                    subject += f", {view_state.brush.describe()}"
                self._comments.add(
                    tab.station.id,
                    self._words.value_input,
                    tab.user,
                    subject,
                    view_state.model_dump_json(),
                )
                self._words.param.update(value="", value_input="")

    def _reply(self, comment: str) -> None:
        with self._tab.reporting():
            self._comments.reply(int(comment), self._words.value_input, self._tab.user)
            self._words.param.update(value="", value_input="")

    def _resolve(self, comment: str) -> None:
        with self._tab.reporting():
            is_open = not self._listed[comment].resolved_by
            self._comments.resolve(int(comment), self._tab.user, is_open)

    def _visit(self, comment: str) -> None:
        with self._tab.reporting():
            self._tab.reload(ViewState.model_validate_json(self._listed[comment].picture))

    def _show_resolved(self, ticked: str) -> None:
        self._with_resolved = bool(ticked)
        self._show()

    def _show(self) -> None:
        comments = self._comments.of(self._tab.station.id) if self._tab.station else []
        self._listed = {str(comment.id): comment for comment in comments}
        firsts = [
            c for c in comments if not c.parent and (self._with_resolved or not c.resolved_by)
        ]
        threads = (_thread(c, [r for r in comments if r.parent == c.id]) for c in reversed(firsts))
        resolved = tick("Show resolved comments", "resolved", self._with_resolved)
        self._threads.show(
            stack(resolved if any(c.resolved_by for c in comments) else "", *threads)
        )


def _thread(first: Comment, replies: list[Comment]) -> Markup:
    said = (
        tag(
            "div", tag("b", c.author), hint(f" {c.time[:16].replace('T', ' ')} UTC"),
            tag("p", c.text), style="margin-left:var(--gap-3)" * (c is not first),
        )
        for c in (first, *replies)
    )  # fmt: skip
    resolved = f"; resolved by {first.resolved_by}" if first.resolved_by else ""
    labels = {"visit": "Show", "reply": "Reply", "resolve": "Reopen" if resolved else "Resolve"}
    actions = line(*(action(label, act, first.id, "link") for act, label in labels.items()))
    return stack(hint(f"On {first.subject}{resolved}"), *said, actions, kind="card thread")
