"""Deciding on the station that a person saw, and asking first where that may be a slip."""

from ...data.project import APPROVED, ProjectError, StationEntry, Variant
from ...data.review.decisions import STATES, UNDECIDED, Decision
from ...data.review.objections import objections, overruled
from .roster import Roster
from .screen import Question, Screen
from .tab import Tab

REQUEST = "request"  # for a review; it is asked about like a decision, and changes none
MOVED_ON = "Nothing was decided on {}, since the page had moved on."


class Deciding:
    def __init__(self, tab: Tab, roster: Roster) -> None:
        self._tab, self._roster, self._decisions = tab, roster, tab.project.decisions

    def decide(self, state: str, and_next: bool = False) -> None:
        """At once, unless something speaks against it."""
        tab = self._tab
        with tab.reporting():
            if not (subject := self._subject(state)):
                return
            station, variant, decision = subject
            if self._stands(state, variant, decision):
                self._finish(f"{station.name} is {state}.", and_next)
            elif against := self._against(state, variant, decision):
                words = f"{station.name} {', and '.join(against)}."
                tab.question = Question(state, words, and_next)
            else:
                self._enter(subject, state, "", and_next)

    def ask_why(self, state: str) -> None:
        """A decision or a request, with room for its reason."""
        tab = self._tab
        with tab.reporting():
            if state in (*STATES, REQUEST) and (subject := self._subject(state)):
                against = self._against(state, *subject[1:])
                words = f"{subject[0].name} {', and '.join(against)}." if against else ""
                tab.question = Question(state, words)

    def confirm(self, reason: str = "", state: str = "") -> None:
        """The answer to the question that was seen, if that is still open and is about `state`."""
        tab = self._tab
        with tab.reporting():
            if (question := tab.seen.question) is None or state not in ("", question.state):
                return
            if (subject := self._subject(question.state)) is None:
                return
            if question is not tab.question:
                raise ProjectError(f"{subject[0].name} has just been changed. Look again first.")
            self._enter(subject, question.state, reason, question.and_next)

    def close_request(self, request: int) -> None:
        with self._tab.reporting():
            self._decisions.close_request(request, self._tab.user)

    def _subject(self, state: str) -> tuple[StationEntry, Variant, Decision] | None:
        """None for a key that was pressed twice, or where no station is shown."""
        tab, seen = self._tab, self._tab.seen
        if not (seen.station and seen.variant and seen.decision and seen.view_state.is_at_station):
            return None
        now = self._decisions.of(seen.station.id)
        is_again = (now.state, now.author, now.variant) == (state, tab.user, seen.variant.id)
        if is_again and now != seen.decision:
            tab.say(f"{seen.station.name} is {state}.")
            return None
        if tab.view_state.variant != seen.variant.id or not tab.view_state.is_at_station:
            tab.project.variants.require_station(seen.station.id)
            raise ProjectError(MOVED_ON.format(seen.station.name))
        if state == APPROVED:
            self._require_curve(seen)
        return seen.station, seen.variant, seen.decision

    def _require_curve(self, seen: Screen) -> None:
        """Only a curve that was on the page can be approved."""
        now = self._tab.screen
        then, today = (screen.variant and screen.variant.recipe for screen in (seen, now))
        is_same = now.station == seen.station and then == today
        if not (seen.has_curve and now.has_curve and is_same):
            raise ProjectError("The curve is not up to date. Approve it once it is shown.")

    def _stands(self, state: str, variant: Variant, decision: Decision) -> bool:
        """It is decided so already, and nothing waits for an answer."""
        station = variant.station
        is_asked = any(r.variant == variant.id for r in self._decisions.requests(station))
        is_flagged = any(a.needs_review for a in self._tab.project.approvals.of_station(station))
        if self._decisions.of(station) != decision or is_asked or is_flagged:
            return False
        if state == APPROVED:
            caveat = self._tab.approval and self._tab.approval.caveat
            return (decision.state, decision.variant) == (state, variant.id) and not caveat
        return decision.state == state

    def _against(self, state: str, variant: Variant, decision: Decision) -> list[str]:
        tab, found = self._tab, list[str]()
        if state == APPROVED and self._decisions.lacks_second_person(variant, tab.user):
            return found  # it becomes a request
        is_other_variant = decision.state == APPROVED and decision.variant != variant.id
        is_reversal = decision.state not in (UNDECIDED, state) or (
            state == APPROVED and is_other_variant
        )
        if is_reversal and state != REQUEST:
            names = {other.id: other.label for other in tab.project.variants.of(variant.station)}
            found.append(
                overruled(decision, names.get(decision.variant or 0, "") * is_other_variant)
            )
        if state == APPROVED and tab.curves:
            found += objections(tab.curves.result.transfer_function, tab.project.terms)
        return found

    def _enter(
        self, subject: tuple[StationEntry, Variant, Decision], state: str, reason: str,
        and_next: bool,
    ) -> None:  # fmt: skip
        tab, (station, variant, decision) = self._tab, subject
        said = f"{station.name} is {state}."
        if state == REQUEST:
            self._decisions.ask_for_review(variant, tab.user, reason)
            said = f"A review of {station.name}, {variant.label} is asked for."
        elif state != APPROVED:
            self._decisions.decide(decision, variant, state, tab.user, reason)
        elif self._decisions.lacks_second_person(variant, tab.user):
            self._decisions.ask_for_review(variant, tab.user, reason)
            said = f"A second person must approve {station.name}, so its review is asked for."
        elif tab.curves:
            result = tab.curves.result.transfer_function
            tab.workspace.processing.approve_result(
                variant, station, result, tab.user, decision, reason
            )
        self._finish(said, and_next)

    def _finish(self, said: str, and_next: bool) -> None:
        self._tab.question = None
        if and_next:
            self._roster.go_on(said)
        else:
            self._tab.say(said)
