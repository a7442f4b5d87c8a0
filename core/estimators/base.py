"""What all estimators share."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..events.band_events import Events
from ..events.cross_spectra import INPUTS, solve
from ..support.arrays import Complexes, Integers
from ..support.settings import Settings

FEWEST_EVENTS = 2


class Unsolvable(Exception):
    """These events give no estimate; the message says why."""


@dataclass(frozen=True, eq=False)
class Roles:
    """For each event: 1 if it served as strong, -1 as quiet, and 0 if it has no weight.

    Unless steady noise was `subtracted`, none is quiet.
    """

    of_events: Integers
    subtracted: bool


@dataclass(frozen=True, eq=False)
class Estimate:
    """One row of a transfer function, E[dZ dZ*] of its elements, and the spectra it rests on.

    Only an estimator that allows for steady noise gives `roles`.
    """

    row: Complexes
    covariance: Complexes
    stacked: Complexes
    roles: Roles | None = None
    note: str = ""

    @classmethod
    def missing(cls) -> "Estimate":
        nothing = complex(np.nan, np.nan)
        return cls(np.full(2, nothing), np.full((2, 2), nothing), np.full((3, 3), nothing))

    @property
    def variance(self) -> np.ndarray:
        return np.asarray(self.covariance.diagonal().real)

    @property
    def coherence(self) -> float:
        """The share of the output's power that the inputs explain."""
        local = self.stacked[:3, :3]
        return float(np.clip((solve(local) @ local[INPUTS, 0]).real / local[0, 0].real, 0, 1))

    @property
    def gap(self) -> float:
        """How far the row lies from the one that its own spectra give, as a share of it."""
        return float(np.linalg.norm(self.row - solve(self.stacked)) / np.linalg.norm(self.row))

    @property
    def weaker_input(self) -> float:
        """The magnetic power across its main direction over that along it."""
        return polarization_of(self.stacked[INPUTS, INPUTS])[1]


def polarization_of(spectra: Complexes) -> tuple[float, float]:
    """From a field's 2 by 2 spectra: its azimuth in degrees from x, and its power across that
    direction over the power along it."""
    (xx, xy), (_, yy) = spectra
    split = np.hypot((xx - yy).real, 2 * abs(xy)) / (xx + yy).real
    azimuth = np.degrees(np.arctan2(2 * xy.real, (xx - yy).real)) / 2
    return float(azimuth), float((1 - split) / (1 + split))


class Estimator(Settings):
    """The first line of a subclass's docstring is its help on the page."""

    takes_remote: ClassVar[bool] = True
    kind: str

    def estimate(self, events: Events, chosen: Integers) -> Estimate:
        """From the events with these numbers. Raises Unsolvable."""
        if len(chosen) < FEWEST_EVENTS:
            raise Unsolvable("too few events")
        return self._estimate(events, chosen)

    def _estimate(self, events: Events, chosen: Integers) -> Estimate:
        raise NotImplementedError


def solve_or_refuse(stacked: Complexes) -> Complexes:
    row = solve(stacked)
    if not np.isfinite(row).all():
        raise Unsolvable("Hx and Hy are not independent")
    return row
