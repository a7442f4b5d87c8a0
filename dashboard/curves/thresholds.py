"""The three thresholds that are always at hand."""

from collections.abc import Iterator
from typing import Any

from ...core.selection.criteria.coherence import Coherence
from ...core.selection.criteria.dd_pol import DdPol
from ...core.selection.criteria.mahalanobis import Mahalanobis
from ...data.support.markup import Markup, tag
from ..controls.html import Html
from ..controls.parts import tick
from ..state.tab import Tab

AtHand = Mahalanobis | DdPol | Coherence
# The slider's start, end and step.
SLIDERS: dict[AtHand, tuple[float, float, float]] = {
    Mahalanobis(): (0.5, 8, 0.05),
    DdPol(): (0.2, 1, 0.01),
    Coherence(): (0, 1, 0.01),
}


class Thresholds(Html):
    """Each has a switch and a slider. Moving that adds the criterion to a recipe that lacks it."""

    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        acts = {
            "switch": lambda kind, on: self._set(kind, enabled=bool(on)),
            "slide": lambda kind, value: self._set(kind, threshold=value),
        }
        super().__init__("thresholds", acts, height=72, margin=(4, 4, 2, 4))
        tab.on("variant station", self._show)

    def _set(self, kind: str, **settings: Any) -> None:
        self._tab.change(lambda recipe: recipe.with_criterion(kind, **settings))

    def _show(self) -> None:
        self.pane.visible = self._tab.has_samples
        self.show(tag("div", *(part for one in SLIDERS for part in self._row(one)), kind="sliders"))

    def _row(self, default: AtHand) -> Iterator[Markup]:
        variant, kind, (start, end, step) = self._tab.variant, default.kind, SLIDERS[default]
        found = variant.recipe.criterion(kind) if variant else None
        criterion = found if isinstance(found, AtHand) else default
        on, value = criterion is found and criterion.enabled, criterion.threshold
        limit, meaning = "≤", "Random directions give about 0.33"
        if isinstance(criterion, Mahalanobis):
            meaning = f"It keeps {criterion.gaussian_share:.1%} of Gaussian events"
        elif isinstance(criterion, Coherence):
            limit, meaning = "≥", "Coherent noise passes too"
        yield tick(tag("b", default.title), "switch", on, kind, kind=f"tick switch-{kind}")
        yield tag(
            "input", type="range", min=min(start, value), max=max(end, value), step=step,
            value=value, data_act="slide", data_value=kind, title=meaning,
            aria_label=f"{default.title} threshold", kind=f"slider-{kind}{' off' * (not on)}",
        )  # fmt: skip
        shown = f"{limit} {value:g}" if on else "off"
        yield tag(
            "output", shown, kind="" if on else "help", title=meaning, data_part=f"limit-{kind}"
        )
