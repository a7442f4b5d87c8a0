"""The settings of the windows and the bands."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ..support.errors import Key, Message
from ..support.settings import PeriodRange

FEWEST_HARMONICS = 3  # one event's Z has two unknowns; a third value gives it a residual


class Spectra(PeriodRange):
    """How samples become events."""

    window: Literal[64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, "borah"] = Field(
        128, description="Samples in a window; borah: by Borah's rule, at each level."
    )
    taper: Literal["hann", "hamming", "blackman", "tukey"] = Field(
        "hann", description="The taper of each window."
    )
    overlap: float | None = Field(
        None,
        ge=0,
        le=0.5,
        description="The share that windows overlap; unset, half, or none where events abound.",
    )
    periods_per_decade: float = Field(
        6.64, ge=3, le=30, description="Periods in a decade; 6.64 is two an octave."
    )
    enough_events: int = Field(
        16, ge=4, description="A period with fewer events takes windows half as long."
    )
    bands: Literal["boxcar", "parzen"] = Field(
        "boxcar", description="How the harmonics around a period are weighted."
    )
    parzen_radius: float = Field(
        1.0, ge=0.5, le=3, description="The radius of Parzen's weights, in widths of a band."
    )
    axes: Literal["north", "sensors"] = Field(
        "north",
        description="x points north, or along the Ex dipole: a bad dipole then spoils one output.",
    )

    @property
    def shortest_window(self) -> int:
        return 128 if self.window == "borah" else self.window

    @model_validator(mode="after")
    def _bands_hold_enough_harmonics(self) -> Self:
        harmonics = self.shortest_window / 8 * (10 ** (1 / self.periods_per_decade) - 1)
        if harmonics < FEWEST_HARMONICS:
            raise ValueError(
                Message(
                    f"{self.periods_per_decade:g} ",
                    Key("periods_per_decade"),
                    f" leave fewer than {FEWEST_HARMONICS} harmonics for a period: ask for "
                    "fewer, or a longer window",
                )
            )
        return self
