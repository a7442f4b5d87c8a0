"""Approved numbers, kept with all that they rest on, and what has come to be held against them."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.recipes.recipe import Recipe
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import MtsiftError
from ...core.support.version import VERSION
from ..results import parse_result, render_result
from ..store.database import ProjectError
from ..store.journal import Effect, Journal
from ..store.records import APPROVED, PROGRAM, StationEntry, Variant, now
from ..store.variants import Variants
from ..survey.summaries import CurveSummary
from .decisions import Decision, Decisions
from .provenance import Inputs, inputs_of, program_token

# The approval stands, and exports keep its numbers:
OTHER_NUMBERS = "other numbers"  # computing it again gives others, or fails
OTHER_DATA = "other data"  # the raw data have changed where they lie
OFFLINE = "offline"  # the raw data cannot be reached
KEPT = "kept"  # there are other numbers, and a person chose to stay with the approved ones
# The approval is withdrawn, and the station is not exported:
OTHER_INPUTS = "other inputs"  # a person changed the data or the set-up
CORRECTED = "corrected"  # it had no numbers, and today's may differ from those that were seen
NEEDS_REVIEW = (OTHER_NUMBERS, OTHER_DATA, OTHER_INPUTS, CORRECTED)

_EVEN_IF_REMOVED = (
    "SELECT approvals.id, variant, station, author, time, version, program, carried_over, concern, "
    "reason, checked, result IS NOT NULL, state = 'approved' "
    "FROM approvals JOIN variants ON variants.id = variant WHERE NOT deleted AND approvals.id = "
    "(SELECT max(id) FROM approvals WHERE variant = variants.id AND NOT withdrawn)"
)
_LATEST = f"{_EVEN_IF_REMOVED} AND station NOT IN (SELECT id FROM stations WHERE removed)"


@dataclass(frozen=True)
class Approval:
    """A variant's latest approval. It `stands` while the variant is approved.

    `concern` is one of the kinds above, and `reason` has it in words. `carried_over`: it was made
    in format 1, which stored no numbers. `checked` tells what it was last compared with.
    """

    id: int
    variant: int
    station: int
    author: str
    time: str
    version: str
    program: str
    carried_over: bool
    concern: str
    reason: str
    checked: str
    has_numbers: bool
    stands: bool

    @property
    def needs_review(self) -> bool:
        return self.concern in NEEDS_REVIEW

    @property
    def release(self) -> str:
        """The first two both called themselves 0.1.0; only the first stored no numbers."""
        if self.version != "0.1.0":
            return self.version
        return f"0.1.0 ({'ecef5c0' if self.carried_over else '7ea406f'})"

    @property
    def signature(self) -> str:
        return f"approved, by {self.author} on {self.time[:10]}"

    @property
    def caveat(self) -> str:
        """What a reader of its numbers should know, if anything."""
        carried = self.carried_over and self.stands and self.has_numbers
        return self.reason or carried * (
            "Its approval is from a release that stored no numbers. No correction since touches "
            "its values, but its verdicts, which decide what is exported, were made anew."
        )


class Approvals:
    def __init__(self, journal: Journal, variants: Variants, decisions: Decisions) -> None:
        self._decisions = decisions
        self._journal, self._database, self._variants = journal, journal.database, variants
        self._summaries: dict[int, str] = {}  # by approval

    def all(self) -> list[Approval]:
        """The earliest first."""
        return [Approval(*row) for row in self._database.rows(f"{_LATEST} ORDER BY approvals.id")]

    def of_station(self, station: int) -> list[Approval]:
        return [Approval(*r) for r in self._database.rows(f"{_LATEST} AND station = ?", station)]

    def of(self, variant: int, even_if_removed: bool = False) -> Approval | None:
        query = _EVEN_IF_REMOVED if even_if_removed else _LATEST
        rows = self._database.rows(f"{query} AND variant = ?", variant)
        return Approval(*rows[0]) if rows else None

    def result(self, approval: Approval) -> TransferFunction:
        """Under the station's present name."""
        if not approval.has_numbers:
            raise ProjectError("Its approval holds no numbers yet, so it needs the raw data once.")
        result = parse_result(self._column(approval, "result"), Path("The approved result"))
        name = self._database.rows("SELECT name FROM stations WHERE id = ?", approval.station)[0][0]
        return replace(result, station=replace(result.station, name=name))

    def summary(self, approval: Approval) -> str | None:
        """A `CurveSummary` of its numbers, as JSON; None if they are missing or damaged.

        It is stored after the token of the program that made it. Another program may rate the
        same numbers otherwise, so it makes its own.
        """
        if approval.has_numbers and approval.id not in self._summaries:
            stored = self._column(approval, "summary") or ""
            if not stored.startswith(program_token()):
                try:
                    stored = _stamped_summary(self.result(approval))
                except MtsiftError:
                    return None
                with suppress(ProjectError):  # a project that cannot be written is still read
                    query = "UPDATE approvals SET summary = ? WHERE id = ?"
                    self._database.rows(query, stored, approval.id)
            self._summaries[approval.id] = stored.removeprefix(program_token())
        return self._summaries.get(approval.id)

    def recipe(self, approval: Approval) -> Recipe:
        return Recipe.from_toml(self._column(approval, "recipe"))

    def inputs(self, approval: Approval) -> Inputs | None:
        found: Inputs | None = json.loads(self._column(approval, "inputs") or "null")
        return found

    def approve(
        self, seen: Variant, station: StationEntry, result: TransferFunction, author: str,
        decision: Decision | None = None, reason: str = "",
    ) -> None:  # fmt: skip
        """`result` is what `seen` gives on `station`. `decision` is the one that was seen."""
        with self._journal.changing():
            made = self._database.insert(
                "approvals", variant=seen.id, author=author, time=now(), version=VERSION,
                recipe=seen.recipe.to_toml(),
            )  # fmt: skip
            self._decisions.enter(
                decision or self._decisions.of(station.id), seen, APPROVED, author, reason,
                [Effect("approvals", made, {"withdrawn": (1, 0)})],
            )  # fmt: skip
            self.store_numbers(made, station, result)

    def store_numbers(self, approval: int, station: StationEntry, result: TransferFunction) -> None:
        """Once: stored numbers are never replaced."""
        with self._journal.changing():
            self._database.rows(
                "UPDATE approvals SET result = ?, summary = ?, inputs = ?, program = ?, "
                "concern = '', reason = '' WHERE id = ? AND result IS NULL",
                render_result(result, ".nc"), _stamped_summary(result),
                json.dumps(inputs_of(station)), program_token(), approval,
            )  # fmt: skip

    def flag(self, approval: Approval, concern: str = "", reason: str = "") -> None:
        """Say what is held against a standing approval now, or that nothing is."""
        if (approval.concern, approval.reason) in ((concern, reason), (KEPT, reason)):
            return
        with self._journal.changing():
            current = self.of(approval.variant)
            if not (current and current.stands and current.id == approval.id):
                return
            if concern in NEEDS_REVIEW and current.reason != reason:
                name = self._variants.get(approval.variant).name
                self._journal.record(approval.station, PROGRAM, "approval", f"{name}: {reason}")
            self._set_concern(approval, concern, reason)

    def keep(self, seen: Approval, author: str) -> None:
        """Stay with the approved numbers, having seen how today's differ."""
        with self._journal.changing():
            current, name = self.of(seen.variant), self._variants.get(seen.variant).name
            if not current or (current.concern, current.reason) != (OTHER_NUMBERS, seen.reason):
                raise ProjectError(f"{name} has just been changed. Look at it again first.")
            self._journal.record(
                seen.station, author, "approval", f"kept the approved numbers of {name}",
                effects=[self._set_concern(seen, KEPT, seen.reason)],
            )  # fmt: skip

    def void(self, approval: Approval, concern: str, causes: Sequence[str], author: str) -> None:
        """Withdraw it, which leaves the station undecided. Its numbers stay, to compare with."""
        lead = (
            "Its approval is from a release that stored no numbers, and today's may differ"
            if concern == CORRECTED
            else "Its data or set-up have changed since it was approved"
        )
        reason = f"{lead}: {'; '.join(causes)}."
        with self._journal.changing():
            variant = self._variants.get(approval.variant)
            if variant.state == APPROVED:
                effect = self._set_concern(approval, concern, reason)
                self._decisions.withdraw(variant, author, reason, effect)
            elif approval.concern == concern:
                self._set_concern(approval, concern, reason)

    def mark_checked(self, approval: Approval, token: str) -> None:
        if approval.checked != token:
            self._database.rows("UPDATE approvals SET checked = ? WHERE id = ?", token, approval.id)

    def _set_concern(self, approval: Approval, concern: str, reason: str) -> Effect:
        return self._journal.update("approvals", approval.id, concern=concern, reason=reason)

    def _column(self, approval: Approval, name: str) -> Any:
        return self._database.rows(f"SELECT {name} FROM approvals WHERE id = ?", approval.id)[0][0]


def _stamped_summary(result: TransferFunction) -> str:
    return program_token() + CurveSummary.of(result).to_json()
