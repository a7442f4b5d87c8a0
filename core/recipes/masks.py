"""What a person does to the finished curve over a range of periods."""

from typing import Literal

from pydantic import Field

from ..support.settings import PeriodRange

Element = Literal["xx", "xy", "yx", "yy", "zx", "zy"]


class CurveEdit(PeriodRange):
    enabled: bool = Field(True, description="Switched off, it keeps its settings and does nothing.")
    note: str = Field("", max_length=2000, description="Why it was made.")

    def periods_in_words(self) -> str:
        shortest, longest = self.shortest_period, self.longest_period
        if shortest and shortest == longest:
            return f"at {shortest:.4g} s"
        since = f"from {shortest:.4g} s " if shortest else ""
        return f"{since}up to {longest:.4g} s" if longest else since.strip() or "at all periods"


class ValueMask(CurveEdit):
    """Leaves values out. In other axes than its own, they spoil each element by their weight."""

    elements: tuple[Element, ...] | None = Field(
        None, min_length=1, description="Of the impedance, or zx and zy of the tipper; unset, all."
    )
    azimuth: float | None = Field(
        None, ge=-360, le=360, description="Of the x that it means; unset, x before any rotation."
    )

    def describe(self) -> str:
        names = ", ".join("TZ"[name[0] != "z"] + name for name in self.elements or ())
        axes = f", with x at {self.azimuth:g}°" if names and self.azimuth else ""
        return f"Mask {names or 'everything'} {self.periods_in_words()}{axes}"
