"""What users wrote and stored with release 0.1.0 keeps working. That release wrote the fixtures."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import mtsift
import numpy as np
import pytest
from support.known_earth import misses, simulated

RELEASE = Path(__file__).with_name("0.1.0")


def test_a_program_written_for_it_finds_the_same(tmp_path):
    command = [sys.executable, RELEASE / "program.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    now, then = json.loads(done.stdout), json.loads((RELEASE / "found.json").read_text())
    for name, values in then.pop("numbers").items():
        assert now["numbers"][name] == pytest.approx(values, rel=1e-3), name
    for name, columns in then.pop("columns").items():
        assert now["columns"][name][: len(columns)] == columns, name
    assert {name: now[name] for name in then} == then


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("path", sorted(RELEASE.glob("recipes/*.toml")), ids=lambda path: path.stem)
def test_its_recipes_open_whole_and_run(path):
    recipe, stored = mtsift.load_recipe(path), tomllib.loads(path.read_text(encoding="utf-8"))
    del stored["format"]
    assert holds(tomllib.loads(recipe.to_toml()), stored)
    curve = mtsift.process(simulated().recording(), recipe)
    assert misses(curve, simulated().earth, longest=10).max() < 0.05


def test_its_auto_recipe_still_escapes_the_bias_of_steady_noise():
    site = simulated("steady-noise", samples=2**18)
    curve = mtsift.process(site.recording(), RELEASE / "recipes" / "auto.toml")
    assert np.median(misses(curve, site.earth, 2, 16)) < 0.03


@pytest.mark.parametrize("name", ["result.edi", "result.nc"])
def test_its_results_are_read_with_their_verdicts_and_recipe(name):
    result = mtsift.read_result(RELEASE / name).rotated(90).usable()
    assert result.apparent_resistivity.values[:8, 1, 0] == pytest.approx(100, 0.03)
    assert set(result.data["element_verdict"].values[:8].ravel()) == {"good"}
    assert mtsift.load_recipe(RELEASE / name) == mtsift.load_recipe("robust")
