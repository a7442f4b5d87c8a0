"""Noticing that two people are changing the same setting."""

import time

from ...data.project import Variant
from ...data.store.merging import differences

AT_ONCE = 15.0  # seconds


class Contention:
    """What one tab has lately seen changed, and by whom."""

    def __init__(self) -> None:
        self._changed: dict[tuple[int, str], dict[str | None, float]] = {}
        self._told: dict[tuple[int, str], str] = {}

    def message(self, before: Variant, after: Variant, other: str | None, shown: str) -> str:
        """What the page should say in place of `shown`. `other` is None for this tab's change."""
        now = time.monotonic()
        for name, _, value in differences(before.recipe, after.recipe):
            # Adding a criterion sets its threshold too.
            setting = after.id, name.removesuffix(" threshold")
            authors = self._changed.setdefault(setting, {})
            authors[other] = now
            lately = [who for who, when in authors.items() if now - when < AT_ONCE]
            if None in lately and (others := " and ".join(filter(None, lately))):
                shown = self._told[setting] = (
                    f"You and {others} both changed {name}. "
                    f"It is now {value}, as {other or 'you'} set it."
                )
            elif shown == self._told.get(setting):  # it names a value that is gone
                shown = ""
        return shown
