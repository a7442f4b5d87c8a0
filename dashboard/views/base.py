"""What the views have in common."""

from collections.abc import Callable
from typing import Any, ClassVar

from ..state.tab import Tab


class View:
    """Built when first shown. While hidden it does no work, and it catches up when shown again."""

    name: ClassVar[str]
    beside_curves: ClassVar[bool] = True
    serves_recordings: ClassVar[bool] = True
    serves_results: ClassVar[bool] = True  # finished ones, which have no samples and no events
    layout: Any

    def __init__(self, tab: Tab) -> None:
        self.tab = tab

    @classmethod
    def is_wanted(cls, tab: Tab) -> bool:
        serves = cls.serves_recordings if tab.has_samples else cls.serves_results
        return serves and tab.view_state.view == cls.name

    def follow(self, parameters: str, show: Callable[[], None]) -> None:
        """Call `show` when one of the tab's parameters has changed and the view is visible."""
        behind = True

        def catch_up() -> None:
            nonlocal behind
            if behind and self.is_wanted(self.tab):
                behind = False
                show()

        def changed() -> None:
            nonlocal behind
            behind = True
            catch_up()

        self.tab.on(parameters, changed)
        self.tab.on("view_state station", catch_up)
