"""The task graph that streams a run through cleaning, decimation and the Fourier transform.

A task takes one chunk through a tier of levels, and hands its decimated remainder to the next
tier. Chunks overlap by all that a value depends on, so their size does not change the result.
"""

import operator
import uuid
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

from ..cleaning.gaps import Tally, differences_extent
from ..cleaning.treatment import Treatment, read_series
from ..sampling.grid import Extent
from ..sampling.series import DECIMATION_REACH, Series, decimated_extent
from ..support.arrays import Complexes
from ..support.scheduling import Graph
from .bands import Level
from .calibration import calibrate
from .plan import Source
from .windows import fourier_coefficients

CHUNK = 2**19
TIER = 5


@dataclass(frozen=True)
class ChunkSpectra:
    """What one task found: each level's windows, with their (window, harmonic, component)."""

    blocks: list[tuple[Level, Extent, Complexes]]
    tally: Tally


@dataclass(frozen=True)
class _Chunk:
    """The samples `own`, at `depth`, of one source."""

    source: Source
    taper: str
    depth: int
    own: Extent

    @property
    def levels(self) -> dict[int, Level]:
        """By the halvings that lead to them from here."""
        steps = {level.depth - self.depth: level for level in self.source.windows}
        return {step: level for step, level in steps.items() if 0 <= step < TIER}

    @property
    def needed(self) -> Extent:
        filters = DECIMATION_REACH * 2**TIER
        window = max((level.window << step for step, level in self.levels.items()), default=0)
        return self.own.widened(filters, filters + window)


def cascade_graph(
    source: Source, treatment: Treatment, taper: str, chunk_size: int = CHUNK
) -> tuple[Graph, list[Hashable]]:
    """The graph, and the keys of its chunks' spectra."""
    deepest = max((level.depth for level, some in source.windows.items() if len(some)), default=-1)
    name = uuid.uuid4().hex
    graph: Graph = {}
    spectra_keys: list[Hashable] = []
    above: dict[Hashable, Extent] = {}
    for depth in range(0, deepest + 1, TIER):
        # From the run's first sample, which has no difference but may be a fault to count.
        extent = decimated_extent(differences_extent(source.run), depth).widened(1, 0)
        remainders: dict[Hashable, Extent] = {}
        for first in range(extent.first // chunk_size * chunk_size, extent.stop, chunk_size):
            chunk = _Chunk(source, taper, depth, Extent(first, first + chunk_size))
            both, spectra, remainder = (
                (f"{part}-{name}", depth, first) for part in ("cascade", "spectra", "remainder")
            )
            if depth == 0:
                graph[both] = (partial(_from_samples, chunk, treatment),)
            else:
                parts = [key for key, own in above.items() if len(own & chunk.needed)]
                graph[both] = (partial(_from_remainders, chunk), *parts)
            graph[spectra] = (operator.itemgetter(0), both)
            graph[remainder] = (operator.itemgetter(1), both)
            spectra_keys.append(spectra)
            remainders[remainder] = chunk.own.divided(2**TIER)
        above = remainders
    return graph, spectra_keys


def _from_samples(chunk: _Chunk, treatment: Treatment) -> tuple[ChunkSpectra, Series]:
    return _descend(chunk, *read_series(chunk.source.run, chunk.needed, treatment, chunk.own))


def _from_remainders(chunk: _Chunk, *parts: Series) -> tuple[ChunkSpectra, Series]:
    return _descend(chunk, Series.joined([part.cut(chunk.needed) for part in parts]), Counter())


def _descend(chunk: _Chunk, series: Series, tally: Tally) -> tuple[ChunkSpectra, Series]:
    source, blocks = chunk.source, []
    levels = chunk.levels
    for step in range(TIER):
        if level := levels.get(step):
            windows = chunk.own.divided(level.hop << step) & source.windows[level]
            if len(windows):
                raw = fourier_coefficients(series, level, windows, chunk.taper)
                block = calibrate(
                    raw, source.run, level, chunk.taper, source.axes, source.components
                )
                blocks.append((level, windows, block))
        series = series.halved()
    return ChunkSpectra(blocks, tally), series.cut(chunk.own.divided(2**TIER))
