"""The notices over a station: a question, a request, a flagged approval, or changed files."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from ...data.project import APPROVED, ProjectError
from ...data.review.approvals import KEPT, OTHER_INPUTS, OTHER_NUMBERS, Approval
from ...data.review.decisions import LONGEST_REASON, RECORD_AGAIN, UNDECIDED, Request
from ...data.review.provenance import result_changes
from ...data.store.merging import differences, summarize_change
from ...data.store.records import REJECTED
from ...data.support.markup import Markup, tag
from ..controls.html import Acts, Html, action, draft, grow, line, stack
from ..state.deciding import REQUEST, Deciding
from ..state.screen import Question
from ..state.tab import Tab

VERBS = {
    APPROVED: "Approve", REJECTED: "Reject", RECORD_AGAIN: "Record again", UNDECIDED: "Reopen",
    REQUEST: "Ask for a review",
}  # fmt: skip
KEYS = {APPROVED: ("Shift+A", "approve anyway"), REJECTED: ("Shift+R", "reject station")}
MOST_REQUESTS = 2  # the Survey lists all
WORDS = (
    "They may still have been copying, or have been replaced. What was computed from the earlier "
    "files cannot be approved."
)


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
        lead = f"{verb}{' of' if question.state == REQUEST else ''} {subject}? "
        return stack(
            grow(tag("b", lead), question.words, data_part="question", style="flex:none"),
            line(
                draft("Reason", field, placeholder="Why? (optional)", maxlength=LONGEST_REASON),
                action("Show the findings", "findings") if question.state == APPROVED else "",
                action(
                    verb + (" anyway" if question.words else ""), "confirm", key=key,
                    data_with=field, data_does=does,
                ),
                action("Cancel", "cancel", key="Esc"),
            ),
            kind="notice bad" if question.words else "notice", role="alert",
        )  # fmt: skip

    def _notices(self) -> Iterator[Markup]:
        tab, decision = self._tab, self._tab.decision
        if not (tab.station and decision):
            return
        if decision.state in (REJECTED, RECORD_AGAIN):
            why = f": {decision.reason}" if decision.reason else "."
            words = [tag("b", f"{tab.station.name} is {decision.signature}"), why]
            give = "" if decision.reason else action("Give a reason", "why", decision.state, "link")
            yield _notice(words, give, tone="warn", part="decision")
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


class ApprovalBar(Html):
    def __init__(self, tab: Tab, deciding: Deciding) -> None:
        self._tab = tab
        acts: Acts = {
            "approve": partial(deciding.decide, APPROVED),
            "keep": self._keep_approved,
            "open": self._open_flagged,
        }
        super().__init__("approval-bar", acts, margin=(0, 0, 8, 0))
        tab.on("approval approved variant revision curves pending view_state question", self._show)

    def _flagged(self) -> Approval | None:
        station = self._tab.station
        approvals = self._tab.project.approvals.of_station(station.id) if station else []
        return next((approval for approval in approvals if approval.needs_review), None)

    def _show(self) -> None:
        tab = self._tab
        own = tab.approval if tab.approval and tab.approval.caveat else None
        shown = own if own and own.needs_review else self._flagged() or own
        self.pane.visible = bool(shown) and tab.view_state.is_at_station and not tab.question
        if shown is None:
            return self.show()
        is_open = shown is own
        buttons = [
            *(
                [action("Approve today's numbers", "approve", disabled=tab.pending)]
                if is_open
                else []
            ),
            *(
                [action("Keep the approved numbers", "keep", _token(shown))]
                if is_open and shown.concern == OTHER_NUMBERS
                else []
            ),
            *([] if is_open else [action("Open that variant", "open")]),
        ]
        if not shown.stands:
            lead, exported = "Back in review", " It is not exported until it is approved again."
        else:
            lead = "Review again" if shown.needs_review else "Approved"
            lead += ", and kept so" if shown.concern == KEPT else ""
            exported = (
                " Exports keep the approved numbers."
                if bool(shown.reason) and shown.has_numbers
                else ""
            )
        name = "" if is_open else f" ({tab.project.variants.get(shown.variant).name})"
        since = self._changes_since(shown) if is_open else ""
        words = [tag("b", f"{lead}{name}. "), shown.caveat, since, exported]
        return self._say("bad" if shown.needs_review else "", words, *buttons)

    def _say(self, tone: str, words: list[str], *buttons: str) -> None:
        said = grow(*words, data_part="approval")
        self.show(line(said, *buttons, kind=f"notice {tone}", role="alert"))

    def _changes_since(self, approval: Approval) -> str:
        """Where the numbers were not computed again until someone looked."""
        tab = self._tab
        if approval.concern != OTHER_INPUTS or not (tab.variant and tab.approved and tab.curves):
            return ""
        recipe, changes = tab.project.approvals.recipe(approval), []
        if any(differences(recipe, tab.variant.recipe)):
            changes.append(summarize_change(recipe, tab.variant.recipe))
        changes += result_changes(tab.approved, tab.curves.result.transfer_function)
        return f" Against the approved result: {'; '.join(changes) or 'no number differs'}."

    def _keep_approved(self, seen: str) -> None:
        tab = self._tab
        with tab.reporting():
            if not (tab.approval and _token(tab.approval) == seen):
                raise ProjectError("Nothing was changed, since the page had moved on.")
            tab.project.approvals.keep(tab.approval, tab.user)

    def _open_flagged(self) -> None:
        if flagged := self._flagged():
            self._tab.look(variant=flagged.variant)


def _token(approval: Approval) -> str:
    return f"{approval.id} {hash(approval.reason)}"


class ChangedFilesBar(Html):
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        super().__init__("changed-files", {"take": self.take_todays_data}, margin=(0, 0, 8, 0))
        tab.on("station view_state message pending curves", self._show)

    def take_todays_data(self, seen: str) -> None:
        """Storing the same set-up reads the files again, and takes their fingerprints."""
        tab = self._tab
        if tab.station and str(tab.station.id) == seen:
            tab.computing.forget()
            tab.change_set_up(lambda station: station)

    def _show(self) -> None:
        tab, station = self._tab, self._tab.station
        changed = station is not None and tab.workspace.processing.has_changed(station)
        self.pane.visible = changed and tab.view_state.is_at_station
        if not (station and changed):
            return self.show()
        said = grow(tag("b", f"The files of {station.name} have changed. "), WORDS)
        offer = action("Take today's data", "take", station.id)
        return self.show(line(said, offer, kind="notice bad", role="alert"))
