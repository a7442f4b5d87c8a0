"""A page's state and actions with no browser, for sequences of actions and for late ones."""

import queue
import time
from contextlib import contextmanager

from mtsift.dashboard.state.deciding import Deciding
from mtsift.dashboard.state.many import Many
from mtsift.dashboard.state.roster import Roster
from mtsift.dashboard.state.screen import made_on
from mtsift.dashboard.state.tab import Tab
from mtsift.dashboard.state.view_state import ViewState
from mtsift.dashboard.state.workspace import Workspace
from mtsift.data.project import Project, Source
from mtsift.data.project.publishing import ApprovedSurvey
from mtsift.data.readers import InputOptions
from support.known_earth import ROBUST
from support.projects import write_site


def survey(folder, names=("S1", "S2", "S3"), samples=2**13):
    """Sound stations on a line, each with the one variant `robust`."""
    project, path = Project(folder / "project", create=True), folder / "raw" / "site.txt"
    write_site(path, "quiet", samples)
    for at, name in enumerate(names):
        options = InputOptions(station=name, latitude=-30 - at / 100, longitude=137)
        project.add_station(Source(path, options), "crew", variants={"robust": ROBUST})
    return project


class Office:
    """One server, and the people at it."""

    def __init__(self, project):
        self.project, self.ticks, self.desks = project, queue.Queue(), []
        self.workspace = Workspace(project, project.folder.parent)

    def desk(self, user, **where):
        self.desks.append(Desk(self, user, ViewState(**where)))
        self.settle()
        return self.desks[-1]

    def settle(self):
        deadline = time.monotonic() + 120
        while True:
            is_done = not self.workspace.work.busy and all(d.tab.jobs.idle for d in self.desks)
            try:
                self.ticks.get(timeout=0.002)()
            except queue.Empty:
                if is_done:
                    return
                assert time.monotonic() < deadline

    def exported(self):
        """The names inside the results that the survey's exports are made of."""
        found = ApprovedSurvey.of(self.workspace.processing)
        return [one.result.station.name for one in found.results]

    def states(self):
        names = self.project.station_names()
        return {name: self.project.decisions.of(id_).state for id_, name in names.items()}

    def close(self):
        self.workspace.work.cancel()
        self.settle()
        for desk in self.desks:
            desk.tab.close()
        self.project.database.close()


class Desk:
    def __init__(self, office, user, view_state):
        self.tab = Tab(office.workspace, user, office.ticks.put, view_state)
        self.tab.reload()
        self.roster = Roster(self.tab)
        self.deciding, self.many = Deciding(self.tab, self.roster), Many(self.tab)
        self._office = office

    def look(self, **changes):
        self.tab.look(**changes)
        self._office.settle()

    def decide(self, state, and_next=False):
        self.deciding.decide(state, and_next)
        self._office.settle()

    def frozen(self):
        """For actions that are made on the screen as it is now, and arrive later."""
        number = self.tab.screen.number

        @contextmanager
        def arriving():
            with made_on(number):
                yield
            self._office.settle()

        return arriving
