"""The settings of the cleaning."""

from typing import Literal

from pydantic import Field

from ..support.settings import Settings


class Cleaning(Settings):
    """What is done to the samples before they are cut into windows."""

    subtract: Literal["off", "auto"] = Field(
        "off",
        description="Learn trains of pulses and steps, as from a fence, and subtract those that "
        "it helps to.",
    )
    spared_sources: tuple[str, ...] = Field(
        (), max_length=100, description="Sources that are not subtracted, as findings name them."
    )
    notch: Literal["off", "mains", "lines"] = Field(
        "off",
        description="Remove power lines (50, 60 or 16.7 Hz, with harmonics), or any narrow line.",
    )
    mains_frequency: float | None = Field(
        None, ge=10, description="In Hz; unset, it is found from the data."
    )
    notch_width: float = Field(
        0.0, ge=0, description="In Hz, for mains that wander; it is never narrower than the line."
    )
    despike: Literal["off", "spikes", "pulses", "spikes-and-steps", "auto"] = Field(
        "off",
        description="Replace what an autoregressive model cannot predict; auto: only if it helps.",
    )
    despike_threshold: float = Field(
        6.0, ge=3, le=100, description="A spike is a prediction error of this many robust sigma."
    )
    despike_order: int = Field(8, ge=2, le=32, description="The order of the model.")
    despike_window: int = Field(
        1024, ge=256, le=16384, description="The samples that one model is fitted to."
    )
    fill_gaps: int = Field(
        0, ge=0, le=24, description="Gaps of up to this many samples are filled from the model."
    )

    def switching(self, source: str, subtracted: bool) -> dict[str, list[str]]:
        """The change of these settings that subtracts a source, or spares it."""
        others = {*self.spared_sources} - {source}
        return {"spared_sources": sorted(others if subtracted else {*others, source})}
