"""The plots at 1366 x 768 with the dock open, in the dark theme, in India's time zone."""

from urllib.parse import parse_qsl, urlparse

import numpy as np
import pytest
from mtsift.dashboard.look.theme import diverging
from mtsift.dashboard.state.view_state import ViewState
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from mtsift.data.synthetic.simulation import ROWS
from support.browser import DIRECTION, Person, Server
from support.known_earth import ROBUST, simulated
from support.watched_server import UNBATCHED, WATCHED

pytestmark = pytest.mark.browser
ARGAND = "main_imag of main_real"
REASON = "a tractor ploughed over the northern electrode, and its cable lay in water all night"
_TICK_LABELS = """model.below[0].formatter.doFormat(
  Bokeh.index.find_one(model.below[0]).tick_coords.major[0], {loc: 0})"""
# Whether all its text lies within each box round it, up to the pane that the page lays out.
_IS_WHOLE = """part => {
  const text = document.createRange()
  text.selectNodeContents(part)
  const {right, bottom} = text.getBoundingClientRect(), boxes = [part.getRootNode().host]
  for (let box = part; box; box = box.parentElement) boxes.push(box)
  return boxes.map(box => box.getBoundingClientRect())
    .every(box => right <= box.right + 1 && bottom <= box.bottom + 1)
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    project = Project((folder := tmp_path_factory.mktemp("root")) / "project", create=True)
    fields, path = simulated("pump", samples=2**15).fields.T, folder / "pump.txt"
    times = (np.datetime64("2024-05-13T18:00:00.000") + 125 * np.arange(len(fields))).astype(str)
    np.savetxt(path, np.c_[times, fields], "%s", header=" ".join(("time", *ROWS)), comments="")
    mask = {"shortest_period": 4, "longest_period": 5, "elements": ["xy"], "note": REASON}
    recipe = ROBUST.with_criterion("md").changed(masks=[mask], rotation=20)
    for number, name in enumerate(("western", "eastern")):
        options = InputOptions(station=name, latitude=10, longitude=20 + number / 10)
        project.add_station(Source(path, options), "reviewer-1", variants={"mine": recipe})
    with Server(project.folder, program=WATCHED) as running:
        yield running
        assert UNBATCHED not in running.log and "Traceback" not in running.log, running.log


@pytest.fixture(scope="module")
def person(browser, server):
    person = Person(browser, server.url + "?station=1&period=4.8", (1366, 768), theme="dark")
    session = person.page.context.new_cdp_session(person.page)
    session.send("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Kolkata"})
    person.dock("Findings")
    person.sees("legend", "MD limit")
    yield person
    person.page.close()
    assert not person.faults


def addressed(person):
    query = dict(parse_qsl(urlparse(person.page.url).query))
    return ViewState.from_address(query)


def test_the_key_and_a_long_verdict_are_whole(person):
    person.sees("verdict", "before the rotation")
    person.sees("more-keys", "masked")
    for part in ("[data-part=verdict]", ".more-keys [aria-label=Key]", "[data-part=legend]"):
        assert person.page.locator(part).evaluate(_IS_WHOLE), part


def test_the_argand_plot_and_the_rose_are_square_and_time_plots_wide(person):
    person.until(lambda: person.plot(DIRECTION)["width"] < 450)  # they make room for the dock
    for plot in map(person.plot, (ARGAND, "rose of h")):
        assert plot["width"] == pytest.approx(plot["height"], abs=1) and plot["width"] > 120
        assert np.ptp(plot["x"]) == pytest.approx(np.ptp(plot["y"]))
    upper, lower = map(person.plot, (DIRECTION, "dd_pol of time"))
    assert upper["width"] > 4 * upper["height"]
    assert all(upper[same] == lower[same] for same in ("left", "width", "x"))


def test_the_clock_is_utc_or_local(person):
    def labels():
        return person.model("dd_pol of time", _TICK_LABELS)

    assert labels()[0] == "18:00\n2024-05-13" and "18:30" in labels()
    person.press("Local")
    person.until(lambda: labels()[0] == "23:30\n2024-05-13 UTC+5:30")
    assert "00:00\n2024-05-14" in labels()


def test_a_sector_is_dragged_through_north_and_on_the_map_of_directions(person):
    person.drag("rose of h", (-0.4, 0.693), (0, 0.8), (0.566, 0.566))
    sector = person.until(lambda: addressed(person).brush)
    assert (sector.start, sector.width) == pytest.approx((150, 75), abs=4)
    person.sees("brushed", "events brushed")

    person.press("Time and period")
    person.sees("map-bar", "Fraction kept: ")
    person.drag("directions of e", (1.2, 40), (9.7, 80))
    person.until(lambda: addressed(person).brush.field == "e")
    seen = addressed(person)
    assert (seen.brush.start, seen.brush.width) == pytest.approx((40, 40), abs=3)
    assert seen.brushed_periods == pytest.approx((1.21, 9.68), rel=0.01)


def test_sections_have_dark_colours_and_a_name_or_an_ellipse_opens_its_station(person):
    person.press("Survey")
    person.press("Sections")
    person.sees("profile", "2 stations")
    palette = "model.right[0].color_mapper.palette"
    person.until(lambda: person.model("phase section yx", palette) == [*diverging("phase", True)])

    def opens(station, x, y):
        person.page.mouse.click(x, y)
        person.until(lambda: f"station={station}&" in person.page.url)
        person.press("Survey")
        person.page.get_by_label("Names").wait_for()

    def dot(station):
        places = person.source("survey")
        at = places["id"].index(station)
        return person.pixel("survey map", places["east"][at], places["north"][at])

    person.page.get_by_label("Phase tensors").click()
    person.page.get_by_label("Ellipses by").wait_for(state="hidden")
    x, y = dot(2)
    opens(2, x + 16, y - 14)

    person.page.get_by_label("Phase tensors").click()
    person.page.get_by_label("Ellipses by").wait_for()
    person.page.locator(".map-period select").select_option(index=0)
    person.until(lambda: 1 in person.source("ellipses")["id"])
    xs, ys = (
        person.model("ellipses", f"[...model.data.{axis}[model.data.id.indexOf(1)]]")
        for axis in ("xs", "ys")
    )
    rim = np.array([person.pixel("survey map", x, y) for x, y in zip(xs, ys, strict=True)])
    reach = 0.8 * (rim - dot(1))
    furthest = max(reach[reach[:, 0] < 0], key=np.linalg.norm)  # the name is to the right
    assert np.linalg.norm(furthest) > 10  # off the station's own symbol
    opens(1, *(dot(1) + furthest))
