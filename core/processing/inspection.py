"""One period's statistics as a recipe measures them: the one source of the page and the tables."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..estimators.base import Unsolvable
from ..estimators.m_estimators import HuberTukey
from ..events.band_events import Events, thinned
from ..recipes.recipe import Recipe
from ..selection.criteria.base import Criterion
from ..selection.criteria.mahalanobis import Mahalanobis
from ..sounding.solution import Solution
from ..statistics.linearity import Grouping
from ..statistics.mahalanobis import NotApplicable, distances
from ..statistics.mcd import Ellipsoid
from ..statistics.polarization import DDPolSettings
from ..statistics.registry import Measuring, statistic
from ..support.arrays import Complexes, Floats, Mask
from ..support.settings import Settings

How = TypeVar("How", bound=Settings)
CLASSES = 10
FEWEST_EVENTS, MOST_EVENTS = 12, 2000  # in a class


@dataclass(frozen=True, eq=False)
class Inspection:
    recipe: Recipe
    events: Events
    solution: Solution

    def active(self, kind: str) -> Criterion | None:
        return _active(self.recipe, self.events, kind)

    @cached_property
    def measuring(self) -> Measuring:
        return measuring(self.recipe, self.events)

    @cached_property
    def md(self) -> tuple[Ellipsoid, float] | None:
        """The MD criterion's ellipsoid and threshold; without one, those of all events."""
        md, among = Mahalanobis(), self.events.valid
        if isinstance(criterion := self.active("md"), Mahalanobis):
            place = self.recipe.criteria.index(criterion)
            md, among = criterion, self.solution.selection.reaching(place)
        try:
            return md.ellipsoid(self.events, among), md.threshold
        except NotApplicable:
            return None

    def statistic(self, name: str) -> Floats:
        if name == "md" and self.md:
            return distances(self.events, self.md[0])
        return statistic(self.events, name, self.measuring)


def measuring(recipe: Recipe, events: Events) -> Measuring:
    """With the settings of the recipe's own criteria."""

    def settings_of(kind: str, how: type[How]) -> How | None:
        if (criterion := _active(recipe, events, kind) or recipe.criterion(kind)) is None:
            return None
        own = how(**{name: getattr(criterion, name) for name in how.model_fields})
        return None if own == how() else own

    return Measuring(
        dispersion=settings_of("dd-pol", DDPolSettings), grouping=settings_of("linearity", Grouping)
    )


def _active(recipe: Recipe, events: Events, kind: str) -> Criterion | None:
    holding = (c for c in recipe.criteria if c.holds_for(events.period, events.output))
    return next((criterion for criterion in holding if criterion.kind == kind), None)


def rows_by_strength(events: Events, kept: Mask) -> tuple[Floats, Complexes]:
    """Each class's median strength in dB, and its (class, input) row.

    The classes are equally wide, but a thin one is joined to the next.
    """
    strength = statistic(events, "strength")
    numbers = np.flatnonzero(kept & np.isfinite(strength))
    if len(numbers) < 2 * FEWEST_EVENTS:
        return np.empty(0), np.empty((0, 2), complex)
    numbers = numbers[np.argsort(strength[numbers])]
    ordered = strength[numbers]
    edges = [0]
    for edge in np.searchsorted(ordered, np.linspace(ordered[0], ordered[-1], CLASSES + 1)[1:-1]):
        if edges[-1] + FEWEST_EVENTS <= edge <= len(numbers) - FEWEST_EVENTS:
            edges.append(int(edge))
    classes = np.split(numbers, edges[1:])
    rows = np.full((len(classes), 2), np.nan, complex)
    for i, members in enumerate(classes):
        with suppress(Unsolvable):
            rows[i] = HuberTukey().estimate(events, thinned(np.sort(members), MOST_EVENTS)).row
    return np.array([np.median(strength[members]) for members in classes]), rows
