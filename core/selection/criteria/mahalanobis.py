from typing import Literal

from pydantic import Field
from scipy.special import chdtr

from ...events.band_events import Events
from ...statistics.mahalanobis import distances, fit_ellipsoid
from ...statistics.mcd import Ellipsoid
from ...support.arrays import Floats, Mask
from .base import Criterion


class Mahalanobis(Criterion):
    """Keeps events whose Z lies near the centre of the majority (Platz and Weckmann 2019)."""

    title = "MD"
    kind: Literal["md"] = "md"
    threshold: float = Field(3.0, gt=0, le=100, description="The greatest Mahalanobis distance.")
    robust: bool = Field(
        True, description="Centre and covariance by the MCD; off, the plain mean and covariance."
    )
    support: float = Field(
        0.5, ge=0.5, le=1, description="The share of events that the MCD takes to be good."
    )

    @property
    def gaussian_share(self) -> float:
        """The share of Gaussian events that the threshold keeps (Platz's table 1)."""
        return float(chdtr(4, self.threshold**2))

    @property
    def widening(self) -> float:
        """The kept events crowd around a centre that has an error of its own, which they hide.

        A share P4 - P6 of their mean is that centre, where Pn is the chi-squared probability of
        the squared threshold for n degrees of freedom. To first order, the variance grows by twice
        that: by 41 % at a threshold of 1.5.
        """
        return 1 + 2 * (self.gaussian_share - float(chdtr(6, self.threshold**2)))

    def ellipsoid(self, events: Events, kept: Mask) -> Ellipsoid:
        return fit_ellipsoid(events, kept, self.robust, self.support)

    def excess(self, events: Events, kept: Mask) -> Floats:
        return distances(events, self.ellipsoid(events, kept)) - self.threshold
