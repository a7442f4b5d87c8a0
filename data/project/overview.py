"""All stations at a glance, from what is stored: no raw data are opened or processed."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.checks.quality import LOW_QUALITY
from ...core.recipes.builtin import DEFAULT
from ...core.support.arrays import Floats
from ..review.approvals import Approval
from ..review.comments import News
from ..review.decisions import RECORD_AGAIN, UNDECIDED, Decision, Request
from ..review.provenance import program_token
from ..store.journal import Undone
from ..store.records import PROGRAM, REJECTED
from ..store.result_files import stored_kind
from ..survey.acceptance import Acceptance, Outcome, outcome_of
from ..survey.deployments import Deployment
from ..survey.neighbours import NEIGHBOURS, distances, nearest, phase_misfits
from ..survey.projection import is_wide, kilometres, points_in_space
from ..survey.summaries import CurveSummary
from .project import Project

UNLIKE_NEIGHBOURS = 10.0  # degrees; seven times what an error floor of 2.5 % allows
IN_REVIEW, REVIEW_AGAIN = "in review", "review again"

_summary = lru_cache(maxsize=4096)(CurveSummary.from_json)


class Need(IntEnum):
    """Why a station should be looked at, the most pressing first."""

    APPROVAL = 0
    FAULT = 1
    COMMENTS = 2
    POOR = 3
    MISTAKE = 4
    UNLIKE = 5
    IN_REVIEW = 6
    UNDECIDED = 7
    NONE = 8


@dataclass(frozen=True, eq=False)
class StationRow:
    """A station by its leading variant. `summary` is of the approved numbers, if there are any.

    `flagged` is an approval of any of its variants that needs a new review. `outcome` is by the
    project's acceptance band, and is advice: `decision` is a person's.
    """

    id: int
    name: str
    description: str
    deployment: Deployment
    variant: int
    variant_name: str
    decision: Decision
    requests: tuple[Request, ...]
    summary: CurveSummary | None
    flagged: Approval | None
    news: News
    fault: str
    has_samples: bool
    misfit: float = np.nan  # from the neighbours' phases, in degrees
    outcome: Outcome | None = None

    @property
    def review(self) -> str:
        """Its decision in a word, or what it waits for."""
        if self.flagged:
            return REVIEW_AGAIN
        asked = any(request.variant == self.variant for request in self.requests)
        return IN_REVIEW if asked and self.state == UNDECIDED else self.state

    @property
    def state(self) -> str:
        return self.decision.state

    @property
    def is_decided(self) -> bool:
        return self.state != UNDECIDED and not self.flagged

    @property
    def is_discarded(self) -> bool:
        """Its result is neither drawn nor a measure for others."""
        return self.state in (REJECTED, RECORD_AGAIN)

    @property
    def variant_to_open(self) -> int:
        if self.flagged:
            return self.flagged.variant
        return self.requests[-1].variant if self.requests else self.variant

    @property
    def need(self) -> tuple[Need, str]:
        undecided = self.state == UNDECIDED
        asking = " and ".join(dict.fromkeys(request.author for request in self.requests))
        decision = self.outcome.decision if self.outcome else ""
        cases = (
            (Need.APPROVAL, self.flagged, self.flagged.reason if self.flagged else ""),
            (Need.FAULT, not (self.is_discarded or self.summary) and self.fault, self.fault),
            (Need.COMMENTS, self.news.comments, "Unread comments"),
            (Need.POOR, undecided and decision == "repeat", "Does not pass"),
            (Need.POOR, undecided and self._quality < LOW_QUALITY, "Low quality"),
            (Need.MISTAKE, undecided and decision == "mend", "Set-up to fix"),
            (
                Need.UNLIKE,
                undecided and self.misfit > UNLIKE_NEIGHBOURS,
                f"Phases {self.misfit:.0f}° off its neighbours'",
            ),
            (Need.IN_REVIEW, self.requests, f"Review asked by {asking}"),
            (Need.UNDECIDED, undecided, "Not reviewed" if self.summary else "Not processed yet"),
        )
        return next(((need, why) for need, holds, why in cases if holds), (Need.NONE, ""))

    @property
    def rank(self) -> tuple[Need, float, int]:
        need = self.need[0]
        return need, self._quality if need != Need.NONE else 0, self.id

    @property
    def _quality(self) -> float:
        return self.summary.quality if self.summary else np.inf


@dataclass(frozen=True, eq=False)
class Overview:
    """In the order of adding. `positions` are kilometres east and north; NaN with no place."""

    rows: list[StationRow]
    positions: Floats
    acceptance: Acceptance

    @classmethod
    def of(
        cls, project: Project, person: str = "", faults: Mapping[int, str] | None = None
    ) -> "Overview":
        """`faults` are by variant. The news are for `person`."""
        rows = _rows(project, person, faults or {})
        places = [row.deployment.place for row in rows]
        positions = kilometres(places)
        # Rejected stations count too, or each rejection would widen the default band for the rest.
        known = (row.summary for row in rows if row.summary)
        acceptance = Acceptance.of(project.terms.band, project.terms.tolerance, known)
        summaries = cls(rows, positions, acceptance).summaries
        misfits = phase_misfits(nearest(points_in_space(places), summaries), summaries)
        outcomes = [outcome_of(row.summary, acceptance) if row.summary else None for row in rows]
        rows = [
            replace(row, misfit=float(misfit), outcome=outcome)
            for row, misfit, outcome in zip(rows, misfits, outcomes, strict=True)
        ]
        return cls(rows, positions, acceptance)

    @property
    def summaries(self) -> list[CurveSummary | None]:
        return [None if row.is_discarded else row.summary for row in self.rows]

    @property
    def caution(self) -> str:
        """What the reader of a very wide map should know."""
        places = [row.deployment.place for row in self.rows if row.deployment.place]
        words = "So wide a map is in Mercator's projection: its scale holds at the middle latitude."
        return words if places and is_wide(places) else ""

    def by_need(self) -> list[StationRow]:
        return sorted(self.rows, key=lambda row: row.rank)

    def neighbours(self, station: int) -> list[tuple[StationRow, float]]:
        """The nearest few that are not rejected, with their distance in kilometres."""
        points = points_in_space([row.deployment.place for row in self.rows])
        apart = distances(points)[[row.id for row in self.rows].index(station)]
        order = np.argsort(apart, kind="stable")[: np.isfinite(apart).sum()]
        near = [(self.rows[at], float(apart[at])) for at in order]
        return [pair for pair in near if not pair[0].is_discarded][:NEIGHBOURS]

    def middle_period(self) -> float | None:
        """One of the stations' own, that most of them reach."""
        middles = sorted(s.period[len(s.period) // 2] for s in self.summaries if s)
        return float(middles[len(middles) // 2]) if middles else None


def worked_on(project: Project, station: int | None = None) -> dict[int, int]:
    """By station, the variant that counts: the one decided on, or else the last worked on.

    A station is missing if nobody has worked on it.
    """
    rows = project.database.rows(
        "SELECT variants.station, history.variant FROM variants "
        "JOIN history ON history.variant = variants.id "
        "JOIN stations ON stations.id = variants.station "
        "LEFT JOIN decisions ON decisions.id = stations.decision AND decisions.state != ? "
        "WHERE NOT deleted AND kind NOT IN ('new', 'add', 'rename', 'undo', 'redo') "
        "AND undone IN (?, ?) AND coalesce(variants.station = ?, 1) "
        "AND (history.author != ? OR kind IN ('review', 'decision')) GROUP BY variants.id "
        "ORDER BY variants.id IS decisions.variant, variants.state != ?, max(history.id)",
        UNDECIDED, Undone.NO, Undone.NEVER, station, PROGRAM, REJECTED,
    )  # fmt: skip
    return {row[0]: row[1] for row in rows}


def _rows(project: Project, person: str, faults: Mapping[int, str]) -> list[StationRow]:
    database = project.database
    with database.reading():
        stations = database.rows(
            "SELECT id, name, description, deployment, source FROM stations WHERE NOT removed "
            "ORDER BY id"
        )
        variants = database.rows(
            "SELECT id, station, name, (SELECT summary FROM summaries WHERE variant = variants.id "
            "AND program = ? AND recipe = variants.recipe) AS summary FROM variants "
            "WHERE NOT deleted ORDER BY name = ?, id DESC",
            program_token(), DEFAULT,
        )  # fmt: skip
        chosen, approvals = worked_on(project), project.approvals.all()
        decisions, requests = project.decisions.all(), project.decisions.requests()
        labels = {id_: project.variants.get(id_).label for id_ in chosen.values()}
        news = project.unread.of(person) if person else {}
    leading: dict[int, Any] = {v["station"]: v for v in variants}
    leading |= {v["station"]: v for v in variants if chosen.get(v["station"]) == v["id"]}
    flagged = {approval.station: approval for approval in approvals if approval.needs_review}
    standing = {approval.variant: approval for approval in approvals if approval.stands}
    rows = []
    for id_, name, description, stored, source in stations:
        variant, deployment = leading[id_], Deployment.from_json(stored) if stored else Deployment()
        approval = standing.get(variant["id"])
        summary = project.approvals.summary(approval) if approval else variant["summary"]
        rows.append(
            StationRow(
                id_, name, description, deployment, variant["id"],
                labels.get(variant["id"], variant["name"]), decisions.get(id_, Decision(id_)),
                tuple(request for request in requests if request.station == id_),
                _summary(summary) if summary else None,
                flagged.get(id_), news.get(id_, News()), faults.get(variant["id"], ""),
                stored_kind(json.loads(source)).has_samples,
            )
        )  # fmt: skip
    return rows
