"""Taking the known sources off any stretch of a run."""

from collections import Counter
from dataclasses import dataclass, field, fields
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from ...recording.runs import Run
from ...sampling.grid import Extent
from ...support.arrays import Floats
from ...support.cache import Cache
from ..differences import Tally, differences_extent
from ..lines import Notch
from .background import Background
from .blocks import blocks_of, read_block
from .clusters import FEWEST_PULSES
from .fit import FAINT, fit_stretch
from .rhythm import distinct
from .source_facts import SourceFacts
from .stretch import Stretch
from .waveform import NO_PULSES, Pulses, Waveform

REMEMBERED_BLOCKS = 64  # the pilot reads its stretches several times, and chunks overlap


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
            fit = partial(self._fit, run, block)
            _, waveforms, pulses = self._fits.get_or_compute((id(run), block), fit)
            noise = np.zeros((len(self.channels), len(block)), np.float32)
            for source, (waveform, owner) in enumerate(zip(waveforms, self.owners, strict=True)):
                if owner.subtracted:
                    train = pulses.of(source)
                    waveform.add_to(noise, train.times, train.sizes)
            own = (block & counted).within(block)
            for name, times in self._beats(pulses).items():
                tally[name, block] += int(np.sum((own.start <= times) & (times < own.stop)))
            for row, name in zip(values, run.channels, strict=True):
                if name in self.channels:
                    row[part.within(extent)] -= noise[self.channels.index(name), part.within(block)]
        return tally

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
                own = own[abs(own.sizes) > FAINT * self.large[own.sources]]
            beats[name] = distinct(own.times)
        return beats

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
