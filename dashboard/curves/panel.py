"""The curves, the chosen value's verdict and the main thresholds, which stay beside most views."""

from collections.abc import Iterator
from typing import Any

from ...core.events.elements import main_input
from ...core.selection.criteria.coherence import Coherence
from ...core.selection.criteria.mahalanobis import Mahalanobis
from ...core.selection.criteria.polarization import DdPol
from ...core.sounding.by_hand import is_phase_only, verdict_words
from ...core.sounding.transfer_function import DOUBTFUL, GOOD
from ...data.support.markup import Markup, tag
from ..controls.html import Html, action, tick
from ..controls.loading_overlay import LoadingOverlay
from ..controls.widgets import CARD, column, figure_pane, hint
from ..plots import style
from ..plots.curves import PHASE, RESISTIVITY
from ..state.focus import Chosen
from ..state.masking import Picked, toggle_mask
from ..state.tab import Tab
from .legend import CurveLegend
from .mask_tools import in_words
from .sounding_plots import SoundingPlots

TONES = {GOOD: "good", DOUBTFUL: "warn"}
AtHand = Mahalanobis | DdPol | Coherence
# The slider's start, end and step.
SLIDERS: dict[AtHand, tuple[float, float, float]] = {
    Mahalanobis(): (0.5, 8, 0.05),
    DdPol(): (0.2, 1, 0.01),
    Coherence(): (0, 1, 0.01),
}


class CurvePanel:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._plots = plots = SoundingPlots(tab, (RESISTIVITY, PHASE), tab.on)
        self._loading = LoadingOverlay(
            tab, *(figure_pane(plot.figure) for plot in plots.plots.values())
        )
        self._verdict = Html("verdict-bar", {"mask": lambda: toggle_mask(tab)}, margin=(4, 0))
        self.layout = column(
            CurveLegend(tab, tab.on, plots.fit, "more-keys"), self._loading.layout, self._verdict,
            Thresholds(tab), sizing_mode="stretch_both", styles=CARD | {"flex": "0 0 35%"},
        )  # fmt: skip
        tab.on("chosen focus pending curves variant approved", self._show)

    def _show(self) -> None:
        chosen, variant, picked = self._tab.chosen, self._tab.variant, Picked.on(self._tab)
        masked = variant and picked and picked.is_masked(variant.recipe)
        if self._tab.curves or self._tab.approved or self._plots.stored:
            self._loading.lift()
        else:
            self._loading.lower()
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
        tone, main = TONES.get(verdict, "bad"), main_input(chosen.output)
        if is_phase_only(cell)[main]:
            verdict, tone = verdict_words(cell)[main], "warn"
        spliced = [s for s in recipe.splices if s.enabled and s.spans(period)]
        if spliced:
            words.append(f"The curve does not use them. {spliced[-1].describe()}: ")
        words += [tag("b", verdict.capitalize(), kind=tone)]
        words += [f": {reason}." if reason else "."]
        if focus and recipe.rotation:
            words.append(hint(" The events are shown before the rotation."))
        return words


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
            aria_label=f"{default.title} threshold", kind=f"slider-{kind}{'' if on else ' off'}",
        )  # fmt: skip
        shown = f"{limit} {value:g}" if on else "off"
        yield tag(
            "output", shown, kind="" if on else "help", title=meaning, data_part=f"limit-{kind}"
        )
