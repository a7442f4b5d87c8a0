"""One browser tab's state. It works without a browser; the views only show it and call it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import param

from ...core.estimators.base import Estimate
from ...core.processing.event_cube import EventCube
from ...core.recipes.recipe import Recipe
from ...core.selection.edits import ClusterChoice
from ...core.selection.regions import Region
from ...core.sounding.finding import Remedy
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import MtsiftError
from ...data.project import ProjectError, StationEntry, Variant
from ...data.project.overview import Overview
from ...data.project.set_up import with_remedy
from ...data.review.approvals import Approval
from ...data.review.comments import News
from ...data.review.decisions import Decision
from ...data.store.journal import new_action
from ...data.store.merging import place_now
from ...data.support.wording import for_page
from ...data.survey.arrows import Convention
from .brushing import brush_of, with_brush
from .computing import Computing
from .contention import Contention
from .focus import Brushed, Chosen, Curves, Focus
from .jobs import Jobs, Later, sentence
from .locating import first_view, locate
from .screen import Question, Screen, Screens
from .set_up_changes import NO_FIELD, Change, Entry, SetUpChanges
from .undo_list import Undoable, UndoList, ids_of
from .view_state import BRUSH, BRUSHABLE, ViewState
from .workspace import Workspace

if TYPE_CHECKING:
    from .reference_curves import ReferenceCurves

PICKED = ("marked", "elements")
OF_ONE_STATION = ("variant", "period", "moment", "compared", *PICKED, *BRUSH)


def _value(default: Any = None) -> Any:
    return param.Parameter(default)


class Tab(param.Parameterized):  # type: ignore[misc]
    """`focus` and `curves` are None until there is one; `pending` says the curve is out of date.

    A finished result has no events, and so never a `focus`; `chosen` is there for any station.
    `approval` is the open variant's latest, and `approved` has its numbers once they are read.
    `early` has the periods of a pending curve that are done, and `dock` names its open panel.
    """

    view_state: ViewState = _value()
    station: StationEntry | None = _value()
    variant: Variant | None = _value()
    entries: tuple[Entry, ...] = _value(())  # of the open station's set-up, and not saved so far
    draft: tuple[Entry, ...] = _value(())  # those of them that wait or are refused
    revision: int = _value(0)  # rises with any change in the project
    approval: Approval | None = _value()
    approved: TransferFunction | None = _value()
    news: dict[int, News] = _value({})  # by station, for this user
    chosen: Chosen | None = _value()
    focus: Focus | None = _value()
    brushed: Brushed | None = _value()
    previews: dict[str, Estimate] = _value({})  # of the brushed period, by action
    curves: Curves | None = _value()
    early: TransferFunction | None = _value()
    reference_curves: "ReferenceCurves | None" = _value()
    overview: Overview | None = _value()
    overview_step: int = _value(0)  # the newest of the history that the overview knows of
    pending: bool = _value(False)
    message: str = _value("")
    progress: str = _value("")
    user: str = _value("")
    decision: Decision | None = _value()  # the open station's
    question: Question | None = _value()
    undoable: Undoable = _value((None, None))
    ticked: frozenset[int] = _value(frozenset())  # stations, in the Survey
    dock: str = _value("")
    screen: Screen = _value()  # the latest; see `seen`
    layers: frozenset[str] = _value(frozenset())
    leaving_for: str | None = _value()  # another project
    arrows: Convention = _value(Convention.WIESE)

    def __init__(
        self,
        workspace: Workspace,
        user: str,
        later: Later,
        view_state: ViewState,
        has_access: Callable[[], bool] = lambda: True,
    ) -> None:
        super().__init__(user=user, view_state=view_state)
        self.workspace, self.project, self.later = workspace, workspace.project, later
        self.has_access = has_access
        self.jobs = Jobs(later, self.say, self._on_progress, workspace.client, self.retract)
        self._closers = [self.project.journal.listeners.subscribe(lambda: later(self.reload))]
        workspace.work.tabs.add(self.jobs)
        self.computing = Computing(self)
        self._is_acting = False
        self._copied = (0, 0, 0)  # an approved variant, its copy, and the last screen before that
        self._undo_list = UndoList(self)
        self._approved_wanted: int | None = None
        self._contention = Contention()
        kept = workspace.unsaved_entries.setdefault(user, {})
        self._set_up = SetUpChanges(self.project, self.jobs, self._set_up_done, kept)
        self._last_tabs: dict[str, str] = {}  # by view
        self.screens = Screens(self._screen())
        shown = "view_state station variant chosen curves pending decision question undoable"
        self.on(f"{shown} overview", self._number_screen)

    @property
    def seen(self) -> Screen:
        """Within a person's action: what was on their screen. The tab may have moved on since."""
        return self.screens.seen()

    def require_in_sight(self, done: str) -> Screen:
        """For an action on a selection, which means something only where it was made.

        The person's own keys and drags since then count, though the page did not show them yet.
        """
        seen, here = self.seen, self.view_state
        shown = seen.chosen and (seen.chosen.period, seen.chosen.output)
        is_there = seen.view_state.subject == here.subject and shown == (here.period, here.output)
        if not is_there or seen.number < self.screens.replaced_at:
            raise ProjectError(f"Nothing was {done}, since the page had moved on. Try again.")
        return seen

    def _screen(self) -> Screen:
        variant, curves = self.variant, self.curves
        has_curve = bool(variant and curves and curves.result.recipe == variant.recipe)
        screen = Screen(
            self.view_state, self.station, variant, self.chosen, has_curve, self.decision,
            self.question, ids_of(self.undoable),
        )  # fmt: skip
        if self.overview and self.view_state.view == "survey":
            listed = {row.id: bool(row.summary) for row in self.overview.rows}
            return replace(screen, listed=listed, listed_at=self.overview_step)
        return screen

    def _number_screen(self) -> None:
        self.screen = self.screens.add(self._screen())

    @property
    def has_samples(self) -> bool:
        """Unless the open station is a finished result."""
        return not self.station or self.station.has_samples

    def on(self, names: str, show: Callable[[], None]) -> None:
        """Call `show` now, and whenever one of these blank-separated parameters changes."""

        def if_changed(*events: Any) -> None:
            # param takes any two values of a class that it does not know to differ.
            if any(event.new != event.old for event in events):
                show()

        self.param.watch(if_changed, names.split())
        show()

    def at_close(self, closer: Callable[[], None]) -> None:
        self._closers.append(closer)

    def close(self) -> None:
        for closer in self._closers:
            closer()
        with param.discard_events(self):  # the views' models are gone already
            self.jobs.cancel()
            self.computing.forget()
            self.param.update(focus=None, brushed=None, curves=None, approved=None)

    def say(self, message: str) -> None:
        self.message = for_page(message)

    def retract(self, message: str) -> None:
        """When its cause has ended. A later message stays."""
        if self.message == for_page(message):
            self.message = ""

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Around what a person asked for: a fault becomes a sentence on the page."""
        self.message, self._is_acting = "", True
        journal = self.project.journal
        revision = journal.revision
        try:
            with journal.as_action(new_action()):
                yield
        except Exception as error:
            self.message = sentence(error)
        finally:
            self._is_acting = False
        self.reload(acted=True)
        if journal.revision != revision:
            self._undo_list.note_own_action()

    def look(self, **changes: Any) -> None:
        """Change what is shown. Another station starts afresh, and a click picks anew."""
        here = self.view_state
        if changes.get("station", here.station) != here.station:
            changes = dict.fromkeys(OF_ONE_STATION) | changes
            self.message = ""
        if (view := changes.get("view", here.view)) != here.view:
            self._last_tabs[here.view] = here.tab
            changes = {"tab": self._last_tabs.get(view, "")} | dict.fromkeys(PICKED) | changes
            if here.changed(view=view).place != here.place and not self._is_acting:
                self.message = ""
        if "period" in changes or "output" in changes:
            changes = dict.fromkeys(PICKED if "period" in changes else ["elements"]) | changes
        self.reload(self.view_state.changed(**changes))

    def show_picture(self, view_state: ViewState) -> None:
        """All of it at once, as from a link, Back, Follow or a comment."""
        before = self.view_state
        self.reload(view_state)
        if self.view_state != before:
            self.screens.replaced_at = self.screen.number

    def show_variant(self, variant: Variant) -> None:
        """One that was just made, unless the person has left its station meanwhile."""
        if variant.station == self.view_state.station:
            self.look(variant=variant.id)

    def open_station(self, station: int, **changes: Any) -> None:
        """In the view that has most to show of it."""
        self.look(station=station, view=first_view(self.project.station(station)), **changes)

    def toggle_dock(self, panel: str) -> None:
        self.dock = "" if panel == self.dock else panel

    def step_period(self, steps: int) -> None:
        if self.chosen and self.view_state.period:
            self.look(period=self.chosen.stepped(self.view_state.period, steps))

    def set_brush(self, region: Region | None, **more: Any) -> None:
        """It is drawn on the events of the focus."""
        if region is None or (focus := self.focus) is None:
            return self.look(**dict.fromkeys(BRUSH))
        try:
            self.require_in_sight("brushed")
        except ProjectError as error:
            return self.say(error.message)
        drawn = {"brushed_at": focus.band.period, "brushed_on": focus.output}
        return self.look(brush=region, **{"brushed_periods": None} | drawn | more)

    def change(self, how: Callable[[Recipe], Recipe]) -> bool:
        """Change the recipe of the variant that was seen, for everyone. Returns whether it did."""
        with self.reporting():
            if not ((seen := self.seen).variant and seen.station and seen.view_state.is_at_station):
                raise ProjectError("Open a station first.")
            original, copy, last_screen = self._copied
            # A slider goes on with the copy that its first move made.
            goes_on = seen.variant.id == original and seen.number <= last_screen
            current = self.project.variants.get(copy if goes_on else seen.variant.id)
            changed = self.project.variants.change(current, how(current.recipe), self.user)
            if changed.id != current.id:
                self._copied = seen.variant.id, changed.id, self.screen.number
                if self.view_state.variant == current.id:
                    self.look(variant=changed.id)
            if changed.id != seen.variant.id:
                self.say(f"{seen.variant.name} is approved, so your change is in {changed.name}.")
            if changed.id != self.view_state.variant:
                self.say(
                    f"Your change went to {seen.station.name}, {changed.label}, where you made it."
                )
            return True
        return False

    def change_item(self, item: str, how: Callable[[list[Any], int], object]) -> None:
        """`item` is a list's name and a place in it as seen, such as "edits 2"."""
        name, place = item.split()

        def change(recipe: Recipe) -> Recipe:
            seen = variant.recipe if (variant := self.seen.variant) else recipe
            how(items := list(getattr(recipe, name)), place_now(seen, recipe, name, int(place)))
            return recipe.changed(**{name: items})

        self.change(change)

    def apply_brush(self, action: str) -> None:
        def add(recipe: Recipe) -> Recipe:
            here, chosen = self.view_state, self.chosen
            if self.seen.view_state.brush or here.brush:
                self.require_in_sight("done")
            if not (here.brush and chosen):
                raise ProjectError("Nothing is brushed. Drag in a plot first.")
            if self.seen.view_state.view not in BRUSHABLE:
                raise ProjectError("Nothing was done. A brush is applied where it is seen.")
            return with_brush(recipe, brush_of(here, action, chosen.period, chosen.periods))

        if self.change(add):
            self.set_brush(None)

    def choose_cluster(self, number: int) -> None:
        def add(recipe: Recipe) -> Recipe:
            seen, focus = self.require_in_sight("chosen"), self.focus
            if not (focus and seen.variant and seen.variant.recipe == focus.recipe):
                raise ProjectError("Nothing was chosen, since the solutions have changed.")
            value = focus.solution.clusters[number].row[focus.events.main_input]
            periods = dict.fromkeys(
                ("shortest_period", "longest_period", "drawn_at"), focus.band.period
            )
            choice = {"real": value.real, "imag": value.imag, "outputs": (focus.output,)}
            return recipe.with_edit(ClusterChoice.checked(choice | periods))

        self.change(add)

    def change_set_up(
        self, how: Change, entry: Entry = NO_FIELD, station: StationEntry | None = None
    ) -> None:
        """Change the set-up of the station that was seen, for everyone and every variant."""
        if station := station or self.seen.station:
            self._set_up.submit(station.id, how, self.user, entry)
            unsaved = self._unsaved(self.station, acted=True)
            self.param.update(message="", progress="Reading the recording", **unsaved)

    def discard_draft(self) -> None:
        with self.reporting():
            if station := self.seen.station:
                self._set_up.discard(station.id)

    def apply_remedy(self, remedy: Remedy) -> None:
        if remedy.setup:
            self.change_set_up(lambda station: with_remedy(station, remedy))
        if remedy.recipe:
            self.change(lambda recipe: recipe.with_changes(remedy.recipe))

    def remove_station(self) -> None:
        with self.reporting():
            if station := self.seen.station:
                self.project.changes.remove(station.id, self.user)
                self.say(f"{station.name} is removed. Undo, or Add stations, brings it back.")

    def undo(self, redo: bool = False) -> None:
        with self.reporting():
            self._undo_list.take(redo)

    def _set_up_done(self, station: int, entry: Entry) -> None:
        is_here = station == self.view_state.station
        if entry.reason and not (is_here and entry.key and self.view_state.view == "setup"):
            where = "" if is_here else f"{self.project.station(station).name}: "
            self.message = f"{where}{entry.status} {entry.reason}"
        self.reload(acted=True)
        if not entry.reason:
            self._undo_list.note_own_action()

    def _unsaved(self, station: StationEntry | None, acted: bool) -> dict[str, Any]:
        entries = self._set_up.entries(station) if station else ()
        changes: dict[str, Any] = {
            "entries": entries,
            "draft": tuple(e for e in entries if e.reason),
        }
        stays = station and self.station and station.id == self.station.id
        if stays and self.draft and not (entries or acted):
            labels = ", ".join(entry.label for entry in self.draft)
            words = "The set-up has changed, so the entries that were not saved are dropped"
            changes["message"] = f"{words}: {labels}."
        return changes

    def mark_read(self) -> None:
        if self.station and self.station.id in self.news:
            with suppress(ProjectError):
                self.project.unread.mark_read(self.user, self.station.id)
                self.news = self.project.unread.of(self.user)

    def cancel(self) -> None:
        self.jobs.cancel()
        self.computing.forget()
        self.say("Cancelled. Choose a period, or change a setting, to go on.")

    def cube(self, station: int) -> EventCube:
        """Off the event loop: it may have to read the recording."""
        return self.workspace.processing.cube(self.project.station(station))

    def reload(self, view_state: ViewState | None = None, acted: bool = False) -> None:
        """Bring everything in line with the project, in which this tab may have `acted`."""
        view_state, acted = view_state or self.view_state, acted or self._is_acting
        if view_state.view == "criteria":
            view_state, self.dock = view_state.changed(view="events"), "criteria"
        project, revision = self.project, self.project.journal.revision
        try:
            found = locate(project, view_state, self.workspace.first_station)
            station, variant = found.station, found.variant
            changes: dict[str, Any] = {
                "view_state": found.view_state,
                "station": station,
                "variant": variant,
                "approval": project.approvals.of(variant.id) if variant else None,
                "decision": project.decisions.of(station.id) if station else None,
                "news": project.unread.of(self.user),
                "undoable": self._undo_list.next_actions(),
                "ticked": self.ticked.intersection(project.station_names()),
            }
        except MtsiftError as error:
            return self.say(sentence(error))
        if found.lost and not (acted and self.message):
            changes["message"] = found.lost
        if changes["decision"] != self.decision or not found.view_state.is_at_station:
            changes["question"] = None
        if station != self.station or (variant and variant.id) != (
            self.variant and self.variant.id
        ):
            changes |= dict.fromkeys(("chosen", "focus", "brushed", "curves", "reference_curves"))
            changes |= {"question": None, "early": None, "previews": {}}
            if station and variant:
                changes |= self.computing.ready(station, variant, changes["view_state"])
        elif variant and self.variant and variant.recipe != self.variant.recipe:
            author = project.variants.last_author(variant.id)
            other = None if acted and author == self.user else author  # names can be shared
            changes["question"] = None
            changes["message"] = self._contention.message(
                self.variant, variant, other, self.message
            )
        changes |= self._unsaved(station, acted)
        changes["revision"] = revision
        self.param.update(
            {name: new for name, new in changes.items() if new != getattr(self, name)}
        )
        self._read_approved()
        return self.computing.update()

    def _read_approved(self) -> None:
        approval = self.approval
        wanted = approval.id if approval and approval.has_numbers else None
        if wanted != self._approved_wanted:
            self._approved_wanted = wanted
            self.approved = self.project.approvals.result(approval) if approval and wanted else None

    def _on_progress(self, text: str) -> None:
        self.progress = text
