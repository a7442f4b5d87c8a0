"""The three thresholds that are always at hand."""

from typing import Any

import panel as pn

from ...core.selection.criteria.coherence import Coherence
from ...core.selection.criteria.dd_pol import DdPol
from ...core.selection.criteria.mahalanobis import Mahalanobis
from ...data.support.markup import tag
from ..controls.shared_slider import SharedSlider
from ..controls.widgets import Control, Text, column, hint, row
from ..state.tab import Tab

AtHand = Mahalanobis | DdPol | Coherence
# The slider's start, end and step.
SLIDERS: dict[type[AtHand], tuple[float, float, float]] = {
    Mahalanobis: (0.5, 8, 0.05),
    DdPol: (0.2, 1, 0.01),
    Coherence: (0, 1, 0.01),
}


class Threshold:
    """A switch and a slider. Moving the slider adds the criterion to a recipe that lacks it."""

    def __init__(self, tab: Tab, model: type[AtHand]) -> None:
        self._tab, self._default = tab, model()
        start, end, step = SLIDERS[model]
        self._switch = Control(
            pn.widgets.Checkbox, lambda on: self._set(enabled=on), label=model.title, width=92,
            align="end", css_classes=[f"switch-{self._default.kind}"],
        )  # fmt: skip
        self._slider = SharedSlider(
            lambda value: self._set(enabled=True, threshold=round(value, 4)),
            self._criterion().threshold, (start, end), step, f"slider-{self._default.kind}",
            margin=(0, 14, 4, 8),
        )  # fmt: skip
        self._words = Text(margin=(0, 4, 0, 8))
        self.layout = row(self._switch, column(self._words, self._slider.pane))
        tab.on("variant", self._show)

    def _set(self, **settings: Any) -> None:
        self._tab.change(lambda recipe: recipe.with_criterion(self._default.kind, **settings))

    def _criterion(self) -> AtHand:
        variant = self._tab.variant
        found = variant.recipe.criterion(self._default.kind) if variant else None
        return found if isinstance(found, AtHand) else self._default

    def _show(self) -> None:
        criterion = self._criterion()
        on, threshold = criterion is not self._default and criterion.enabled, criterion.threshold
        limit, meaning = "At most", "random directions give about 0.33"
        if isinstance(criterion, Mahalanobis):
            meaning = f"keeps {criterion.gaussian_share:.1%} of Gaussian events"
        elif isinstance(criterion, Coherence):
            limit, meaning = "At least", "coherent noise passes too"
        self._switch.show(value=on)
        self._slider.show(threshold)
        self._words.show(
            tag("b", f"{limit} {threshold:g}") if on else f"Off ({threshold:g})",
            hint(f" · {meaning}"),
        )
