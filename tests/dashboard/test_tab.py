"""The page's state and its jobs, without a browser."""

import queue
import threading
from typing import Literal

import mtsift
import numpy as np
import pytest
from mtsift.core.selection.criteria.base import Criterion
from mtsift.dashboard.controls.forms import SettingsForm
from mtsift.dashboard.plots.frames import OUTSIDE, UNDEFINED, _cells
from mtsift.dashboard.state import contention
from mtsift.dashboard.state.jobs import Jobs
from mtsift.dashboard.state.roster import Roster
from mtsift.dashboard.state.set_up_changes import Entry as Entered
from mtsift.dashboard.state.survey_work import Batch
from mtsift.dashboard.state.tab import Tab
from mtsift.dashboard.state.view_state import ViewState
from mtsift.dashboard.state.workspace import Workspace
from mtsift.data.project import Source
from mtsift.data.project.overview import Overview
from mtsift.data.readers import InputOptions
from pydantic import Field
from support.browser import until
from support.known_earth import ROBUST
from support.projects import approve, settle, small_project, write_site


@pytest.fixture
def opened(tmp_path):
    ticks = queue.Queue()
    tab = Tab(Workspace(small_project(tmp_path), tmp_path), "reviewer-1", ticks.put, ViewState())
    tab.reload()
    return tab, lambda: settle(ticks, tab.jobs)


def test_only_the_latest_request_is_shown_and_stale_ones_never_start():
    ticks, release, started, shown = queue.Queue(), threading.Event(), [], []
    jobs = Jobs(ticks.put, pytest.fail, lambda _: None)
    for number in range(20):
        jobs.submit(
            "lane", lambda _, n=number: (started.append(n), release.wait(), n)[2], shown.append
        )
    release.set()
    settle(ticks, jobs)
    assert started == [0, 19] and shown == [19]


def test_the_notice_of_two_on_one_setting_never_names_a_value_that_is_gone(opened, monkeypatch):
    tab, wait = opened

    def other_sets(kind, threshold):
        variant = tab.project.variants.get(1)
        recipe = variant.recipe.with_criterion(kind, threshold=threshold)
        tab.project.variants.change(variant, recipe, "reviewer-2")
        wait()

    tab.change(lambda recipe: recipe.with_criterion("md", threshold=2))
    monkeypatch.setattr(contention, "AT_ONCE", float("inf"))
    other_sets("md", 4)
    notice = "You and reviewer-2 both changed MD threshold. It is now 4, as reviewer-2 set it."
    assert tab.message == notice
    monkeypatch.setattr(contention, "AT_ONCE", 0)
    other_sets("dd-pol", 0.5)
    assert tab.message == notice
    other_sets("md", 5)
    assert tab.message == ""
    tab.say("Something else.")
    other_sets("md", 6)
    assert tab.message == "Something else."


def test_a_dragged_slider_ends_on_its_last_value_and_is_one_step(opened):
    tab, wait = opened
    wait()
    seen = []
    tab.on(
        "curves pending",
        lambda: seen.append(tab.pending or tab.curves.result.recipe == tab.variant.recipe),
    )
    for threshold in np.linspace(3, 1.5, 16):
        tab.change(lambda recipe, t=threshold: recipe.with_criterion("md", threshold=t))
    wait()
    assert all(seen) and not tab.pending
    expected = mtsift.process(tab.project.site(1).local, tab.variant.recipe)
    assert tab.curves.result.transfer_function.data.identical(expected.data)
    tab.undo()
    assert tab.variant.recipe.criteria == ()


def test_moved_data_give_a_sentence(opened, tmp_path):
    tab, wait = opened
    wait()
    (tmp_path / "raw" / "site.txt").unlink()
    ticks = queue.Queue()
    again = Tab(Workspace(tab.project, tmp_path), "reviewer-2", ticks.put, ViewState())
    again.reload()
    settle(ticks, again.jobs)
    assert "The raw data have moved" in again.message and again.focus is None


def test_a_closed_tab_stops_listening(opened):
    tab, wait = opened
    wait()
    tab.close()
    assert len(tab.project.journal.listeners) == 0


def test_a_link_with_nonsense_still_opens():
    view_state = ViewState.from_address(
        {"station": "2", "period": "-1", "view": "<b>", "output": "ey"}
    )
    assert view_state == ViewState(station=2, output="ey")


def test_a_new_criterion_gets_its_controls_from_its_definition():
    class Invented(Criterion):
        kind: Literal["invented"] = "invented"
        size: float = Field(2.5, description="How large.")
        shape: Literal["round", "flat"] = "flat"

    heard = []
    form = SettingsForm(
        Invented, lambda *change: heard.append(change), ["size", "shape", "outputs"]
    )
    form.show(Invented())
    assert 'value="2.5"' in form.layout.html and 'value="flat" selected' in form.layout.html
    for name, text in {"size": "4", "shape": "round", "outputs": "ex, hz"}.items():
        form.enter(Entered(name, name, text))
    assert Invented(**dict(heard)) == Invented(size=4, shape="round", outputs=("ex", "hz"))


def test_binning_is_numpys():
    x, y = np.random.default_rng(0).normal(size=(2, 5000))
    x[0] = np.nan
    cells = _cells(x, y, (-2, 1), (-1, 2), (7, 9))
    expected = np.histogram2d(y[1:], x[1:], (7, 9), [(-1, 2), (-2, 1)])[0]
    np.testing.assert_array_equal(np.bincount(cells[cells >= 0], minlength=63), expected.ravel())
    assert cells[0] == UNDEFINED and np.sum(cells == OUTSIDE) == 4999 - expected.sum()


@pytest.fixture
def three(tmp_path):
    project = small_project(tmp_path)
    for _ in range(2):
        project.add_station(project.station(1).source, "reviewer-1", variants={"robust": ROBUST})
    return Workspace(project, tmp_path)


@pytest.mark.parametrize("stop", ["cancel", "removal"])
def test_work_on_many_stops_between_stations_and_keeps_what_is_done(three, stop):
    work, removed = three.work, threading.Event()
    batch = Batch("Applying", "reviewer-1", lambda: not removed.is_set())
    three.processing.listeners.subscribe(work.cancel if stop == "cancel" else removed.set)
    work.apply(batch, [1, 2, 3], "chen", mtsift.load_recipe("chen"))
    until(lambda: not work.busy)
    rows = Overview.of(three.project).rows
    assert [(row.variant_name, bool(row.summary)) for row in rows] == [
        ("chen", True),
        ("robust", False),
        ("robust", False),
    ]
    assert (batch.done, batch.total, batch.faults) == (1, 3, [])


def test_a_station_that_fails_does_not_stop_the_others(three, tmp_path):
    lost = write_site(tmp_path / "lost.txt")
    three.project.set_data(2, Source(lost, InputOptions()), (), "reviewer-1")
    lost.unlink()
    three.work.catch_up()
    until(lambda: not three.work.busy)
    first, *others = Overview.of(three.project, faults=three.work.faults).by_need()
    assert first.id == 2 and "have moved" in first.need[1] and all(row.summary for row in others)


def test_next_leads_to_each_station_that_needs_a_look_in_turn(three):
    approve(three.project, 1)
    three.project.comments.add(3, "Look at this", "reviewer-2")
    ticks, visited = queue.Queue(), []
    tab = Tab(three, "reviewer-1", ticks.put, ViewState())
    tab.reload()
    roster = Roster(tab)
    for _ in range(3):
        roster.open_neediest()
        visited.append(tab.station.id)
    settle(ticks, tab.jobs)
    assert visited == [3, 2, 3]
