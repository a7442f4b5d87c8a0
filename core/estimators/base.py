"""What all estimators share."""

from dataclasses import dataclass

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
    def weaker_input(self) -> float:
        """The magnetic power across its main direction over that along it."""
        (xx, xy), (_, yy) = self.stacked[INPUTS, INPUTS]
        split = np.hypot((xx - yy).real, 2 * abs(xy)) / (xx + yy).real
        return float((1 - split) / (1 + split))


class Estimator(Settings):
    """The first line of a subclass's docstring is its help on the page."""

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
