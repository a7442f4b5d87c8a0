"""Reading a project from Python."""

import shutil
from pathlib import Path

import mtsift
import numpy as np
import pytest
from mtsift.data.readers import InputOptions
from mtsift.data.store.result_files import source_at
from support.known_earth import ROBUST
from support.projects import approve, small_project
from support.result_files import write_edi


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_stations_results_and_cubes(tmp_path):
    project = small_project(tmp_path)
    strict = project.variants.add(1, "strict", ROBUST.with_criterion("md"), "reviewer-1")
    approved = project.approvals.result(approve(project, strict.id))
    project.add_station(source_at(write_edi(tmp_path / "old.edi"), InputOptions()), "reviewer-1")
    before, read = contents(project.folder), mtsift.open_project(project.folder)
    site = read.stations["site"]
    assert (site.decision, site.variant) == ("approved", "strict")
    assert site.variants == {"robust": ROBUST, "strict": strict.recipe}
    assert read.event_cube("site").process().impedance.equals(approved.impedance)
    today = mtsift.process(mtsift.open_recording(tmp_path / "raw" / "site.txt"), "robust")
    assert read.result("site", "robust").impedance.equals(today.impedance)
    assert len(read.result("old").period) == len(mtsift.read_result(tmp_path / "old.edi").period)
    for call in (lambda: read.result("sight"), lambda: read.event_cube("old")):
        with pytest.raises(mtsift.MtsiftError):
            call()
    shutil.rmtree(tmp_path / "raw")
    assert read.result("site").impedance.equals(approved.impedance)
    assert contents(project.folder) == before


def test_a_project_of_an_earlier_release_is_not_migrated(tmp_path):
    release = Path(__file__).parents[1] / "release" / "0.2.0"
    before = contents(folder := shutil.copytree(release / "project", tmp_path / "project"))
    result = mtsift.open_project(folder).result("approved")
    exported = mtsift.read_result(release / "exported" / "approved.edi")
    np.testing.assert_allclose(result.usable().impedance, exported.impedance, rtol=1e-5)
    assert contents(folder) == before
