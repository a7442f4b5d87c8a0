"""What differs on Windows, and on a Mac, simulated wherever the tests run."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path, PurePath

import mtsift
import numpy as np
import pytest
from mtsift.data.project import DataMoved, Project, Source
from mtsift.data.readers import InputOptions
from mtsift.data.store import sources
from support.known_earth import fields_of, simulated
from support.projects import write_site

ROOT = Path(__file__).parents[1]
# Windows has no fork and none of these modules, cannot replace or delete a file that is open, and
# gives a text file the code page's encoding unless one is named.
LIKE_WINDOWS = """
import json, os, sys, warnings
import psutil

for name in ("fork", "mkfifo", "fchmod"):
    os.__dict__.pop(name, None)

def refuse(event, arguments):
    if event == "import" and arguments[0] in ("fcntl", "pwd", "grp", "resource", "termios"):
        caller = sys._getframe(1).f_globals["__name__"]
        assert not caller.startswith("mtsift"), f"{caller} imports {arguments[0]}"
    if event in ("os.rename", "os.remove", "shutil.rmtree"):
        named = [os.path.abspath(path) for path in arguments[: 1 + (event == "os.rename")]]
        for file in psutil.Process().open_files():
            if any(file.path == path or file.path.startswith(path + os.sep) for path in named):
                raise SystemExit(f"{file.path} is open in {event}")

sys.addaudithook(refuse)
warnings.filterwarnings("error", category=EncodingWarning, module="mtsift")
from mtsift.cli.main import main

for sys.argv[1:] in json.loads(sys.argv[1]):
    try:
        main()
    except SystemExit as stop:
        assert not stop.code, (sys.argv, stop.code)
"""


def test_a_survey_is_worked_through_within_what_windows_allows(tmp_path):
    for name in ("Añelo", "Żary"):
        write_site(tmp_path / "raw" / f"{name}.txt", "quiet", 2**12)
    shutil.copytree(ROOT / "tests/release/0.1.0-7ea406f/project", tmp_path / "approved")
    shutil.copytree(ROOT / "tests/data/project/format_1_approved", tmp_path / "first")
    process = "process raw/Añelo.txt --recipe robust -o a.edi -o a.nc -o a.csv -o a.png"
    commands = [
        process,
        process,
        "sheet raw -o sheet.csv",
        "batch raw/Añelo.txt raw/Żary.txt --array --recipe robust -o results",
        "add first --sheet sheet.csv",
        "person approved reviewer-1 --remove",
    ]
    with Project(tmp_path / "approved").database.connection as connection:
        connection.execute("UPDATE stations SET removed = 1 WHERE id > 1")
    connection.close()
    commands.append("export approved -o published")
    words = json.dumps([command.split() for command in commands])
    done = subprocess.run(
        [sys.executable, "-X", "warn_default_encoding", "-c", LIKE_WINDOWS, words],
        cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True,
    )  # fmt: skip
    assert done.returncode == 0, done.stderr.decode("cp1252")
    assert mtsift.read_result(tmp_path / "results" / "Żary.edi").station.name == "Żary"
    assert (tmp_path / "published" / "plain.edi").exists()


@pytest.fixture
def mixed_case(tmp_path):
    """A recording whose files come in another order if case is ignored."""
    (tmp_path / "raw").mkdir()
    for name in ("Hx", "Hy", "ex", "ey"):
        samples = fields_of(simulated(samples=2**10))[name.lower()]
        np.savetxt(tmp_path / "raw" / f"{name}.txt", samples)
    return Source(tmp_path / "raw", InputOptions(sample_rate=8))


def sort_without_case(monkeypatch):
    def folded(path):
        return [part.lower() for part in path.parts]

    monkeypatch.setattr(PurePath, "__lt__", lambda one, other: folded(one) < folded(other))
    listed = sources.sample_files
    monkeypatch.setattr(sources, "sample_files", lambda *given: sorted(listed(*given)))


def test_a_project_moved_to_windows_knows_its_raw_data(mixed_case, monkeypatch):
    elsewhere = mixed_case.stamped()[0]
    sort_without_case(monkeypatch)
    assert mixed_case.stamped()[0] == elsewhere and elsewhere.open().channels

    (elsewhere.path / "Hx.txt").replace(elsewhere.path / "spare")
    (elsewhere.path / "ex.txt").replace(elsewhere.path / "Hx.txt")
    (elsewhere.path / "spare").replace(elsewhere.path / "ex.txt")
    with pytest.raises(DataMoved, match="have changed"):
        elsewhere.open()


def test_a_fingerprint_that_an_earlier_release_took_on_windows_still_holds(mixed_case):
    import hashlib

    digest = hashlib.sha256()
    for name in ("ex", "ey", "Hx", "Hy"):
        content = (mixed_case.path / f"{name}.txt").read_bytes()
        digest.update(content + str(len(content)).encode())
    assert Source(mixed_case.path, mixed_case.options, digest.hexdigest()).open().channels


def test_paths_that_were_stored_on_windows_are_followed(tmp_path):
    (tmp_path / "raw" / "coils").mkdir(parents=True)
    options = {"calibration": "raw\\coils"}
    stored = {"path": "raw", "options": options, "absolute": {}, "fingerprint": ""}
    assert Source.from_stored(stored, tmp_path).options.calibration == tmp_path / "raw" / "coils"


@pytest.fixture
def tasks(monkeypatch, tmp_path):
    """tasks.py, whose commands are only noted."""
    spec = importlib.util.spec_from_file_location("tasks", ROOT / "tasks.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.ENVIRONMENT, module.commands = tmp_path, []

    def note(command, **options):
        module.commands.append(command)
        return subprocess.CompletedProcess(command, 0)

    monkeypatch.setattr(subprocess, "run", note)
    return module


def test_the_readmes_commands_need_no_posix_on_windows(tasks, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.delattr(os, "execv")
        statuses = [tasks.main("run", "--port", "0"), tasks.main("test"), tasks.main("run")]
    python = str(tmp_path / "Scripts" / "python.exe")
    started = [(c[0] == python, c[2]) for c in tasks.commands if c[2] != "venv"]
    assert started == [
        (True, name) for name in ("pip", "mtsift.cli", "pip", "pytest", "mtsift.cli")
    ]
    assert tasks.commands[2][3:] == ["serve", "--port", "0"] and statuses == [0, 0, 0]


@pytest.mark.parametrize(("system", "pinned"), [("win32", True), ("darwin", False)])
def test_a_mac_is_not_held_to_pins_that_have_no_wheel_for_it(tasks, monkeypatch, system, pinned):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        command = tasks.install_command("")
    assert ("constraints.txt" in command) == pinned
