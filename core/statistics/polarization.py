"""The direction of the horizontal fields, and how steady it is from event to event."""

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from ..events.band_events import BandEvents, Events
from ..events.cross_spectra import CrossSpectra
from ..support.arrays import Floats
from ..support.kernel import summing_kernel
from ..support.settings import Settings

Coefficients = Literal["one", "band"]


def magnetic_fields(events: Events) -> list[str]:
    """The local "h", and for an inter-station function the other station's too (Platz, 5.2.3)."""
    return list(dict.fromkeys(["h", events.inputs[0].removesuffix("x")]))


def stokes(events: BandEvents, field: str, coefficients: Coefficients) -> tuple[Floats, Floats]:
    """|X|^2 - |Y|^2 and 2 Re(X Y*) of a field such as "h" or "e"; NaN without both components."""
    names = (f"{field}x", f"{field}y")
    if not set(names) <= set(events.channels):
        return np.full(len(events.time), np.nan), np.full(len(events.time), np.nan)
    if coefficients == "one":
        x, y = (events.channel(name)[:, len(events.band.harmonics) // 2] for name in names)
        x, y = x.astype(complex), y.astype(complex)
        return x.real**2 + x.imag**2 - y.real**2 - y.imag**2, 2 * (x * y.conj()).real
    spectra = CrossSpectra.of(events.coefficients, [events.channels.index(n) for n in names])
    return spectra.power(0) - spectra.power(1), 2 * spectra.packed[:, 0, 1]


def direction(events: BandEvents, field: str = "h", coefficients: Coefficients = "band") -> Floats:
    """The papers' angle, from -90 to 90 degrees. It is twice the azimuth, wrapped."""

    def compute() -> Floats:
        difference, product = stokes(events, field, coefficients)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.degrees(np.arctan(product / difference)))

    return events.cache.get_or_compute(("direction", field, coefficients), compute)


def azimuth(events: BandEvents, field: str = "h", least: float = -90) -> Floats:
    """The azimuth of the ellipse's long axis, within 180 degrees from `least`."""

    def compute() -> Floats:
        difference, product = stokes(events, field, "band")
        angles = np.degrees(np.arctan2(product, difference)) / 2
        return np.asarray(angles + 180 * (angles < least))

    return events.cache.get_or_compute(("azimuth", field, least), compute)


class DDPolSettings(Settings):
    """How DD_pol is measured (Chen and others 2023, eq. 8 and 9)."""

    neighbours: int = Field(20, ge=2, le=500, description="Events on each side that are compared.")
    half_width: float = Field(
        30.0, gt=0, lt=90, description="Directions within this many degrees count as the same."
    )
    circular: bool = Field(
        True, description="Take -90 and 90 degrees as one direction; off, as published."
    )
    coefficients: Coefficients = Field(
        "one", description="Directions from one Fourier coefficient, or from the whole band."
    )

    def measure(self, events: BandEvents, field: str = "h") -> Floats:
        def compute() -> Floats:
            angles = direction(events, field, self.coefficients)
            known = np.isfinite(angles)
            result = np.full(len(angles), np.nan)
            result[known] = self.of_angles(angles[known])
            return result

        key = ("dd_pol", field, self.neighbours, self.half_width, self.circular, self.coefficients)
        return events.cache.get_or_compute(key, compute)

    def of_angles(self, angles: Floats) -> Floats:
        """The share of each angle's neighbourhood that lies near the neighbourhood's centre."""
        width = min(2 * self.neighbours + 1, len(angles))
        if not width:
            return angles
        if self.circular:
            doubled = np.radians(2 * angles).astype(np.float32)
            shares = np.empty(len(angles) - width + 1)
            near = np.cos(np.radians(2 * self.half_width))
            _circular_shares(np.cos(doubled), np.sin(doubled), width, near, shares)
        else:
            groups = sliding_window_view(angles, width)
            shares = np.concatenate(
                [
                    np.mean(abs(part - np.median(part, axis=1)[:, None]) < self.half_width, axis=1)
                    for part in np.array_split(groups, len(groups) // 8192 + 1)
                ]
            )
        # The first and last events share the nearest whole neighbourhood.
        return np.pad(shares, (width // 2, (width - 1) // 2), "edge")


@summing_kernel
def _circular_shares(cos: Floats, sin: Floats, width: int, near: float, shares: Floats) -> None:
    for i in range(len(shares)):
        xs, ys = cos[i:], sin[i:]
        x = y = np.float32(0)
        for j in range(width):
            x += xs[j]
            y += ys[j]
        least, count = np.float32(near * np.sqrt(x * x + y * y)), 0
        for j in range(width):
            count += xs[j] * x + ys[j] * y > least
        shares[i] = count / width
