"""A stretch of samples, made ready for fitting."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...support.arrays import Floats, Integers, Mask
from ..lines import Notch
from .background import MEMORY

FEWEST_SAMPLES = 512  # ten for each unknown of a prediction


@dataclass(frozen=True, eq=False)
class Stretch:
    """(channel, sample) differences, 0 in `gaps` and on a channel that is not `live`.

    `values` are those `recorded`, less their drift and the `hum` of the mains. `usable` says where
    a prediction rests on no gap, and the notch has settled.
    """

    recorded: Floats
    values: Floats
    gaps: Integers
    usable: Mask
    live: Mask
    hum: Notch

    @classmethod
    def of(cls, differences: Floats, hum: Notch) -> "Stretch | None":
        """From (channel, sample) with NaN; None if too little is left to fit."""
        recorded = differences.astype(np.float32)
        known, usable = np.isfinite(recorded), np.arange(recorded.shape[1]) >= MEMORY
        usable[: hum.reach // 2] = usable[len(usable) - hum.reach // 2 :] = False
        live, gaps = np.ones(len(known), bool), np.empty(0, np.int64)
        if not known.all():
            live = known.mean(axis=1) > 0.5
            valid = known[live].all(axis=0)
            recorded[~(valid & live[:, None])] = 0
            usable &= np.convolve(~valid, np.ones(MEMORY + 1))[: len(valid)] == 0
            gaps = np.flatnonzero(~valid)
        if not live.any() or np.count_nonzero(usable) < FEWEST_SAMPLES - MEMORY:
            return None
        return cls(recorded, recorded, gaps, usable, live, hum).levelled(None)

    def levelled(self, pulses: Floats | None) -> "Stretch":
        """With the hum found anew beneath the pulses, which a notch would smear."""
        values = self.recorded.copy() if pulses is None else self.blanked(self.recorded - pulses)
        self.hum.apply(values)
        if pulses is not None:
            values += pulses
        return replace(self, values=self.centred(self.blanked(values)))

    def centred(self, values: Floats) -> Floats:
        """Without their drift, in place."""
        values -= (values.sum(axis=1) / (values.shape[1] - len(self.gaps)))[:, None]
        return self.blanked(values)

    def blanked(self, values: Floats) -> Floats:
        """In place."""
        values[:, self.gaps], values[~self.live] = 0, 0
        return values

    def ringing(self, power: Floats) -> Floats | float:
        """For each sample, the most power that the notch may have spread there from a pulse."""
        if not self.hum.bins:
            return 0.0
        cell = self.hum.length // 4
        loudest = np.pad(np.maximum.reduceat(power, np.arange(0, len(power), cell)), 1)
        near = np.maximum(loudest[1:-1], np.maximum(loudest[:-2], loudest[2:]))
        return np.repeat(near * (3 * self.hum.share) ** 2, cell)[: len(power)]

    @cached_property
    def probes(self) -> Integers:
        """Enough samples for a median."""
        usable = np.flatnonzero(self.usable)
        return usable[:: len(usable) // 400 | 1]
