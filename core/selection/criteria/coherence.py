"""Criteria that keep events for how well the inputs explain the output."""

from typing import Literal

import numpy as np
from pydantic import Field

from ...estimators.base import Estimate, Unsolvable
from ...estimators.m_estimators import LeastSquares
from ...estimators.steady_noise.estimator import SteadyNoise
from ...events.band_events import Events, thinned
from ...recording.runs import ELECTRIC
from ...statistics.linearity import GROUP, predict
from ...statistics.mahalanobis import NotApplicable
from ...statistics.polarization import Coefficients
from ...statistics.registry import partial_coherence, statistic
from ...support.arrays import Floats, Mask
from .base import Criterion

PILOT_EVENTS = 2048


class FitCriterion(Criterion):
    """Events that are chosen for their fit are chosen for noise that happens to fit.

    A tipper may be zero, and then only noise makes Hz coherent. So Hz keeps the events in which
    either dipole passes, which says that H is sound. With a remote, the fit is to its field: one to
    the local H would bring back the bias that the remote is there to remove.
    """

    as_published: bool = Field(
        False, description="Judge Hz by its own fit, and never by a remote's field. Both bias."
    )

    def misfit_excess(self, events: Events, kept: Mask) -> Floats:
        """`excess`, by the fit of this very output."""
        raise NotImplementedError

    def excess(self, events: Events, kept: Mask) -> Floats:
        events = events if self.as_published else events.from_reference()
        if self.as_published or events.output != "hz":
            return self.misfit_excess(events, kept)
        dipoles = [events.for_output(name) for name in ELECTRIC if name in events.shared.channels]
        found = [self.misfit_excess(e, kept & e.valid) for e in dipoles if (kept & e.valid).any()]
        if not found:
            raise NotApplicable("Hz is judged by Ex and Ey, which have no data")
        excess = np.fmin.reduce(found)
        unjudged = ~np.logical_or.reduce([dipole.valid for dipole in dipoles])
        return np.where(unjudged, 0.0, excess)


class Coherence(FitCriterion):
    """Keeps events whose output the magnetic field explains well. Coherent noise passes."""

    title = "Coherence"
    kind: Literal["coherence"] = "coherence"
    threshold: float = Field(0.9, ge=0, le=1, description="The least squared bivariate coherence.")

    def misfit_excess(self, events: Events, kept: Mask) -> Floats:
        return self.threshold - statistic(events, "coherence")


class Linearity(FitCriterion):
    """Keeps events whose output is predicted in phase (PLcoh) and in size (PAR) (Chen 2023)."""

    title = "Linearity"
    kind: Literal["linearity"] = "linearity"
    plcoh: float = Field(0.8, ge=-1, le=1, description="The least cosine of the phase difference.")
    par: float = Field(0.8, ge=0, le=1, description="The least ratio of the amplitudes.")
    group: int = Field(GROUP, ge=4, le=1000, description="Events that share one prediction.")
    coefficients: Coefficients = Field(
        "one", description="Judge by one Fourier coefficient, as published, or by the whole band."
    )

    def misfit_excess(self, events: Events, kept: Mask) -> Floats:
        prediction = predict(events, self.group, self.coefficients, kept)
        return np.asarray(np.maximum(self.plcoh - prediction.plcoh, self.par - prediction.par))


class PartialCoherence(FitCriterion):
    """Keeps events at least about as coherent as the recording as a whole (Smirnov 2003)."""

    title = "Partial coherence"
    kind: Literal["partial-coherence"] = "partial-coherence"
    share: float = Field(
        0.9, ge=0, le=2, description="The threshold over the partial coherence of all events."
    )

    def misfit_excess(self, events: Events, kept: Mask) -> Floats:
        try:
            whole = _pilot(events, kept, self.as_published)
        except Unsolvable as error:
            raise NotApplicable(str(error)) from None
        if events.output == "hz":  # neither input is the one that matters
            return self.share * whole.coherence - statistic(events, "coherence")
        stacked, other = whole.stacked, 2 - events.main_input
        alone = abs(stacked[0, other]) ** 2 / (stacked[0, 0] * stacked[other, other]).real
        threshold = self.share * partial_coherence(np.array(whole.coherence), alone)
        name = ("hx_partial_coherence", "hy_partial_coherence")[events.main_input]
        return np.asarray(threshold - statistic(events, name))


def _pilot(events: Events, kept: Mask, as_published: bool) -> Estimate:
    """Under least squares, the very noise that is to be rejected would lower the threshold."""
    if as_published:
        return LeastSquares().estimate(events, np.flatnonzero(kept))
    return SteadyNoise().estimate(events, thinned(np.flatnonzero(kept), PILOT_EVENTS))
