"""Small recordings on disk, and projects that hold them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from mtsift.core.selection.edits import Brush
from mtsift.core.selection.regions import Box, Range
from mtsift.data.project import Project, Source
from mtsift.data.project.processing import Processing
from mtsift.data.readers import InputOptions
from mtsift.data.store.revisions import text_of
from mtsift.data.synthetic.simulation import ROWS
from support.known_earth import ROBUST, simulated

MARKUP = '<img src=x onerror="console.error(1)"><b>&amp;'
_OTHER_METHOD = """

def _unweighted(self, recipe, runner=DEFAULT_RUNNER, _result=EventCube.result):
    from dataclasses import replace

    result = _result(self, recipe.changed(estimator={"kind": "least-squares"}), runner)
    curve = replace(result.transfer_function, recipe=recipe.to_toml())
    return replace(result, recipe=recipe, transfer_function=curve)


EventCube.result = _unweighted
"""


def write_site(
    path, noise="two-clusters", samples=2**15, seed=1, rate_line="# sample rate: 8 Hz\n", rows=5
):
    path.parent.mkdir(parents=True, exist_ok=True)
    header = rate_line + " ".join(ROWS[:rows])
    np.savetxt(
        path, simulated(noise, seed, samples).fields[:rows].T, "%.7g", header=header, comments=""
    )
    return path


def small_project(folder, station=None):
    project = Project(folder / "project", create=True)
    source = Source(write_site(folder / "raw" / "site.txt"), InputOptions(station=station))
    project.add_station(source, "reviewer-1", variants={"robust": ROBUST})
    return project


def approve(project, variant=1, author="reviewer-2"):
    Processing(project).approve(project.variants.get(variant), author)
    return project.approvals.of(variant)


def later_release(folder):
    """The environment for a copy of the program whose estimators have lost their weights."""
    root = Path(__file__).parents[2]
    shutil.copytree(root / "api", folder / "mtsift")
    for part in ("core", "data", "dashboard", "cli"):
        shutil.copytree(root / part, folder / "mtsift" / part)
    with (folder / "mtsift" / "core" / "processing" / "event_cube.py").open("a") as source:
        source.write(_OTHER_METHOD)
    return os.environ | {"PYTHONPATH": str(folder)}


def rejection(second, note=""):
    region = Box(ranges=(Range(statistic="time", lower=second, upper=second + 100),))
    return Brush(action="reject", region=region, note=note)


def mtsift_command(*arguments, **options):
    command = [sys.executable, "-m", "mtsift.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def whole_history(project):
    """Its steps as formats 1 and 2 stored them, each with its whole recipes."""
    rows, steps = project.database.rows, set()
    for step in map(dict, rows("SELECT * FROM history")):
        for later in ("lost", "action", "effects", "decision"):
            del step[later]
        for side in ("before", "after"):
            if step["variant"] and step[side]:
                step[side] = text_of(rows, step["variant"], step[side])
        steps.add(tuple(step.values()))
    return steps


def settle(ticks, jobs):
    while not (jobs.idle and ticks.empty()):
        ticks.get(timeout=120)()
