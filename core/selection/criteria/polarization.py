"""Criteria on the polarization of the magnetic field."""

from math import exp, lgamma, log
from typing import Literal

import numpy as np
from pydantic import Field

from ...events.band_events import Events
from ...statistics.mahalanobis import NotApplicable
from ...statistics.polarization import DDPolSettings, direction, magnetic_fields
from ...support.arrays import Floats, Mask
from .base import Criterion

BINS = 180
FALSE_ALARM_RATE = 0.001  # that an unpolarized field has any bin flagged
CONSECUTIVE_FROM = 900
NEIGHBOURS, MIN_FLAGGED_NEIGHBOURS = 10, 3


class DdPol(Criterion, DDPolSettings):
    """Drops stretches in which the magnetic field keeps to one direction (Chen 2023)."""

    title = "DD_pol"
    kind: Literal["dd-pol"] = "dd-pol"
    threshold: float = Field(
        0.5, ge=0, le=1, description="The greatest DD_pol; random directions give about 1/3."
    )

    def excess(self, events: Events, kept: Mask) -> Floats:
        if events.valid.sum() <= self.neighbours:
            raise NotApplicable(f"it needs more than {self.neighbours} events")
        steadiness = [self.measure(events.shared, field) for field in magnetic_fields(events)]
        return np.asarray(np.max(steadiness, axis=0) - self.threshold)


class PolarizationHistogram(Criterion):
    """Drops events in overfull bins of the magnetic polarization's histogram (Platz 2019)."""

    title = "MPD"
    kind: Literal["mpd"] = "mpd"
    rule: Literal["table", "sigma"] = Field(
        "table", description="Platz's table B1, or a number of standard deviations as in Chen."
    )
    sigmas: float = Field(1.5, gt=0, le=10, description="For the sigma rule.")

    def excess(self, events: Events, kept: Mask) -> Floats:
        fields = magnetic_fields(events)
        return np.asarray(np.max([self._of_field(events, kept, f) for f in fields], axis=0))

    def _of_field(self, events: Events, kept: Mask, field: str) -> Floats:
        angles = direction(events.shared, field)
        known = kept & np.isfinite(angles)
        result = np.full(len(events), np.nan)
        if known.any():
            result[known] = self.of_angles(angles[known])
        return result

    def of_angles(self, angles: Floats) -> Floats:
        bins = np.minimum((angles + 90).astype(int), BINS - 1)
        counts = np.bincount(bins, minlength=BINS)
        if self.rule == "sigma":
            return np.asarray(counts[bins] - counts.mean() - self.sigmas * counts.std())
        expected = len(angles) / BINS
        factor = 10 if len(angles) <= 180 else 11 if len(angles) <= CONSECUTIVE_FROM else 4
        excess = counts[bins] - float(max(factor * expected, _most_by_chance(expected)))
        if len(angles) > CONSECUTIVE_FROM:
            # "Consecutive": a natural event that strays into a flagged bin has no company there.
            company = np.convolve(excess > 0, np.ones(2 * NEIGHBOURS + 1), "same") - 1
            excess = np.where(company >= MIN_FLAGGED_NEIGHBOURS, excess, np.minimum(excess, 0))
        return np.asarray(excess)


def _most_by_chance(expected: float) -> int:
    """The count that no bin of a uniform histogram exceeds, except at the FALSE_ALARM_RATE."""
    count, beyond = -1, 1.0
    while beyond * BINS > FALSE_ALARM_RATE:
        count += 1
        beyond -= exp(count * log(expected) - expected - lgamma(count + 1))
    return count
