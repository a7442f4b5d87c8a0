"""What the criteria share that keep events for how well the inputs explain the output."""

import numpy as np
from pydantic import Field

from ...events.band_events import Events
from ...recording.runs import ELECTRIC
from ...statistics.mahalanobis import NotApplicable
from ...support.arrays import Floats, Mask
from .base import Criterion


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
