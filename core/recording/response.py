"""Instrument responses: recorded units for each nT or mV/km, with time dependence exp(+iwt)."""

from dataclasses import dataclass, field

import numpy as np

from ..support.arrays import Complexes, Floats
from ..support.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Stage:
    """One step on the way from the field to the recorded number. `note` warns of a guess in it."""

    name: str
    units_in: str = ""
    units_out: str = ""
    note: str = field(default="", repr=False, compare=False)

    def at(self, frequency: Floats) -> Complexes:
        """Output over input at each frequency in Hz; NaN where it is not known."""
        raise NotImplementedError

    def summary(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Gain(Stage):
    factor: float

    def __post_init__(self) -> None:
        if not 0 < abs(self.factor) < np.inf:
            raise InputError(f"{self.name}: a gain of {self.factor:g} cannot be undone.")

    def at(self, frequency: Floats) -> Complexes:
        return np.full(frequency.shape, self.factor, complex)

    def summary(self) -> str:
        return f"gain {self.factor:g}"


@dataclass(frozen=True, kw_only=True)
class Delay(Stage):
    """The record lags the field by `seconds`."""

    seconds: float

    def at(self, frequency: Floats) -> Complexes:
        return np.asarray(np.exp(-2j * np.pi * frequency * self.seconds))

    def summary(self) -> str:
        return f"delay {self.seconds:g} s"


@dataclass(frozen=True, kw_only=True)
class PolesZeros(Stage):
    """factor * prod(s - zero) / prod(s - pole), with s = iw in rad/s."""

    poles: tuple[complex, ...]
    zeros: tuple[complex, ...]
    factor: float

    @classmethod
    def low_pass(cls, name: str, corner: float, order: int) -> "PolesZeros":
        """Butterworth's, with its corner in Hz."""
        angles = np.pi * (0.5 + (np.arange(order) + 0.5) / order)
        poles = tuple((2 * np.pi * corner * np.exp(1j * angles)).tolist())
        return cls(name=name, poles=poles, zeros=(), factor=(2 * np.pi * corner) ** order)

    def at(self, frequency: Floats) -> Complexes:
        s = 2j * np.pi * frequency[..., None]
        above, below = s - np.array(self.zeros), s - np.array(self.poles)
        return np.asarray(self.factor * above.prod(axis=-1) / below.prod(axis=-1))

    def summary(self) -> str:
        return f"{len(self.poles)} poles, {len(self.zeros)} zeros, factor {self.factor:g}"


@dataclass(frozen=True, kw_only=True)
class Fir(Stage):
    """A digital filter that ran at `sample_rate`, with its delay."""

    coefficients: tuple[float, ...]
    sample_rate: float

    def at(self, frequency: Floats) -> Complexes:
        step = np.exp(-2j * np.pi * frequency / self.sample_rate)
        return np.asarray(np.polyval(self.coefficients[::-1], step))

    def summary(self) -> str:
        return f"{len(self.coefficients)} taps at {self.sample_rate:g} Hz"


@dataclass(frozen=True, kw_only=True)
class Table(Stage):
    """Measured values at rising frequencies, interpolated in log frequency, never extrapolated."""

    frequency: tuple[float, ...]
    amplitude: tuple[float, ...]
    phase_deg: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.frequency) < 2:
            raise InputError(f"{self.name}: a response table needs at least two frequencies.")
        if not np.isfinite([self.frequency, self.amplitude, self.phase_deg]).all():
            raise InputError(f"{self.name}: the response table has a missing value. Fill it in.")
        if min(self.frequency) <= 0 or min(self.amplitude) <= 0:
            raise InputError(
                f"{self.name}: frequencies and amplitudes must be above zero. "
                "Remove such rows, and give a reversed sign as a phase of 180 degrees."
            )
        if (np.diff(self.frequency) <= 0).any():
            raise InputError(f"{self.name}: give each frequency once, in rising order.")

    @classmethod
    def of(cls, name: str, frequency: Floats, values: Complexes, **units: str) -> "Table":
        """From complex values at frequencies in any order."""
        order = np.argsort(frequency)
        return cls(
            name=name,
            frequency=tuple(frequency[order].tolist()),
            amplitude=tuple(abs(values[order]).tolist()),
            phase_deg=tuple(np.angle(values[order], deg=True).tolist()),
            **units,
        )

    def at(self, frequency: Floats) -> Complexes:
        logarithm = np.log(self.amplitude) + 1j * np.unwrap(np.radians(self.phase_deg))
        known = np.log(self.frequency)
        return np.asarray(np.exp(np.interp(np.log(frequency), known, logarithm, np.nan, np.nan)))

    def summary(self) -> str:
        return f"table from {self.frequency[0]:g} to {self.frequency[-1]:g} Hz"


@dataclass(frozen=True)
class Response:
    """The stages still in a channel's samples, from the field to the logger. Empty: physical."""

    stages: tuple[Stage, ...] = ()

    def at(self, frequency: Floats) -> Complexes:
        """What to divide a spectrum by to get nT or mV/km."""
        total = np.ones(frequency.shape, complex)
        for stage in self.stages:
            total = total * stage.at(frequency)
        return total

    def then(self, *stages: Stage) -> "Response":
        return Response((*self.stages, *stages))
