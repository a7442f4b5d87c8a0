"""What users wrote and stored with each release keeps working. Each wrote its own fixtures."""

import json
import shutil
import sqlite3
import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import mtsift
import numpy as np
import pytest
from mtsift.data.project import Project
from mtsift.data.project.overview import Overview
from mtsift.data.project.processing import Processing
from support.commands import run_mtsift
from support.known_earth import misses, simulated
from support.projects import whole_history

HERE = Path(__file__).parent
RELEASES = FIRST, SECOND, THIRD = HERE / "0.1.0", HERE / "0.1.0-7ea406f", HERE / "0.2.0"
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@pytest.mark.slow
@each_release
def test_a_program_written_for_it_finds_the_same(release, tmp_path):
    command = [sys.executable, release / "program.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    now, then = json.loads(done.stdout), json.loads((release / "found.json").read_text())
    for name, values in then.pop("numbers").items():
        assert now["numbers"][name] == pytest.approx(values, rel=1e-3), name
    for name, columns in then.pop("columns").items():
        assert now["columns"][name][: len(columns)] == columns, name
    for name, names in then.pop("names", {}).items():
        assert names and not set(names) - set(now["names"][name]), name
    assert {name: now[name] for name in then} == then


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def is_whole(recipe, text):
    return holds(tomllib.loads(recipe.to_toml()) | {"format": 1}, tomllib.loads(text))


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("*/recipes/*.toml")), ids=lambda path: f"{path.parts[-3]}-{path.stem}"
)
def test_its_recipes_open_whole_and_run(path):
    recipe = mtsift.load_recipe(path)
    assert is_whole(recipe, path.read_text(encoding="utf-8"))
    curve = mtsift.process(simulated().recording(), recipe.changed(rotation=None))
    assert misses(curve, simulated().earth, longest=10).max() < 0.05


@each_release
def test_its_auto_recipe_still_escapes_the_bias_of_steady_noise(release):
    site = simulated("steady-noise", samples=2**18)
    curve = mtsift.process(site.recording(), release / "recipes" / "auto.toml")
    assert np.median(misses(curve, site.earth, 2, 16)) < 0.03


@pytest.mark.parametrize("name", ["result.edi", "result.nc"])
def test_the_first_ones_results_are_read_with_their_verdicts_and_recipe(name):
    result = mtsift.read_result(FIRST / name).rotated(90).usable()
    assert result.apparent_resistivity.values[:8, 1, 0] == pytest.approx(100, 0.03)
    assert set(result.data["element_verdict"].values[:8].ravel()) == {"good"}
    assert mtsift.load_recipe(FIRST / name) == mtsift.load_recipe("robust")


@pytest.mark.parametrize("name", ["result.edi", "result.nc", "result.xml"])
@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda path: path.name)
def test_later_ones_results_are_read_with_their_verdicts_and_recipe(release, name):
    result = mtsift.read_result(release / name)
    assert misses(result, simulated(samples=2**13).earth, longest=5).max() < 0.05
    assert set(result.data["element_verdict"].values[:6, :2].ravel()) == {"good"}
    assert mtsift.load_recipe(release / name) == mtsift.load_recipe("robust")


# The first release's projects are in tests/data/project, with the tests of their migration.
@pytest.fixture
def project(tmp_path):
    return Project(shutil.copytree(SECOND / "project", tmp_path / "project"))


def as_stored(query):
    address = f"{(SECOND / 'project' / 'project.sqlite').as_uri()}?immutable=1"
    with closing(sqlite3.connect(address, uri=True)) as connection:
        return connection.execute(query).fetchall()


def test_the_second_ones_project_opens_whole(project):
    names = ["plain", "automatic", "finished", "referenced", "borrowed", "folder", "renamed"]
    assert list(project.station_names().values()) == names
    assert list(project.changes.removed().values()) == ["removed (removed)"]
    for number, name, state, recipe in as_stored(
        "SELECT id, name, state, recipe FROM variants WHERE NOT deleted AND station < 8"
    ):
        variant, state = project.variants.get(number), state.replace("in review", "draft")
        assert (variant.name, variant.state) == (name, state) and is_whole(variant.recipe, recipe)
    assert set(as_stored("SELECT * FROM history")) <= whole_history(project)
    assert [comment.text for comment in project.comments.of(1)] == ["Noisy coils?", "Below 2 s."]
    assert project.overlays.get(*project.overlays.of(1)).impedance.size
    assert project.people.verify("reviewer-1", "format two password")
    assert {approval.release for approval in project.approvals.all()} == {"0.1.0 (7ea406f)"}
    assert project.station(4).remotes and project.station(5).magnetic


