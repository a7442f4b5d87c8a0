from typing import Literal

from pydantic import Field

from .base import Criterion


class NaturalSignal(Criterion):
    """Finds the natural signal by comparing all periods and times, even where noise prevails.

    It alone needs more than one period's events, so `core.auto` works out its choices beforehand.
    """

    title = "Auto"
    kind: Literal["natural-signal"] = "natural-signal"
    dipole_reference: bool = Field(
        False, description="Where a coil is noisy and its dipole clean, let E be the reference."
    )
