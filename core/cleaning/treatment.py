"""A stretch of a run's channels as cleaned first differences.

Differencing once, at the recorded rate, prewhitens every decimated level too.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..recording.runs import Run
from ..sampling.grid import Extent, read_channel, run_extent
from ..sampling.series import Series
from . import gaps
from .despike import despike_channels
from .lines import Notch
from .settings import Cleaning

Tally = Counter[tuple[str, str]]  # samples by (channel, what was wrong with them)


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
