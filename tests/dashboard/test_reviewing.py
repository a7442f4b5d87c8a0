"""A review in real browsers: over a slow line, by its leader, and in Firefox."""

import csv
import os
import shutil

import pytest
from support.browser import DIRECTION, PLOT, Person, Server, until
from support.known_earth import ROBUST
from support.tabs import survey
from support.watched_server import UNBATCHED, WATCHED

pytestmark = pytest.mark.browser
NAMES = ("S1", "S2", "S3", "S4", "S5")
# The first shown part that a selector matches, wherever it lies in the shadow roots.
_FIND = """const find = (root) => [...root.querySelectorAll("*")].map((part) =>
  part.matches(arguments[0]) && part.checkVisibility() ? part
    : part.shadowRoot && find(part.shadowRoot)).find(Boolean)
return find(document)?.textContent ?? ''"""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    project = survey(tmp_path_factory.mktemp("review"), NAMES)
    with Server(project.folder, program=WATCHED) as server:
        yield project, server.url
        assert UNBATCHED not in server.log and "Traceback" not in server.log, server.log


def test_over_a_slow_line_a_slider_and_a_comment_stay_with_their_station(browser, served):
    project, url = served
    person = Person(browser, url + "?station=1", (1366, 768), delay=0.15)
    person.dock("Comments")
    person.page.get_by_label("Comment text").fill("Half a")
    person.slide("md", 3)
    person.page.mouse.down()
    for value in (2.6, 2.2, 1.5):
        person.slide("md", value)
    person.page.mouse.up()
    last = person.threshold("md")
    person.page.locator(".slider-md").blur()
    person.key("ArrowDown")
    person.sees("station-bar", "S2")
    person.settle()
    assert project.variants.get(1).recipe.criterion("md").threshold == last < 1.7
    assert project.variants.get(2).recipe == ROBUST
    assert person.page.get_by_label("Comment text").input_value() == ""
    person.key("ArrowUp")
    person.until(lambda: person.page.get_by_label("Comment text").input_value() == "Half a")
    person.settle()
    person.press("Comment")
    person.until(lambda: person.page.get_by_label("Comment text").input_value() == "")
    assert [[c.text for c in project.comments.of(at)] for at in (1, 2)] == [["Half a"], []]
    assert not person.faults
    person.page.close()


def test_a_review_is_led_from_the_survey(browser, served):
    project, url = served
    project.comments.add(3, "Look at Ey", "crew", "robust", '{"output": "ey", "tab": "Power"}')
    project.decisions.ask_for_review(project.variants.get(4), "crew", "Ready?")
    person = Person(browser, url + "?station=2", (1366, 768))
    person.page.locator("[data-part=you]").click()
    person.enter("your-name", "leader")
    person.sees("you", "leader")
    person.key("Escape")
    person.choose("review", "Rejected")
    person.page.get_by_label("Reason").fill("Cable cut")
    person.key("Enter")
    person.sees("decision", "S2 is rejected, by leader")
    assert project.decisions.of(2).reason == "Cable cut"

    person.dock("Findings")  # which leaves the list no room for words
    for name, mark in (("S2", "rejected"), ("S3", "New: 1 comment"), ("S4", "in review")):
        entry = person.page.locator(f".station-list button[title^='{name}.']")
        entry.locator(f".state[title^='{mark}']").wait_for()

    person.key("1")
    person.press("Review")
    person.sees("open-items", "Ready?")
    assert person.page.locator(".rail [data-value=comments]").is_disabled()
    person.page.get_by_label("Decisions since").fill("yesterday")
    person.key("Enter")
    person.sees("since", "year-month-day")
    person.page.get_by_label("Decisions since").fill("2020-01-01")
    person.key("Enter")
    person.sees("log", "Cable cut")
    with person.download("Log as CSV").open() as file:
        assert ("S2", "rejected") in [(r["station"], r["decision"]) for r in csv.DictReader(file)]
    person.click(person.page.locator(".open-items").get_by_role("button", name="S3"))
    person.sees("verdict", "Ey at")
    assert person.page.locator(".view-tabs [aria-pressed=true]").text_content() == "Power"
    person.page.go_back()
    person.sees("open-items", "Look at Ey")

    person.press("Table")
    person.choose("filter", "With a request")
    person.sees("listed", "1 of 5")
    with person.download("Table as CSV").open() as file:
        assert [row["station"] for row in csv.DictReader(file)] == ["S4"]
    person.until(lambda: all(person.source("survey")["verdicts"]))
    person.page.get_by_label("Select all").click()
    person.sees("work", "1 selected: S4")
    person.press("Approve selected")
    person.sees("header", "Undo: S4: approved robust")
    assert not project.decisions.requests() and not person.faults
    person.page.close()


@pytest.fixture
def firefox():
    browser, driver = shutil.which("firefox-esr") or shutil.which("firefox"), "geckodriver"
    if not (browser and shutil.which(driver)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Firefox, or no geckodriver")
    from selenium import webdriver

    options = webdriver.FirefoxOptions()
    options.binary_location = browser
    for flag in ("--headless", "--width=1440", "--height=990"):
        options.add_argument(flag)
    with webdriver.Firefox(options, webdriver.FirefoxService(shutil.which(driver))) as opened:
        yield opened


def test_a_brush_and_an_approval_in_firefox(firefox, served):
    from selenium.webdriver import ActionChains

    def read(part):
        return firefox.execute_script(_FIND, f"[data-part={part}]")

    def settle():
        until(lambda: "events kept" in (said := read("verdict")) and "being computed" not in said)

    project, url = served
    firefox.get(url + "?station=5")
    settle()
    until(lambda: "Kept" in read("legend"))
    plot = until(lambda: firefox.execute_script(f"return ({PLOT})(arguments[0])", DIRECTION))
    mouse = (drag := ActionChains(firefox)).w3c_actions.pointer_action
    for step, share in enumerate((0.2, 0.3, 0.4)):
        x, y = plot["left"] + share * plot["width"], plot["top"] + 2
        mouse.move_to_location(int(x), int(y + step / 2 * (plot["height"] - 4)))
        if not step:
            mouse.pointer_down()
    mouse.pointer_up()
    drag.perform()
    brushed = int(until(lambda: "events brushed" in read("brushed") and read("brushed")).split()[0])
    events = int(read("verdict").split(" events kept")[0].split()[-1])
    assert brushed == pytest.approx(0.2 * events, rel=0.15)
    ActionChains(firefox).send_keys("r").perform()
    until(lambda: f"{events - brushed} of {events}" in read("verdict"))
    settle()
    ActionChains(firefox).send_keys("a").perform()
    approval = until(lambda: project.approvals.of(5))
    assert project.approvals.result(approval).data["kept"].values.min() < events
    assert len(project.approvals.recipe(approval).edits) == 1
