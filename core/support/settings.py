"""What every group of settings has in common."""

from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from .errors import RecipeError
from .messages import Key, Message
from .validation import explain

Output = Literal["ex", "ey", "hz", "hx", "hy"]


class Settings(BaseModel):
    """A frozen, validated, hashable value. Field descriptions are the help that the page shows."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, values: dict[str, Any]) -> Self:
        """Build from plain values; a fault is a RecipeError that names the setting."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise RecipeError(explain(error, cls)) from None

    def changed(self, **changes: Any) -> Self:
        """A validated copy with these settings replaced, each as a whole."""
        return self.checked(dict(self) | changes)


class PeriodRange(Settings):
    shortest_period: float | None = Field(None, gt=0, description="From this period on, in s.")
    longest_period: float | None = Field(None, gt=0, description="Up to this period, in s.")

    @model_validator(mode="after")
    def _periods_in_order(self) -> Self:
        require_order(
            self.shortest_period, self.longest_period, "shortest_period", "longest_period"
        )
        return self

    def spans(self, period: float) -> bool:
        # The slack lets a period typed to three digits name itself.
        shortest, longest = self.shortest_period or 0, self.longest_period or float("inf")
        return shortest / 1.005 <= period <= longest * 1.005


class Scoped(PeriodRange):
    """A rule that can be switched off, or hold for some periods and outputs only."""

    enabled: bool = Field(True, description="Switched off, it keeps its settings and does nothing.")
    outputs: tuple[Output, ...] | None = Field(
        None, min_length=1, description="The outputs that it holds for; unset, all."
    )

    def holds_for(self, period: float, output: str) -> bool:
        return self.enabled and self.spans(period) and output in (self.outputs or (output,))


def require_order(low: Any, high: Any, low_name: str, high_name: str) -> None:
    if low is not None and high is not None and low > high:
        raise ValueError(
            Message(Key(low_name), f" ({low}) must not be above ", Key(high_name), f" ({high})")
        )
