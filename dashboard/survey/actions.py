"""Doing one thing to many stations, and how far that has got."""

from functools import partial

from ...core.recipes.builtin import DEFAULT, NAMES
from ...data.support.markup import tag
from ..controls.html import Acts, Html, action, choice, line, meter, scrolling
from ..state.many import OPEN_VARIANT
from ..state.survey_work import Batch
from ..state.tab import Tab
from .stations import Stations


class Actions(Html):
    def __init__(self, tab: Tab, stations: Stations) -> None:
        self._tab, self._stations, self._work = tab, stations, tab.workspace.work
        self._recipe = DEFAULT
        acts: Acts = {
            "recipe": self._choose_recipe,
            "all": lambda: stations.many.apply(self._recipe, to_all=True),
            "selected": lambda: stations.many.apply(self._recipe),
            "review": stations.many.ask_for_review,
            "approve": stations.many.approve,
            "cancel": self._work.cancel,
            "resume": partial(self._work.catch_up, resume=True),
            "add": partial(tab.look, view="data"),
        }
        super().__init__("survey-actions", acts, height=44, margin=(0, 4))
        tab.at_close(self._work.listeners.subscribe(lambda: tab.later(self.refresh)))

    def refresh(self) -> None:
        tab, work, selected = self._tab, self._work, [row.name for row in self._stations.selected]
        if tab.view_state.view != "survey":
            return
        recipes = {name: name for name in NAMES}
        if tab.station and tab.variant:
            recipes[f"{tab.variant.label}, as at {tab.station.name}"] = OPEN_VARIANT
        words: list[str] = (
            [
                tag("b", f"{len(selected)} selected: "),
                f"{', '.join(selected)}. ",
            ]
            if selected
            else []
        )
        ending: list[str] = []
        if (batch := work.batch) and batch.running and batch.total:
            whose = f", for {batch.author}" if batch.author not in ("", tab.user) else ""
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


def _outcome(batch: Batch) -> str:
    ending = "cancelled" if batch.cancel.is_set() and batch.done < batch.total else "finished"
    counts = f"{max(batch.done - len(batch.faults), 0)} of {batch.total} done"
    return f"{batch.title}: {ending}, {counts}. {' '.join(batch.faults + batch.notes)}"
