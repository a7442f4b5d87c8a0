"""The two ways to draw an induction arrow. The help lists them, so this loads no NumPy."""

from enum import StrEnum


class Convention(StrEnum):
    WIESE = "wiese"
    PARKINSON = "parkinson"

    @property
    def sign(self) -> int:
        """Of the arrow, against the tipper for exp(+iwt); alike for real and imaginary parts."""
        return 1 if self is Convention.WIESE else -1

    @property
    def author(self) -> str:
        return self.value.capitalize()

    @property
    def meaning(self) -> str:
        way = "away from" if self is Convention.WIESE else "towards"
        return f"Real arrows point {way} conductors ({self.author})."
