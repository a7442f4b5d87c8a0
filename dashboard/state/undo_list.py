"""A tab's Undo and Redo, which take only the action that their buttons named."""

from typing import TYPE_CHECKING

from ...data.project import ProjectError
from ...data.project.undoing import Action, Outcome

if TYPE_CHECKING:
    from .tab import Tab

Undoable = tuple[Action | None, Action | None]  # by Undo, and by Redo


def ids_of(undoable: Undoable) -> tuple[str, ...]:
    return tuple(action.id if action else "" for action in undoable)


class UndoList:
    """A person's other tabs add to the same list. Quick presses in this one need not wait."""

    def __init__(self, tab: "Tab") -> None:
        self._tab, self._undoing = tab, tab.project.undoing
        self._after_own = ids_of((None, None))

    def next_actions(self) -> Undoable:
        user = self._tab.user
        return self._undoing.next_action(user), self._undoing.next_action(user, redo=True)

    def note_own_action(self) -> None:
        self._after_own = ids_of(self.next_actions())

    def take(self, redo: bool) -> None:
        tab, batch = self._tab, self._tab.workspace.work.ordered
        with tab.project.journal.changing():
            action = self._undoing.next_action(tab.user, redo)
            if action and action.id not in (tab.seen.undoable[redo], self._after_own[redo]):
                raise ProjectError(
                    f"Nothing was {'redone' if redo else 'undone'}, since your list has changed "
                    f"elsewhere. Next is {action.describe()}."
                )
            if batch and batch.running and batch.author == tab.user:
                raise ProjectError(
                    "Your work on the survey is going on. Wait for it, or cancel it."
                )
            outcome = self._undoing.take(tab.user, redo)
        self._show(outcome.action)
        tab.say(_in_words(outcome, "redone" if redo else "undone"))

    def _show(self, action: Action) -> None:
        """At a station, the page goes to where it happened. The Survey shows every station."""
        tab, step = self._tab, action.step
        is_there = len(action.stations) == 1 and step.station in tab.project.station_names()
        if is_there and tab.view_state.is_at_station:
            variants = {variant.id for variant in tab.project.variants.of(step.station)}
            variant = {"variant": step.variant} if step.variant in variants else {}
            tab.look(station=step.station, **variant)


def _in_words(outcome: Outcome, done: str) -> str:
    action, refused = outcome.action, outcome.refused
    if refused and len(action.stations) <= 1:
        return f"Not {done}, and off your list: {action.describe()}. {' '.join(refused.values())}"
    kept = (f" Not at {action.stations[station]}: {why}" for station, why in refused.items())
    return f"{done.capitalize()}: {action.describe()}.{''.join(kept)}"
