"""Applying a recipe's edits and criteria to one period's events."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ..estimators.base import Estimator
from ..events.band_events import Events
from ..statistics.mahalanobis import NotApplicable
from ..support.arrays import Integers, Mask
from .criteria.base import Advice, Context, Criterion, Judgement
from .edits import Brush, ClusterChoice, Edit

KEPT, NO_DATA, EDITED, FIRST_CRITERION = range(4)


class Rules(Protocol):
    """The part of a recipe that selects."""

    @property
    def criteria(self) -> Sequence[Criterion]: ...
    @property
    def edits(self) -> Sequence[Edit]: ...
    @property
    def minimum_events(self) -> int: ...
    @property
    def estimator(self) -> Estimator: ...


@dataclass(frozen=True, eq=False)
class Selection:
    """For each event KEPT, NO_DATA, EDITED, or FIRST_CRITERION plus its criterion's place.

    `offered` are the events that a person's edits and rules on times left to the other criteria.
    `starved` says that a criterion was left with its best events because too few passed, and
    `widening` is what the estimate's variance is to be multiplied by.
    """

    rejected_by: Integers
    offered: Mask
    notes: tuple[str, ...] = ()
    starved: bool = False
    widening: float = 1.0
    advice: Advice = field(default_factory=Advice)

    @property
    def kept(self) -> Mask:
        return np.asarray(self.rejected_by == KEPT)

    def reaching(self, place: int) -> Mask:
        """The events that the criterion at this place in the recipe was given."""
        return np.asarray(
            self.kept | (self.offered & (self.rejected_by >= FIRST_CRITERION + place))
        )


def rejection_labels(recipe: Rules) -> tuple[str, ...]:
    """The meaning of each value of `rejected_by`."""
    return ("Kept", "No data", "Edit", *(criterion.label for criterion in recipe.criteria))


def brushes_for(recipe: Rules, period: float, output: str) -> tuple[Brush, ...]:
    return tuple(e for e in recipe.edits if isinstance(e, Brush) and e.holds_for(period, output))


@dataclass(frozen=True, eq=False)
class Edited:
    """What a person's own rules leave. `by_hand`: they kept only a region, so `auto` yields."""

    rejected_by: Integers
    restored: Mask
    by_hand: bool


def apply_edits(events: Events, recipe: Rules) -> Edited:
    """Edits and rules on times come first, so that MD and the like see what a person left."""
    rejected_by = np.where(events.valid, KEPT, NO_DATA).astype(np.int8)
    restored, by_hand = np.zeros(len(events), bool), False
    brushes = brushes_for(recipe, events.period, events.output)
    spans = [(brush, brush.contains(events)) for brush in brushes if brush.kept_span]
    for brush in brushes:
        inside = brush.contains(events)
        for other, within in spans:
            inside = inside | within if brush.adds_to(other) else inside
        if brush.action == "restore":
            restored |= inside & events.valid
            rejected_by[restored] = KEPT
            continue
        if brush.action == "keep-only":
            inside, by_hand = ~inside, True
        rejected_by[inside & events.valid] = EDITED
        restored &= ~inside
    for place, rule in enumerate(recipe.criteria):
        if rule.excludes_time and rule.holds_for(events.period, events.output):
            kept = rejected_by == KEPT
            rejected_by[kept & ~rule.keep(events, kept) & ~restored] = FIRST_CRITERION + place
    return Edited(rejected_by, restored, by_hand)


def select(events: Events, recipe: Rules) -> Selection:
    edited = apply_edits(events, recipe)
    rejected_by, restored = edited.rejected_by.copy(), edited.restored
    picked = tuple(
        complex(edit.real, edit.imag) * edit.rescaling(events)
        for edit in recipe.edits
        if isinstance(edit, ClusterChoice) and edit.holds_for(events.period, events.output)
    )
    context = Context(rejected_by == KEPT, edited.by_hand, picked, recipe.estimator.is_unbiased)
    notes: list[str] = []
    starved, widening, advice = False, 1.0, Advice()
    for place, criterion in enumerate(recipe.criteria):
        kept = rejected_by == KEPT
        applies = criterion.holds_for(events.period, events.output) and kept.any()
        if criterion.excludes_time or not applies:
            continue
        try:
            judgement = criterion.judge(events, kept, context)
        except NotApplicable as error:
            judgement = Judgement(str(error))
        advice = judgement.advice or advice
        if isinstance(excess := judgement.excess, str):
            notes.append(f"{criterion.label} was not applied: {excess}.")
            continue
        passed = kept & (excess <= 0)
        fewest = min(recipe.minimum_events, int(np.count_nonzero(kept)))
        if (count := int(np.count_nonzero(passed))) < fewest:
            chosen = np.flatnonzero(kept)
            passed[chosen[np.argsort(excess[chosen], kind="stable")[:fewest]]] = True
            notes.append(f"{criterion.label} passed {count} events, so its best {fewest} are kept.")
            starved |= 2 * count < fewest
        rejected_by[kept & ~passed & ~restored] = FIRST_CRITERION + place
        widening *= criterion.widening
    return Selection(rejected_by, context.offered, tuple(notes), starved, widening, advice)
