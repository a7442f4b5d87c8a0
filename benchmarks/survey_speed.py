"""How soon a processed survey opens, and its next station, in a real browser.

Each time runs from the click or key to the second frame in which all is there. The server is
started afresh for each opening, so that it has nothing in memory.
"""

import tempfile
from functools import partial
from pathlib import Path

import mtsift
import numpy as np
from mtsift.data.project import Project, Source
from mtsift.data.project.processing import Processing
from mtsift.data.readers import InputOptions
from support.browser import Person, Server, chromium
from support.projects import write_site

from .page_speed import WATCH, report, timed

STATIONS, AFTERNOON, REPEATS = 200, 50, 5
_OPEN = """stations => new Promise(resolve => {
  const find = (name) => Bokeh.documents[0].get_model_by_name(name)
  const drawn = () => {
    const map = find("survey map"), view = map && Bokeh.index.find_one(map)
    const sheet = [...Bokeh.index.all_views()]
      .find(view => view.model.css_classes?.includes("contact-sheet"))
    return view?.has_finished() && find("ellipses").get_length() == stations
      && sheet?.shadow_el.querySelector(".small-curve")
  }
  const look = () => requestAnimationFrame(!drawn() ? look : () => resolve(performance.now()))
  look()
})"""
_CLICK = "button => { button.click(); return performance.now() }"


def processed_survey(folder: Path, stations: int, recordings: int) -> Project:
    """On a grid with 2 km between stations. Half are approved, and a tenth have a comment."""
    project, rng = Project(folder / "project", create=True), np.random.default_rng(0)
    files = [write_site(folder / f"{n}.txt", "quiet", 2**17, n) for n in range(recordings)]
    processing, recipes = Processing(project), {"auto": mtsift.load_recipe("auto")}
    for number in range(stations):
        north, east = divmod(number, 20) + rng.normal(0, 0.1, 2)
        place = {"latitude": 50 + 0.018 * north, "longitude": 10 + 0.028 * east}
        source = Source(files[number % recordings], InputOptions(station=f"S{number:03}", **place))
        station = project.add_station(source, "reviewer-1", variants=recipes)
        (variant,) = project.variants.of(station.id)
        processing.transfer_function(variant)
        if number % 2:
            processing.approve(variant, "reviewer-1")
        if number % 10 == 0:
            project.comments.add(station.id, "Look at this", "reviewer-2")
    return project


def measure(project: Project) -> None:
    clicks, loads = [], []
    with chromium() as browser:
        for _ in range(REPEATS):
            with Server(project.folder) as server:
                person = Person(browser, server.url)
                person.page.wait_for_timeout(1500)  # as a person looks before the next step
                start = person.page.get_by_role("button", name="Survey", exact=True).evaluate(
                    _CLICK
                )
                clicks.append((person.page.evaluate(_OPEN, STATIONS) - start) / 1000)
                person.page.goto(server.url + "?view=survey")
                person.page.wait_for_function("window.Bokeh?.documents.length")
                loads.append(person.page.evaluate(_OPEN, STATIONS) / 1000)
                person.page.context.close()
    report(f"Survey of {STATIONS} stations, on a click", clicks)
    report("the whole page, from a link to that view", loads)


def go_through(project: Project) -> None:
    with chromium() as browser, Server(project.folder) as server:
        person = Person(browser, server.url)
        person.sees("legend", "Kept")
        person.page.evaluate(WATCH)
        for key, what in (("ArrowDown", "the next station"), ("a", "approve and next")):
            times = [
                timed(person, partial(person.key, key), "any_curve", "plots") for _ in range(10)
            ]
            report(f"{what}, its curve", [curve for curve, _ in times])
            report(f"{what}, its events", [events for _, events in times])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        go_through(processed_survey(Path(one), AFTERNOON, AFTERNOON))
        measure(processed_survey(Path(other), STATIONS, 8))
