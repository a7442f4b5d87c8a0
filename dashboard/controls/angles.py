"""An angle that is typed. It is text, since Panel cannot empty a field for a number."""

from collections.abc import Callable

from ...core.support.errors import InputError
from ...data.text import angles


def typed_angle(text: str, parse: Callable[[str], float] = angles.azimuth) -> float | None:
    """Such as 30 or N15W; None for an empty field."""
    try:
        return parse(text) if text.strip() else None
    except ValueError as error:
        raise InputError(f"'{text.strip()[:40]}': {error}.") from None
