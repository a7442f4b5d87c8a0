"""Make the manual's pictures of the page again, by following the tutorial to its end."""

import io
import os
import sys
import tempfile
from pathlib import Path

from mtsift.data.synthetic.demo import STATIONS
from PIL import Image

DOCS = Path(__file__).parent
sys.path.append(str(DOCS.parent / "tests"))

from support.browser import DIRECTION, Person, Server, chromium  # noqa: E402
from support.commands import run_mtsift  # noqa: E402


def follow_the_tutorial(person: Person, pictures: Path) -> None:
    def picture(name: str) -> None:
        person.page.mouse.move(0, 0)
        person.page.wait_for_timeout(2500)
        whole = Image.open(io.BytesIO(person.page.screenshot())).convert("RGB")
        whole.quantize(256, Image.Quantize.FASTOCTREE).save(pictures / f"{name}.png", optimize=True)

    for count in range(1, len(STATIONS) + 1):
        person.until(lambda n=count: person.read("contact-sheet").count("Quality") >= n)
    picture("survey")

    person.press("synthetic-pump")
    person.settle()
    person.page.get_by_label("Variant", exact=True).select_option(label="robust")
    person.settle("1021 of 1021")
    person.page.wait_for_timeout(1500)
    person.click_period(4.8)
    person.settle("Ex at 4.84 s")
    person.page.wait_for_timeout(1500)
    end = person.plot(DIRECTION)["x"][1]
    person.drag(DIRECTION, (0.1, 152), (end - 0.1, 176))
    person.sees("brushed", "events brushed")
    picture("brushed")

    person.choose("scope", "All periods")
    person.page.locator(".all-outputs input").click()
    person.key("r")
    person.settle("Good")
    picture("mended")

    person.key("Control+z")
    person.settle("1021 of 1021")
    for kind in ("dd-pol", "md"):
        person.page.locator(f".switch-{kind} input").click()
        person.sees(f"limit-{kind}", "≤")
    person.settle("Good")
    person.dock("Criteria")
    picture("criteria")
    person.dock("Findings")
    picture("frame")
    person.key("Escape")
    person.press("Compare")
    person.sees("comparison", "auto")
    picture("compare")

    person.press("Set-up")
    person.sees("channel-ex", "Ex")
    picture("setup")

    person.press("Events")
    person.open_station("synthetic-fence")
    person.settle()
    person.dock("Findings")
    person.press("Show samples")
    person.sees("series", "cleaned")
    picture("fence")
    person.key("Escape")

    person.press("Main")
    person.open_station("synthetic-pump")
    for decided in range(1, len(STATIONS) + 1):
        person.settle()
        before = person.page.url.split("&")[0]

        def has_left(at: str = before) -> bool:
            return not person.page.url.startswith(f"{at}&") or "survey" in person.page.url

        person.key("a")
        person.until(lambda left=has_left: left() or person.read("question"))
        if not has_left():
            person.key("Shift+A")
            person.until(has_left)
        print(f"{decided} approved")
    person.press("Export the survey")
    assert person.download("ModEM data file").stat().st_size > 10_000 and not person.faults


def main(pictures: Path) -> None:
    pictures.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        demo, survey = Path(name, "demo"), Path(name, "survey")
        run_mtsift("demo", demo)
        run_mtsift("add", survey, "--sheet", demo / "stations.csv")
        with Server(survey, env=os.environ | {"LOGNAME": "processor"}) as server:
            follow_the_tutorial(Person(browser, server.url + "?view=survey", wait=False), pictures)


if __name__ == "__main__":
    main(DOCS / "pictures")
