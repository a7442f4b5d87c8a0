"""The line that says what is held against the open station's approval, and what can be done."""

from functools import partial

from ...data.project import APPROVED, ProjectError
from ...data.review.approvals import KEPT, OTHER_INPUTS, OTHER_NUMBERS, Approval
from ...data.review.result_changes import result_changes
from ...data.store.merging import differences, summarize_change
from ...data.support.markup import tag
from ..controls.html import Acts, Html
from ..controls.parts import action, grow, line
from ..state.deciding import Deciding
from ..state.tab import Tab


class ApprovalBar(Html):
    def __init__(self, tab: Tab, deciding: Deciding) -> None:
        self._tab = tab
        acts: Acts = {
            "approve": partial(deciding.decide, APPROVED),
            "keep": self._keep_approved,
            "open": self._open_flagged,
        }
        super().__init__("approval-bar", acts, margin=(0, 0, 8, 0))
        tab.on("approval approved variant revision curves pending view_state question", self._show)

    def _flagged(self) -> Approval | None:
        station = self._tab.station
        approvals = self._tab.project.approvals.of_station(station.id) if station else []
        return next((approval for approval in approvals if approval.needs_review), None)

    def _show(self) -> None:
        tab = self._tab
        own = tab.approval if tab.approval and tab.approval.caveat else None
        shown = own if own and own.needs_review else self._flagged() or own
        self.pane.visible = bool(shown) and tab.view_state.is_at_station and not tab.question
        if shown is None:
            return self.show()
        is_open = shown is own
        buttons = [
            *[action("Approve today's numbers", "approve", disabled=tab.pending)] * is_open,
            *[action("Keep the approved numbers", "keep", _token(shown))]
            * (is_open and shown.concern == OTHER_NUMBERS),
            *[action("Open that variant", "open")] * (not is_open),
        ]
        if not shown.stands:
            lead, exported = "Back in review", " It is not exported until it is approved again."
        else:
            lead = "Review again" if shown.needs_review else "Approved"
            lead += ", and kept so" * (shown.concern == KEPT)
            exported = " Exports keep the approved numbers." * (
                bool(shown.reason) and shown.has_numbers
            )
        name = "" if is_open else f" ({tab.project.variants.get(shown.variant).name})"
        since = self._changes_since(shown) if is_open else ""
        words = [tag("b", f"{lead}{name}. "), shown.caveat, since, exported]
        return self._say("bad" * shown.needs_review, words, *buttons)

    def _say(self, tone: str, words: list[str], *buttons: str) -> None:
        said = grow(*words, data_part="approval")
        self.show(line(said, *buttons, kind=f"notice {tone}", role="alert"))

    def _changes_since(self, approval: Approval) -> str:
        """Where the numbers were not computed again until someone looked."""
        tab = self._tab
        if approval.concern != OTHER_INPUTS or not (tab.variant and tab.approved and tab.curves):
            return ""
        recipe, changes = tab.project.approvals.recipe(approval), []
        if any(differences(recipe, tab.variant.recipe)):
            changes.append(summarize_change(recipe, tab.variant.recipe))
        changes += result_changes(tab.approved, tab.curves.result.transfer_function)
        return f" Against the approved result: {'; '.join(changes) or 'no number differs'}."

    def _keep_approved(self, seen: str) -> None:
        tab = self._tab
        with tab.reporting():
            if not (tab.approval and _token(tab.approval) == seen):
                raise ProjectError("Nothing was changed, since the page had moved on.")
            tab.project.approvals.keep(tab.approval, tab.user)

    def _open_flagged(self) -> None:
        if flagged := self._flagged():
            self._tab.look(variant=flagged.variant)


def _token(approval: Approval) -> str:
    return f"{approval.id} {hash(approval.reason)}"
