"""One period and output: its channels' roles, the selection of its events, and their estimate."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..estimators.base import Estimate, Unsolvable, require_events
from ..estimators.m_estimators import HuberTukey
from ..events.band_events import BandEvents, Events
from ..events.reference import coherence
from ..recipes.recipe import Recipe
from ..recording.response import Stage, Table
from ..recording.runs import Recording
from ..recording.site import BASE, REMOTE, Site, remote_channels
from ..selection.rejection import EDITED, Selection, select
from ..sounding.solution import Solution
from ..support.arrays import Floats, Mask, fingerprint
from ..support.errors import InputError, RecipeError, Setting

INTERSTATION = ("hx", "hy")
WITHOUT_REMOTE = "no remote site serves here, so this is a single-site estimate"
FEWEST_PAIRED = 10
# Its coherence with H; above it, the single site could add under a tenth.
NOISY_REMOTE_COHERENCE = 0.8
MIN_SINGLE_SITE_EVENTS = 8  # events with no remote; fewer give no error bar to weigh them by


def outputs_of(site: Site, recipe: Recipe) -> tuple[str, ...]:
    own = tuple(name for name in ("ex", "ey", "hz") if name in site.local.channels)
    if recipe.interstation and not site.partners:
        raise RecipeError(
            "interstation needs a second station: give ",
            Setting("remote"),
            " or ",
            Setting("base"),
            ".",
        )
    if not (recipe.interstation or site.base or not own):
        return own
    inputs = site.base or next(iter(site.remotes), None)
    if inputs and _has_stage(site.local, Table) and not _has_stage(inputs, Stage):
        raise InputError(
            f"{site.local.station.name} has responses for hx and hy, and {inputs.station.name} "
            "has none, so an inter-station result would be in unknown units. Open it from "
            "Python with responses of its own."
        )
    return own + INTERSTATION


def _has_stage(recording: Recording, kind: type[Stage]) -> bool:
    coils = (run.channels["hx"] for run in recording.runs if "hx" in run.channels)
    return any(isinstance(stage, kind) for coil in coils for stage in coil.response.stages)


def events_for(
    shared: BandEvents, output: str, use_remote: bool, adjacent: Callable[[], Events] | None = None
) -> Events:
    """`shared` has the remotes' joint reference, if any of them serves at this period."""
    first_remote = remote_channels(0)
    inputs = ("hx", "hy")
    if output in INTERSTATION:
        inputs = BASE if BASE[0] in shared.channels else first_remote
    if not (use_remote and first_remote[0] in shared.channels) or inputs == first_remote:
        return Events(shared, output, inputs, None, adjacent)
    own = shared.has_data(output, *inputs)
    paired = np.count_nonzero(own if shared.covered is None else own & shared.covered)
    if REMOTE[0] not in shared.channels or paired < min(FEWEST_PAIRED, np.count_nonzero(own) / 2):
        return Events(shared, output, inputs, None, adjacent, (WITHOUT_REMOTE,))
    return Events(shared, output, inputs, REMOTE, adjacent)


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
        if start is not None:
            found = estimator.estimate_near(source, numbers, start)
        elif estimator.looks_across_periods:
            found = estimator.estimate(source, numbers)
        else:  # at many periods, another threshold keeps the same events
            key = "estimate", estimator, fingerprint(some)
            found = source.cached(key, partial(estimator.estimate, source, numbers))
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
        if (
            found.is_unbiased
            and remote
            and coherence(found.stacked[1:, 1:]) < NOISY_REMOTE_COHERENCE
        ):
            found = join_overlapping(found, estimate(events.referred_to(None), covered))
        if np.count_nonzero(rest := chosen & ~covered) >= MIN_SINGLE_SITE_EVENTS:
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


def join_disjoint(referenced: Estimate, alone: Estimate) -> Estimate:
    """From the events that have a remote and those that have none, by their inverse covariances.

    The single site's bias is taken to be at least what separates the two beyond chance, so a
    source that only the remote removes cannot pull the result.
    """
    apart = np.sum(abs(alone.row - referenced.row) ** 2)
    bias = max(apart - np.sum(alone.variance + referenced.variance), 0.0)
    if not alone.is_unbiased:  # noise on H lowers the row by up to the incoherent share
        bias += np.sum(abs((1 - alone.coherence) * alone.row) ** 2)
    total = referenced.covariance + alone.covariance + bias * np.eye(2)
    gain = referenced.covariance @ np.linalg.pinv(total)
    weights, roles = referenced.weights, referenced.roles
    if weights is not None and alone.weights is not None:
        weights = weights + alone.weights
    if roles is not None and alone.roles is not None:
        roles = roles + alone.roles
    return replace(
        referenced,
        row=referenced.row + gain @ (alone.row - referenced.row),
        covariance=referenced.covariance - gain @ referenced.covariance,
        weights=weights,
        roles=roles,
    )


def join_overlapping(referenced: Estimate, alone: Estimate) -> Estimate:
    """Both from the same events, where the remote is so noisy that the local H says as much.

    Their errors are partly the same, so the bar is that of the sharper one, and no shorter.
    """
    sharper = min(referenced, alone, key=lambda estimate: estimate.variance.sum())
    agree = np.sum(abs(alone.row - referenced.row) ** 2) < np.sum(
        alone.variance + referenced.variance
    )
    covariance = sharper.covariance if agree else referenced.covariance
    return replace(referenced, row=join_disjoint(referenced, alone).row, covariance=covariance)
