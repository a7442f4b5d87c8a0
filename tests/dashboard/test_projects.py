"""Making and opening projects from the page keeps to the served one's limits."""

import pytest
from mtsift.core.support.errors import MtsiftError
from mtsift.dashboard.state.projects import Projects
from mtsift.dashboard.state.workspace import Workspace
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from support.projects import small_project, write_site


@pytest.fixture
def root(tmp_path):
    return tmp_path / "root"


@pytest.fixture
def projects(root):
    return Projects(Workspace(small_project(root), root))


def test_a_new_project_is_empty_listed_and_opened_once(projects, root):
    made = projects.make("line 2")
    assert not made.project.station_names() and Project.is_at(root / "line 2")
    assert projects.listed() == ["line 2"] and projects.open("line 2") is made
    assert projects.open("project") is projects.open("") is projects.served


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("../beside", "outside the served folder"),
        ("raw", "cannot hold a new project"),
        ("project", "cannot hold a new project"),
        ("no/such/place", "cannot hold a new project"),
        ("project/uploads/mine", "uploads"),
        (" ", "project's folder"),
    ],
)
def test_a_folder_that_cannot_hold_one_is_refused(projects, tmp_path, name, words):
    before = set(tmp_path.rglob("*"))
    with pytest.raises(MtsiftError, match=words):
        projects.make(name)
    assert set(tmp_path.rglob("*")) == before


def test_no_project_opens_a_way_round_the_root_or_a_sign_in(projects, root, tmp_path):
    outside = Source(write_site(tmp_path / "private.txt", samples=2**13), InputOptions())
    Project(root / "reaching", create=True).add_station(outside, "reviewer-1")
    Project(root / "locked", create=True).people.set_password("reviewer-1", "a long test password")
    Project(tmp_path / "beside", create=True)
    refusals = {
        "reaching": "has data outside the served folder",
        "locked": "a sign-in of its own",
        "../beside": "outside the served folder",
        str(tmp_path / "beside"): "outside the served folder",
    }
    for name, words in [*refusals.items()] * 2:
        with pytest.raises(MtsiftError, match=words):
            projects.open(name)
