"""The curves, the chosen value's verdict and the main thresholds, which stay beside most views."""

from typing import Any

from ...core.recipes.masks import ValueMask
from ...core.recipes.recipe import Recipe
from ...core.sounding.transfer_function import DOUBTFUL, GOOD
from ...data.support.markup import tag
from ..controls.widgets import SMALL, Text, button, column, figure_pane, hint, row, spacer
from ..controls.with_samples import with_samples
from ..plots import style
from ..plots.curves import PHASE, RESISTIVITY
from ..state.chosen import Chosen
from ..state.tab import Tab
from .sounding_plots import SoundingPlots
from .thresholds import SLIDERS, Threshold

# A third of the window, so that the curves gain from a larger screen too.
WIDTH = {"flex": "0 0 max(440px, 30vw)", "min-width": "0"}
VERDICT_COLOURS = {GOOD: style.KEPT, DOUBTFUL: "#A86400"}
ELEMENTS = {"ex": ("xy",), "ey": ("yx",), "hz": ("zx", "zy")}


class CurvePanel:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        plots = SoundingPlots(tab, (RESISTIVITY, PHASE), tab.on)
        self._verdict = Text(name="verdict", height=56, styles={"overflow-y": "auto"})
        self._mask = button("Mask value", self._toggle_mask, align="start", width=92, **SMALL)
        self.layout = column(
            plots.legend,
            *(figure_pane(plot.figure) for plot in plots.plots.values()),
            row(
                plots.extras,
                spacer(),
                button("Fit", plots.fit, **SMALL),
                button("Enlarge", lambda: tab.look(view="curves"), **SMALL),
            ),
            row(self._verdict, self._mask),
            with_samples(tab, *(Threshold(tab, model).layout for model in SLIDERS)),
            sizing_mode="stretch_both",
            styles=WIDTH,
        )
        tab.on("chosen focus pending curves variant", self._show)

    def _own_mask(self) -> ValueMask | None:
        """The one that covers just the chosen value."""
        chosen, variant = self._tab.chosen, self._tab.variant
        if not (chosen and variant and chosen.output in ELEMENTS):
            return None
        scope = dict.fromkeys(("shortest_period", "longest_period"), chosen.period)
        return ValueMask.checked(
            scope | {"elements": ELEMENTS[chosen.output], "azimuth": variant.recipe.rotation}
        )

    def _toggle_mask(self) -> None:
        def toggled(recipe: Recipe) -> Recipe:
            others = tuple(other for other in recipe.masks if other != mask)
            return recipe.changed(masks=others if mask in recipe.masks else (*others, mask))

        if mask := self._own_mask():
            self._tab.change(toggled)

    def _show(self) -> None:
        chosen, variant, mask = self._tab.chosen, self._tab.variant, self._own_mask()
        masked = variant and mask in variant.recipe.masks
        self._mask.param.update(label="Unmask" if masked else "Mask value", disabled=not mask)
        self._verdict.show(*self._words(chosen) if chosen else ())

    def _words(self, chosen: Chosen) -> list[Any]:
        focus, period = self._tab.focus, chosen.period
        solution = focus.solution if focus else None
        words = [
            tag("b", f"{chosen.output.capitalize()} at {style.seconds(period)}"),
            f": {solution.kept} of {solution.events} events kept. "
            if solution
            else ", of a finished result. ",
        ]
        if self._tab.pending or not self._tab.curves:
            failure = solution.failure if solution else ""
            return [*words, failure, hint(" The rest of the curve is being computed.")]
        recipe = self._tab.curves.result.recipe
        data = self._tab.curves.result.transfer_function.data
        cell = data.sel(period=period, method="nearest").sel(output=chosen.output)
        verdict, reason = cell["verdict"].item(), cell["reason"].item()
        colour = VERDICT_COLOURS.get(verdict, "#B3261E")
        spliced = [s for s in recipe.splices if s.enabled and s.spans(period)]
        if spliced:
            words.append(f"The curve does not use them. {spliced[-1].describe()}: ")
        words += [tag("b", verdict.capitalize(), style=f"color:{colour}")]
        words += [f": {reason}." if reason else "."]
        if focus and recipe.rotation:
            words.append(hint(" The events are shown before the rotation."))
        return words
