"""What a recipe makes of one period and output."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..auto.choice import Cluster
from ..estimators.base import Estimate
from ..selection.rejection import Selection
from ..spectra.bands import Band


@dataclass(frozen=True, eq=False)
class Solution:
    """`failure` says why there is no estimate. `clusters` are those that `auto` weighed."""

    selection: Selection
    estimate: Estimate
    events: int
    kept: int
    referenced: bool
    failure: str = ""
    notes: tuple[str, ...] = ()
    clusters: tuple[Cluster, ...] = ()
    contested: bool = False  # `auto` chose, and another cluster was about as credible
    by_dipole: bool = False  # the output was its own reference


Solutions = Mapping[tuple[Band, str], Solution]
