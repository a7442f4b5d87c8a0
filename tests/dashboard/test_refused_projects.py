"""A project that is refused stays as it was, and none reaches out of the root through a link."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from mtsift.core.support.errors import MtsiftError
from mtsift.dashboard.state.projects import Projects
from mtsift.dashboard.state.workspace import Workspace
from mtsift.data.project import Project
from support.commands import run_mtsift

FORMAT_1 = Path(__file__).parents[1] / "data" / "project" / "format_1" / "project.sql"


@pytest.fixture
def projects(tmp_path):
    return Projects(Workspace(Project(tmp_path / "root/served", create=True), tmp_path / "root"))


def old_project(folder, changes="DELETE FROM people"):
    folder.mkdir()
    with closing(sqlite3.connect(folder / "project.sqlite")) as connection:
        connection.executescript(f"{FORMAT_1.read_text()};\n{changes}")
    return folder


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("", "a sign-in of its own"),
        (
            "DELETE FROM people; UPDATE stations SET source=replace(source, 'site', '../../site')",
            "data outside the served folder",
        ),
    ],
)
def test_a_refused_project_is_not_migrated(projects, tmp_path, changes, words):
    before = contents(folder := old_project(tmp_path / "root/old", changes))
    with pytest.raises(MtsiftError, match=words):
        projects.open("old")
    assert contents(folder) == before


def test_one_that_is_let_in_is_migrated_once(projects, tmp_path):
    folder = old_project(tmp_path / "root/old")
    assert projects.open("old").project.station_names() == {1: "S-01"}
    assert [file.name for file in folder.glob("project.*.sqlite")] == ["project.format-1.sqlite"]


@pytest.mark.parametrize("name", ["project.sqlite", "cache", "uploads"])
def test_a_link_out_of_the_root_is_refused_by_page_and_command(projects, tmp_path, name):
    outside, folder = old_project(tmp_path / "outside"), old_project(tmp_path / "root/linked")
    (folder / name).unlink(missing_ok=True)
    (folder / name).symlink_to(outside / name)
    before = contents(tmp_path)
    with pytest.raises(MtsiftError, match=f"{name} links to a place outside"):
        projects.open("linked")
    done = run_mtsift("serve", folder, "--root", tmp_path / "root", "--no-browser", "--port", 0)
    assert done.returncode and f"{name} links to" in " ".join(done.stderr.split())
    assert contents(tmp_path) == before
