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
from support.browser import DIRECTION, Person, Server, chromium

from .measuring import mth5_file

EVENTS, BRUSHES = 300_000, 20
# Each keeps other events than any before, and lies clear of the knob's last place.
THRESHOLDS = {
    "md": (2, 3.5, 2.4, 3.9, 2.75, 4.25, 1.6),
    "dd-pol": (0.4, 0.54, 0.43, 0.58, 0.46, 0.61, 0.37),
}
STAGES = ("at the chosen period", "in Z at all periods", "with tipper and verdicts")
# The Argand plot comes with the other event plots; the verdict, with the whole curve.
WATCH = """() => {
  const [page] = Bokeh.documents
  const mark = (name) => requestAnimationFrame(() => requestAnimationFrame(
    () => { marks[name] ??= (performance.now() - marks.start) / 1000 }))
  for (const kind of ["pointerdown", "pointerup", "keydown"])
    window.addEventListener(kind, (event) => {
      const slid = event.composedPath()[0].type == "range"
      if (event.type != (slid ? "pointerup" : "pointerdown"))
        window.marks = {start: performance.now()}
    }, true)
  const verdict = [...page.all_models].find(m => m.css_classes?.includes("verdict-bar")).data
  verdict.properties.html.change.connect(() => {
    if (verdict.html.includes("being computed")) marks.pending = true
    else if (marks.pending) { mark("drawn"); mark("curve") }
  })
  for (const {data_source} of page.get_model_by_name("main_imag of main_real").renderers)
    if (["image", "code"].some((name) => name in data_source.data))  // events, and no marker
      data_source.properties.data.change.connect(() => mark("plots"))
  const [early, whole] = ["early", "curve"].map(n => page.get_model_by_name(`resistivity ${n}`))
  const periods = (source) => new Set(source.data.period).size
  early.properties.data.change.connect(() => periods(early) >= periods(whole) && mark("drawn"))
  for (const name of ["resistivity curve", "resistivity stored"]) {
    const source = page.get_model_by_name(name)
    source.properties.data.change.connect(() => source.get_length() && mark("any_curve"))
  }
}"""


def timed(person: Person, act: Callable[[], object], *marks: str) -> list[float]:
    person.page.wait_for_timeout(1500)  # as a person looks before the next step
    act()
    for mark in marks:
        person.page.wait_for_function(f"marks.{mark}", polling=100)
    return [person.page.evaluate(f"marks.{mark}") for mark in marks]


def report(what: str, times: list[float]) -> None:
    print(f"{what:48} median {median(times):.2f} s, slowest {max(times):.2f} s", flush=True)


def measure(person: Person) -> None:
    press = person.page.keyboard.press
    hours = person.plot("dd_pol of time")["x"][1]
    starts = [hours * (0.05 + 0.035 * n) for n in range(BRUSHES)]
    boxes = [((start, 30), (start + 0.2 * hours, 150)) for start in starts]
    drags = [partial(person.drag, DIRECTION, *box) for box in boxes]
    report("a brush, in all plots", [timed(person, drag, "plots")[0] for drag in drags])
    timed(person, partial(press, "Escape"), "plots")
    keys = ["ArrowRight", "ArrowLeft"] * 4
    report("a change of period", [timed(person, partial(press, k), "plots")[0] for k in keys])

    def click_at(kind: str, value: float) -> None:
        person.slide(kind, value)
        person.page.mouse.down()
        person.page.mouse.up()

    for kind, values in THRESHOLDS.items():
        clicks = [partial(click_at, kind, value) for value in values]
        times = zip(*(timed(person, c, "plots", "drawn", "curve") for c in clicks), strict=True)
        for what, some in zip(STAGES, times, strict=True):
            report(f"the {kind} threshold, {what}", list(some))


def main() -> None:
    recipe = mtsift.load_recipe("robust").with_criterion("dd-pol").with_criterion("md")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        source = Source(mth5_file(128 * (EVENTS + 2)), InputOptions())
        Project(Path(folder), create=True).add_station(source, "mtsift", variants={"MD": recipe})
        with Server(folder) as server:
            person = Person(browser, server.url + "?period=0.6")
            print(person.read("verdict"))
            person.sees("legend", "Kept")
            person.page.evaluate(WATCH)
            measure(person)


if __name__ == "__main__":
    main()
