"""Selecting one period's events for one output, and estimating from them."""

from collections.abc import Hashable
from functools import partial

import numpy as np

from ..auto.choice import Choice
from ..estimators.base import Estimate, Unsolvable
from ..estimators.steady_noise.ensemble import NoiseModels
from ..estimators.steady_noise.estimator import SteadyNoise
from ..events.band_events import Events
from ..recipes.recipe import Recipe
from ..selection.edits import ClusterChoice
from ..selection.rejection import EDITED, KEPT, apply_criteria, apply_edits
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
    edited = apply_edits(events, recipe)
    overruled = edited.by_hand
    if choice:
        choice = choice.among(edited.rejected_by == KEPT)
        for edit in recipe.edits:
            if isinstance(edit, ClusterChoice) and edit.holds_for(events.period, events.output):
                choice = choice.nearest(complex(edit.real, edit.imag) * edit.rescaling(events))
                overruled = True
    strong_only = not isinstance(recipe.estimator, SteadyNoise)
    auto = partial(choice.excess, events, strong_only) if choice else None
    selection = apply_criteria(events, recipe, edited, auto)
    start = choice.model if choice and not edited.by_hand else None
    estimate, failure = estimate_from(events, recipe, selection.kept, start)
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
        (*events.notes, *selection.notes, *filter(None, [estimate.note])),
        tuple(choice.clusters) if choice else (),
        bool(choice and choice.is_contested and not overruled),
    )


def estimate_from(
    events: Events, recipe: Recipe, chosen: Mask, start: NoiseModels | None = None
) -> tuple[Estimate, str]:
    """The recipe's estimate from these events; or a missing one, and why.

    `start` is the solution that `auto` chose.
    """
    numbers, estimator = np.flatnonzero(chosen & events.valid), recipe.estimator
    try:
        if start is not None and isinstance(estimator, SteadyNoise):
            return estimator.estimate_near(events, numbers, start), ""
        return estimator.estimate(events, numbers), ""
    except Unsolvable as error:
        return Estimate.missing(), str(error)
