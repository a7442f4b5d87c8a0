"""What the commands make of their options and of the terminal's code page."""

import os
import subprocess
import sys

import pytest
from support import logger_files as files
from support.commands import run_mtsift
from support.half_space import half_space_fields

EDIT = """[[edits]]
kind = "brush"
action = "reject"
note = "%s"
region = { kind = "box", ranges = [{ statistic = "hour", lower = 2, upper = 3 }] }
"""


def run(*arguments, encoding="utf-8"):
    command = [sys.executable, "-m", "mtsift.cli", *map(str, arguments)]
    variables = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run(command, env=variables, capture_output=True, check=False)
    return done.returncode, done.stdout.decode(errors="replace"), done.stderr.decode()


def test_info_shows_gains_units_and_the_remote_in_any_code_page(tmp_path):
    site = files.write_text(tmp_path, files.random_fields())
    status, shown, said = run(
        *("info", site, "--station", "Sarıçam", "--gain", "hx=4", "--unit", "hx=pT"),  # noqa: RUF001
        *("--remote", site),
        encoding="cp1252",
    )
    assert status == 0 and "Remote reference" in shown and not said
    assert "Station Sar\\u0131" in shown and "gain as given: gain 4" in shown and "to pT" in shown


@pytest.mark.parametrize(
    ("content", "status", "words"),
    [
        (b"minimum_events = " + b"[" * 2000 + b"]" * 2000, 2, "mine.toml: "),
        ((EDIT % "Гроза").encode("cp1251"), 0, "Save it as UTF-8"),
        ((EDIT % "Clôture").encode(), 0, 'note = "Clôture"'),
    ],
    ids=["deep", "legacy", "accent"],
)
def test_a_recipes_text_on_an_ascii_terminal(tmp_path, content, status, words):
    (tmp_path / "mine.toml").write_bytes(content)
    found, shown, said = run("recipe", tmp_path / "mine.toml", encoding="ascii")
    assert found == status and words in shown + said and "Traceback" not in said


def test_results_may_be_written_into_the_recordings_folder_again(tmp_path):
    site = files.write_text(tmp_path, half_space_fields())
    command = ("process", tmp_path, "--recipe", "robust", "-o")
    assert run_mtsift(*command, tmp_path / "result.csv")[0] == 0
    status, _, said = run_mtsift(*command, tmp_path / "result.csv")
    assert status == 0 and "Passed over, as no part of this recording: result.csv" in said
    for refused, words in (
        ((site,), "one of the inputs"),
        ((tmp_path / "a.csv", "--events", tmp_path / "a.csv"), "both name"),
    ):
        status, _, said = run_mtsift(*command, *refused)
        assert status == 2 and words in said


def test_the_readers_load_without_what_takes_long_to_import():
    code = (
        "import sys, mtsift.data.readers.site_files; print({'numba', 'xarray'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
