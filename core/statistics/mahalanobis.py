"""The Mahalanobis distance of events, over the real and imaginary parts of their two elements."""

from contextlib import suppress

import numpy as np

from ..events.band_events import Events
from ..support.arrays import Floats, Mask, fingerprint
from .mcd import Ellipsoid, SingularCovariance, fit_mcd

FEWEST_EVENTS = 20  # with fewer, the MCD of four variables finds structure in chance


class NotApplicable(Exception):
    """A criterion cannot judge this period; the message says why."""


def points(events: Events) -> Floats:
    """(variable, event): Re Z1, Im Z1, Re Z2, Im Z2."""
    return events.cached("points", lambda: np.ascontiguousarray(events.rows.view(float).T))


def distances(events: Events, ellipsoid: Ellipsoid) -> Floats:
    return np.sqrt(ellipsoid.squared_distances(points(events)))


def fit_ellipsoid(
    events: Events, kept: Mask, robust: bool = True, support: float = 0.5
) -> Ellipsoid:
    """The centre and covariance of the kept events. A change of threshold does not refit it."""

    def fit() -> Ellipsoid:
        chosen = kept & np.isfinite(events.rows[:, 0] + events.rows[:, 1])
        if np.count_nonzero(chosen) < FEWEST_EVENTS:
            raise NotApplicable(f"it needs {FEWEST_EVENTS} events")
        some = np.compress(chosen, points(events), axis=1)
        try:
            if robust:
                return fit_mcd(some, support, _seventh_start(events, chosen, support))
            classical = Ellipsoid.of(some)
            classical.squared_distances(some[:, :1])
        except SingularCovariance:
            raise NotApplicable("the events' covariance is singular") from None
        return classical

    return events.cached(("ellipsoid", fingerprint(kept), robust, support), fit)


def _seventh_start(events: Events, kept: Mask, support: float) -> Ellipsoid | None:
    """The adjacent period's MCD, over the times that are kept here, rescaled to this period."""
    if events.adjacent is None:
        return None
    adjacent = events.adjacent()
    nearest = np.searchsorted(events.time, adjacent.time).clip(max=len(events) - 1)
    chosen = kept[nearest] & np.isfinite(adjacent.rows).all(axis=1)
    if np.count_nonzero(chosen) >= FEWEST_EVENTS:
        with suppress(SingularCovariance):
            fit = fit_mcd(np.compress(chosen, points(adjacent), axis=1), support)
            return fit.scaled(events.rescaling_from(adjacent.period))
    return None
