"""Write this folder's recipes, results and project with release 0.2.0, and never a later one."""

import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import mtsift
import numpy as np
from mtsift.core.recipes.builtin import NAMES
from mtsift.core.selection.edits import Brush
from mtsift.data.project import Project, Source
from mtsift.data.project.overview import Overview
from mtsift.data.project.processing import Processing
from mtsift.data.readers import InputOptions
from mtsift.data.synthetic.noises import simulate

HERE = Path(__file__).resolve().parent
AUTO, ROBUST = mtsift.load_recipe("auto"), mtsift.load_recipe("robust")
ONE, TWO = "reviewer-1", "reviewer-2"
# For all outputs, so that each applies it to its own element.
BOX = {"kind": "box", "ranges": [{"statistic": "z2_real", "upper": 0}]}
BRUSHED = ROBUST.with_edit(Brush.checked({"action": "reject", "region": BOX, "drawn_at": 1}))


def write_recipes_and_results():
    (HERE / "recipes").mkdir(exist_ok=True)
    for name in NAMES:
        (HERE / "recipes" / f"{name}.toml").write_text(mtsift.load_recipe(name).to_toml())
    result = mtsift.process(simulate("quiet", 1, 2**13).recording(), ROBUST)
    for suffix in ("edi", "nc", "xml"):
        mtsift.write_result(result, HERE / f"result.{suffix}")


def write_project(folder):
    (raw := folder / "raw").mkdir(parents=True)
    np.savetxt(raw / "a.txt", simulate("quiet", 1, 2048).fields.T, "%.5g", header="hx hy ex ey hz")
    project = Project(folder, create=True)
    processing, variants = Processing(project), project.variants

    def add(name, *steps):
        """Each step is a variant's name and the state that it is given."""
        place = {"latitude": -30 - len(project.stations()) / 100, "longitude": 137}
        source = Source(raw / "a.txt", InputOptions(station=name, sample_rate=8, **place))
        station = project.add_station(source, ONE, variants={"robust": ROBUST, "auto": AUTO})
        for title, state in steps:
            variant = next(v for v in variants.of(station.id) if v.name == title)
            if state == "approved":
                processing.approve(variant, TWO)
            elif state == "edited":
                variants.change(variant, BRUSHED, ONE)
            else:
                variants.review(variant, state, TWO)
        return station

    add("untouched")
    edited = add("edited", ("robust", "edited"))
    add("approved", ("robust", "approved"))
    add("rejected", ("auto", "rejected"))
    add("asked", ("robust", "in review"))
    add("twice", ("auto", "approved"), ("robust", "approved"))
    add("one of each", ("robust", "approved"), ("auto", "rejected"))
    add("asked again", ("robust", "approved"), ("auto", "in review"))
    add("tried again", ("auto", "rejected"), ("robust", "edited"))
    add("reopened", ("robust", "approved"), ("robust", "draft"))
    add("overruled", ("robust", "approved"), ("robust", "rejected"))
    changed = add("changed", ("robust", "approved"))
    flipped = replace(changed.source, options=changed.source.options.changed(flip=("ex",)))
    project.set_up(changed, replace(changed, source=flipped), ONE)
    project.changes.remove(add("removed", ("robust", "approved")).id, ONE)
    project.changes.rename(add("misnamed", ("robust", "approved")).id, "renamed", ONE)
    project.overlays.add(1, "other.edi", (HERE / "result.edi").read_bytes(), ONE)
    project.overlays.remove(1, 1, ONE)
    variants.delete(variants.add(1, "gone", ROBUST, ONE).id, ONE)
    project.comments.add(2, "Why this box?", TWO, "robust", '{"station": 2, "period": 1}')

    shown = {row.name: [row.review, row.variant_name] for row in Overview.of(project).rows}
    kept = processing.transfer_function(variants.of(edited.id)[0]).data["kept"].values.tolist()
    (HERE / "shown.json").write_text(json.dumps({"stations": shown, "kept": kept}) + "\n")
    project.database.close()

    (HERE / "project").mkdir(exist_ok=True)
    shutil.copy(project.database.path, HERE / "project")
    shutil.copytree(raw, HERE / "project" / "raw", dirs_exist_ok=True)
    command = [sys.executable, "-m", "mtsift.cli", "export", folder, "-o", "out"]
    subprocess.run(command, cwd=folder, check=True)
    (HERE / "exported").mkdir(exist_ok=True)
    for file in (folder / "out").glob("*.edi"):
        shutil.copy(file, HERE / "exported")


if __name__ == "__main__":
    write_recipes_and_results()
    with tempfile.TemporaryDirectory() as scratch:
        write_project(Path(scratch))
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, HERE / "program.py"]
        found = subprocess.run(command, cwd=scratch, stdout=subprocess.PIPE, check=True).stdout
    (HERE / "found.json").write_text(json.dumps(json.loads(found)) + "\n")
