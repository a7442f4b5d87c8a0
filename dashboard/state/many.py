"""Doing one thing to the stations that are ticked, as one step of a person's Undo list."""

from collections.abc import Iterable

from ...core.recipes.builtin import builtin_recipe
from ...data.project import APPROVED, ProjectError
from ...data.project.overview import Overview, StationRow
from .survey_work import Batch
from .tab import Tab

OPEN_VARIANT = ""


class Many:
    """Ticks are kept by the stations' ids. Only what the Survey listed is ever acted on."""

    def __init__(self, tab: Tab) -> None:
        self._tab, self._project, self._work = tab, tab.project, tab.workspace.work

    def tick(self, stations: Iterable[int], on: bool = True, only: bool = False) -> None:
        tab = self._tab
        try:
            named = frozenset(stations).intersection(tab.seen.listed)
        except ProjectError as error:
            return tab.say(error.message)
        tab.ticked = named if only else tab.ticked | named if on else tab.ticked - named
        return None

    def apply(self, name: str, to_all: bool = False) -> None:
        """`name` is a built-in recipe's, or OPEN_VARIANT."""
        tab = self._tab
        with tab.reporting():
            seen, has_samples = tab.seen, True
            if name != OPEN_VARIANT:
                recipe = builtin_recipe(name)
            elif seen.variant and seen.station:
                # What was drawn on one station's events means nothing at another.
                name, has_samples = seen.variant.name, seen.station.has_samples
                recipe = seen.variant.recipe.without_hand_edits()
                if recipe != seen.variant.recipe:
                    tab.say(f"{name} is applied without what was done to it by hand.")
            else:
                raise ProjectError("Choose a recipe first.")
            # A recording's recipe is for recordings, and a finished result's turn for its like.
            rows = self._rows(to_all)
            alike = [row.id for row in rows if row.has_samples == has_samples]
            batch = self._batch(f"Applying {name}")
            if others := len(rows) - len(alike):
                kind = "finished results, with no samples" if has_samples else "recordings"
                batch.notes.append(f"Passed over, as {kind}: {others}.")
            self._work.apply(batch, alike, name, recipe)

    def ask_for_review(self) -> None:
        tab, project = self._tab, self._project
        with tab.reporting():
            with project.journal.changing():
                changed = project.journal.changed_since(tab.seen.listed_at)
                rows = self._rows()
                for row in (asked := [row for row in rows if row.id not in changed]):
                    project.decisions.ask_for_review(project.variants.get(row.variant), tab.user)
            left = {row.name: "has just been changed" for row in rows if row not in asked}
            said = f"A review is asked for at {', '.join(row.name for row in asked)}. "
            tab.say((said if asked else "") + _left_out("Not asked for", left))

    def approve(self) -> None:
        """Whatever needs a person's own judgement is left, and named."""
        tab, project = self._tab, self._project
        with tab.reporting():
            with project.database.reading():
                seen = tab.seen
                changed = project.journal.changed_since(seen.listed_at)
                rows = [r for r in self._rows() if r.state != APPROVED or r.flagged or r.requests]
                left = {
                    row.name: why
                    for row in rows
                    if (why := _hindrance(row, row.id in changed, seen.listed[row.id]))
                }
                subjects = [
                    (project.station(row.id), project.variants.get(row.variant), row.decision)
                    for row in rows
                    if row.name not in left
                ]
            if subjects:
                self._work.approve(self._batch("Approving"), subjects)
                tab.ticked = frozenset()
            if not rows:
                raise ProjectError("These are approved already.")
            tab.say(_left_out("Not approved", left))

    def _rows(self, everyone: bool = False) -> list[StationRow]:
        """As they are now, of those that were on the screen."""
        tab, listed = self._tab, self._tab.seen.listed
        wanted = set(listed) if everyone else tab.ticked.intersection(listed)
        rows = [row for row in Overview.of(self._project).rows if row.id in wanted]
        if not rows:
            raise ProjectError("No station is selected.")
        return rows

    def _batch(self, title: str) -> Batch:
        return Batch(title, self._tab.user, self._tab.has_access)


def _hindrance(row: StationRow, is_changed: bool, had_result: bool) -> str:
    cases = (
        (is_changed, "has just been changed"),
        (row.is_discarded, f"is {row.state}"),
        (row.flagged, "is flagged"),
        (row.state == APPROVED, "is approved, with a request to answer"),
        (not (had_result and row.summary), "has no result yet"),
    )
    return next((why for holds, why in cases if holds), "")


def _left_out(lead: str, reasons: dict[str, str]) -> str:
    each = "; ".join(f"{name} {why}" for name, why in reasons.items())
    return f"{lead}: {each}. Open each to look at it." if reasons else ""
