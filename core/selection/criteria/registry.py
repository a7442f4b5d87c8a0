"""The criteria that a recipe can name. A new one is one file and one line here."""

from typing import Annotated

from pydantic import Field

from .coherence import Coherence
from .dd_pol import DdPol
from .hours import Hours
from .limits import Limits
from .linearity import Linearity
from .mahalanobis import Mahalanobis
from .natural_signal import NaturalSignal
from .partial_coherence import PartialCoherence
from .phase_quadrant import PhaseQuadrant
from .polarization_histogram import PolarizationHistogram
from .time_span import TimeSpan

AnyCriterion = Annotated[
    NaturalSignal
    | Coherence
    | DdPol
    | Mahalanobis
    | PolarizationHistogram
    | Linearity
    | PartialCoherence
    | PhaseQuadrant
    | Limits
    | TimeSpan
    | Hours,
    Field(discriminator="kind"),
]
