"""The curves, the chosen value's verdict and the main thresholds, which stay beside most views."""

from typing import Any

from ...core.sounding.transfer_function import DOUBTFUL, GOOD
from ...data.support.markup import tag
from ..controls.html import Html
from ..controls.parts import action
from ..controls.veil import Veil
from ..controls.widgets import CARD, column, figure_pane, hint
from ..plots import style
from ..plots.curves import PHASE, RESISTIVITY
from ..state.chosen import Chosen
from ..state.masking import Picked, toggle_mask
from ..state.tab import Tab
from .legend import CurveLegend
from .mask_tools import in_words
from .sounding_plots import SoundingPlots
from .thresholds import Thresholds

TONES = {GOOD: "good", DOUBTFUL: "warn"}


class CurvePanel:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._plots = plots = SoundingPlots(tab, (RESISTIVITY, PHASE), tab.on)
        self._veil = Veil(tab, *(figure_pane(plot.figure) for plot in plots.plots.values()))
        self._verdict = Html("verdict-bar", {"mask": lambda: toggle_mask(tab)}, margin=(4, 0))
        self.layout = column(
            CurveLegend(tab, tab.on, plots.fit, "more-keys"), self._veil.layout, self._verdict,
            Thresholds(tab), sizing_mode="stretch_both", styles=CARD | {"flex": "0 0 35%"},
        )  # fmt: skip
        tab.on("chosen focus pending curves variant approved", self._show)

    def _show(self) -> None:
        chosen, variant, picked = self._tab.chosen, self._tab.variant, Picked.on(self._tab)
        masked = variant and picked and picked.is_masked(variant.recipe)
        if self._tab.curves or self._tab.approved or self._plots.stored:
            self._veil.lift()
        else:
            self._veil.lower()
        words = self._words(chosen) if chosen else ()
        self._verdict.show(
            tag(
                "div",
                action(
                    "Unmask" if masked else "Mask",
                    "mask",
                    key="M",
                    disabled=not (picked and picked.elements),
                    title=picked and in_words(picked),
                ),
                tag("div", *words, role="group", aria_label="Verdict", data_part="verdict"),
                kind="card verdict-card",
            )
        )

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
        spliced = [s for s in recipe.splices if s.enabled and s.spans(period)]
        if spliced:
            words.append(f"The curve does not use them. {spliced[-1].describe()}: ")
        words += [tag("b", verdict.capitalize(), kind=TONES.get(verdict, "bad"))]
        words += [f": {reason}." if reason else "."]
        if focus and recipe.rotation:
            words.append(hint(" The events are shown before the rotation."))
        return words
