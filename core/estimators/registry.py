"""The estimators that a recipe can name. A new one is one file and one line here."""

from typing import Annotated

from pydantic import Field

from .admittance import Admittance
from .bounded_influence import BoundedInfluence
from .huber_jackknife import HuberJackknife
from .huber_tukey import HuberTukey
from .least_squares import LeastSquares
from .repeated_median import RepeatedMedian
from .steady_noise.estimator import SteadyNoise

AnyEstimator = Annotated[
    HuberTukey
    | LeastSquares
    | HuberJackknife
    | BoundedInfluence
    | RepeatedMedian
    | Admittance
    | SteadyNoise,
    Field(discriminator="kind"),
]
