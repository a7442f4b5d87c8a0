"""What a stranger does first. CI also runs this on fresh installs, at both ends of every range."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import mtsift
import pytest
from mtsift.data.project import Project
from mtsift.data.synthetic.demo import true_earth
from support.browser import DIRECTION, Person, Server
from support.known_earth import misses
from support.real_sites import over_reference

MTSIFT = shutil.which("mtsift", path=sysconfig.get_path("scripts"))


def mtsift_says(*arguments):
    done = subprocess.run([MTSIFT, *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    return done.stdout


def test_the_help_and_the_version_are_printed():
    assert "--calibration" in mtsift_says("process", "--help")
    assert mtsift_says("--version").split() == ["mtsift", mtsift.__version__]


@pytest.mark.reference
def test_a_real_site_gives_its_curve_in_every_format(reference, tmp_path):
    files = [tmp_path / f"ST62.{suffix}" for suffix in ("edi", "xml", "nc", "png", "csv")]
    mtsift_says("process", reference / "field/stuart/ST62.txt", *(f"--output={f}" for f in files))
    for file in files[:3]:
        agrees = abs(over_reference(mtsift.read_result(file), reference, "ST62") - 1) < 0.1
        assert agrees.mean() > 0.85, file.name
    if folder := os.environ.get("MTSIFT_SCREENSHOTS"):
        shutil.copy(files[3], folder)


@pytest.mark.browser
@pytest.mark.tour
def test_a_brush_mends_the_pump_and_it_is_approved_and_exported(browser, tmp_path):
    def worst_miss():
        curve = mtsift.read_result(person.download("EDI"))
        return misses(curve, true_earth("synthetic-pump"), 2, 20).max()

    command = [MTSIFT, "serve", "--port", "0", "--no-browser"]
    own_demo = os.environ | {"MTSIFT_HOME": str(tmp_path)}
    with Server(command=command, cwd=tmp_path, env=own_demo) as server:
        person = Person(browser, server.url + "?station=1&variant=1&period=9.7")
        person.dock("Export")
        assert not worst_miss() < 0.5
        person.key("Escape")
        person.page.locator(".dock").wait_for(state="hidden")
        person.page.wait_for_timeout(500)  # the plots take the room

        start, end = person.plot(DIRECTION)["x"]
        margin = (end - start) / 500
        person.drag(DIRECTION, (start + margin, 152), (end - margin, 176))
        person.sees("brushed", "events brushed")
        person.choose("scope", "All periods")
        person.page.locator(".all-outputs input").click()
        before = person.read("verdict")
        person.press("Reject")
        person.until(lambda: person.read("verdict") != before)
        person.settle()
        if folder := os.environ.get("MTSIFT_SCREENSHOTS"):
            person.page.screenshot(path=Path(folder, "mended.png"))

        person.choose("review", "Approved")
        person.until(lambda: Project(tmp_path / "demo").approvals.all())
        person.dock("Export")
        assert worst_miss() < 0.1
        assert "approved, by" in mtsift.read_result(person.download("EDI")).notes[-1]
        assert not person.faults and "Traceback" not in server.log, server.log
        person.page.close()
