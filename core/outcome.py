"""What a recipe makes of one period and output."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .arrays import Mask
from .auto.choice import Choice, Cluster
from .edits import ClusterChoice
from .estimators.base import Estimate, Unsolvable
from .events import Events
from .recipe import Recipe
from .selection import EDITED, Selection, brushes_for, select


@dataclass(frozen=True, eq=False)
class Outcome:
    """`failure` says why there is no estimate. `clusters` are those that `auto` weighed."""

    selection: Selection
    estimate: Estimate
    events: int
    kept: int
    referenced: bool
    failure: str = ""
    notes: tuple[str, ...] = ()
    clusters: tuple[Cluster, ...] = ()
    contested: bool = False  # `auto` chose, and another cluster was about as credible


def relevant_settings(recipe: Recipe, period: float, output: str) -> Hashable:
    """The part of a recipe that one outcome depends on, given its events."""
    return (
        tuple((i, c) for i, c in enumerate(recipe.criteria) if c.holds_for(period, output)),
        tuple(edit for edit in recipe.edits if edit.holds_for(period, output)),
        recipe.estimator,
        recipe.minimum_events,
    )


def work_out(events: Events, recipe: Recipe, choice: Choice | None = None) -> Outcome:
    overruled = any(
        b.action == "keep-only" for b in brushes_for(recipe, events.period, events.output)
    )
    for edit in recipe.edits:
        if (
            choice
            and isinstance(edit, ClusterChoice)
            and edit.holds_for(events.period, events.output)
        ):
            choice = choice.nearest(complex(edit.real, edit.imag) * edit.rescaling(events))
            overruled = True
    selection = select(events, recipe, partial(choice.excess, events) if choice else None)
    estimate, failure = estimate_from(events, recipe, selection.kept)
    if not events.valid.any():
        dead = [name for name in events.names if not events.shared.has_data(name).any()]
        failure = f"no data on {' and '.join(dead)}" if dead else "no event has all its channels"
    elif not selection.kept.any() and (selection.rejected_by == EDITED).any():
        failure = "the edits reject every event"
    return Outcome(
        selection,
        estimate,
        int(np.count_nonzero(events.valid)),
        int(np.count_nonzero(selection.kept)),
        events.reference is not None,
        failure,
        (*events.notes, *selection.notes),
        tuple(choice.clusters) if choice else (),
        bool(choice and choice.is_contested and not overruled),
    )


def estimate_from(events: Events, recipe: Recipe, chosen: Mask) -> tuple[Estimate, str]:
    """The recipe's estimate from these events; or a missing one, and why."""
    try:
        return recipe.estimator.estimate(events, np.flatnonzero(chosen & events.valid)), ""
    except Unsolvable as error:
        return Estimate.missing(), str(error)
