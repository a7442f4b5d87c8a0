"""The station's comments."""

from functools import partial
from typing import Any

import panel as pn

from ...data.store.records import Comment
from ...data.support.markup import tag
from ..controls.widgets import MARGIN, SMALL, Control, button, column, hint, row, text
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
    def __init__(self, tab: Tab) -> None:
        self._tab, self._comments = tab, tab.project.comments
        self._shown: Any = None
        self._words = pn.widgets.TextAreaInput(
            placeholder="Write a comment, or a reply",
            height=64,
            max_length=5000,
            sizing_mode="stretch_width",
            margin=MARGIN,
        )
        self._subject = pn.widgets.Select(
            options={f"On {s}": s for s in SUBJECTS},
            value=PERIOD,
            sizing_mode="stretch_width",
            margin=MARGIN,
        )
        self._resolved = Control(
            pn.widgets.Checkbox, lambda _: self._show(), label="Show resolved comments"
        )
        self._threads = column()
        self.layout = column(
            self._words,
            row(self._subject, button("Comment", self._add, "primary")),
            self._resolved,
            self._threads,
        )
        tab.on("station revision", self._show)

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

    def _reply(self, comment: Comment) -> None:
        with self._tab.reporting():
            self._comments.reply(comment.id, self._words.value_input, self._tab.user)
            self._words.param.update(value="", value_input="")

    def _resolve(self, comment: Comment) -> None:
        with self._tab.reporting():
            self._comments.resolve(comment.id, self._tab.user, not comment.resolved_by)

    def _visit(self, comment: Comment) -> None:
        with self._tab.reporting():
            self._tab.reload(ViewState.model_validate_json(comment.picture))

    def _show(self) -> None:
        comments = self._comments.of(self._tab.station.id) if self._tab.station else []
        if (comments, self._resolved.value) != self._shown:
            self._shown = (comments, self._resolved.value)
            firsts = [
                c for c in comments if not c.parent and (self._resolved.value or not c.resolved_by)
            ]
            self._threads.objects = [
                self._thread(first, [c for c in comments if c.parent == first.id])
                for first in reversed(firsts)
            ]

    def _thread(self, first: Comment, replies: list[Comment]) -> Any:
        said = [
            tag(
                "div",
                tag("b", c.author),
                hint(f" {c.time[:16].replace('T', ' ')} UTC"),
                tag("p", c.text),
                style="margin-left:14px" * (c is not first),
            )
            for c in (first, *replies)
        ]
        resolved = f"; resolved by {first.resolved_by}" if first.resolved_by else ""
        actions = row(
            button("Show", partial(self._visit, first), **SMALL),
            button("Reply", partial(self._reply, first), **SMALL),
            button(
                "Reopen" if first.resolved_by else "Resolve", partial(self._resolve, first), **SMALL
            ),
        )
        return column(
            text(hint(f"On {first.subject}{resolved}"), *said),
            actions,
            styles={"border-top": "1px solid #DDE1E5"},
            css_classes=["thread"],
        )
