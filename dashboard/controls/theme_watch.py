"""Tells the server the page's theme, for the few plots that have colours of their own in each."""

from collections.abc import Callable

import param
from panel.custom import JSComponent

from ..state.ticks import batched


class ThemeWatch(JSComponent):  # type: ignore[misc]
    """It shows nothing, but must be in the layout. `on_change` hears whether the page is dark."""

    dark = param.Boolean(False)
    _esm = """
    export function render({model}) {
      const root = document.documentElement, system = matchMedia("(prefers-color-scheme: dark)")
      const tell = () => { model.dark = getComputedStyle(root).colorScheme == "dark" }
      const observer = new MutationObserver(tell)
      observer.observe(root, {attributeFilter: ["data-theme"]})
      system.addEventListener("change", tell)
      model.on("remove", () => {
        observer.disconnect()
        system.removeEventListener("change", tell)
      })
      tell()
    }
    """

    def __init__(self, on_change: Callable[[bool], None]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self.param.watch(batched(lambda event: on_change(event.new)), "dark")
