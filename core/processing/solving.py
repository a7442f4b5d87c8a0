"""Selecting one period's events for one output, and estimating from them."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..estimators.base import Estimate, Unsolvable, require_events
from ..estimators.huber_tukey import HuberTukey
from ..estimators.joining import join_disjoint, join_overlapping
from ..events.band_events import Events
from ..events.reference import coherence
from ..recipes.recipe import Recipe
from ..selection.rejection import EDITED, Selection, select
from ..sounding.solution import Solution
from ..support.arrays import Floats, Mask, fingerprint
from ..support.errors import RecipeError
from .channel_roles import WITHOUT_REMOTE

NOISY_REMOTE = 0.8  # its coherence with H; above it, the single site could add under a tenth
FEWEST_ALONE = 8  # events with no remote; fewer give no error bar to weigh them by


def relevant_settings(recipe: Recipe, period: float, output: str) -> Hashable:
    """The part of a recipe that one solution depends on, given its events."""
    return (
        tuple((i, c) for i, c in enumerate(recipe.criteria) if c.holds_for(period, output)),
        tuple(edit for edit in recipe.edits if edit.holds_for(period, output)),
        recipe.estimator,
        recipe.minimum_events,
    )


def solve_row(events: Events, recipe: Recipe) -> Solution:
    """The recipe's methods have had their step across periods."""
    selection = select(events, recipe)
    if events.covered is not None and np.count_nonzero(selection.kept & events.covered) < 2:
        events = replace(events.referred_to(None), notes=(WITHOUT_REMOTE,))
    referred = events.referred_to_dipole() if selection.advice.by_dipole else events
    estimate, failure = estimate_from(referred, recipe, selection.kept, selection.advice.start)
    if not failure:
        bias = _selection_bias(events, recipe, selection, estimate)
        covariance = estimate.covariance * selection.widening + np.diag(bias)
        estimate = replace(estimate, covariance=covariance)
    if not events.valid.any():
        dead = [name for name in events.names if not events.shared.has_data(name).any()]
        failure = f"no data on {' and '.join(dead)}" if dead else "no event has all its channels"
    elif not selection.offered.any():
        by_edits = (selection.rejected_by == EDITED).any()
        failure = "the edits reject every event" if by_edits else "no event lies in the chosen time"
    return Solution(
        selection,
        estimate,
        int(np.count_nonzero(events.valid)),
        int(np.count_nonzero(selection.kept)),
        events.reference is not None,
        failure,
        (*events.notes, *selection.notes, *filter(None, [estimate.note])),
        referred.by_dipole,
    )


def estimate_from(
    events: Events, recipe: Recipe, chosen: Mask, start: Any = None
) -> tuple[Estimate, str]:
    """The recipe's estimate from these events; or a missing one, and why.

    `start` is the solution that a criterion chose.
    """
    estimator, chosen = recipe.estimator, chosen & events.valid

    def estimate(source: Events, some: Mask) -> Estimate:
        require_events(numbers := np.flatnonzero(some))
        if start is None:
            found = estimator.estimate(source, numbers)
        else:
            found = estimator.estimate_near(source, numbers, start)
        if not isinstance(found, Estimate):
            raise RecipeError(f"{estimator.title}.estimate must give an mtsift.Estimate.")
        if not np.isfinite(found.row).all():
            raise Unsolvable(f"{estimator.title} gave no number")
        return found

    try:
        covered = chosen if events.covered is None else chosen & events.covered
        found = estimate(events, covered)
    except Unsolvable as error:
        return Estimate.missing(), str(error)
    with suppress(Unsolvable):
        remote = events.reference and not events.by_dipole
        if found.is_unbiased and remote and coherence(found.stacked[1:, 1:]) < NOISY_REMOTE:
            found = join_overlapping(found, estimate(events.referred_to(None), covered))
        if np.count_nonzero(rest := chosen & ~covered) >= FEWEST_ALONE:
            found = join_disjoint(found, estimate(events.referred_to(None), rest))
    return found, ""


def _selection_bias(
    events: Events, recipe: Recipe, selection: Selection, estimate: Estimate
) -> Floats:
    """Each element's squared bias from criteria that prefer events whose noise happens to fit.

    A remote shows it: all events together are unbiased, so a difference beyond chance is the
    selection's.
    """
    biasing = [c for c in recipe.criteria if c.may_bias and not c.excludes_time]
    if events.reference and any(c.holds_for(events.period, events.output) for c in biasing):
        offered = (
            selection.offered if events.covered is None else selection.offered & events.covered
        )
        compute = partial(HuberTukey().estimate, events, np.flatnonzero(offered))
        with suppress(Unsolvable):
            whole = events.cached(("unselected", fingerprint(offered)), compute)
            apart = abs(estimate.row - whole.row) ** 2
            return np.asarray(np.maximum(apart - np.maximum(whole.variance, estimate.variance), 0))
    return np.zeros(2)
