"""How soon the page answers, in a real browser, at 300,000 events in a period.

Each time runs from the mouse button or key to the second frame after the change has arrived.
"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import mtsift
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from support.browser import Person, Server, chromium

from .measuring import mth5_file

EVENTS, BRUSHES = 300_000, 20
# Each keeps other events than any before, and lies clear of the handle's last place.
SLIDER_PLACES = {
    "md": (0.2, 0.4, 0.25, 0.45, 0.3, 0.5, 0.15),
    "dd-pol": (0.25, 0.43, 0.29, 0.47, 0.33, 0.51, 0.21),
}
# The legend is sent with the event plots, after them; the status line, with the whole curve.
_WATCH = """() => {
  const pane = (name) => [...Bokeh.documents[0].all_models].find(m => m.css_classes?.includes(name))
  const mark = (name) => requestAnimationFrame(() => requestAnimationFrame(
    () => { marks[name] ??= (performance.now() - marks.start) / 1000 }))
  const legend = pane("legend"), verdict = pane("verdict")
  for (const kind of ["pointerup", "keydown"])
    window.addEventListener(kind, () => { window.marks = {start: performance.now()} }, true)
  legend.properties.text.change.connect(() => mark("plots"))
  verdict.properties.text.change.connect(() => {
    if (verdict.text.includes("being computed")) marks.pending = true
    else if (marks.pending) mark("curve")
  })
}"""


def timed(person: Person, act: Callable[[], object], *marks: str) -> list[float]:
    person.page.wait_for_timeout(1500)  # as a person looks before the next step
    act()
    for mark in marks:
        person.page.wait_for_function(f"marks.{mark}", polling=100)
    return [person.page.evaluate(f"marks.{mark}") for mark in marks]


def report(what: str, times: list[float]) -> None:
    print(f"{what:42} median {median(times):.2f} s, slowest {max(times):.2f} s", flush=True)


def measure(person: Person) -> None:
    press = person.page.keyboard.press
    hours = person.plot("dd_pol of time")["x"][1]
    starts = [hours * (0.05 + 0.035 * n) for n in range(BRUSHES)]
    boxes = [((start, -60), (start + 0.2 * hours, 60)) for start in starts]
    drags = [partial(person.drag, "magnetic_polarization of time", *box) for box in boxes]
    report("a brush, in all plots", [timed(person, drag, "plots")[0] for drag in drags])
    timed(person, partial(press, "Escape"), "plots")
    keys = ["ArrowRight", "ArrowLeft"] * 4
    report("a change of period", [timed(person, partial(press, k), "plots")[0] for k in keys])
    for kind, shares in SLIDER_PLACES.items():
        slider = person.page.locator(f".slider-{kind} .noUi-base").bounding_box()
        places = [slider["x"] + share * slider["width"] for share in shares]
        clicks = [partial(person.page.mouse.click, x, slider["y"] + 3) for x in places]
        here, whole = zip(*(timed(person, c, "plots", "curve") for c in clicks), strict=True)
        report(f"the {kind} threshold, at the chosen period", list(here))
        report(f"the {kind} threshold, along the whole curve", list(whole))


def main() -> None:
    recipe = mtsift.load_recipe("robust").with_criterion("dd-pol").with_criterion("md")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        source = Source(mth5_file(128 * (EVENTS + 2)), InputOptions())
        Project(Path(folder), create=True).add_station(source, "mtsift", variants={"MD": recipe})
        with Server(folder) as server:
            person = Person(browser, server.url + "?period=0.6")
            print(person.read("verdict"))
            person.page.evaluate(_WATCH)
            measure(person)


if __name__ == "__main__":
    main()
