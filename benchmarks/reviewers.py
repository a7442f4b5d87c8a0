"""Ten reviewers in real browser windows on one server, on loopback."""

import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import psutil
from mtsift.dashboard.server import FORGET_CLOSED_TABS
from support.browser import DIRECTION, Person, Server, chromium, until
from support.projects import small_project

REVIEWERS, EDITS, VISITS = 10, 3, 20


def edit_together(people: list[Person]) -> None:
    """All brush first and then all reject, so that their edits arrive together."""
    for turn in range(EDITS):
        for number, person in enumerate(people):
            start = 2 + 2 * (number * EDITS + turn)
            person.drag(DIRECTION, (start, 80), (start + 5, 100))
        for person in people:
            person.sees("brushed", "events brushed")
        for person in people:
            person.page.get_by_role("button", name="Reject", exact=True).dispatch_event("click")
        for person in people:
            person.sees("brushed", "Drag in any plot")


def delays(one: Person, other: Person) -> None:
    def switch() -> float:
        box = other.page.locator(".switch-dd-pol input")
        before, start = box.is_checked(), time.perf_counter()
        one.page.locator(".switch-dd-pol input").dispatch_event("click")
        other.until(lambda: box.is_checked() != before)
        took = time.perf_counter() - start
        time.sleep(2)
        return took

    def step() -> float:
        before, start = other.read("verdict")[:14], time.perf_counter()
        other.page.keyboard.press("ArrowRight")
        other.until(lambda: other.read("verdict")[:14] != before)
        return time.perf_counter() - start

    print(f"a change reaches another page in {median(switch() for _ in range(4)):.2f} s")
    one.press("Compare")
    one.press("All built-in recipes")
    one.until(lambda: "…" in one.read("status"))
    print(f"beside another's long job, a change of period takes {max(step(), step()):.2f} s")


def visit(browser: Any, server: Server, count: int) -> list[Person]:
    people = [Person(browser, server.url) for _ in range(count)]
    for person in people:
        person.sees("legend", "Kept")
    return people


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        project = small_project(Path(folder))
        with Server(project.folder) as server:
            memory = psutil.Process(server.process.pid).memory_info

            def leave(people: list[Person], what: str) -> None:
                busy = memory().rss
                for person in people:
                    person.page.context.close()
                time.sleep(10 * FORGET_CLOSED_TABS / 1000)
                print(f"{what}: {busy >> 20} MiB, and {memory().rss >> 20} MiB after they close")

            delays(*(pair := visit(browser, server, 2)))
            leave(pair, "2 tabs")
            for number in range(1, VISITS + 1):
                edit_together(people := visit(browser, server, REVIEWERS))
                made = number * REVIEWERS * EDITS
                until(lambda made=made: len(project.variants.get(1).recipe.edits) == made)
                leave(people, f"visit {number} by {REVIEWERS} tabs, all {made} edits stored")


if __name__ == "__main__":
    main()