def test_its_history_can_still_be_stepped_through(project):
    draft = next(variant for variant in project.variants.of(1) if variant.name == "a draft")
    project.undoing.take("reviewer-1", redo=True)
    assert project.variants.get(draft.id).recipe.criterion("dd-pol")
    for _ in range(3):
        project.undoing.take("reviewer-1")
    assert project.variants.get(draft.id).recipe == mtsift.load_recipe("robust")


def test_its_approvals_give_the_numbers_that_they_gave(project, tmp_path):
    status, _, said = run_mtsift("export", project.folder, "-o", tmp_path / "out")
    assert status == 0 and "renamed, robust is back in review" in said
    exported = sorted((SECOND / "exported").iterdir())
    assert [f.name for f in sorted(tmp_path.glob("out/*.edi"))] == [f.name for f in exported]
    for file in exported:
        then, now = map(mtsift.read_result, (file, tmp_path / "out" / file.name))
        for part in ("value", "variance"):
            np.testing.assert_allclose(now.data[part], then.data[part], 1e-5, err_msg=file.name)


@pytest.mark.parametrize("station", [1, 2, 4, 5, 6])
def test_its_stations_still_give_the_approved_values_from_their_raw_data(project, station):
    variant = project.variants.of(station)[0]
    approved = project.approvals.result(project.approvals.of(variant.id))
    today = Processing(project).transfer_function(variant)
    np.testing.assert_allclose(today.impedance, approved.impedance, 1e-3)


@pytest.fixture
def third(tmp_path):
    return Project(shutil.copytree(THIRD / "project", tmp_path / "project"))


def test_each_station_of_the_third_keeps_the_state_that_it_showed(third, tmp_path):
    shown = json.loads((THIRD / "shown.json").read_text())["stations"]
    rows = {row.name: row for row in Overview.of(third).rows}
    assert {
        name: [row.review.replace("undecided", "draft"), third.variants.get(row.variant).name]
        for name, row in rows.items()
    } == shown
    assert {row.decision.author for row in rows.values() if row.is_decided} == {"reviewer-2"}
    assert [name for name, row in rows.items() if row.requests] == ["asked", "asked again"]
    assert (third.folder / "project.format-3.sqlite").is_file()

    status, _, said = run_mtsift("export", third.folder, "-o", tmp_path / "out", "--modem")
    assert status == 0 and "twice has several approved variants; the last, robust," in said
    exported = sorted((THIRD / "exported").iterdir())
    assert [f.name for f in sorted(tmp_path.glob("out/*.edi"))] == [f.name for f in exported]
    for file in exported:
        then, now = map(mtsift.read_result, (file, tmp_path / "out" / file.name))
        np.testing.assert_allclose(now.impedance, then.impedance, 1e-6, err_msg=file.name)
    assert mtsift.read_result(tmp_path / "out" / "renamed.edi").station.name == "renamed"


def test_the_thirds_box_for_all_outputs_still_acts_on_each_ones_own_element(third):
    edited = next(variant for variant in third.variants.of(2) if variant.recipe.edits)
    kept = Processing(third).transfer_function(edited).data["kept"].values.tolist()
    assert kept == json.loads((THIRD / "shown.json").read_text())["kept"]


def test_the_thirds_steps_can_be_undone_and_its_stations_decided_anew(third):
    for _ in range(2):
        third.undoing.take("reviewer-1")
    assert "gone" in [variant.name for variant in third.variants.of(1)] and third.overlays.of(1)
    twice = next(row for row in Overview.of(third).rows if row.name == "twice")
    third.decisions.decide(twice.decision, third.variants.get(twice.variant), "rejected", "a")
    assert not [one for one in third.approvals.of_station(twice.id) if one.stands]
