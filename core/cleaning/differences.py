"""A stretch of a run's channels as first differences, with what is no measurement left out.

Differencing once, at the recorded rate, prewhitens every decimated level too.
"""

from collections import Counter

import numpy as np

from ..recording.runs import Run
from ..sampling.grid import Extent, read_channel, run_extent
from ..support.arrays import Floats, Mask
from . import gaps

# Samples by (channel, what was wrong with them), and pulses by (source, the block that holds them).
Tally = Counter[tuple[str, str | Extent]]


def differences_extent(run: Run) -> Extent:
    return run_extent(run).widened(-1, 0)


def read_differences(run: Run, extent: Extent, counted: Extent) -> tuple[Floats, Mask, Tally]:
    """(channel, sample) values, where they are bridged, and the faults within `counted`."""
    samples = extent.widened(1, 0)
    values = np.empty((len(run.channels), len(extent)))
    bridged = np.zeros(values.shape, bool)
    tally: Tally = Counter()
    for row, (name, channel) in enumerate(run.channels.items()):
        raw = read_channel(channel, run.sample_rate, samples)
        faults = gaps.blank_unusable(raw, channel.full_scale, (samples & counted).within(samples))
        tally.update({(name, fault): count for fault, count in faults.items()})
        if np.isnan(raw.min()):
            marks = gaps.bridge_gaps(raw)
            bridged[row] = marks[1:] | marks[:-1]
        np.subtract(raw[1:], raw[:-1], out=values[row])
    return values, bridged, tally
