"""From what the files state of the logger's health to one reading of each quantity and channel."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from ....core.recording.health import OF_CHANNELS, OF_LOGGER, Quantity, Reading
from ....core.recording.runs import CHANNELS
from .kinds import Series

LARGEST_READING = 1e12  # beyond it, a field is damaged or holds a fill value


def measured(quantity: Quantity, *values: Any, scale: float = 1.0) -> tuple[Reading, ...]:
    """Their range, or nothing if none is a number: health never stops a file from being read."""
    numbers = []
    for value in values:
        with suppress(TypeError, ValueError, OverflowError):
            numbers.append(float(value) * scale)
    numbers = [number for number in numbers if abs(number) < LARGEST_READING]
    return (Reading(quantity, min(numbers), max(numbers)),) if numbers else ()


def if_set(quantity: Quantity, *values: Any, scale: float = 1.0) -> tuple[Reading, ...]:
    """The same for fields that hold 0 when nothing was measured."""
    each = (reading for value in values for reading in measured(quantity, value, scale=scale))
    return measured(quantity, *(reading.lowest for reading in each if reading.lowest))


def health_of(series: Iterable[tuple[str, Series]]) -> tuple[Reading, ...]:
    """Of each series with its channel. A fraction is the mean over time, and all else a range."""
    found: dict[tuple[str, Quantity], list[tuple[Reading, float]]] = {}
    for channel, each in series:
        seconds = max(len(each.samples), 1) / each.sample_rate
        for reading in each.health:
            whose = channel if reading.quantity in OF_CHANNELS else ""
            found.setdefault((whose, reading.quantity), []).append((reading, seconds))
    order = ((name, quantity) for name in (*CHANNELS, "") for quantity in OF_CHANNELS + OF_LOGGER)
    return tuple(_joined(*key, found[key]) for key in order if key in found)


def _joined(channel: str, quantity: Quantity, parts: list[tuple[Reading, float]]) -> Reading:
    if quantity.is_fraction:
        total = math.fsum(seconds for _, seconds in parts)
        mean = math.fsum(reading.highest * seconds for reading, seconds in parts) / total
        return Reading(quantity, mean, mean, channel)
    lowest = min(reading.lowest for reading, _ in parts)
    return Reading(quantity, lowest, max(reading.highest for reading, _ in parts), channel)
