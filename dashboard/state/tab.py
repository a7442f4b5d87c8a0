"""One browser tab's state. It works without a browser; the views only show it and call it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import param

from ...core.processing.processor import Processor
from ...core.recipes.recipe import Recipe
from ...core.selection.edits import Brush, ClusterChoice
from ...core.selection.regions import Region
from ...core.sounding.finding import Remedy
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import MtsiftError
from ...data.project import ProjectError, StationEntry, Variant
from ...data.project.overview import Overview, worked_on
from ...data.project.set_up import with_remedy
from ...data.review.approvals import Approval
from ...data.review.unread import News
from ...data.support.wording import for_page
from ...data.survey.arrows import Convention
from .brushing import with_brush
from .chosen import Chosen
from .computing import Computing
from .contention import Contention
from .focus import Brushed, Curves, Focus
from .jobs import Jobs, Later, sentence
from .screen import Screen, Screens
from .set_up_changes import NO_FIELD, Change, Entry, SetUpChanges
from .view_state import ViewState
from .workspace import Workspace

if TYPE_CHECKING:
    from .companions import Companions

BRUSH = ("brush", "brushed_at", "brushed_on", "brushed_periods")
OF_ONE_STATION = ("variant", "period", "moment", "compared", "marked", *BRUSH)


def _value(default: Any = None) -> Any:
    return param.Parameter(default)


def _first_view(station: StationEntry) -> str:
    return "events" if station.has_samples else "curves"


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
    curves: Curves | None = _value()
    early: TransferFunction | None = _value()
    companions: "Companions | None" = _value()
    overview: Overview | None = _value()
    overview_step: int = _value(0)  # the newest of the history that the overview knows of
    pending: bool = _value(False)
    message: str = _value("")
    progress: str = _value("")
    user: str = _value("")
    question: str = _value("")  # to be answered before the open variant is approved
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
        self._copied: tuple[int, str] = (0, "")
        self._approved_wanted: int | None = None
        self._contention = Contention()
        kept = workspace.unsaved_entries.setdefault(user, {})
        self._set_up = SetUpChanges(self.project, self.jobs, self._set_up_done, kept)
        self._last_tabs: dict[str, str] = {}  # by view
        self.screens = Screens(self._screen())
        self.on("view_state station variant chosen curves pending", self._number_screen)

    @property
    def seen(self) -> Screen:
        """Within a person's action: what was on their screen. The tab may have moved on since."""
        return self.screens.seen()

    def _screen(self) -> Screen:
        variant, curves = self.variant, self.curves
        has_curve = bool(variant and curves and curves.result.recipe == variant.recipe)
        return Screen(self.view_state, self.station, variant, self.chosen, has_curve)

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
        try:
            yield
        except Exception as error:
            self.message = sentence(error)
        finally:
            self._is_acting = False
        self.reload(acted=True)

    def look(self, **changes: Any) -> None:
        """Change what is shown. Another station starts afresh."""
        here = self.view_state
        if changes.get("station", here.station) != here.station:
            changes = dict.fromkeys(OF_ONE_STATION) | changes
            self.message = ""
        if (view := changes.get("view", here.view)) != here.view:
            self._last_tabs[here.view] = here.tab
            changes = {"tab": self._last_tabs.get(view, "")} | changes
        self.reload(self.view_state.changed(**changes))

    def open_station(self, station: int, **changes: Any) -> None:
        """In the view that has most to show of it."""
        self.look(station=station, view=_first_view(self.project.station(station)), **changes)

    def toggle_dock(self, panel: str) -> None:
        self.dock = "" if panel == self.dock else panel

    def step_period(self, steps: int) -> None:
        if self.chosen and self.view_state.period:
            self.look(period=self.chosen.stepped(self.view_state.period, steps))

    def set_brush(self, region: Region | None) -> None:
        period = self.focus.band.period if self.focus else None
        self.look(brush=region, brushed_at=period, brushed_periods=None)

    def change(self, how: Callable[[Recipe], Recipe]) -> None:
        """Change the recipe in the project, for everyone."""
        with self.reporting():
            if seen := self.variant:
                changed = self.project.variants.change(seen, how(seen.recipe), self.user)
                if changed.id != seen.id:
                    words = f"{seen.name} is approved, so your change is in {changed.name}."
                    self._copied = changed.id, words
                    self.look(variant=changed.id)
                if changed.id == self._copied[0]:  # a slider goes on changing it
                    self.say(self._copied[1])

    def apply_brush(
        self, action: str, periods: tuple[float | None, float | None], all_outputs: bool = False
    ) -> None:
        view_state = self.view_state

        def add(recipe: Recipe) -> Recipe:
            scope = {"shortest_period": periods[0], "longest_period": periods[1]}
            outputs = None if all_outputs else (view_state.output,)
            values = {
                "action": action,
                "region": view_state.brush,
                "drawn_at": view_state.brushed_at,
            }
            return with_brush(recipe, Brush.checked(values | scope | {"outputs": outputs}))

        if view_state.brush is not None:
            self.change(add)
            self.set_brush(None)

    def choose_cluster(self, number: int) -> None:
        if focus := self.focus:
            value, period = (
                focus.solution.clusters[number].row[focus.events.main_input],
                focus.band.period,
            )
            scope = {
                "shortest_period": period,
                "longest_period": period,
                "outputs": (focus.output,),
            }
            edit = ClusterChoice.checked(
                {"real": value.real, "imag": value.imag, "drawn_at": period} | scope
            )
            self.change(lambda recipe: recipe.with_edit(edit))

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
            step = self.project.undoing.take(self.variant, self.user, redo)
            where: dict[str, Any] = {"variant": step.variant} if step.variant else {}
            if step.station != self.view_state.station or step.kind == "review":
                where |= {} if self.view_state.is_at_station else {"view": "events"}
            self.look(station=step.station, **where)
            self.say(f"{'Redone' if redo else 'Undone'}: {step.summary}.")

    def _set_up_done(self, station: int, entry: Entry) -> None:
        is_here = station == self.view_state.station
        if entry.reason and not (is_here and entry.key and self.view_state.view == "setup"):
            where = "" if is_here else f"{self.project.station(station).name}: "
            self.message = f"{where}{entry.status} {entry.reason}"
        self.reload(acted=True)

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

    def processor(self, station: int) -> Processor:
        """Off the event loop: it may have to read the recording."""
        return self.workspace.processing.processor(self.project.station(station))

    def reload(self, view_state: ViewState | None = None, acted: bool = False) -> None:
        """Bring everything in line with the project, in which this tab may have `acted`."""
        view_state, acted = view_state or self.view_state, acted or self._is_acting
        if view_state.view == "criteria":
            view_state, self.dock = view_state.changed(view="events"), "criteria"
        project, revision = self.project, self.project.journal.revision
        try:
            names = project.station_names()
            ids = (view_state.station, self.workspace.first_station, *names)
            station = next((project.station(id_) for id_ in ids if id_ and id_ in names), None)
            variants = {v.id: v for v in project.variants.of(station.id)} if station else {}
            ids = (
                view_state.variant,
                *worked_on(project, station.id if station else None).values(),
                *variants,
            )
            variant = next((variants[id_] for id_ in ids if id_ and id_ in variants), None)
            approval = project.approvals.of(variant.id) if variant else None
            news = project.unread.of(self.user)
        except MtsiftError as error:
            return self.say(sentence(error))
        where: dict[str, Any] = (
            {"station": station.id, "variant": variant.id}
            if station and variant
            else {"view": "survey" if view_state.view == "survey" else "data"}
        )
        if station and "view" not in view_state.model_fields_set:  # the address named none
            where["view"] = _first_view(station)
        changes: dict[str, Any] = {
            "view_state": view_state.changed(**where),
            "station": station,
            "variant": variant,
            "approval": approval,
            "news": news,
        }
        if station != self.station or (variant and variant.id) != (
            self.variant and self.variant.id
        ):
            changes |= dict.fromkeys(("chosen", "focus", "brushed", "curves", "companions"))
            changes |= {"question": "", "early": None}
            if station and variant:
                changes |= self.computing.ready(station, variant, changes["view_state"])
        elif variant and self.variant and variant.recipe != self.variant.recipe:
            author = project.variants.last_author(variant.id)
            other = None if acted and author == self.user else author  # names can be shared
            changes["question"] = ""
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
