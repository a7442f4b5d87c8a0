"""Events that were chosen by their own Z give that Z, with a small error bar, even in pure noise.

So such a choice moves a value, but its verdict and its error stay no better than without it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..checks.phrases import period_range, sensors
from ..recipes.recipe import Recipe
from ..selection.edits import Brush, Edit
from ..sounding.finding import Finding, Remedy
from ..sounding.precision import HOPELESS_ERROR, relative_errors
from ..sounding.solution import Solution, Solutions

HELD = "its events were chosen by their own Z; without that, "


def without_choice_by_z(recipe: Recipe, outputs: Sequence[str]) -> Recipe | None:
    """None if it makes no such choice. Windows that one output's Z chose are fair to the others."""

    def makes_one(edit: Edit) -> bool:
        return isinstance(edit, Brush) and edit.enabled and edit.chooses_by_z

    def for_the_others(edit: Edit) -> Edit:
        if not (isinstance(edit, Brush) and makes_one(edit)):
            return edit
        others = [name for name in edit.outputs or outputs if edit.drawn_on not in (None, name)]
        return edit.model_copy(update={"outputs": tuple(others)} if others else {"enabled": False})

    if not any(map(makes_one, recipe.edits)) and not any(
        one.enabled and one.chooses_by_z for one in recipe.criteria
    ):
        return None
    criteria = (c.changed(enabled=False) if c.chooses_by_z else c for c in recipe.criteria)
    return recipe.model_copy(
        update={"criteria": tuple(criteria), "edits": tuple(map(for_the_others, recipe.edits))}
    )


def no_sharper(solutions: Solutions, unchosen: Solutions) -> Solutions:
    return {key: _no_sharper(one, unchosen[key], key[1]) for key, one in solutions.items()}


def _no_sharper(solution: Solution, unchosen: Solution, output: str) -> Solution:
    if solution.failure or unchosen.failure or not _differs(solution, unchosen):
        return solution
    estimate = solution.estimate
    own, before = (
        relative_errors([output], one.row[None, None], one.variance[None, None])[0, 0]
        for one in (estimate, unchosen.estimate)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        factors = np.nan_to_num(np.minimum(before, HOPELESS_ERROR) / own, posinf=1).clip(min=1)
    covariance = estimate.covariance * np.outer(factors, factors)
    return replace(solution, estimate=replace(estimate, covariance=covariance))


def choice_findings(solutions: Solutions, unchosen: Solutions) -> list[Finding]:
    chosen = [key for key, one in solutions.items() if _differs(one, unchosen[key])]
    if not chosen:
        return []
    outputs = tuple(dict.fromkeys(output for _, output in chosen))
    periods = min(band.period for band, _ in chosen), max(band.period for band, _ in chosen)
    remedies = (
        "Choose the events by time, polarization or power instead",
        "If you know the values to be right, accept them with a reason",
    )
    return [
        Finding(
            kind="chosen-by-z",
            title="events chosen by their own Z",
            message=f"The events of {sensors(outputs)} {period_range(*periods)} were chosen by "
            "their own transfer function. That gives a precise value even in pure noise, so each "
            "verdict and error bar stays no better than it is without that choice.",
            channels=outputs,
            periods=periods,
            remedies=tuple(Remedy(action=action) for action in remedies),
        )
    ]


def _differs(solution: Solution, unchosen: Solution) -> bool:
    return solution is not unchosen and not (
        np.array_equal(solution.selection.kept, unchosen.selection.kept)
    )
