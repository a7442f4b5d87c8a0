"""Selecting one period's events for one output, and estimating from them."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..auto.choice import Choice
from ..estimators.base import Estimate, Unsolvable
from ..estimators.huber_tukey import HuberTukey
from ..estimators.joining import join_disjoint, join_overlapping
from ..estimators.steady_noise.ensemble import NoiseModels
from ..estimators.steady_noise.estimator import SteadyNoise
from ..events.band_events import Events
from ..events.reference import coherence
from ..recipes.recipe import Recipe
from ..selection.criteria.natural_signal import NaturalSignal
from ..selection.edits import ClusterChoice
from ..selection.rejection import EDITED, KEPT, Selection, apply_criteria, apply_edits
from ..sounding.solution import Solution
from ..support.arrays import Floats, Mask, fingerprint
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
    if events.covered is not None and np.count_nonzero(selection.kept & events.covered) < 2:
        events = replace(events.referred_to(None), notes=(WITHOUT_REMOTE,))
    referred = choice.referred(events) if choice else events
    estimate, failure = estimate_from(referred, recipe, selection.kept, start)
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
        tuple(choice.clusters) if choice else (),
        bool(choice and choice.is_contested and not overruled),
        referred.by_dipole,
    )


def estimate_from(
    events: Events, recipe: Recipe, chosen: Mask, start: NoiseModels | None = None
) -> tuple[Estimate, str]:
    """The recipe's estimate from these events; or a missing one, and why.

    `start` is the solution that `auto` chose.
    """
    estimator, chosen = recipe.estimator, chosen & events.valid

    def estimate(source: Events, some: Mask) -> Estimate:
        if start is not None and isinstance(estimator, SteadyNoise):
            return estimator.estimate_near(source, np.flatnonzero(some), start)
        return estimator.estimate(source, np.flatnonzero(some))

    try:
        covered = chosen if events.covered is None else chosen & events.covered
        found = estimate(events, covered)
    except Unsolvable as error:
        return Estimate.missing(), str(error)
    with suppress(Unsolvable):
        remote = events.reference and not events.by_dipole
        if found.roles and remote and coherence(found.stacked[1:, 1:]) < NOISY_REMOTE:
            found = join_overlapping(found, estimate(events.referred_to(None), covered))
        if np.count_nonzero(rest := chosen & ~covered) >= FEWEST_ALONE:
            found = join_disjoint(found, estimate(events.referred_to(None), rest))
    return found, ""


def _selection_bias(
    events: Events, recipe: Recipe, selection: Selection, estimate: Estimate
) -> Floats:
    """Each element's squared bias from criteria that prefer events whose noise happens to fit.

    A remote shows it: all events together are unbiased, so a difference beyond chance is the
    selection's. `auto` is exempt, as it rejects by the residual alone.
    """
    biasing = [c for c in recipe.criteria if not (c.excludes_time or isinstance(c, NaturalSignal))]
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
