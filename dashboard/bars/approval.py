"""The line that says what is held against the open station's approval, and what can be done."""

from functools import partial

from ...data.project import APPROVED
from ...data.review.approvals import KEPT, OTHER_INPUTS, OTHER_NUMBERS, Approval
from ...data.review.result_changes import result_changes
from ...data.store.merging import differences, summarize_change
from ...data.support.markup import tag
from ..controls.widgets import Text, button, row
from ..state.tab import Tab

FLAGGED = {"background": "#FDE7DC", "border-left": "4px solid #B3261E", "padding": "2px 8px"}
NOTED = FLAGGED | {"background": "#EEF2F6", "border-left": "4px solid #5C6570"}


class ApprovalBar:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._words = Text(name="approval", align="center")
        self._approve = button("Approve today's numbers", partial(tab.review, APPROVED))
        self._keep = button("Keep the approved numbers", self._keep_approved)
        self._open = button("Open that variant", self._open_flagged)
        self.layout = row(self._words, self._approve, self._keep, self._open, visible=False)
        tab.on("approval approved variant revision curves pending view_state", self._show)

    def _flagged(self) -> Approval | None:
        station = self._tab.station
        approvals = self._tab.project.approvals.of_station(station.id) if station else []
        return next((approval for approval in approvals if approval.needs_review), None)

    def _show(self) -> None:
        tab = self._tab
        own = tab.approval if tab.approval and tab.approval.caveat else None
        shown = own if own and own.needs_review else self._flagged() or own
        self.layout.visible = bool(shown) and tab.view_state.view != "survey"
        if shown is None:
            return self._words.show()
        is_open = shown is own
        self.layout.styles = FLAGGED if shown.needs_review else NOTED
        self._approve.visible = is_open and bool(tab.curves) and not tab.pending
        self._keep.visible = is_open and shown.concern == OTHER_NUMBERS
        self._open.visible = not is_open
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
        return self._words.show(tag("b", f"{lead}{name}. "), shown.caveat, since, exported)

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

    def _keep_approved(self) -> None:
        with self._tab.reporting():
            if self._tab.approval:
                self._tab.project.approvals.keep(self._tab.approval, self._tab.user)

    def _open_flagged(self) -> None:
        if flagged := self._flagged():
            self._tab.look(variant=flagged.variant)
