"""A corrected reader sends the approvals that it touches back for review."""

import shutil
from dataclasses import replace

import pytest
from mtsift.data.project import Project, Source
from mtsift.data.project.processing import Processing
from mtsift.data.readers import InputOptions
from support.known_earth import ROBUST
from support.logger_physics import lemi423_half_space
from support.projects import approve, small_project


def as_of_an_old_release(project, factor=1):
    """Its approval, of today's impedance times `factor`."""
    variant, processing = project.variants.get(1), Processing(project)
    result = processing.transfer_function(variant)
    old = replace(result, data=result.data.assign(value=result.data["value"] * factor))
    project.approvals.approve(variant, project.station(1), old, "reviewer-2")
    project.database.rows("UPDATE approvals SET version = '0.2.0', program = 'other'")


def checked(project):
    return Processing(project).check(project.approvals.of(1))


@pytest.fixture
def project(tmp_path):
    options = InputOptions(**lemi423_half_space(tmp_path / "site"))
    project = Project(tmp_path / "project", create=True)
    project.add_station(Source(tmp_path / "site", options), "reviewer-1", variants={"a": ROBUST})
    return project


def test_other_numbers_are_put_down_to_the_correction(project):
    as_of_an_old_release(project, -0.4)
    found = checked(project)
    assert found.needs_review and "LEMI-423's H were corrected" in found.reason
    assert "is now wrong" in found.reason


def test_it_is_flagged_without_its_files_and_cleared_if_they_give_the_same(project, tmp_path):
    as_of_an_old_release(project)
    shutil.move(tmp_path / "site", tmp_path / "away")
    found = checked(project)
    assert found.needs_review and "out of reach" in found.reason and "LEMI-423" in found.reason
    shutil.move(tmp_path / "away", tmp_path / "site")
    assert not checked(project).concern


def test_an_approval_of_today_is_only_offline(project, tmp_path):
    approve(project)
    shutil.rmtree(tmp_path / "site")
    assert checked(project).concern == "offline"


def test_other_formats_are_not_put_down_to_a_correction(tmp_path):
    as_of_an_old_release(project := small_project(tmp_path), 2)
    assert checked(project).reason.startswith("The method has changed")
    project.approvals.flag(project.approvals.of(1))
    shutil.rmtree(tmp_path / "raw")
    assert checked(project).concern == "offline"
