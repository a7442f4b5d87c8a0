"""What a project survives."""

import random
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from mtsift.core.support.scheduling import Runner
from mtsift.data.project import Project, ProjectError
from mtsift.data.project.processing import Processing
from mtsift.data.review.errata import remote_corrections
from mtsift.data.running import cube_cache
from support.known_earth import ROBUST
from support.projects import rejection, small_project
from support.trials import sampled

# Forking after the imports gives twenty fresh writers for the price of one start.
WRITERS = """
import os, sys
from pathlib import Path
sys.path.insert(0, sys.argv[2])
from support.projects import Project, rejection
for line in sys.stdin:
    if pid := os.fork():
        os.waitpid(pid, 0)
        print("ended", flush=True)
        continue
    project = Project(Path(sys.argv[1]))
    print(os.getpid(), flush=True)
    for number in range(int(line), int(line) + 1000):
        seen = project.variants.get(1)
        project.variants.change(seen, seen.recipe.with_edit(rejection(number)), "reviewer-1")
        os.write(1, f"{number}\\n".encode())
    os._exit(0)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs fork and SIGKILL")
def test_every_confirmed_edit_survives_twenty_kills(tmp_path):
    import os
    import signal

    folder, rng, confirmed = small_project(tmp_path).folder, random.Random(0), set()
    command = [sys.executable, "-c", WRITERS, folder, Path(__file__).parents[2]]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as writers:
        for turn in range(20):
            print(1000 * turn, file=writers.stdin, flush=True)
            pid = int(writers.stdout.readline())
            confirmed.add(int(writers.stdout.readline()))
            time.sleep(0.04 * rng.random())
            os.kill(pid, signal.SIGKILL)
            confirmed |= set(map(int, iter(writers.stdout.readline, "ended\n")))
            reopened = Project(folder)
            assert set(map(rejection, confirmed)) <= set(reopened.variants.get(1).recipe.edits)
            assert reopened.database.rows("PRAGMA integrity_check")[0][0] == "ok"
            reopened.database.close()
    assert len(confirmed) >= 20


@pytest.mark.parametrize(
    ("pragma", "words"),
    [("max_page_count = 1", "disk may be full"), ("query_only = ON", "read-only")],
)
def test_a_full_or_read_only_disk_gives_a_message_and_damages_nothing(tmp_path, pragma, words):
    project = small_project(tmp_path)
    before, seen = project.database.path.read_bytes(), project.variants.get(1)
    project.database.rows(f"PRAGMA {pragma}")  # SQLite then fails as it does on such a disk
    large = ROBUST.changed(edits=[rejection(n, "x" * 2000) for n in range(20)])
    with pytest.raises(ProjectError, match=f"Nothing was changed.*{words}"):
        project.variants.change(seen, large, "reviewer-1")
    assert project.variants.get(1) == seen and project.database.path.read_bytes() == before


def test_a_newer_format_is_refused_untouched(tmp_path):
    project = small_project(tmp_path)
    project.database.rows("PRAGMA user_version = 99")
    before = project.database.path.read_bytes()
    with pytest.raises(ProjectError, match=r"format 99.*Upgrade"):
        Project(project.folder)
    assert project.database.path.read_bytes() == before


def lose_a_chunk(cache):
    max(cache.rglob("c/*/*/*"), key=lambda file: file.stat().st_size).unlink()


def flip_bytes(cache):
    file = max(cache.rglob("c/*/*/*"), key=lambda file: file.stat().st_size)
    file.write_bytes(file.read_bytes()[:999] + b"rot" + file.read_bytes()[1002:])


def block_it(cache):
    shutil.rmtree(cache)
    cache.write_text("not a folder")


@pytest.mark.parametrize("on_disk", [False, True])
@pytest.mark.parametrize(
    "damage", sampled([shutil.rmtree, lose_a_chunk, flip_bytes, block_it, None], flip_bytes, None)
)
def test_a_damaged_cache_is_rebuilt_and_a_sound_one_is_used(tmp_path, monkeypatch, damage, on_disk):
    if on_disk:
        monkeypatch.setattr(cube_cache, "MEMORY_BYTES", 0)
    project, stages = small_project(tmp_path), set()
    variant = project.variants.get(1)
    first = Processing(project).transfer_function(variant)
    if damage:
        damage(project.cache_folder)
    again = Processing(project).transfer_function(
        variant, Runner(progress=lambda stage, *_: stages.add(stage))
    )
    assert again.data.identical(first.data) and ("Spectra" in stages) == bool(damage)


def test_a_stored_project_of_format_1_opens_whole(tmp_path):
    fixtures = Path(__file__).parent / "format_1"
    shutil.copy(fixtures / "site.txt", tmp_path)
    with closing(sqlite3.connect(tmp_path / "project.sqlite")) as connection:
        connection.executescript((fixtures / "project.sql").read_text())
    project = Project(tmp_path)

    (station,) = project.stations()
    assert (station.name, station.source.options.flip, len(station.remotes)) == (
        "S-01",
        ("hz",),
        1,
    )
    variants = {variant.name: variant for variant in project.variants.of(1)}
    assert len(variants) == 9 and project.approvals.of(variants["platz"].id).carried_over
    everything = variants["everything"].recipe
    assert len({criterion.kind for criterion in everything.criteria}) == 11
    assert [getattr(e, "region", e).kind for e in everything.edits] == [
        "box",
        "polygon",
        "shell",
        "misfit",
        "cluster",
    ]
    assert [(c.text, c.resolved_by) for c in project.comments.of(1)] == [
        ("pump?", "reviewer-2"),
        ("yes", None),
    ]
    assert project.people.verify("reviewer-1", "format one password")
    assert project.overlays.get(1).period.tolist() == pytest.approx([1, 10])
    while project.variants.get(variants["everything"].id).recipe.edits:
        assert not project.undoing.take("reviewer-1").refused
    curve = Processing(project).transfer_function(variants["robust"])
    assert curve.apparent_resistivity[0, 0, 1] == pytest.approx(100, rel=0.1)
    # Its remote is its own file, which is now set aside.
    assert remote_corrections(
        variants["robust"].recipe, Processing(project).cube(project.station(1))
    )
