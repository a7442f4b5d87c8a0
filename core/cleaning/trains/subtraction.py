"""Taking the known sources off any stretch of a run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from ...recording.runs import Run
from ...sampling.grid import Extent
from ...support.arrays import Floats
from ...support.cache import Cache
from ..gaps import Tally, differences_extent, read_differences
from ..lines import Notch
from .background import Background
from .clusters import FEWEST_PULSES
from .fit import FAINT_PULSE_SIZE, fit_stretch
from .rhythm import SourceFacts, distinct
from .stretch import Stretch
from .waveform import NO_PULSES, Pulses, Waveform

REMEMBERED_BLOCKS = 64  # the pilot reads its stretches several times, and chunks overlap
BLOCK = 2**15
PILOT_SAMPLES, MOST_PILOT_BLOCKS = 2**18, 64


@dataclass(frozen=True, eq=False)
class Subtraction:
    """Of one station and sample rate. `owners` are the source of each of the `waveforms`, and
    `large` the sizes of its large pulses.

    A source that is spared is fitted all the same, so that its pulses do not go to another.
    """

    channels: tuple[str, ...]
    hum: Notch
    background: Background
    waveforms: tuple[Waveform, ...]
    large: Floats
    owners: tuple[SourceFacts, ...]
    _fits: Cache = field(default_factory=partial(Cache, REMEMBERED_BLOCKS), repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Subtraction, tuple(getattr(self, one.name) for one in fields(self)[:-1])

    def apply(self, run: Run, extent: Extent, values: Floats, counted: Extent) -> Tally:
        """To the run's (channel, sample) differences, in place; count the pulses in `counted`."""
        tally: Tally = Counter()
        for block in blocks_of(run):
            if not len(part := block & extent):
                continue
            noise, pulses = self.noise(run, block), self._fitted(run, block)[1]
            own = (block & counted).within(block)
            for name, times in self._beats(pulses).items():
                tally[name, block] += int(np.sum((own.start <= times) & (times < own.stop)))
            for row, name in zip(values, run.channels, strict=True):
                if name in self.channels:
                    row[part.within(extent)] -= noise[self.channels.index(name), part.within(block)]
        return tally

    def noise(self, run: Run, block: Extent, with_spared: bool = False) -> Floats:
        """The (channel, sample) differences that are subtracted from one of the run's blocks."""
        waveforms, pulses = self._fitted(run, block)
        noise = np.zeros((len(self.channels), len(block)), np.float32)
        for source, (waveform, owner) in enumerate(zip(waveforms, self.owners, strict=True)):
            if owner.subtracted or with_spared:
                train = pulses.of(source)
                waveform.add_to(noise, train.times, train.sizes)
        return noise

    def facts(self, tally: Tally) -> tuple[SourceFacts, ...]:
        """With the counts and times of the whole recording."""
        sources = {owner.name: owner for owner in self.owners}
        return tuple(_counted(source, tally) for source in sources.values())

    def _beats(self, pulses: Pulses) -> dict[str, Floats]:
        """Each source's times. One pulse may be made of several waveforms, and leave echoes."""
        beats = {}
        for name, owner in {owner.name: owner for owner in self.owners}.items():
            own = pulses.of(*(at for at, other in enumerate(self.owners) if other.name == name))
            if owner.interval:
                own = own[abs(own.sizes) > FAINT_PULSE_SIZE * self.large[own.sources]]
            beats[name] = distinct(own.times)
        return beats

    def _fitted(self, run: Run, block: Extent) -> tuple[tuple[Waveform, ...], Pulses]:
        _, waveforms, pulses = self._fits.get_or_compute(
            (id(run), block), partial(self._fit, run, block)
        )
        return waveforms, pulses

    def _fit(self, run: Run, block: Extent) -> tuple[Run, tuple[Waveform, ...], Pulses]:
        """The times count from the block's first sample, and reach beyond its ends.

        The run is kept with them, so that no other can take its id.
        """
        margin = max(waveform.knots.length for waveform in self.waveforms) + 64 + self.hum.reach
        extent = block.widened(margin, margin) & differences_extent(run)
        stretch = Stretch.of(read_block(run, extent, self.channels), self.hum)
        if stretch is None:
            return run, self.waveforms, NO_PULSES
        owners = np.unique([owner.name for owner in self.owners], return_inverse=True)[1]
        fit = fit_stretch(stretch, self.waveforms, self.large, owners, self.background)
        return run, fit.waveforms, fit.pulses.delayed(extent.first - block.first)


def _counted(source: SourceFacts, tally: Tally) -> SourceFacts:
    counts = {
        block: count
        for (name, block), count in tally.items()
        if name == source.name and isinstance(block, Extent)
    }
    # A stray pulse or two does not show that a busy source is on.
    least = min(FEWEST_PULSES, max(counts.values(), default=0) / 10)
    on = {block: counts[block] > least for block in sorted(counts, key=lambda block: block.first)}
    spells = [list(blocks) for busy, blocks in groupby(on, on.get) if busy]
    spans = [(spell[0].first / source.rate, spell[-1].stop / source.rate) for spell in spells]
    return source.changed(count=sum(counts.values()), spans=() if all(on.values()) else spans)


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
