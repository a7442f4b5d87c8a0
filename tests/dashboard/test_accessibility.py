"""axe-core on every view and panel, in both themes. It cannot look into the plots' canvases."""

import pytest
from mtsift.data.project import Source
from mtsift.data.readers import InputOptions
from support.browser import DIRECTION, Person, Server
from support.projects import approve, rejection, small_project, write_site

pytestmark = [pytest.mark.browser, pytest.mark.slow]
# Each button, and words that show when what it opens is there.
TOUR = {
    "Strength": "each strength alone",
    "Time and period": "Fraction kept: ",
    "Time series": "Right: spectra",
    "Spectra": "as recorded",
    "Remotes": "Overlap",
    "Curves": "Splice in",
    "Checks and phase tensor": "D+ misfit",
    "Compare": "Lost / gained",
    "Set-up": "Polarity",
    "Calibrations": "Upload response tables",
    "Station and remotes": "Remove station",
    "What the files state": "samples",
    "Add stations": "Add all its stations",
    "Survey": "With x north",
    "Table": "Needs a look",
    "Review": "Open comments and requests",
    "Sections": "stations towards",
    "Who recorded when": "No dates are known",
    "Export the survey": "Tipper floor",
}
PANELS = {
    "Findings": "Near source",
    "Criteria": "Edits, which act first",
    "Comments": "Look at this",
    "History": "Restore",
    "Variants": "New variant",
    "Export": "All approved EDI files",
    "Help": "Undo your last action",
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    project = small_project(folder := tmp_path_factory.mktemp("root"))
    place = InputOptions(latitude=10, longitude=20)
    far = Source(write_site(folder / "far.txt", "quiet"), place)
    pump = Source(write_site(folder / "pump.txt", "pump"), place.changed(longitude=20.1))
    project.set_data(1, pump, (far,), "reviewer-1")
    variant = project.variants.get(1)
    edited = variant.recipe.with_criterion("md").with_edit(rejection(0))
    project.variants.change(variant, edited, "reviewer-2")
    project.comments.add(1, "Look at this", "reviewer-2")
    approve(project, project.variants.of(project.add_station(far, "reviewer-1").id)[0].id)
    with Server(project.folder, "--root", folder) as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_nothing_serious_is_found(browser, server, theme):
    from axe_playwright_python.sync_playwright import Axe

    person, found = Person(browser, server.url + "?station=1", theme=theme), {}

    def look(where, words):
        person.page.get_by_text(words).locator("visible=true").first.wait_for()
        person.page.mouse.move(0, 0)
        for fault in Axe().run(person.page).response["violations"]:
            if fault["impact"] in ("serious", "critical"):
                found[where, fault["id"]] = [node["html"][:200] for node in fault["nodes"]]

    person.sees("legend", "Kept")
    person.drag(DIRECTION, (10, 20), (40, 170))
    look("Events", "events brushed")
    for panel, words in PANELS.items():
        person.dock(panel)
        look(panel, words)
    person.press("project")
    look("Project", "Make project")
    for label, words in TOUR.items():
        person.press(label)
        look(label, words)
    assert not found and not person.faults

    person.page.evaluate("document.body.append(document.createElement('input'))")
    look("a field with no name", "Tipper floor")
    assert list(found) == [("a field with no name", "label")]
    person.page.close()
