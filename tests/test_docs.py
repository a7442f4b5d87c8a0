"""The manual's commands and code run, and what it names exists."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import mtsift
import pytest
from mtsift.core.cleaning.settings import Cleaning
from mtsift.core.recipes.registry import CRITERIA, ESTIMATORS, kinds
from mtsift.core.spectra.settings import Spectra
from mtsift.core.statistics.registry import STATISTICS
from mtsift.data.synthetic.demo import STATIONS, true_earth
from support.known_earth import misses

ROOT = Path(__file__).parents[1]
PAGES = {path.stem: path for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def blocks(page, language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.M | re.S))


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    for station in STATIONS:
        station.write(folder)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "language", "written"),
    [
        ("tutorial", "sh", "pump-chen.edi"),
        ("recipes", "sh", "results/synthetic-quiet.edi"),
        ("checks", "sh", "pump.json"),
        ("remotes", "sh", "results/synthetic-b2.edi"),
        ("team", "sh", "published/report.html"),
        ("survey", "sh", "published/report.html"),
        ("python", "python", "pump.edi"),
        ("event_cube", "python", "own.edi"),
    ],
)
def test_the_examples_run(demo, tmp_path, page, language, written):
    if language == "sh" and not shutil.which("sh"):
        pytest.skip("no POSIX shell")
    shutil.copytree(demo, tmp_path / "demo")
    (tmp_path / "mine.toml").write_text(blocks(page, "toml"))
    program = ["sh", "-ec"] if language == "sh" else [sys.executable, "-c"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [*program, blocks(page, language)],
        cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True, check=False,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr
    assert (tmp_path / written).stat().st_size > 1000


@pytest.mark.slow
def test_the_notebook_runs_and_its_criterion_finds_the_earth(demo, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    notebook, names = json.loads((ROOT / "docs" / "event_cube.ipynb").read_bytes()), {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert {"remote1_ex", "remote1_ey"} < set(names["spectra"]["channel"].values)
    earth = true_earth(names["local"].station.name)
    worst = {name: misses(curve, earth, 1, 20).max() for name, curve in names["results"].items()}
    assert worst["own"] < 0.03 and worst["chen"] < 0.03 < worst["robust"]
    assert misses(names["by_mask"], earth, 1, 20).max() < 0.1


def test_every_setting_and_public_name_is_described():
    models = kinds(CRITERIA) | kinds(ESTIMATORS)
    fields = {name for m in (*models.values(), Cleaning, Spectra) for name in m.model_fields}
    for page, names in (("methods", {*models, *STATISTICS, *fields}), ("python", mtsift.__all__)):
        described = set(re.findall(r"`([\w-]+)", text_of(page))) | {"enabled", "outputs"}
        assert not set(names) - described


@pytest.mark.slow
def test_the_worked_example_runs_and_its_best_variants_find_the_earth(demo, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    results = runpy.run_path(str(ROOT / "docs" / "compare_variants.py"))["results"]
    earth = true_earth("synthetic-pump")
    worst = {name: misses(result, earth, 2, 20).max() for name, result in results.items()}
    assert worst["auto"] < 0.05 and worst["DD_pol and MD"] < 0.1 and not worst["robust"] < 0.5
    assert mtsift.load_recipe("pump.edi") == mtsift.load_recipe("auto")


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_and_paths_lead_somewhere(page):
    text = text_of(page)
    links = [PAGES[page].parent / link for link in re.findall(r"\]\((?!https:)([\w./-]+)", text)]
    paths = [ROOT / p for p in re.findall(r"`((?:core|data|dashboard|tests)/[\w./]*)`", text)]
    assert not [path for path in links + paths if not path.exists()]


@pytest.mark.parametrize("top", ["core", "data", "dashboard"])
def test_the_architecture_lists_each_folder_in_the_order_that_is_checked(top):
    table = text_of("architecture").split(f"| In `{top}/` |")[1].split("\n\n")[0]
    listed = [re.findall(r"`(\w+)", row.split("|")[1]) for row in table.splitlines()[2:]]
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    layers = next(c for c in contracts["contracts"] if c.get("containers") == [f"mtsift.{top}"])
    assert [" | ".join(row) for row in listed] == layers["layers"][::-1] and layers["exhaustive"]


def test_the_conda_environment_and_the_pins_agree_with_the_package():
    from packaging.requirements import Requirement

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    conda = re.findall(r"^ +- (\S+>=\S+)$", (ROOT / "environment.yml").read_text(), re.M)
    everywhere = [needed for needed in project["dependencies"] if ";" not in needed]
    assert sorted(conda) == sorted([f"python{project['requires-python']}", *everywhere])
    pins = dict(
        re.findall(
            r"^(\S+)==(\S+)$", (ROOT / "constraints.txt").read_text().replace("_", "-"), re.M
        )
    )
    for needed in map(Requirement, everywhere):
        assert pins[needed.name] in needed.specifier
