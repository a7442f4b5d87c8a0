"""How strong each channel is during an event, judged without the event's own coefficients.

An event that is chosen for its own power is chosen for its own noise too, and that biases Z. Its
neighbours in time and the harmonics beside its band share its natural field's level, but not its
noise: under a Hann taper their powers correlate with its own by under 3 %.
"""

import numpy as np

from ..support.arrays import Complexes, Floats
from ..support.kernel import summing_kernel
from .band_events import BandEvents, Events

LEVEL_EVENTS = 1024  # enough for a median to 5 %


def expected_power(shared: BandEvents) -> Floats:
    """(event, channel), in the channel's unit squared per Hz.

    It is the geometric mean of the two sources, so that a glitch in one of them counts little.
    """

    def compute() -> Floats:
        own = band_power(shared.coefficients)
        around = neighbour_mean(own)
        beside = shared.beside() if shared.beside else None
        if beside is None:
            return around
        power = np.full(own.shape, np.nan)  # the remotes' joint reference is not in the cubes
        power[:, : beside.shape[2]] = band_power(beside)
        step = len(own) // LEVEL_EVENTS + 1
        with np.errstate(invalid="ignore", divide="ignore"):
            for channel, ratios in enumerate((own[::step] / power[::step]).T):
                known = ratios[np.isfinite(ratios)]
                power[:, channel] *= np.median(known) if len(known) else np.nan
        return np.asarray(np.where(power > 0, np.sqrt(around * power), around))

    return shared.cache.get_or_compute("expected power", compute)


def field_strength(events: Events) -> Floats:
    """The expected power of the two inputs together, in dB over 1 nT^2/Hz."""
    columns = [events.shared.channels.index(name) for name in events.inputs]
    return np.asarray(10 * np.log10(expected_power(events.shared)[:, columns].sum(axis=1)))


def band_power(coefficients: Complexes) -> Floats:
    """(event, channel) from (event, harmonic, channel)."""
    power = np.zeros((len(coefficients), coefficients.shape[2]))
    _add_powers(coefficients, power)
    return power


def neighbour_mean(values: Floats, reach: int = 2) -> Floats:
    """Over the `reach` events on each side, the nearer counting more, for (event, column).

    NaN is passed over. An event with no neighbours gets its own value.
    """
    means = np.empty_like(values)
    _average_neighbours(values, reach, means)
    return means


@summing_kernel
def _add_powers(coefficients: Complexes, power: Floats) -> None:
    for event in range(len(coefficients)):
        for harmonic in range(coefficients.shape[1]):
            for channel in range(coefficients.shape[2]):
                value = np.complex128(coefficients[event, harmonic, channel])
                power[event, channel] += value.real**2 + value.imag**2


@summing_kernel
def _average_neighbours(values: Floats, reach: int, means: Floats) -> None:
    for event in range(len(values)):
        first, stop = max(0, event - reach), min(len(values), event + reach + 1)
        for column in range(values.shape[1]):
            total = weights = 0.0
            for other in range(first, stop):
                value = values[other, column]
                if other != event and value == value:
                    weight = reach + 1 - abs(other - event)
                    total += weight * value
                    weights += weight
            means[event, column] = total / weights if weights else values[event, column]
