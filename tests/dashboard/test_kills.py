"""A whole server is killed while a browser edits."""

import random

import pytest
from mtsift.data.project import Project
from support.browser import Person, Server
from support.projects import small_project

pytestmark = [pytest.mark.browser, pytest.mark.slow]
KILLS = 20
# It moves the threshold up, faster than a person could, until the server dies.
# An edit counts as confirmed once the page shows what the server has made of it.
_EDIT = """slider => {
  let step = 0
  setInterval(() => {
    if (++step < 100) slider.value = (1 + step / 20).toFixed(2)
    slider.dispatchEvent(new Event("input", {bubbles: true}))
  }, 40)
}"""


def shown_threshold(person):
    return float(person.read("limit-md").replace("off", "0").split()[-1])


def test_twenty_kills_of_the_server_lose_no_confirmed_edit(browser, tmp_path):
    project, rng, comments = small_project(tmp_path), random.Random(0), set()
    folder = project.folder
    project.database.close()
    for turn in range(KILLS):
        with Server(folder) as server:
            person = Person(browser, server.url + "?view=sounding")
            person.dock("Comments")
            words = person.page.get_by_placeholder("Write a comment")
            words.fill(f"note {turn}")
            person.press("Comment")
            person.page.locator(".thread p").get_by_text(f"note {turn}", exact=True).wait_for()
            words.fill(f"note {turn}, at the last moment")
            person.page.locator(".slider-md").evaluate(_EDIT)
            person.until(lambda p=person: shown_threshold(p) > 1)
            person.page.get_by_role("button", name="Comment", exact=True).dispatch_event("click")
            person.page.wait_for_timeout(600 * rng.random())
            server.process.kill()
        person.page.locator("#lost").wait_for()
        confirmed = shown_threshold(person)
        comments |= set(person.page.locator(".thread p").all_text_contents())
        person.page.context.close()

        project = Project(folder)
        assert project.database.rows("PRAGMA integrity_check")[0][0] == "ok"
        variant = project.variants.get(1)
        assert variant.recipe.criterion("md").threshold >= confirmed > 1
        project.variants.change(variant, variant.recipe.with_criterion("md", threshold=1), "a")
        assert comments <= {comment.text for comment in project.comments.of(1)}
        project.database.close()
    assert len(comments) >= KILLS
