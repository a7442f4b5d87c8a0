"""Sign out ends every tab of that person, and nobody else's."""

import pytest
from mtsift.data.project import Project
from support.browser import Person, Server

PASSWORD = "a long test password"


@pytest.mark.browser
def test_sign_out_ends_that_persons_other_tabs(browser, tmp_path):
    project = Project(tmp_path / "project", create=True)
    for name in ("reviewer-1", "reviewer-2"):
        project.people.set_password(name, PASSWORD)
    with Server(project.folder, "--root", tmp_path) as server:
        here, elsewhere, other = (Person(browser, server.url, wait=False) for _ in range(3))

        def sign_in_without_a_page(person, name):
            person.page.goto(f"{server.url}login")
            token = person.page.locator("[name=_xsrf]").input_value()
            form = {"name": name, "password": PASSWORD, "_xsrf": token}
            person.page.request.post(f"{server.url}login", form=form, max_redirects=0)

        def is_signed_in(person):
            return person.page.request.get(f"{server.url}login?state").text() == "signed in"

        here.sign_in("reviewer-1", PASSWORD)
        here.page.locator(".status-line").wait_for()
        sign_in_without_a_page(elsewhere, "reviewer-1")
        sign_in_without_a_page(other, "reviewer-2")

        elsewhere.page.goto(f"{server.url}logout")
        for person in (elsewhere, here):  # the server has ended its connection
            person.page.get_by_text("You are signed out").wait_for()
        assert [*map(is_signed_in, (here, elsewhere, other))] == [False, False, True]

        sign_in_without_a_page(elsewhere, "reviewer-1")
        assert is_signed_in(elsewhere) and not is_signed_in(here)

        sign_in_without_a_page(here, "reviewer-1")
        sign_in_without_a_page(here, "reviewer-2")  # as at a shared computer
        assert [*map(is_signed_in, (here, elsewhere, other))] == [True, False, True]
        for person in (here, elsewhere, other):
            person.page.close()
