"""What a logger recorded of its own health, and the range in which each quantity usually lies."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

SMALLEST_SHOWN_FRACTION = 1e-4


@dataclass(frozen=True)
class Quantity:
    """Values are in `unit`. One in % is held as a fraction of the recording's time."""

    name: str
    unit: str
    least_usual: float = -math.inf
    most_usual: float = math.inf

    @property
    def is_fraction(self) -> bool:
        return self.unit == "%"

    def words(self, *values: float) -> str:
        """One value or the ends of a range, to the digits that a crew would note."""
        size = max(map(abs, values))
        if self.is_fraction and 0 < size < SMALLEST_SHOWN_FRACTION:
            return f"under {self.words(SMALLEST_SHOWN_FRACTION)}"
        factor, unit = (100.0 if self.is_fraction else 1.0), self.unit
        if unit == "Ω" and size >= 1e3:
            factor, unit = 1e-3, "kΩ"
        elif unit == "V" and size < 1:
            factor, unit = 1e3, "mV"
        digits = 2 if self.is_fraction and size < 0.99 else 3
        numbers = (f"{float(f'{value * factor:.{digits}g}') + 0.0:.10g}" for value in values)
        return f"{' to '.join(dict.fromkeys(numbers))} {unit}".strip()


# Crews aim for a few kΩ. Beyond this, the wires' capacitance begins to load the electrodes.
CONTACT_RESISTANCE = Quantity("contact resistance", "Ω", most_usual=10e3)
DC_OFFSET = Quantity("DC offset", "V", -0.15, 0.15)  # the limits of an ADU-07's self-test
AC_VOLTAGE = Quantity("AC voltage", "V")
SATURATION = Quantity("saturation", "%", most_usual=0.02)
GPS_LOCK = Quantity("GPS lock", "%", least_usual=0.9)
SATELLITES = Quantity("satellites", "", least_usual=4)  # what a fix of place and time needs
BATTERY = Quantity("battery", "V", least_usual=11.0)  # a 12 V lead battery is then flat
TEMPERATURE = Quantity("temperature", "°C", -25.0, 70.0)  # inside the logger
OF_CHANNELS = (CONTACT_RESISTANCE, DC_OFFSET, AC_VOLTAGE, SATURATION)
OF_LOGGER = (GPS_LOCK, SATELLITES, BATTERY, TEMPERATURE)


@dataclass(frozen=True)
class Reading:
    """The range of one quantity on a `channel`, or with none, of the logger as a whole."""

    quantity: Quantity
    lowest: float
    highest: float
    channel: str = ""

    @property
    def words(self) -> str:
        return self.quantity.words(self.lowest, self.highest)

    @property
    def warning(self) -> str:
        """The limit of the usual range that it passes, if any."""
        quantity = self.quantity
        if self.highest > quantity.most_usual:
            return f"above {quantity.words(quantity.most_usual)}"
        if self.lowest < quantity.least_usual:
            return f"below {quantity.words(quantity.least_usual)}"
        return ""


def unusual(readings: Iterable[Reading], quantity: Quantity) -> list[Reading]:
    return [reading for reading in readings if reading.quantity == quantity and reading.warning]
