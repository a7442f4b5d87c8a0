"""What files state, and the one place where it is compared, and applied or named as not used."""

from ....core.recording.statements import Statement
from .header import Header
from .health import if_set, measured
from .kinds import Part, Sensor, Series, Stated, StatedSite

__all__ = [
    "Header", "Part", "Sensor", "Series", "Stated", "StatedSite", "Statement", "if_set", "measured",
]  # fmt: skip
