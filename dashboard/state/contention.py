"""Noticing that two people are changing the same setting."""

import time

from ...data.project import Variant
from ...data.project.merging import differences

AT_ONCE = 15.0  # seconds


class Contention:
    """What one tab has lately seen changed, and by whom."""

    def __init__(self) -> None:
        self._changed: dict[tuple[int, str], dict[str | None, float]] = {}

    def notice(self, before: Variant, after: Variant, other: str | None) -> str:
        """A sentence, if two have just changed one setting. `other` is None for this tab."""
        now, words = time.monotonic(), ""
        for name, _, value in differences(before.recipe, after.recipe):
            # Adding a criterion sets its threshold too.
            authors = self._changed.setdefault((after.id, name.removesuffix(" threshold")), {})
            authors[other] = now
            lately = [who for who, when in authors.items() if now - when < AT_ONCE]
            if None in lately and (others := " and ".join(filter(None, lately))):
                words = (
                    f"You and {others} both changed {name}. "
                    f"It is now {value}, as {other or 'you'} set it."
                )
        return words
