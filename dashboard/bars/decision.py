"""The lines over a station that ask before a decision, and tell of one or of a request."""

from collections.abc import Iterator
from itertools import count

from ...data.project import APPROVED
from ...data.review.decisions import LONGEST_REASON, RECORD_AGAIN, UNDECIDED, Request
from ...data.store.records import REJECTED
from ...data.support.markup import Markup, tag
from ..controls.html import Acts, Html
from ..controls.parts import action, draft, grow, line, stack
from ..state.deciding import REQUEST, Deciding
from ..state.screen import Question
from ..state.tab import Tab

VERBS = {
    APPROVED: "Approve", REJECTED: "Reject", RECORD_AGAIN: "Record again", UNDECIDED: "Reopen",
    REQUEST: "Ask for a review",
}  # fmt: skip
KEYS = {APPROVED: ("Shift+A", "approve anyway"), REJECTED: ("Shift+R", "reject station")}
MOST_REQUESTS = 2  # the Survey lists all


class DecisionBar(Html):
    def __init__(self, tab: Tab, deciding: Deciding) -> None:
        self._tab, self._numbers = tab, count()
        self._asked: tuple[Question | None, str] = None, ""
        acts: Acts = {
            "confirm": deciding.confirm,
            "cancel": lambda: setattr(tab, "question", None),
            "findings": lambda: setattr(tab, "dock", "findings"),
            "why": deciding.ask_why,
            "open": lambda variant: tab.look(variant=int(variant)),
            "close": lambda request: deciding.close_request(int(request)),
        }
        super().__init__("decision-bar", acts, margin=(0, 0, 8, 0))
        tab.on("question decision revision variant view_state", self._show)

    def _show(self) -> None:
        tab = self._tab
        lines = [self._question(tab.question)] if tab.question else list(self._notices())
        self.pane.visible = bool(lines) and tab.view_state.is_at_station
        self.show(stack(*lines))

    def _question(self, question: Question) -> Markup:
        tab, verb = self._tab, VERBS[question.state]
        if question is not self._asked[0]:  # a reason is for one question alone
            self._asked = question, f"reason-{next(self._numbers)}"
        field, (key, does) = self._asked[1], KEYS.get(question.state, ("", None))
        subject = tab.station.name if tab.station else ""
        if tab.variant and question.state in (APPROVED, REQUEST):
            subject += f", {tab.variant.label}"
        lead = f"{verb}{' of' * (question.state == REQUEST)} {subject}? "
        return stack(
            grow(tag("b", lead), question.words, data_part="question", style="flex:none"),
            line(
                draft("Reason", field, placeholder="Why? (optional)", maxlength=LONGEST_REASON),
                action("Show the findings", "findings") if question.state == APPROVED else "",
                action(
                    verb + " anyway" * bool(question.words), "confirm", key=key, data_with=field,
                    data_does=does,
                ),
                action("Cancel", "cancel", key="Esc"),
            ),
            kind=f"notice {'bad' * bool(question.words)}", role="alert",
        )  # fmt: skip

    def _notices(self) -> Iterator[Markup]:
        tab, decision = self._tab, self._tab.decision
        if not (tab.station and decision):
            return
        if decision.state in (REJECTED, RECORD_AGAIN):
            why = f": {decision.reason}" if decision.reason else "."
            words = [tag("b", f"{tab.station.name} is {decision.signature}"), why]
            give = action("Give a reason", "why", decision.state, "link") * (not decision.reason)
            yield _notice(words, Markup(give), tone="warn", part="decision")
        for request in tab.project.decisions.requests(tab.station.id)[-MOST_REQUESTS:]:
            yield self._request(request)

    def _request(self, request: Request) -> Markup:
        label = self._tab.project.variants.get(request.variant).label
        lead = tag("b", f"{request.author} asks for a review of {label}")
        is_open = request.variant == self._tab.view_state.variant
        return _notice(
            [lead, f": {request.note}" if request.note else "."],
            "" if is_open else action("Open that variant", "open", request.variant, "link"),
            action("Close the request", "close", request.id, "link"),
            tone="", part="request",
        )  # fmt: skip


def _notice(words: list[str], *buttons: str, tone: str, part: str) -> Markup:
    said = grow(*words, kind="clip", data_part=part, title=" ".join(words[1:]).lstrip(":. "))
    return line(said, *buttons, kind=f"notice {tone}", style="padding-block:3px")
