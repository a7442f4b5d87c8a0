"""What has been found in the open station's data, with each remedy that mtsift can apply."""

from typing import Any

from ...core.checks.assessment import Assessment
from ...core.checks.gaps import dipole_of_gap
from ...core.sounding.finding import DOUBTFUL, NO_SIGNAL, Finding
from ...core.support.errors import InputError, counted
from ...data.support.markup import Markup, tag
from ...data.support.wording import DECISIONS, for_page
from ...data.survey.acceptance import error_sentence
from ..controls.html import OUTCOME_TONES, Html, action, grow, line, scrolling, stack
from ..controls.widgets import MARGIN, hint
from ..plots import style
from ..plots.signal_and_noise import SIGNAL_AND_NOISE
from ..plots.waveforms import waveforms
from ..state.station_outcome import OUTCOME_FOLLOWS, open_assessment
from ..state.tab import Tab

TONES = {NO_SIGNAL: "bad", DOUBTFUL: "warn"}


class Findings(Html):
    """`follow` is `Tab.on`, or a view's lazier one."""

    def __init__(self, tab: Tab, follow: Any) -> None:
        self._tab = tab
        self._findings: tuple[Finding, ...] = ()
        acts = {"remedy": self._apply, "visit": self._visit, "source": self._visit_source}
        super().__init__(
            "findings", acts, margin=MARGIN, sizing_mode="stretch_both", min_height=160
        )
        follow(f"{OUTCOME_FOLLOWS} pending focus", self._show)

    def _show(self) -> None:
        if (curves := self._tab.curves) is None:
            self._findings = ()
            return self.show(hint("Findings come with the curve."))
        result = curves.result.transfer_function
        self._findings = result.findings
        cards = [self._card(at, finding) for at, finding in enumerate(result.findings)]
        notes = [tag("p", hint(for_page(note))) for note in result.other_notes]
        parts = [
            _assessment(found) if (found := open_assessment(self._tab)) else "",
            *(cards or [hint("No mistake and no source of noise was recognized.")]),
            *([tag("h3", "Notes"), *notes] if notes else []),
        ]
        return self.show(scrolling("Findings", stack(*parts), kind="full"))

    def _card(self, at: int, finding: Finding) -> Markup:
        where = [finding.station, ", ".join(name.capitalize() for name in finding.channels)]
        if finding.periods:
            where.append(" to ".join(dict.fromkeys(map(style.seconds, finding.periods))))
        if spans := len(finding.times):
            where.append(f"{counted(spans, 'span')} of time")
        title = tag("b", finding.title[:1].upper() + finding.title[1:])
        visit = action("Show", "visit", at, "link") if finding.periods or finding.times else ""
        shape: list[Markup] = []
        if self._tab.focus and (source := self._tab.focus.source_of(finding)):
            views = {"Show samples": "series", "Show spectra": "spectra"}
            links = (action(text, "source", f"{at} {view}", "link") for text, view in views.items())
            visit, shape = "", [waveforms(source), line(*links)]
        # Out of date, a remedy would be applied on top of itself.
        remedies = [
            action(one.action, "remedy", f"{at} {n}", "accent long", disabled=self._tab.pending)
            if one.setup or one.recipe
            else hint(f"{one.action}.")
            for n, one in enumerate(finding.remedies)
        ]
        if sum(bool(remedy.setup) for remedy in finding.remedies) > 1:
            remedies.insert(0, hint("Press what the crew's notes bear out, to correct it:"))
        tone = TONES.get(NO_SIGNAL if finding.is_mistake else finding.verdict, "rim")
        return stack(
            line(grow(title), visit), hint(" · ".join(filter(None, where))),
            tag("p", for_page(finding.message)), *shape, *remedies, kind="card marked",
            style=f"--mark:var(--{tone})",
        )  # fmt: skip

    def _are_as_seen(self) -> bool:
        """A button names a finding by its place, which holds for one curve only."""
        tab = self._tab
        with tab.reporting():
            then, now = ((s.station, s.variant) for s in (tab.seen, tab.screen))
            if then != now or not self._findings:
                raise InputError("Nothing was done, since the findings have changed. Look again.")
            return True
        return False

    def _apply(self, which: str) -> None:
        at, number = map(int, which.split())
        if self._are_as_seen() and not self._tab.pending:
            self._tab.apply_remedy(self._findings[at].remedies[number])

    def _visit(self, at: str) -> None:
        if not self._are_as_seen():
            return
        finding, where = self._findings[int(at)], dict[str, Any]()
        if finding.periods:
            where["period"] = (finding.periods[0] * finding.periods[1]) ** 0.5
        outputs = [name for name in finding.channels if name in ("ex", "ey", "hz")]
        where |= {"output": outputs[0]} if outputs else {}
        if (dipole := dipole_of_gap(finding)) and self._tab.has_samples:
            self._tab.look(view="spectra", tab=SIGNAL_AND_NOISE, **where | {"output": dipole})
        elif station := self._tab.station:
            self._tab.open_station(station.id, **where)

    def _visit_source(self, which: str) -> None:
        """At one of its pulses, and on the output that it fills most."""
        (at, view), focus = which.split(), self._tab.focus
        if focus and self._are_as_seen() and (source := focus.source_of(self._findings[int(at)])):
            own = (band for band in focus.bands if band.level.recorded_rate == source.rate)
            output = max(("ex", "ey", "hz"), key=lambda name: source.shares.get(name, 0))
            period = next(own, focus.band).period
            self._tab.look(view=view, tab="", period=period, output=output, moment=source.example)


def _assessment(found: Assessment) -> Markup:
    good = f" Good from {' to '.join(map(style.seconds, found.good))}" if found.good else ""
    gaps = ", ".join(" to ".join(dict.fromkeys(map(style.seconds, gap))) for gap in found.gaps)
    reach = good + (f", but not at {gaps}." if gaps else ("." if good else ""))
    decision = tag("b", f"{DECISIONS[found.decision]}.")
    tone = OUTCOME_TONES[found.decision]
    return tag("div", decision, f" {error_sentence(found)}", reach, kind=f"notice {tone}")
