"""Doing one thing to many stations, and how far that has got."""

from functools import partial

from ...core.recipes.builtin import DEFAULT, NAMES, builtin_recipe
from ...data.project import APPROVED, ProjectError
from ...data.project.overview import StationRow
from ...data.store.records import IN_REVIEW
from ...data.support.markup import tag
from ..controls.html import Acts, Html
from ..controls.parts import action, choice, line, meter, scrolling
from ..state.survey_work import Batch
from ..state.tab import Tab
from .stations import Stations

OPEN_VARIANT = ""


class Actions(Html):
    def __init__(self, tab: Tab, stations: Stations) -> None:
        self._tab, self._stations, self._work = tab, stations, tab.workspace.work
        self._recipe = DEFAULT
        acts: Acts = {
            "recipe": self._choose_recipe,
            "all": lambda: self._apply(stations.rows),
            "selected": lambda: self._apply(stations.selected),
            "review": self._ask_for_review,
            "approve": self._approve,
            "cancel": self._work.cancel,
            "resume": partial(self._work.catch_up, resume=True),
            "add": partial(tab.look, view="data"),
        }
        super().__init__("survey-actions", acts, height=44, margin=(0, 4))
        tab.at_close(self._work.listeners.subscribe(lambda: tab.later(self.refresh)))

    def refresh(self) -> None:
        tab, work, selected = self._tab, self._work, len(self._stations.selected)
        if tab.view_state.view != "survey":
            return
        recipes = {name: name for name in NAMES}
        if tab.station and tab.variant:
            recipes[f"{tab.variant.name}, as at {tab.station.name}"] = OPEN_VARIANT
        words: list[str] = [tag("b", f"{selected} selected. ")] * bool(selected)
        ending: list[str] = []
        if (batch := work.batch) and batch.running and batch.total:
            whose = f", for {batch.author}" * (batch.author not in ("", tab.user))
            words.append(
                f"{batch.title}{whose}: {batch.done + 1} of {batch.total}, {batch.current}… "
            )
            ending = [
                meter(batch.done / batch.total, "width:80px"),
                action("Cancel", "cancel", kind="quiet"),
            ]
        elif work.paused and any(not row.summary for row in self._stations.rows):
            ending = [action("Compute missing results", "resume")]
        if work.ordered and not work.ordered.running:
            words.append(_outcome(work.ordered))
        on_selection = {
            "Apply to selected": "selected",
            "Ask for a review": "review",
            "Approve selected": "approve",
        }
        self.show(
            line(
                action("Add stations", "add", symbol="add"),
                choice("Recipe", "recipe", recipes, self._recipe, "flex:0 0 120px"),
                action("Apply to all", "all", disabled=not self._stations.rows),
                *(
                    action(label, act, kind="accent")
                    for label, act in on_selection.items()
                    if selected
                ),
                scrolling("Work", *words, kind="grow", data_part="work", style="max-height:38px"),
                *ending,
                kind="full",
            )
        )

    def _choose_recipe(self, name: str) -> None:
        self._recipe = name
        self.refresh()

    def _batch(self, title: str) -> Batch:
        return Batch(title, self._tab.user, self._tab.has_access)

    def _apply(self, rows: list[StationRow]) -> None:
        name, variant = self._recipe, self._tab.variant
        with self._tab.reporting():
            if name == OPEN_VARIANT and variant:
                # What was drawn on one station's events means nothing at another.
                name, recipe = variant.name, variant.recipe.changed(edits=(), masks=(), splices=())
                if recipe != variant.recipe:
                    self._tab.say(f"{name} is applied without its edits, masks and splices.")
            else:
                recipe = builtin_recipe(name)
            # A recording's recipe is for recordings, and a finished result's turn for its like.
            has_samples = self._recipe != OPEN_VARIANT or self._tab.has_samples
            alike = [row.id for row in rows if row.has_samples == has_samples]
            batch = self._batch(f"Applying {name}")
            if others := len(rows) - len(alike):
                kind = "finished results, with no samples" if has_samples else "recordings"
                batch.notes.append(f"Passed over, as {kind}: {others}.")
            self._work.apply(batch, alike, name, recipe)

    def _ask_for_review(self) -> None:
        project = self._tab.project
        with self._tab.reporting(), project.journal.changing():
            for station in self._stations.selected:
                if (variant := project.variants.get(station.variant)).state not in (
                    IN_REVIEW,
                    APPROVED,
                ):
                    project.variants.review(variant, IN_REVIEW, self._tab.user)

    def _approve(self) -> None:
        """Only what the view has shown: a flag has to be answered at its station."""
        project = self._tab.project
        with self._tab.reporting():
            rows = [r for r in self._stations.selected if r.state != APPROVED or r.flagged]
            with project.database.reading():
                changed = project.journal.changed_since(self._tab.overview_step)
                unseen = [r for r in rows if r.flagged or not r.summary or r.id in changed]
                seen = [
                    (project.station(r.id), project.variants.get(r.variant))
                    for r in rows
                    if r not in unseen
                ]
            if seen:
                self._work.approve(self._batch("Approving"), seen)
                self._stations.source.selected.indices = []
            if unseen:
                raise ProjectError(
                    "Not approved, since they are flagged, have no result yet or have just been "
                    f"changed: {', '.join(r.name for r in unseen)}. Open each to look at it."
                )
            if not seen:
                raise ProjectError("These are approved already.")


def _outcome(batch: Batch) -> str:
    ending = "cancelled" if batch.cancel.is_set() and batch.done < batch.total else "finished"
    counts = f"{max(batch.done - len(batch.faults), 0)} of {batch.total} done"
    return f"{batch.title}: {ending}, {counts}. {' '.join(batch.faults + batch.notes)}"
