"""Look, mend, approve, next: from an empty project to an exported survey, in a real browser."""

import zipfile

import mtsift
import numpy as np
import pytest
from mtsift.data.project import Project
from mtsift.data.synthetic.simulation import ROWS
from support.browser import DIRECTION, Person, Server
from support.known_earth import fields_of, misses, simulated
from support.projects import small_project, write_site
from support.watched_server import UNBATCHED, WATCHED

pytestmark = pytest.mark.browser
SAMPLES = 2**15


def write_fields(path, fields):
    header = "# sample rate: 8 Hz\n" + " ".join(ROWS)
    np.savetxt(path, np.transpose([fields[name] for name in ROWS]), header=header, comments="")


@pytest.mark.parametrize("delay", [pytest.param(0, marks=pytest.mark.tour), 0.15])
def test_from_an_empty_project_to_an_exported_survey(browser, tmp_path, delay):
    for name in ("S1", "S4"):
        write_site(tmp_path / "line" / f"{name}.txt", "quiet")
    loose, swapped = (fields_of(simulated(samples=SAMPLES)) for _ in range(2))
    loose["ex"] = np.where(np.arange(SAMPLES) < 0.7 * SAMPLES, 0.5, 1) * loose["ex"]
    swapped["ex"], swapped["ey"] = swapped["ey"], swapped["ex"]
    write_fields(tmp_path / "line" / "S2.txt", loose)
    write_fields(tmp_path / "line" / "S3.txt", swapped)

    def at(station):
        person.sees("station-bar", station)
        person.settle()

    with Server("new", program=WATCHED, cwd=tmp_path) as server:
        person = Person(browser, server.url, wait=False, delay=delay)
        person.sees("understood", "This project has no stations yet")
        person.choose("files", "line/")
        person.page.get_by_text("S1.txt").wait_for(state="attached")
        person.press("Add all its stations")
        person.sees("work", "4 of 4 done")
        project = Project(tmp_path / "new")

        person.key("3")
        at("S1")
        person.key("a")
        at("S2")
        person.sees("legend", "Kept")
        person.page.wait_for_timeout(500)  # the last station's axes give way
        person.drag(DIRECTION, (49, 2), (68, 178))
        person.sees("brushed", "events brushed")
        person.key("s", "o", "k")
        (edit,) = person.until(lambda: project.variants.of(2)[0].recipe.edits)
        assert [part.statistic for part in edit.region.ranges] == ["time"]
        person.sees("header", "Undo: S2: Keep only")
        person.settle()
        person.key("a")

        at("S3")
        person.key("a")
        person.sees("question", "S3 has a mistake that is not mended")
        assert project.decisions.of(3).state == "undecided"
        person.key("Shift+R")
        at("S4")
        person.key("a")
        person.sees("message", "That was the last")
        person.page.get_by_text("All approved EDI files", exact=True).wait_for()
        with person.page.expect_download() as caught:
            person.key("e")
        with zipfile.ZipFile(caught.value.path()) as archive:
            archive.extractall(tmp_path / "out")
        assert not person.faults and UNBATCHED not in server.log, server.log
        assert "Traceback" not in server.log, server.log
        person.page.close()

    files = sorted((tmp_path / "out").glob("*.edi"))
    assert [file.stem for file in files] == ["S1", "S2", "S4"]
    earth = simulated(samples=SAMPLES).earth
    for file in files:
        assert misses(mtsift.read_result(file), earth, 0.5, 5).max() < 0.1, file.name
    unbrushed = mtsift.process(mtsift.open_recording(tmp_path / "line" / "S2.txt"))
    assert not misses(unbrushed, earth, 0.5, 5).max() < 0.3


def test_a_project_is_made_and_another_opened_in_the_page(browser, tmp_path):
    with Server(small_project(tmp_path).folder, "--root", tmp_path) as server:
        person = Person(browser, server.url)
        person.press("project")
        person.page.get_by_placeholder("such as line-2").fill("line 2")
        person.press("Make project")
        person.page.wait_for_url("**project=line*")
        person.sees("understood", "This project has no stations yet")
        person.press("line 2")
        person.page.locator(".projects").get_by_role("button", name="project").click()
        person.page.wait_for_url(lambda url: "project=" not in url)
        person.settle()
        person.page.goto(server.url + "?project=..")
        person.sees("refusal", "outside the served folder")
        assert Project.is_at(tmp_path / "line 2") and not person.faults
        person.page.close()
