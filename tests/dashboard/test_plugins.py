"""A plug-in's criterion in the page, and the same project where the plug-in is missing."""

import tomllib

import pytest
from support.browser import Person, Server
from support.plugins import install_plugin
from support.projects import small_project

pytestmark = pytest.mark.browser


def test_a_plugins_criterion_is_added_in_the_page_and_outlasts_the_plugin(browser, tmp_path):
    project = small_project(tmp_path)

    def stored():
        text = project.database.rows("SELECT recipe FROM variants")[0][0]
        return tomllib.loads(text)["criteria"]

    def kept(person):
        person.settle()
        return int(person.read("verdict").split(": ")[1].split()[0])

    with Server(project.folder, env=install_plugin(tmp_path / "packages")) as server:
        person = Person(browser, server.url)
        every = kept(person)
        person.dock("Criteria")
        person.choose("add-criterion", "Balance")
        person.sees("criteria", "Keeps events in which Hx and Hy have about the same power.")
        fewer = person.until(lambda: (count := kept(person)) < every and count)
        person.page.get_by_label("Ratio", exact=True).fill("1.5")
        person.key("Enter")
        person.until(lambda: kept(person) < fewer)
        assert not person.faults
        person.page.close()
    (before,) = stored()
    assert (before["plugin"], before["ratio"]) == ("mt-balance", 1.5)

    with Server(project.folder) as server:
        person = Person(browser, server.url, wait=False)
        person.sees("message", "'balance' needs the plug-in mt-balance, which is not installed")
        person.dock("Criteria")
        person.page.get_by_label("balance", exact=True).click()
        assert kept(person) == every and not person.faults
        person.page.close()
    assert stored() == [before | {"enabled": False}]
