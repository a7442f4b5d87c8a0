"""Each station's one decision, the requests for a review that stand beside it, and their log."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..store.database import ProjectError
from ..store.journal import Effect, Journal, Undone
from ..store.merging import Conflict
from ..store.records import APPROVED, DRAFT, PROGRAM, REJECTED, Variant, checked_text, now
from ..store.variants import Variants
from .client_terms import term_in_words

UNDECIDED, RECORD_AGAIN = "undecided", "to be recorded again"
STATES = (UNDECIDED, APPROVED, REJECTED, RECORD_AGAIN)
LONGEST_REASON = 2000
SECOND_PERSON = "second person"

_DECISION = "decisions.station, decisions.id, state, decisions.variant, decisions.author, "
_DECISION += "decisions.time, reason"
_IN_FORCE = f"SELECT {_DECISION} FROM stations JOIN decisions ON decisions.id = decision"


class NeedsSecondPerson(ProjectError):
    """The project requires one, and this person would be alone in approving."""


@dataclass(frozen=True)
class Decision:
    """`variant` is the approved one, or the one that was open. With `id` 0, none was ever made."""

    station: int
    id: int = 0
    state: str = UNDECIDED
    variant: int | None = None
    author: str = ""
    time: str = ""
    reason: str = ""

    @property
    def signature(self) -> str:
        return f"{self.state}, by {self.author} on {self.time[:10]}" if self.id else self.state

    def describe(self) -> str:
        return f"{self.signature}: {self.reason}" if self.reason else self.signature


@dataclass(frozen=True)
class Request:
    id: int
    station: int
    variant: int
    author: str
    time: str
    note: str


@dataclass(frozen=True)
class LogEntry:
    """`how` is "undo" or "redo" where that brought the decision back. A rule has no station."""

    time: str
    author: str
    station: int | None
    station_name: str
    state: str
    variant_name: str = ""
    reason: str = ""
    how: str = ""


class Decisions:
    """A variant is approved only while its station is. Nothing else here or elsewhere sets that."""

    def __init__(self, journal: Journal, variants: Variants) -> None:
        self._journal, self._database, self._variants = journal, journal.database, variants

    def of(self, station: int) -> Decision:
        rows = self._database.rows(f"{_IN_FORCE} WHERE stations.id = ?", station)
        return Decision(*rows[0]) if rows else Decision(station)

    def all(self) -> dict[int, Decision]:
        """By station, for those that ever had one."""
        return {row[0]: Decision(*row) for row in self._database.rows(_IN_FORCE)}

    def decide(
        self, seen: Decision, variant: Variant, state: str, author: str, reason: str = ""
    ) -> None:
        """Replace the decision that was `seen`, with `variant` on the screen.

        An approval needs the numbers: see `Approvals.approve`.
        """
        if state not in STATES:
            raise ProjectError(f"Unknown decision '{state}'. Valid choices: {', '.join(STATES)}.")
        if state == APPROVED:
            raise ProjectError(f"{variant.name} can be approved only together with its result.")
        self.enter(seen, variant, state, author, reason)

    def enter(
        self, seen: Decision, variant: Variant, state: str, author: str, reason: str,
        effects: Sequence[Effect] = (),
    ) -> None:  # fmt: skip
        """`effects` belong to the same step."""
        reason = checked_text(reason, "reason", LONGEST_REASON) if reason.strip() else ""
        with self._journal.changing():
            name, update = self._require_as_seen(variant), self._journal.update
            if (current := self.of(variant.station)) != seen:
                raise Conflict(
                    f"{name} has just been set to {current.signature}. Look again first."
                )
            if state == APPROVED and self.lacks_second_person(variant, author):
                raise NeedsSecondPerson(
                    f"A second person must approve {name} in this project. Ask for a review."
                )
            done = list(effects)
            for each in self._variants.of(variant.station):
                if state == APPROVED and each.id == variant.id:
                    done.append(update("variants", each.id, state=APPROVED))
                elif each.state == APPROVED:
                    done.append(update("variants", each.id, state=DRAFT))
            # A decision answers what was held against an approval, and the requests that it meets.
            flagged = "SELECT approvals.id FROM approvals JOIN variants ON variants.id = variant "
            flagged += "WHERE station = ? AND concern != ''"
            for (approval,) in self._database.rows(flagged, variant.station):
                done.append(update("approvals", approval, concern="", reason=""))
            for request in self.requests(variant.station):
                if state != UNDECIDED and request.variant == variant.id:
                    done.append(update("requests", request.id, closed_by=author))
            summary = f"approved {variant.label}" if state == APPROVED else f"set to {state}"
            entry = Decision(variant.station, 0, state, variant.id, author, now(), reason)
            self._write(entry, author, f"{summary}: {reason}" if reason else summary, done)

    def withdraw(self, variant: Variant, author: str, reason: str, *effects: Effect) -> None:
        """An approval no longer holds. One of an earlier format may have others beside it."""
        with self._journal.changing():
            done = [*effects, self._journal.update("variants", variant.id, state=DRAFT)]
            summary = f"withdrew the approval of {variant.label}. {reason}"
            if self.of(variant.station).variant != variant.id:
                return self._journal.record(
                    variant.station, author, "decision", summary, variant.id, effects=done
                )
            others = self._database.rows(
                "SELECT variant, author, time FROM approvals "
                "JOIN variants ON variants.id = variant "
                "WHERE station = ? AND state = ? AND NOT withdrawn ORDER BY approvals.id",
                variant.station, APPROVED,
            )  # fmt: skip
            if others:
                entry = Decision(variant.station, 0, APPROVED, *others[-1])
            else:
                entry = Decision(variant.station, 0, UNDECIDED, variant.id, author, now(), reason)
            return self._write(entry, author, summary, done)

    def requests(self, station: int | None = None) -> list[Request]:
        """The open ones, the oldest first; with no station, those of the whole survey."""
        rows = self._database.rows(
            "SELECT requests.id, requests.station, variant, author, time, note FROM requests "
            "JOIN stations ON stations.id = requests.station "
            "JOIN variants ON variants.id = variant "
            "WHERE closed_by IS NULL AND NOT removed AND NOT deleted "
            "AND coalesce(requests.station = ?, 1) ORDER BY requests.id", station,
        )  # fmt: skip
        return [Request(*row) for row in rows]

    def ask_for_review(self, variant: Variant, author: str, note: str = "") -> None:
        """The decision stays as it is. It takes the place of this person's earlier request."""
        note = checked_text(note, "note", LONGEST_REASON) if note.strip() else ""
        with self._journal.changing():
            self._require_as_seen(variant)
            done = [
                self._journal.update("requests", earlier.id, closed_by=author)
                for earlier in self.requests(variant.station)
                if (earlier.variant, earlier.author) == (variant.id, author)
            ]
            made = self._database.insert(
                "requests", station=variant.station, variant=variant.id, author=author, time=now(),
                note=note,
            )  # fmt: skip
            done.append(Effect("requests", made, {"closed_by": (author, None)}))
            summary = f"asked for a review of {variant.label}" + (f": {note}" if note else "")
            self._journal.record(
                variant.station, author, "request", summary, variant.id, effects=done
            )

    def close_request(self, request: int, author: str) -> None:
        with self._journal.changing():
            if not (found := next((r for r in self.requests() if r.id == request), None)):
                raise ProjectError("That request has been closed already.")
            closed = self._journal.update("requests", request, closed_by=author)
            summary = f"closed {found.author}'s request for a review"
            self._journal.record(found.station, author, "answer", summary, effects=[closed])

    @property
    def needs_second_person(self) -> bool:
        query = "SELECT value FROM rules WHERE name = ? ORDER BY id DESC LIMIT 1"
        return any(row[0] for row in self._database.rows(query, SECOND_PERSON))

    def require_second_person(self, required: bool, author: str) -> None:
        """For approvals from now on."""
        with self._journal.changing():
            if required != self.needs_second_person:
                self._database.insert(
                    "rules", name=SECOND_PERSON, value=required, author=author, time=now()
                )

    def lacks_second_person(self, variant: Variant, approver: str) -> bool:
        """Someone else must have worked on it, or asked for its review, since the approver did."""
        if not self.needs_second_person:
            return False
        asking = {r.author for r in self.requests(variant.station) if r.variant == variant.id}
        for step in self._database.rows(
            "SELECT * FROM history WHERE station = ? AND coalesce(variant = ?, before IS NOT NULL) "
            "AND undone IN (?, ?) AND author != ? ORDER BY id DESC",
            variant.station, variant.id, Undone.NO, Undone.NEVER, PROGRAM,
        ):  # fmt: skip
            is_work = step["before"] is not None or step["kind"] in ("add", "apply")
            if step["author"] == approver:
                if is_work:
                    return True
            elif step["kind"] in ("change", "add", "apply") or (
                step["kind"] in ("request", "review") and step["author"] in asking
            ):
                return False
        return True

    def log(self, since: str = "") -> list[LogEntry]:
        """The newest first. `since` is a date or a time in UTC, as in 2026-05-31."""
        decided = self._database.rows(
            "SELECT history.time, history.author, history.station, stations.name, "
            "coalesce(decisions.state, ?), coalesce(variants.name, ''), coalesce(reason, ''), "
            "CASE WHEN kind IN ('undo', 'redo') THEN kind ELSE '' END FROM history "
            "JOIN stations ON stations.id = history.station "
            "LEFT JOIN decisions ON decisions.id = history.decision "
            "LEFT JOIN variants ON variants.id = decisions.variant "
            "WHERE history.decision IS NOT NULL AND history.time >= ? ORDER BY history.id DESC",
            UNDECIDED, since,
        )  # fmt: skip
        query = "SELECT time, author, name, value FROM rules WHERE time >= ? ORDER BY id DESC"
        entries = [LogEntry(*row) for row in decided] + [
            LogEntry(time, author, None, "", _rule_in_words(name, value))
            for time, author, name, value in self._database.rows(query, since)
        ]
        return sorted(entries, key=lambda entry: entry.time, reverse=True)

    def _require_as_seen(self, variant: Variant) -> str:
        """Nobody judges what they have not seen. Returns the station's name."""
        name = self._variants.require_station(variant.station)
        if self._variants.get(variant.id).recipe != variant.recipe:
            raise Conflict(f"{name}, {variant.name} has just been changed. Look at it again first.")
        return name

    def _write(self, entry: Decision, author: str, summary: str, effects: list[Effect]) -> None:
        columns = {name: value for name, value in vars(entry).items() if name != "id"}
        made = self._database.insert("decisions", **columns)
        effects.append(self._journal.update("stations", entry.station, decision=made))
        self._journal.record(
            entry.station, author, "decision", summary, entry.variant, effects=effects,
            decision=made,
        )  # fmt: skip


def _rule_in_words(name: str, value: str) -> str:
    if name == SECOND_PERSON:
        return f"{SECOND_PERSON} {'' if value else 'not '}required"
    return term_in_words(name, value)
