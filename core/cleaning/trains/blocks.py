"""The blocks in which pulses are fitted. They depend on the run alone, and not on any chunk."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...recording.runs import Run
from ...sampling.grid import Extent
from ...support.arrays import Floats
from ..differences import differences_extent, read_differences

BLOCK = 2**15
PILOT_SAMPLES, MOST_PILOT_BLOCKS = 2**18, 64


def blocks_of(run: Run) -> list[Extent]:
    """Of equal lengths, near to BLOCK."""
    extent = differences_extent(run)
    count = max(1, round(len(extent) / BLOCK))
    edges = [extent.first + len(extent) * part // count for part in range(count + 1)]
    return [Extent(*ends) for ends in pairwise(edges)]


def pilot_blocks(runs: Sequence[Run], shortest: int) -> list[tuple[Run, Extent]]:
    """Evenly spread over the runs that have all the channels."""
    fullest = max((tuple(run.channels) for run in runs), key=len)
    full = [run for run in runs if tuple(run.channels) == fullest]
    places = [(run, block) for run in full for block in blocks_of(run) if len(block) >= shortest]
    if not places:
        return []
    usual = np.mean([len(block) for _, block in places])
    count = min(len(places), MOST_PILOT_BLOCKS, round(PILOT_SAMPLES / usual))
    return [places[(2 * part + 1) * len(places) // (2 * count)] for part in range(count)]


def read_block(run: Run, extent: Extent, names: Sequence[str]) -> Floats:
    """(channel, sample) differences; NaN in gaps, and on a channel that the run lacks."""
    own, bridged, _ = read_differences(run, extent, extent)
    if bridged.any():
        own[bridged] = np.nan
    if list(run.channels) == list(names):
        return own
    rows = dict(zip(run.channels, own, strict=True))
    return np.array([rows.get(name, np.full(len(extent), np.nan)) for name in names])
