"""The interface of all estimators, their estimate, and its covariance."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..events.band_events import Events
from ..events.cross_spectra import INPUTS, REFERENCES, solve
from ..events.methods import Method
from ..support.arrays import Complexes, Floats, Integers
from ..support.errors import RecipeError

FEWEST_EVENTS = 2
BLOCKS = 48
JACKKNIFE_FROM = 12


class Unsolvable(Exception):
    """These events give no estimate; the message says why."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """One row of a transfer function, such as Zxx and Zxy.

    Attributes:
        row: The two complex elements.
        covariance: Their 2 by 2 E[dZ dZ*].
        stacked: The mean cross-spectra of the output, the inputs and any reference.
        weights: Each event's, from 0 to 1.
        is_unbiased: Even with no remote, noise on H biases it by no more than its error bar.
        subtracted: Steady noise was taken off the spectra.
        roles: If it allows for that noise: 1 for a strong event, -1 for a quiet one, or else 0.
        lasting_bias: The part of each element's variance that a longer recording would leave.
    """

    row: Complexes
    covariance: Complexes
    stacked: Complexes
    weights: Floats | None = None
    is_unbiased: bool = False
    subtracted: bool = False
    roles: Integers | None = None
    note: str = ""
    lasting_bias: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def of_row(
        cls, events: Events, chosen: Integers, row: ArrayLike, covariance: ArrayLike,
        is_unbiased: bool = False,
    ) -> "Estimate":  # fmt: skip
        """From an estimator's own two elements, and their covariance or their two variances."""
        row, errors = np.asarray(row, complex), np.asarray(covariance, complex)
        if row.shape != (2,) or errors.shape not in ((2,), (2, 2)):
            raise RecipeError("An estimate needs two elements, and their covariance or variances.")
        alike = np.ones(len(chosen))
        stacked = events.spectra.stack(chosen, alike)[0] / len(chosen)
        errors = np.diag(errors) if errors.ndim == 1 else errors
        return cls(row, errors, stacked, _spread(events, chosen, alike), is_unbiased)

    @classmethod
    def of_weights(
        cls, events: Events, chosen: Integers, weights: ArrayLike, jackknife: bool = True
    ) -> "Estimate":
        """By weighted least squares, with the remote if there is one. A weight for each chosen."""
        weights = np.ascontiguousarray(weights, float)
        if weights.shape != chosen.shape or (weights < 0).any():
            raise RecipeError(f"Give {len(chosen)} weights, one for each chosen event, none < 0.")
        stacked = events.spectra.stack(chosen, weights)[0]
        row, covariance = solve_or_refuse(stacked), None
        if jackknife and np.count_nonzero(weights) >= JACKKNIFE_FROM:
            covariance = jackknife_covariance(events, chosen, weights)
        if covariance is None:
            covariance = parametric_covariance(events, chosen, weights, row)
        return cls(row, covariance, stacked / weights.sum(), _spread(events, chosen, weights))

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


class Estimator(Method):
    """A way from the kept events to a transfer function. Subclass it, and write `estimate`.

    Annotated attributes are its settings, and the docstring's first line is its help on the page.
    It may also have `across_periods`.
    """

    takes_remote: ClassVar[bool] = True
    # It deals with steady noise on H itself, so a criterion need not drop the weak events for it.
    is_unbiased: ClassVar[bool] = False

    def estimate(self, events: Events, chosen: Integers) -> Estimate:
        """From the events with these numbers, which all have data."""
        raise RecipeError(f"The estimator {self.title} needs a method `estimate`.")

    def estimate_near(self, events: Events, chosen: Integers, start: Any) -> Estimate:
        """`start` is the solution that a criterion chose, where the events allow several."""
        return self.estimate(events, chosen)


def require_events(chosen: Integers) -> None:
    if len(chosen) < FEWEST_EVENTS:
        raise Unsolvable("too few events")


def _spread(events: Events, chosen: Integers, weights: Floats) -> Floats:
    """Over all events, with the greatest 1."""
    every = np.zeros(len(events), np.float32)
    every[chosen] = weights / weights.max()
    return every


def solve_or_refuse(stacked: Complexes) -> Complexes:
    row = solve(stacked)
    if not np.isfinite(row).all():
        raise Unsolvable("Hx and Hy are not independent")
    return row


def parametric_covariance(
    events: Events, chosen: Integers, weights: Floats, row: Complexes
) -> Complexes:
    """For noise of one level throughout. Harmonics and overlapping windows count as they are."""
    spectra, shared = events.spectra, events.shared
    inverse = np.linalg.inv(spectra.stack(chosen, weights)[0, INPUTS, REFERENCES])
    spread = spectra.stack(chosen, weights**2)[0, REFERENCES, REFERENCES]
    degrees_of_freedom = shared.degrees_of_freedom / (
        1 + shared.redundancy * np.mean(np.diff(chosen) == 1)
    )
    spare = max(degrees_of_freedom * weights.sum() ** 2 / np.sum(weights**2) - 2, 1.0)
    noise = np.average(spectra.misfit(chosen, row), weights=weights**2) * (spare + 2) / spare
    covariance = (inverse.conj().T @ spread @ inverse).T * noise / degrees_of_freedom
    return np.asarray(covariance * _student_widening(2 * spare))


def jackknife_covariance(events: Events, chosen: Integers, weights: Floats) -> Complexes | None:
    """From leaving out each block of consecutive events; None if one block is all there is."""
    counted = weights > 0
    blocks = min(BLOCKS, int(counted.sum()))
    sums = events.spectra.stack(chosen[counted], weights[counted], blocks)
    return jackknife_spread(solve(sums.sum(axis=0) - sums))


def jackknife_spread(rows: Complexes) -> Complexes | None:
    """From the (block, input) rows that are found without each block."""
    if not np.isfinite(rows).all():
        return None
    blocks, rows = len(rows), rows - rows.mean(axis=0)
    return np.asarray(rows.T @ rows.conj() * (1 - 1 / blocks) * _student_widening(2 * blocks - 2))


def _student_widening(degrees_of_freedom: float) -> float:
    """So that 1.96 sigma holds 95 % though sigma is itself estimated: (t / 1.96)^2, as a series."""
    return float(
        (1 + 1.21 / degrees_of_freedom + 1.44 / degrees_of_freedom**2 + 1.3 / degrees_of_freedom**3)
        ** 2
    )
