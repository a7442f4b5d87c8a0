"""The row over a station's views: what is open, how it stands, and the chosen period."""

from ...data.project import APPROVED
from ...data.review.decisions import STATES
from ...data.support.markup import Markup, tag
from ...data.survey.acceptance import OUTCOMES, error_in_words, error_sentence
from ..controls.html import (
    OUTCOME_TONES,
    Acts,
    Html,
    action,
    choice,
    grow,
    icon_action,
    line,
    segments,
)
from ..state.deciding import REQUEST, Deciding
from ..state.station_outcome import OUTCOME_FOLLOWS, open_assessment
from ..state.tab import Tab


class StationBar(Html):
    def __init__(self, tab: Tab, deciding: Deciding) -> None:
        self._tab = tab
        acts: Acts = {
            "variant": lambda variant: tab.look(variant=int(variant)),
            "review": lambda state: (deciding.decide if state == APPROVED else deciding.ask_why)(
                state
            ),
            "why": deciding.ask_why,
            "period": lambda period: tab.look(period=period),
            "step": lambda steps: tab.step_period(int(steps)),
            "output": lambda output: tab.look(output=output),
            "open": lambda panel: setattr(tab, "dock", panel),
        }
        super().__init__("station-bar", acts, height=30, margin=(0, 0, 8, 0))
        shown = f"station variant decision revision news view_state chosen {OUTCOME_FOLLOWS}"
        tab.on(shown, self._show)

    def _show(self) -> None:
        tab, station, variant = self._tab, self._tab.station, self._tab.variant
        self.pane.visible = bool(station) and tab.view_state.is_at_station
        if not (station and variant):
            return
        again = {a.variant for a in tab.project.approvals.of_station(station.id) if a.needs_review}
        variants = {
            ("⚠ " if v.id in again else "")
            + v.label
            + (f" ({v.state})" if v.state != "draft" else ""): v.id
            for v in tab.project.variants.of(station.id)
        }
        name = tag("h1", station.name, kind="clip", title=station.description or station.name)
        self.show(
            line(
                name,
                choice(
                    "Variant", "variant", variants, variant.id, "flex:0 0.3 auto;max-width:170px"
                ),
                self._decision(),
                grow(self._standing(), style="min-width:150px"),
                self._period(),
                kind="full",
            )
        )

    def _decision(self) -> Markup:
        """The station's, whichever variant is open."""
        tab, options = self._tab, {state.capitalize(): state for state in STATES}
        if not (decision := tab.decision):
            return Markup("")
        chosen = decision.state
        if chosen == APPROVED and decision.variant != tab.view_state.variant:
            chosen, label = "stands", tab.project.variants.get(decision.variant or 0).label
            del options["Approved"]
            options = {f"Approved: {label}": chosen, "Approve this variant": APPROVED} | options
        options["Ask for a review…"] = REQUEST
        return choice("Decision", "review", options, chosen, "flex:0 0.3 auto;max-width:130px")

    def _standing(self) -> Markup:
        tab, parts, decision = self._tab, [], self._tab.decision
        if decision and (decision.state, decision.variant) == (APPROVED, tab.view_state.variant):
            label = tag("span", f"by {decision.author}", kind="clip")
            about = decision.describe() + ". Press to give a reason."
            parts.append(
                action(label, "why", APPROVED, "quiet shrinks", title=about[0].upper() + about[1:])
            )
        if tab.curves:
            result = tab.curves.result
            parts.append(tag("span", f"Quality {result.quality:.0f}", kind="chip", title="Of 100"))
            parts.append(self._outcome())
            if findings := result.transfer_function.findings:
                first = next((finding for finding in findings if finding.is_mistake), findings[0])
                words = first.title + (
                    f", and {len(findings) - 1} more" if len(findings) > 1 else ""
                )
                tone = "bad" if first.is_mistake else "warn"
                label = tag("span", words[0].upper() + words[1:])
                parts.append(
                    action(
                        label, "open", "findings", f"{tone} folds", "findings", title=words,
                        style="flex-shrink:100",  # it has an icon to fall back on
                    )
                )  # fmt: skip
        if tab.station and (news := tab.news.get(tab.station.id)):
            label = tag("span", words := f"New: {news.describe()}")
            panel = "comments" if news.comments else "history"
            parts.append(
                action(label, "open", panel, "accent folds", panel, title=words, data_part="badge")
            )
        return line(*parts, data_part="standing")

    def _outcome(self) -> Markup:
        if not (found := open_assessment(self._tab)):
            return Markup("")
        words = OUTCOMES[found.decision].capitalize()
        label = tag("span", f"{words}, {error_in_words(found.error, found.tolerance)}", kind="clip")
        return action(
            label, "open", "findings", f"{OUTCOME_TONES[found.decision]} shrinks",
            title=f"{words}. {error_sentence(found)}", data_part="outcome",
        )  # fmt: skip

    def _period(self) -> Markup:
        if not (chosen := self._tab.chosen):
            return Markup("")
        periods = {_with_frequency(period): period for period in chosen.periods}
        outputs = {name.capitalize(): name for name in chosen.outputs}
        return line(
            icon_action("left", "Shorter period", "step", -1, kind="quiet repeats"),
            choice("Period", "period", periods, chosen.period),
            icon_action("right", "Longer period", "step", 1, kind="quiet repeats"),
            segments("Output", "output", outputs, chosen.output),
            kind="close", style="flex:none",
        )  # fmt: skip


def _with_frequency(period: float) -> str:
    return f"{period:{'.0f' if period > 9999 else '.4g'}} s · {1 / period:.3g} Hz"
