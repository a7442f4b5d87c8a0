"""A stretch of a run's channels as cleaned first differences.

Differencing once, at the recorded rate, prewhitens every decimated level too.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..recording.runs import Run
from ..support.arrays import Floats, Mask
from . import gaps
from .decimation import decimate, decimate_mask, decimated_extent
from .despike import despike_channels
from .grid import Extent, read_channel, run_extent
from .lines import Notch
from .settings import Cleaning

Tally = Counter[tuple[str, str]]  # samples by (channel, what was wrong with them)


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


@dataclass(frozen=True)
class Treatment:
    """The cleaning settings, with what they leave to the data decided."""

    settings: Cleaning
    notch: Notch
    despike: str = "off"

    @property
    def uses_model(self) -> bool:
        return self.despike != "off" or self.settings.fill_gaps > 0

    @property
    def reach(self) -> int:
        """Samples on each side that a cleaned sample depends on."""
        model = 3 * self.settings.despike_window if self.uses_model else 0
        return gaps.REACH + self.notch.reach + model * (2 if self.despike == "pulses" else 1)


def differences_extent(run: Run) -> Extent:
    return run_extent(run).widened(-1, 0)


def read_series(
    run: Run, wanted: Extent, treatment: Treatment, counted: Extent | None = None
) -> tuple[Series, Tally]:
    """The cleaned differences over `wanted`, and the faults that lie within `counted`."""
    extent = wanted.widened(treatment.reach, treatment.reach) & differences_extent(run)
    samples = extent.widened(1, 0)
    counted = samples & (counted or wanted)
    values = np.empty((len(run.channels), len(extent)))
    bridged = np.zeros(values.shape, bool)
    tally: Tally = Counter()
    for row, (name, channel) in enumerate(run.channels.items()):
        raw = read_channel(channel, run.sample_rate, samples)
        faults = gaps.blank_unusable(raw, channel.full_scale, counted.within(samples))
        tally.update({(name, fault): count for fault, count in faults.items()})
        if np.isnan(raw.min()):
            marks = gaps.bridge_gaps(raw)
            bridged[row] = marks[1:] | marks[:-1]
        np.subtract(raw[1:], raw[:-1], out=values[row])
    treatment.notch.apply(values)
    if treatment.uses_model:
        changed = despike_channels(
            values, extent.first, bridged, treatment.settings, treatment.despike
        )
        counts = changed[:, (counted & extent).within(extent)].sum(axis=1).tolist()
        tally.update({(name, "replaced"): n for name, n in zip(run.channels, counts, strict=True)})
    return Series(extent, values, bridged if bridged.any() else None).cut(wanted), tally
