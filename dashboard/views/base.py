"""What the views have in common."""

from collections.abc import Callable
from typing import Any, ClassVar

from ..state.tab import Tab


class View:
    """Built when first shown. While hidden it does no work, and it catches up when shown again."""

    name: ClassVar[str]
    title: ClassVar[str]
    beside_curves: ClassVar[bool] = True
    layout: Any

    def __init__(self, tab: Tab) -> None:
        self.tab = tab

    def follow(self, parameters: str, show: Callable[[], None]) -> None:
        """Call `show` when one of the tab's parameters has changed and the view is visible."""
        behind = True

        def catch_up() -> None:
            nonlocal behind
            if behind and self.tab.view_state.view == self.name:
                behind = False
                show()

        def changed() -> None:
            nonlocal behind
            behind = True
            catch_up()

        self.tab.on(parameters, changed)
        self.tab.on("view_state", catch_up)
