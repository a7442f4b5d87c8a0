"""A stretch of a run's channels on the grid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Mask
from .decimation import decimate, decimate_mask, decimated_extent
from .grid import Extent


@dataclass(frozen=True)
class Series:
    """(channel, sample) values over `extent`; `bridged` marks short gaps, if there are any."""

    extent: Extent
    values: Floats
    bridged: Mask | None = None

    def halved(self) -> "Series":
        bridged = None if self.bridged is None else decimate_mask(self.bridged, self.extent)
        return Series(
            decimated_extent(self.extent),
            decimate(self.values, self.extent),
            bridged if bridged is not None and bridged.any() else None,
        )

    def cut(self, extent: Extent) -> "Series":
        kept = extent & self.extent
        place = kept.within(self.extent)
        bridged = None if self.bridged is None else self.bridged[:, place]
        return Series(kept, self.values[:, place], bridged)

    @classmethod
    def joined(cls, parts: Sequence["Series"]) -> "Series":
        """Consecutive parts as one."""
        filled = [part for part in parts if len(part.extent)] or [parts[0]]
        values = np.concatenate([part.values for part in filled], axis=1)
        bridged = None
        if any(part.bridged is not None for part in filled):
            bridged = np.concatenate([part.marks() for part in filled], axis=1)
        return cls(Extent(filled[0].extent.first, filled[-1].extent.stop), values, bridged)

    def marks(self) -> Mask:
        return np.zeros(self.values.shape, bool) if self.bridged is None else self.bridged
