"""Files that change after they were opened are noticed, and no fragment is approved."""

import os
import queue

import pytest
from mtsift.dashboard.bars.notices import ChangedFilesBar
from mtsift.dashboard.state.tab import Tab
from mtsift.dashboard.state.view_state import ViewState
from mtsift.dashboard.state.workspace import Workspace
from mtsift.data.project import Project, Source
from mtsift.data.project.processing import Processing
from mtsift.data.readers import InputOptions
from mtsift.data.store.sources import DataChanged
from support.known_earth import ROBUST
from support.projects import settle, write_site


def half_copied(path):
    """Returns what finishes the copy."""
    lines = write_site(path, "quiet", 2**13).read_text().splitlines(keepends=True)
    path.write_text("".join(lines[: len(lines) // 2]))
    return lambda: path.write_text("".join(lines))


def project_of(folder, path, *remotes):
    project = Project(folder / "project", create=True)
    local, *others = (Source(each, InputOptions()) for each in (path, *remotes))
    project.add_station(local, "reviewer-1", others, variants={"robust": ROBUST})
    return project


def approve_shown(tab):
    curve = tab.curves.result.transfer_function
    tab.workspace.processing.approve_result(tab.variant, tab.station, curve, tab.user)


def test_a_reload_notices_a_finished_copy_and_offers_todays_data(tmp_path):
    finish, ticks = half_copied(tmp_path / "site.txt"), queue.Queue()
    workspace = Workspace(project_of(tmp_path, tmp_path / "site.txt"), tmp_path)

    def load_page():
        tab = Tab(workspace, "reviewer-1", ticks.put, ViewState())
        tab.reload()
        bar = ChangedFilesBar(tab)
        settle(ticks, tab.jobs)
        return tab, bar

    early, bar = load_page()
    fragment = early.curves.result.transfer_function
    assert not bar.pane.visible
    finish()

    tab, bar = load_page()
    assert tab.curves is None and "have changed" in tab.message
    assert bar.pane.visible and "Take today" in bar.pane.html
    with pytest.raises(DataChanged, match="have changed since this curve"):
        approve_shown(early)

    bar.take_todays_data(str(tab.station.id))
    settle(ticks, tab.jobs)
    settle(ticks, early.jobs)
    for each in (tab, early):
        assert each.curves.result.transfer_function.period[-1] > fragment.period[-1]
    assert not bar.pane.visible
    approve_shown(tab)
    assert workspace.project.approvals.of(1).stands


def test_a_remote_that_grew_is_noticed_too(tmp_path):
    finish = half_copied(tmp_path / "remote.txt")
    local = write_site(tmp_path / "site.txt", samples=2**12)
    processing = Processing(project := project_of(tmp_path, local, tmp_path / "remote.txt"))
    processing.transfer_function(project.variants.get(1))
    processing.require_unchanged(project.station(1))
    finish()
    with pytest.raises(DataChanged):
        processing.require_unchanged(project.station(1))
    with pytest.raises(DataChanged, match=r"remote\.txt"):
        processing.transfer_function(project.variants.get(1))


def test_an_earlier_curve_stays_refused_after_someone_has_opened_the_new_files(tmp_path):
    """A calibration is not in the fingerprint, so only its date tells."""
    path = write_site(tmp_path / "site.txt", "quiet", 2**12)
    processing = Processing(project := project_of(tmp_path, path))
    variant, station = project.variants.get(1), project.station(1)
    earlier = processing.transfer_function(variant)
    os.utime(path, (1e9, 1e9))
    todays = processing.transfer_function(variant)
    with pytest.raises(DataChanged):
        processing.require_unchanged(station, earlier)
    processing.require_unchanged(station, todays)


def test_a_project_among_the_raw_data_is_no_change_of_them(tmp_path):
    write_site(tmp_path / "site.txt", "quiet", 2**12)
    processing = Processing(project := project_of(tmp_path, tmp_path))
    processing.transfer_function(project.variants.get(1))
    assert any(project.cache_folder.iterdir())
    processing.require_unchanged(project.station(1))
