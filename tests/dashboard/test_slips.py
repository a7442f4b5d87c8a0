"""A slip of the hand loses nothing, and the page says what it did."""

import math
from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.statistics.registry import STATISTICS
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from mtsift.data.synthetic.simulation import ROWS
from support.browser import DIRECTION, Person, Server
from support.known_earth import ROBUST, simulated
from support.projects import approve, rejection, write_site
from support.result_files import write_edi
from support.watched_server import UNBATCHED, WATCHED

pytestmark = pytest.mark.browser
# Whatever has text that its box cuts off, without a way to scroll to it or a title that has it.
_CUT_OFF = """() => {
  const all = (root) => [...root.querySelectorAll("*")]
    .flatMap((part) => [part, ...(part.shadowRoot ? all(part.shadowRoot) : [])])
  return all(document).filter((part) => part.matches("[data-part], td, button, .notice")
    && part.checkVisibility() && !part.closest("[title]")
    && (part.scrollHeight > part.clientHeight + 2 || part.scrollWidth > part.clientWidth + 2)
    && part.clientHeight).map((part) => part.textContent)
}"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("root") / "project", create=True)
    write_site(project.folder.parent / "pump.txt", "pump")
    return project


@pytest.fixture(scope="module")
def server(project):
    with Server(project.folder, "--root", project.folder.parent, program=WATCHED) as running:
        yield running
        assert UNBATCHED not in running.log and "Traceback" not in running.log, running.log


@pytest.fixture
def station(project):
    source = Source(project.folder.parent / "pump.txt", InputOptions())
    return project.add_station(source, "reviewer-2", variants={"mine": ROBUST})


@pytest.fixture
def variant(project, station):
    return project.variants.of(station.id)[0]


@pytest.fixture
def visit(browser, server, project, station, variant):
    """Opens a new station on a small screen."""
    people = []

    def open_page(query="", wait=True):
        address = f"{server.url}?station={station.id}&{query}"
        people.append(person := Person(browser, address, size=(1366, 768), wait=wait))
        person.recipe = lambda: project.variants.get(variant.id).recipe
        return person

    yield open_page
    for person in people:
        person.page.close()
        assert not person.faults


def twice(person, label):
    person.page.get_by_role("button", name=label, exact=True).first.dblclick(delay=40)


def test_deleting_asks_a_double_click_acts_once_and_undo_names_its_step(
    visit, project, station, variant
):
    def names():
        return [variant.name for variant in project.variants.of(station.id)]

    person = visit()
    twice(person, "Mask")
    person.settle("masked by hand")
    person.dock("Variants")
    person.page.get_by_placeholder("as its origin").fill("second")
    twice(person, "Create")
    person.until(lambda: person.page.get_by_label("Its name").input_value() == "second")
    twice(person, "Delete")
    person.sees("confirmation", "Delete second?")
    assert names() == ["mine", "second"]
    twice(person, "Yes, delete it")
    person.sees("header", f"Undo: {station.name}: deleted second")
    assert names() == ["mine"]
    person.key("Control+z")
    person.sees("message", f"Undone: {station.name}: deleted second")
    assert names() == ["mine", "second"] and len(person.recipe().masks) == 1


def test_the_direction_that_is_plotted_is_the_one_that_the_finding_names(visit):
    person = visit("period=4.8")
    person.dock("Findings")
    person.sees("findings", "degrees east of north")
    said = float(person.read("findings").split(" degrees east of north")[0].split()[-1])
    person.page.wait_for_timeout(500)  # the plots make room for the dock
    ends = (math.radians(said + turn) for turn in (-12, 12))
    person.drag("rose of h", *((0.8 * math.sin(end), 0.8 * math.cos(end)) for end in ends))
    person.sees("brushed", "events brushed")
    events = int(person.read("verdict").split(" events kept")[0].split()[-1])
    assert int(person.read("brushed").split()[0]) > 0.5 * events
    assert STATISTICS["magnetic_bearing"].label in person.model(
        DIRECTION, "model.left[0].axis_label"
    ).replace("\n", " ")


def test_a_place_is_typed_as_crews_write_it_and_the_banner_names_each_change(
    visit, project, station, variant
):
    approve(project, variant.id)
    person = visit()
    person.press("Set-up")
    person.press("Station and remotes")
    for name, typed in (("latitude", "-30 12 30"), ("longitude", "20"), ("declination", "10")):
        person.enter(f"option-{name}", typed)
    person.until(lambda: project.station(station.id).source.options.declination)
    assert project.station(station.id).source.options.latitude == pytest.approx(-30.20833)
    person.sees("approval", "latitude")
    person.sees("approval", "declination")
    person.press("Channels and findings")


def test_the_lit_place_is_the_one_shown_after_a_remote_is_added(visit, project, station):
    fields, rng = simulated(samples=2**15).fields, np.random.default_rng(0)
    header = "# sample rate: 8 Hz\n" + " ".join(ROWS)
    for name in ("far", "near"):
        noisy = (
            fields
            + np.cumsum(rng.normal(0, 0.2, fields.shape), 1) * np.diff(fields).std(1)[:, None]
        )
        np.savetxt(
            path := project.folder.parent / f"{name}.txt", noisy.T, header=header, comments=""
        )
    project.set_data(station.id, Source(path, InputOptions()), (), "reviewer-2")
    person = visit()
    person.press("Add stations")
    person.choose("files", "far.txt")
    person.press(f"Add as a remote of {station.name}")
    person.press("Set-up")
    person.until(lambda: project.station(station.id).remotes)
    person.settle()
    person.page.get_by_text("Channels and findings").wait_for()
    assert person.page.locator(".places [aria-pressed=true]").text_content() == "Set-up"
    person.press("Events")
    person.press("Remotes")
    person.sees("remotes", "far100%")
    with_it, without = (
        person.source(f"remotes apparent {n}")["value"] for n in ("with", "without")
    )
    for shown, remote in ((with_it, True), (without, False)):
        site = project.site(station.id)
        curve = mtsift.process(site.local, ROBUST.changed(use_remote=remote), remote=site.remotes)
        assert np.isclose(curve.apparent_resistivity.values[:, 0, 1], shown[0]).any()
    assert not set(without) <= set(with_it)


def test_a_slider_gives_the_keys_back_and_one_person_is_not_two(visit):
    person = visit()
    person.slide("md", 3)
    person.page.mouse.down()
    person.slide("md", 2)
    person.page.mouse.up()
    person.until(lambda: (md := person.recipe().criterion("md")) and md.threshold < 2.1)
    person.settle()
    stored, period = person.recipe(), person.read("verdict").split(":")[0]
    person.key("ArrowRight")
    person.until(lambda: not person.read("verdict").startswith(period))
    assert person.recipe() == stored
    person.key("Control+z")
    person.sees("message", "Undone: ")
    assert "both changed" not in person.read("message") and person.recipe() != stored


def test_a_turn_for_export_stays_with_its_station(visit, project, station):
    other = project.add_station(replace(station.source, options=InputOptions()), "reviewer-2")
    person = visit()
    person.dock("Export")
    turn = person.page.get_by_label("Turn x to")
    turn.fill("30")
    turn.press("Enter")
    assert mtsift.read_result(person.download("EDI")).data["rotation"][0] == 30
    person.open_station(other.name)
    person.until(lambda: not turn.input_value())


def test_a_slider_on_an_approved_variant_says_where_the_change_went(
    visit, project, station, variant
):
    approve(project, variant.id)
    person = visit()
    person.until(lambda: person.page.locator(".review select").input_value() == "approved")
    person.slide("dd-pol", 0.5)
    person.page.mouse.down()
    for value in (0.6, 0.7):
        person.slide("dd-pol", value)
        person.sees("limit-dd-pol", f"{value}")
    person.page.mouse.up()
    person.sees("message", "mine is approved, so your change is in mine copy")
    assert person.recipe() == ROBUST and len(project.variants.of(station.id)) == 2


def test_compare_has_the_open_variant_and_an_overlay_can_go(visit, project, station, tmp_path):
    for number in range(2, 6):
        recipe = ROBUST.with_edit(rejection(100 * number))
        project.variants.add(station.id, f"number {number}", recipe, "reviewer-2")
    person = visit()
    person.choose("variant", "number 5")
    person.press("Compare")
    person.until(lambda: person.read("comparison").split("gained")[-1][2:10] == "number 5")
    upload, empty = person.page.get_by_label("Another program's result"), tmp_path / "none.edi"
    empty.touch()
    upload.set_input_files(empty)
    person.sees("message", "empty")
    upload.set_input_files(vendor := write_edi(tmp_path / "vendor.edi"))
    person.sees("comparison", "vendor.edi")

    person.press("Events")
    person.page.get_by_text("Layers").click()
    person.page.get_by_label("D+").click()
    person.page.get_by_label("Other programs").click()
    person.until(lambda: person.source("resistivity overlays")["value"])
    person.until(lambda: person.source("resistivity dplus")["colour"])
    person.press("Compare")
    person.press("Remove vendor.edi")
    person.until(lambda: "vendor.edi" not in person.read("comparison"))
    assert not project.overlays.of(station.id)
    upload.set_input_files(vendor)
    person.sees("comparison", "vendor.edi")


def test_compare_fits_beside_the_dock_and_its_address_restores_it(visit, project, variant):
    for threshold in range(2, 6):
        recipe = ROBUST.with_criterion("md", threshold=threshold)
        project.variants.add(variant.station, f"{'a_long_name_' * 6}{threshold}", recipe, "ana")
    person = visit("view=compare&side_by_side=True", wait=False)
    titles = person.page.locator(".compared-title")

    def shows(count):
        person.until(lambda: titles.count() == count and not person.read("waiting").strip())

    shows(4)
    person.page.locator(".compared input:not(:checked)").click()
    shows(5)
    person.page.reload()
    shows(5)
    person.dock("Findings")
    person.press("Their events")
    plot = person.plot("compared events 4")
    room = person.page.locator(".compare-results").bounding_box()
    for part in (*titles.all(), person.page.get_by_label("Results", exact=True)):
        box = part.bounding_box()
        assert room["x"] <= box["x"] < box["x"] + box["width"] <= room["x"] + room["width"]
    assert plot["width"] == pytest.approx(plot["height"], abs=2)
    assert not person.page.evaluate(_CUT_OFF)

    whole = person.plot("compared events 0")
    middle = np.mean(whole["x"]), np.mean(whole["y"])
    person.drag("compared events 0", middle, (whole["x"][1], middle[1]))
    person.until(lambda: person.plot("compared events 4")["x"] != whole["x"])
    person.press("Reset the zoom")
    person.until(lambda: person.plot("compared events 4")["x"] == whole["x"])

    person.page.go_back()
    person.sees("compared-title", "quality")
    person.page.go_back()
    shows(4)


def test_time_ticks_that_span_years_show_the_year(visit, project, station):
    dated = project.folder.parent / "dated.txt"
    fields, start = simulated(samples=2**15).fields.T, np.datetime64("2023-12-31T23:30:00.000")
    times = (start + 125 * np.arange(len(fields))).astype(str)
    np.savetxt(dated, np.c_[times, fields], "%s", header=" ".join(("time", *ROWS)), comments="")
    project.set_data(station.id, Source(dated, InputOptions()), (), "reviewer-2")
    person = visit()
    person.press("Time series")
    person.until(lambda: person.plot("series ex")["x"][1] > 60)
    labels = person.model("series ex", "model.below[0].formatter.doFormat([0, 60], {loc: 0})")
    assert "2023-12-31" in labels[0] and "2024-01-01" in labels[1]


def test_nothing_is_cut_off_on_a_small_screen_and_no_message_covers_a_plot(visit):
    person = visit("period=4.8")
    person.dock("Findings")
    person.key("y", "r")
    person.sees("message", "Nothing is brushed")
    person.settle("No usable signal")
    said, plot = person.page.locator("[data-part=message]").bounding_box(), person.plot("phase")
    assert said["y"] > plot["top"] + plot["height"] + 40
    assert not person.page.evaluate(_CUT_OFF)
    person.key("x", "1")
    person.press("Table")
    person.sees("stations", "near source")
    assert not person.page.evaluate(_CUT_OFF)
    person.key("3")


@pytest.mark.parametrize(
    ("view", "shown"),
    [
        ("criteria", "Criteria, in the order they act"),
        ("sounding", "D+ misfit"),
        ("map", "Fraction kept: "),
        ("series", "Zoom in"),
        ("curves", "Splice in"),
        ("compare", "Sweep one threshold"),
        ("setup", "Channels and findings"),
        ("survey", "Who recorded when"),
        ("data", "Add all its stations"),
    ],
)
@pytest.mark.slow
def test_each_address_of_a_release_opens_its_content(visit, station, variant, view, shown):
    person = visit(f"variant={variant.id}&period=2.4&output=ey&view={view}", wait=False)
    person.page.get_by_text(shown).or_(person.page.get_by_title(shown)).first.wait_for()
    person.key("3")
    person.sees("verdict", "Ey at 2.42 s")
