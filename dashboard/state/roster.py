"""Keeping a tab's overview of all stations fresh, and going from one station to another."""

from ...core.support.scheduling import Runner
from ...data.project.overview import Need, Overview, StationRow
from .tab import Tab

SETTLING = 0.4  # seconds; the list can wait for the plots


class Roster:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._work = tab, tab.workspace.work
        self._behind = False
        self._led_to: set[int] = set()
        for listeners in (self._work.listeners, tab.workspace.processing.listeners):
            tab.at_close(listeners.subscribe(lambda: tab.later(self.refresh)))
        self._load_now()
        tab.on("revision news", self.refresh)
        tab.on("overview station pending", self._get_ready)

    def refresh(self) -> None:
        """A stream of changes delays no answer: one more load follows it."""
        tab = self._tab
        delay = SETTLING * (tab.view_state.is_at_station and tab.jobs.is_awaited)

        def load(runner: Runner) -> tuple[int, Overview]:
            if runner.cancel:
                runner.cancel.wait(delay)
            return self._load()

        self._behind = tab.jobs.has("overview")
        if not self._behind:
            tab.jobs.submit("overview", load, self._take, quietly=True)

    def open(self, station: int) -> None:
        """In the view that is open, if that is one of a station."""
        tab = self._tab
        row = next((row for row in self._rows() if row.id == station), None)
        variant = row.variant_to_open if row and (row.flagged or row.requests) else None
        if not tab.view_state.is_at_station:
            tab.open_station(station, variant=variant)
        elif station != tab.view_state.station:
            tab.look(station=station, variant=variant)

    def step(self, steps: int) -> None:
        ids, here = list(self._tab.project.station_names()), self._tab.view_state.station
        if here in ids and 0 <= ids.index(here) + steps < len(ids):
            self.open(ids[ids.index(here) + steps])

    def open_neediest(self) -> None:
        """The station that most needs a look, of those that this has not yet led to."""
        tab = self._tab
        here = tab.view_state.station if tab.view_state.is_at_station else None
        waiting = [r for r in self._load_now().by_need() if r.need[0] != Need.NONE and r.id != here]
        if not waiting:
            return tab.say("No other station needs a look.")
        if all(row.id in self._led_to for row in waiting):
            self._led_to.clear()
        row = next(row for row in waiting if row.id not in self._led_to)
        self._led_to.add(row.id)
        return self.open(row.id)

    def go_on(self, said: str) -> None:
        """After a decision: to the next station that waits for one from this person."""
        tab = self._tab
        self._load_now()
        if row := self._next_undecided():
            self.open(row.id)
            tab.say(said)
        else:
            tab.dock = "export"
            tab.look(view="survey")
            tab.say(f"{said} That was the last: press E to download all approved EDI files.")

    def _rows(self) -> list[StationRow]:
        return self._tab.overview.rows if self._tab.overview else []

    def _after_this(self) -> list[StationRow]:
        """The others, in the list's order from here on, and round."""
        here = self._tab.view_state.station or 0
        return sorted((r for r in self._rows() if r.id != here), key=lambda row: row.id < here)

    def _next_undecided(self) -> StationRow | None:
        def waits(row: StationRow) -> bool:
            asking = {request.author for request in row.requests}
            if asking - {tab.user}:
                return True
            return not row.is_decided and not (asking and needs_second_person)

        tab = self._tab
        needs_second_person = tab.project.decisions.needs_second_person
        return next(filter(waits, self._after_this()), None)

    def _get_ready(self) -> None:
        tab = self._tab
        if tab.curves and not tab.pending:
            rows = filter(None, [self._next_undecided(), *self._after_this()[:1]])
            tab.computing.get_ready(list(dict.fromkeys((r.id, r.variant_to_open) for r in rows)))

    def _load(self) -> tuple[int, Overview]:
        tab = self._tab
        return tab.project.journal.last_step(), Overview.of(
            tab.project, tab.user, self._work.faults
        )

    def _load_now(self) -> Overview:
        step, overview = self._load()
        self._tab.param.update(overview_step=step, overview=overview)
        return overview

    def _take(self, loaded: tuple[int, Overview]) -> None:
        if loaded[0] >= self._tab.overview_step:
            self._tab.param.update(overview_step=loaded[0], overview=loaded[1])
        self._work.catch_up()
        if self._behind:
            self.refresh()
