"""The plain estimate as a function of the field's strength. Steady noise gives it a slope."""

from contextlib import suppress

import numpy as np

from ..estimators.base import Unsolvable
from ..estimators.huber_tukey import HuberTukey
from ..events.band_events import Events, thinned
from ..support.arrays import Complexes, Floats, Mask
from .registry import statistic

CLASSES = 10
FEWEST_EVENTS, MOST_EVENTS = 12, 2000  # in a class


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
