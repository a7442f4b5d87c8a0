"""Earths whose transfer functions are known in closed form."""

from dataclasses import dataclass

import numpy as np

from ...core.recording.runs import Station
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.arrays import Complexes, Floats

MU0 = 4e-7 * np.pi


def layered_impedance(
    frequency: Floats, resistivities: tuple[float, ...], thicknesses: tuple[float, ...]
) -> Complexes:
    """In (mV/km)/nT, from ohm-m and metres, by the recursion on Schmucker's C."""
    omega = 2 * np.pi * frequency
    depth = 1 / np.sqrt(1j * omega * MU0 / resistivities[-1])
    for resistivity, thickness in reversed(list(zip(resistivities, thicknesses, strict=False))):
        wavenumber = np.sqrt(1j * omega * MU0 / resistivity)
        passage = np.tanh(wavenumber * thickness)
        depth = (wavenumber * depth + passage) / (wavenumber * (1 + wavenumber * depth * passage))
    return np.asarray(1j * omega * depth / 1000)


@dataclass(frozen=True)
class Earth:
    """Two layered earths, along and across a strike, with a tipper that peaks at `tipper_period`.

    With `turning_period`, the yx phase leaves its quadrant from there on, as over some 3-D bodies.
    """

    along: tuple[float, ...] = (100.0,)
    across: tuple[float, ...] = (100.0,)
    thicknesses: tuple[float, ...] = ()
    strike: float = 0.0
    tipper_period: float = 10.0
    turning_period: float | None = None
    tipper_peak: float = 0.35  # across the strike; below 0, the conductor is on the other side

    @classmethod
    def drawn(cls, rng: np.random.Generator, sample_rate: float) -> "Earth":
        """Three layers, at depths that a recording at this rate can see."""
        along = 10 ** rng.uniform([1.5, 0.7, 1.8], [2.6, 1.5, 3.0])
        thicknesses = np.array([7000, 25000]) * rng.uniform(0.5, 1.5, 2) / np.sqrt(sample_rate)
        return cls(
            tuple(along),
            tuple(along * [1, rng.uniform(1.5, 4), rng.uniform(0.6, 2)]),
            tuple(thicknesses),
            rng.uniform(-35, 35),
            rng.uniform(30, 200) / sample_rate,
        )

    def rows(self, frequency: Floats) -> Complexes:
        """(ex ey hz, hx hy, frequency)."""
        along = layered_impedance(frequency, self.along, self.thicknesses)
        across = layered_impedance(frequency, self.across, self.thicknesses)
        angle = np.radians(self.strike)
        strike, normal = (
            np.array([np.cos(angle), np.sin(angle)]),
            np.array([-np.sin(angle), np.cos(angle)]),
        )
        impedance = np.multiply.outer(np.outer(strike, normal), along)
        impedance -= np.multiply.outer(np.outer(normal, strike), across)
        if self.turning_period:
            s = 1j * frequency * self.turning_period
            impedance[1] *= (s - 0.5) / (s + 1)
        s = 1j * frequency * self.tipper_period
        tipper = np.outer(normal, 2 * self.tipper_peak * s / (1 + s) ** 2)
        return np.concatenate([impedance, tipper[None]])

    def transfer_function(self, periods: Floats) -> TransferFunction:
        rows = np.moveaxis(self.rows(1 / np.asarray(periods)), -1, 0)
        return TransferFunction.from_arrays(Station("truth"), periods, ("ex", "ey", "hz"), rows, 0)
