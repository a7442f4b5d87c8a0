"""Doing one thing to many stations, and how far that has got."""

from typing import Any

import panel as pn

from ...core.recipes.builtin import DEFAULT, NAMES, builtin_recipe
from ...data.project import APPROVED, ProjectError
from ...data.project.overview import StationRow
from ...data.store.records import IN_REVIEW
from ...data.support.markup import tag
from ..controls.widgets import MARGIN, Control, Text, button, hint, row, text
from ..state.survey_work import Batch
from ..state.tab import Tab
from ..state.ticks import batched
from .stations import Stations

OPEN_VARIANT = ""


class Actions:
    def __init__(self, tab: Tab, stations: Stations) -> None:
        self._tab, self._stations, self._work = tab, stations, tab.workspace.work
        self._shown_at = 0  # the newest step of the history that the rows know of
        self._recipe = Control(
            pn.widgets.Select, lambda _: None, width=190, align="center", css_classes=["recipe"]
        )
        self._on_selection = [
            button("Apply to selected", lambda: self._apply(stations.selected)),
            button("Ask for a review", self._ask_for_review),
            button("Approve selected", self._approve),
        ]
        self._bar = pn.indicators.Progress(
            width=110, height=20, align="center", margin=MARGIN, active=False
        )
        self._words = Text(
            name="work",
            align="center",
            styles={"overflow-y": "auto", "max-height": "38px"},
        )
        self._cancel = button("Cancel", self._work.cancel)
        self._resume = button("Compute missing results", lambda: self._work.catch_up(resume=True))
        self.layout = row(
            text(hint("Recipe"), width=44, align="center"),
            self._recipe,
            button("Apply to all", lambda: self._apply(stations.rows), "primary"),
            *self._on_selection,
            self._bar,
            self._words,
            self._cancel,
            self._resume,
            height=44,
            styles={"align-items": "center"},
        )
        stations.source.selected.on_change(
            "indices", batched(lambda attr, old, new: self.show_progress())
        )
        tab.on("station variant", self._offer_recipes)

    def show(self, last_step: int) -> None:
        self._shown_at = last_step
        self.show_progress()

    def show_progress(self) -> None:
        work, selected = self._work, len(self._stations.selected)
        for widget in self._on_selection:
            widget.disabled = not selected
        batch = work.batch if work.batch and work.batch.running and work.batch.total else None
        self._bar.visible = self._cancel.visible = bool(batch)
        self._resume.visible = (
            work.paused and not work.busy and any(not r.summary for r in self._stations.rows)
        )
        words: list[Any] = [tag("b", f"{selected} selected. ")] * bool(selected)
        if batch:
            self._bar.value = round(100 * batch.done / batch.total)
            whose = f", for {batch.author}" * (batch.author not in ("", self._tab.user))
            words.append(
                f"{batch.title}{whose}: {batch.done + 1} of {batch.total}, {batch.current}… "
            )
        if work.ordered and not work.ordered.running:
            words.append(_outcome(work.ordered))
        self._words.show(*words)

    def _offer_recipes(self) -> None:
        options, station, variant = (
            {name: name for name in NAMES},
            self._tab.station,
            self._tab.variant,
        )
        if station and variant:
            options[f"{variant.name}, as at {station.name}"] = OPEN_VARIANT
        chosen = self._recipe.value
        self._recipe.show(options=options, value=DEFAULT if chosen is None else chosen)

    def _batch(self, title: str) -> Batch:
        return Batch(title, self._tab.user, self._tab.has_access)

    def _apply(self, rows: list[StationRow]) -> None:
        name, variant = self._recipe.value, self._tab.variant
        with self._tab.reporting():
            if name == OPEN_VARIANT and variant:
                # What was drawn on one station's events means nothing at another.
                name, recipe = variant.name, variant.recipe.changed(edits=(), masks=(), splices=())
                if recipe != variant.recipe:
                    self._tab.say(f"{name} is applied without its edits, masks and splices.")
            else:
                recipe = builtin_recipe(name)
            # A recording's recipe is for recordings, and a finished result's turn for its like.
            has_samples = self._recipe.value != OPEN_VARIANT or self._tab.has_samples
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
                changed = project.journal.changed_since(self._shown_at)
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
