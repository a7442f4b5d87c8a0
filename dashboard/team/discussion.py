"""The station's comments."""

from collections import Counter

from ...core.support.errors import InputError
from ...data.review.comments import LONGEST_COMMENT
from ...data.store.records import Comment
from ...data.support.markup import Markup, tag
from ..controls.html import Acts, Html, action, choice, draft, line, stack, tick
from ..controls.widgets import MARGIN, hint
from ..plots.style import seconds
from ..state.screen import Screen
from ..state.tab import Tab
from ..state.visiting import visit

STATION, VARIANT, PERIOD, SELECTION = SUBJECTS = (
    "the station",
    "this variant",
    "this period",
    "the brushed events",
)


class Discussion(Html):
    """Each station has a half-written comment of its own."""

    def __init__(self, tab: Tab) -> None:
        self._tab, self._comments, self._with_resolved = tab, tab.project.comments, False
        self._subject = PERIOD
        self._filed: Counter[int] = Counter()  # by station; the next draft has a new key
        acts: Acts = {
            "subject": self._choose_subject,
            "comment": self.add,
            "visit": lambda comment: visit(tab, int(comment)),
            "reply": self._reply,
            "resolve": lambda comment: self._resolve(comment, True),
            "reopen": lambda comment: self._resolve(comment, False),
            "resolved": self._show_resolved,
        }
        super().__init__("threads", acts, margin=MARGIN)
        tab.on("station revision", self._show)

    def add(self, words: str) -> None:
        tab = self._tab
        with tab.reporting():
            if station := (seen := tab.seen).station:
                tab.project.variants.require_station(station.id)
                subject, picture = _subject(seen, self._subject), seen.view_state.model_dump_json()
                self._comments.add(station.id, words, tab.user, subject, picture)
                self._filed[station.id] += 1

    def _choose_subject(self, subject: str) -> None:
        self._subject = subject if subject in SUBJECTS else self._subject
        self._show()

    def _reply(self, comment: str, words: str) -> None:
        with self._tab.reporting():
            self._comments.reply(int(comment), words, self._tab.user)
            self._filed[self._comments.get(int(comment)).station] += 1

    def _resolve(self, comment: str, resolved: bool) -> None:
        with self._tab.reporting():
            self._comments.resolve(int(comment), self._tab.user, resolved)

    def _show_resolved(self, ticked: str) -> None:
        self._with_resolved = bool(ticked)
        self._show()

    def _show(self) -> None:
        if (station := self._tab.station) is None:
            return self.show()
        comments, field = self._comments.of(station.id), f"{station.id}-{self._filed[station.id]}"
        firsts = [
            c for c in comments if not c.parent and (self._with_resolved or not c.resolved_by)
        ]
        threads = (
            _thread(first, [reply for reply in comments if reply.parent == first.id], field)
            for first in reversed(firsts)
        )
        resolved = tick("Show resolved comments", "resolved", self._with_resolved)
        subjects = {f"On {subject}": subject for subject in SUBJECTS}
        return self.show(
            stack(
                draft(
                    "Comment text", field, "textarea", rows=3, maxlength=LONGEST_COMMENT,
                    placeholder=f"Write a comment on {station.name}, or a reply",
                ),
                line(
                    choice("Subject", "subject", subjects, self._subject, "flex:1"),
                    action("Comment", "comment", kind="primary", data_with=field),
                ),
                resolved if any(c.resolved_by for c in comments) else "",
                *threads,
            )
        )  # fmt: skip


def _subject(seen: Screen, kind: str) -> str:
    here = seen.view_state
    if not (seen.station and seen.variant) or kind == STATION:
        return seen.station.name if seen.station else ""
    if kind == VARIANT:
        return seen.variant.label
    if here.period is None:
        raise InputError("No period is shown yet. Wait for it, or choose another subject.")
    where = f"{seen.variant.label}, {here.output.capitalize()} at {seconds(here.period)}"
    if kind == PERIOD:
        return where
    if here.brush is None:
        raise InputError("Nothing is brushed. Drag in a plot first, or choose another subject.")
    return f"{where}, {here.brush.describe()}"


def _thread(first: Comment, replies: list[Comment], field: str) -> Markup:
    said = (
        tag(
            "div", tag("b", c.author), hint(f" {c.time[:16].replace('T', ' ')} UTC"),
            tag("p", c.text), style="margin-left:var(--gap-3)" if c is not first else "",
        )
        for c in (first, *replies)
    )  # fmt: skip
    resolved = f"; resolved by {first.resolved_by}" if first.resolved_by else ""
    last = "Reopen" if resolved else "Resolve"
    actions = line(
        action("Show", "visit", first.id, "link"),
        action("Reply", "reply", first.id, "link", data_with=field),
        action(last, last.lower(), first.id, "link"),
    )
    return stack(hint(f"On {first.subject}{resolved}"), *said, actions, kind="card thread")
