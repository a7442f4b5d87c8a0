"""A full disk during an export, and a sync client that replaces the project's file."""

import errno
import itertools
import os
import shutil
import sys

import pytest
from mtsift.core.support.errors import OutputError
from mtsift.data.project import Project, ProjectError, Source
from mtsift.data.readers import InputOptions
from mtsift.data.support.whole_files import write_together
from support.commands import run_mtsift
from support.known_earth import ROBUST
from support.projects import approve, write_site

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be replaced")


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path / "project", create=True)
    path = write_site(tmp_path / "site.txt", "quiet", 2**12)
    source = Source(path, InputOptions(latitude=10, longitude=20))
    project.add_station(source, "reviewer-1", variants={"robust": ROBUST})
    return project


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_full_disk_leaves_the_last_export_as_it_was(project, tmp_path, monkeypatch):
    approve(project)
    (out := tmp_path / "out").mkdir()
    for name in ("site.edi", "modem.dat", "report.html"):
        (out / name).write_text("earlier")
    before, written = contents(out), itertools.count()

    def fill_up(_):
        if next(written) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    done = run_mtsift("export", project.folder, "-o", out, "--modem")
    said = " ".join(done.stderr.split())
    assert done.returncode and "No space left" in said and "None of the" in said
    assert contents(out) == before


def test_if_one_file_cannot_be_replaced_the_new_ones_are_named(tmp_path):
    (tmp_path / "b").mkdir()
    with pytest.raises(OutputError, match=r"These are new: a\. These were not written.*: b, c\."):
        write_together({tmp_path / name: b"new" for name in "abc"})
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a", "b"]


@posix_only
@pytest.mark.parametrize("next_step", ["write", "read", "close"])
def test_a_replaced_project_file_is_named_and_both_versions_are_kept(project, tmp_path, next_step):
    theirs = shutil.copy(project.database.path, tmp_path / "theirs")
    project.people.set_password("added here", "a long test password")
    content = theirs.read_bytes()
    theirs.replace(project.database.path)

    if next_step == "write":
        for _ in range(2):
            with pytest.raises(ProjectError, match=r"sync client.*project\.replaced\.sqlite"):
                project.variants.add(1, "another", ROBUST, "reviewer-1")
    elif next_step == "read":
        assert project.people.names() == ["added here"]
    else:
        project.database.close()

    assert project.database.path.read_bytes() == content
    (kept,) = project.folder.glob("project.replaced*")
    (tmp_path / "again").mkdir()
    shutil.copy(kept, tmp_path / "again" / "project.sqlite")
    assert Project(tmp_path / "again").people.names() == ["added here"]
