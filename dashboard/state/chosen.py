"""The value of the curve that a person has chosen, and what they can choose among."""

from dataclasses import dataclass

from ...core.sounding.transfer_function import TransferFunction
from ...core.support.arrays import nearest_period
from .focus import Focus
from .view_state import ViewState


@dataclass(frozen=True)
class Chosen:
    """Unlike a `Focus`, it needs no events, so a finished result has one too."""

    periods: tuple[float, ...]
    outputs: tuple[str, ...]
    period: float
    output: str

    @classmethod
    def of_focus(cls, focus: Focus) -> "Chosen":
        periods = tuple(band.period for band in focus.bands)
        return cls(periods, focus.cube.outputs(focus.recipe), focus.band.period, focus.output)

    @classmethod
    def of_curve(cls, curve: TransferFunction, view_state: ViewState) -> "Chosen":
        periods = tuple(curve.period.tolist())
        period = periods[nearest_period(periods, view_state.period or periods[len(periods) // 2])]
        output = view_state.output if view_state.output in curve.outputs else curve.outputs[0]
        return cls(periods, curve.outputs, period, output)

    def stepped(self, period: float, steps: int) -> float:
        """The period so many from the one nearest to this, as far as there are any."""
        at = nearest_period(self.periods, period) + steps
        return self.periods[max(0, min(at, len(self.periods) - 1))]

    def cut_from(self, curve: TransferFunction) -> TransferFunction:
        data = curve.data.sel(period=[self.period], method="nearest").sel(output=[self.output])
        return TransferFunction(curve.station, data)
