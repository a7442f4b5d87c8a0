"""What a recipe makes of one period and output."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..estimators.base import Estimate
from ..selection.criteria.base import Cluster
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
    by_dipole: bool = False  # the output was its own reference

    @property
    def clusters(self) -> tuple[Cluster, ...]:
        return self.selection.advice.clusters

    @property
    def contested(self) -> bool:
        return self.selection.advice.contested


Solutions = Mapping[tuple[Band, str], Solution]
