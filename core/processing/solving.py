"""Selecting one period's events for one output, and estimating from them."""

from collections.abc import Hashable
from functools import partial

import numpy as np

from ..auto.choice import Choice
from ..estimators.base import Estimate, Unsolvable
from ..events.band_events import Events
from ..recipes.recipe import Recipe
from ..selection.edits import ClusterChoice
from ..selection.rejection import EDITED, brushes_for, select
from ..sounding.solution import Solution
from ..support.arrays import Mask


def relevant_settings(recipe: Recipe, period: float, output: str) -> Hashable:
    """The part of a recipe that one solution depends on, given its events."""
    return (
        tuple((i, c) for i, c in enumerate(recipe.criteria) if c.holds_for(period, output)),
        tuple(edit for edit in recipe.edits if edit.holds_for(period, output)),
        recipe.estimator,
        recipe.minimum_events,
    )


def solve_row(events: Events, recipe: Recipe, choice: Choice | None = None) -> Solution:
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
    return Solution(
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
