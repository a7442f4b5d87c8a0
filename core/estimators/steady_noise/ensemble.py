"""The events that a fit is made to, and the quantities that it seeks."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from ...events.band_events import Events
from ...events.cross_spectra import CrossSpectra
from ...events.strength import expected_power
from ...recording.runs import ELECTRIC
from ...support.arrays import Complexes, Floats, Integers, Mask

SMALLEST_RATIO = 0.2  # a tipper may be zero; its differences are measured against at least this


def row_sizes(rows: Complexes, output: str) -> Floats:
    """What the errors of (..., input) rows are measured against."""
    smallest = 0.0 if output in ELECTRIC else SMALLEST_RATIO
    return np.asarray(np.maximum(np.linalg.norm(rows, axis=-1), smallest))


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Events in the order of time. Only the `eligible` count; the others are their neighbours.

    `power` (event, 3) is the expected power of the output and the two inputs. `degrees_of_freedom`
    counts the independent complex values that one event adds. `by_dipole` says that the output is
    the reference for its main input.
    """

    output: str
    spectra: CrossSpectra
    power: Floats
    eligible: Mask
    degrees_of_freedom: float
    by_dipole: bool = False

    @classmethod
    def of(cls, events: Events, eligible: Mask, some: Integers | slice = slice(None)) -> Self:
        shared = events.shared
        columns = [shared.channels.index(name) for name in events.names]
        power = expected_power(shared)[some].take(columns[:3], axis=1)
        if events.output == "hz":  # under a tipper of zero it says nothing of the field
            power[:, 0] = np.inf
        whole = isinstance(some, slice)
        spectra = events.spectra if whole else CrossSpectra.of(shared.coefficients[some], columns)
        degrees_of_freedom = shared.degrees_of_freedom / (1 + shared.redundancy)
        return cls(
            events.output, spectra, power, eligible[some], degrees_of_freedom, events.by_dipole
        )

    def __len__(self) -> int:
        return len(self.eligible)

    def referred_to_dipole(self, main_input: int) -> Self:
        """As from `Events.referred_to_dipole`."""
        spectra = self.spectra.picked([0, 1, 2, *([1, 0] if main_input else [0, 2])])
        return replace(self, spectra=spectra, by_dipole=True)

    @property
    def referenced(self) -> bool:
        """To a remote, whose noise is its own."""
        return self.spectra.size > 3 and not self.by_dipole


@dataclass(frozen=True, eq=False)
class Stacked:
    """Several values of one kind, along the first axis of every field."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def __getitem__(self, some: Integers | list[int]) -> Self:
        return type(self)(*(getattr(self, field.name)[some] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class NoiseModels(Stacked):
    """For each: the row, and an undisturbed event's median residual power about it.

    That power is `floor` + `growth` * the event's strength, both in the output's unit squared per
    Hz. Growth stands for what no row can fit, such as a source field that is not a plane wave.
    """

    row: Complexes
    floor: Floats
    growth: Floats
