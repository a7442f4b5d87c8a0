"""Two real browsers on one project, and who is let in."""

import base64
import http.client
import zipfile
from urllib.parse import urlparse

import mtsift
import pytest
from mtsift.dashboard.serving.access import admit
from mtsift.dashboard.serving.server import LARGEST_MESSAGE
from support.browser import Person, Server
from support.projects import MARKUP, mtsift_command, small_project

DIRECTION = "magnetic_polarization of time"
PASSWORD = "a long test password"


def sign_in(person, name, password):
    person.page.get_by_label("Name").fill(name)
    person.page.get_by_label("Password").fill(password)
    person.press("Sign in")


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    folder = tmp_path_factory.mktemp("team")
    project = small_project(folder, station=MARKUP)
    assert mtsift_command("person", project.folder, "reviewer-1", input=PASSWORD).returncode == 0
    project.people.set_password(MARKUP, PASSWORD + "!")
    with Server(project.folder, "--root", folder / "raw") as server:
        yield project, server


@pytest.mark.browser
def test_two_people_see_each_others_work_and_markup_stays_text(browser, team):
    project, server = team
    one, two = (Person(browser, server.url + query, wait=False) for query in ("?period=2.4", ""))
    sign_in(one, "reviewer-1", PASSWORD)
    sign_in(two, MARKUP, PASSWORD + "!")
    one.sees("verdict", "Ex at 2.42 s")
    two.sees("verdict", "Ex at 0.604 s")

    two.choose("follow", "Follow reviewer-1")
    two.sees("verdict", "Ex at 2.42 s")
    one.settle()
    one.drag(DIRECTION, (10, -89), (30, 89))
    one.sees("brushed", "events brushed")
    two.sees("brushed", one.read("brushed"))
    two.choose("follow", "2 here: own view")

    two.press("Team")
    two.page.get_by_placeholder("Write a comment").fill(MARKUP)
    two.press("Comment")
    one.press("Reject")
    one.until(lambda: project.variants.get(1).recipe.edits)
    kept = (
        mtsift.process(project.site(1).local, project.variants.get(1).recipe)
        .data["kept"][4, 0]
        .item()
    )
    assert kept < 100
    two.sees("verdict", f"{kept} of")
    two.press("Undo")
    two.sees("message", "You have nothing to undo")

    one.page.keyboard.press("ArrowLeft")
    one.sees("verdict", "Ex at 1.71 s")
    one.press("Team")
    one.page.locator(".thread p").get_by_text(MARKUP, exact=True).wait_for()
    one.press("Show")
    one.sees("verdict", "Ex at 2.42 s")
    one.sees("brushed", "events brushed")
    one.page.get_by_placeholder("Write a comment").fill("agreed")
    one.press("Reply")
    two.page.locator(".thread").get_by_text("agreed").wait_for()

    project.variants.rename(1, MARKUP, MARKUP)
    two.press("Resolve")
    one.until(lambda: one.page.locator(".thread").count() == 0)
    one.settle()
    one.press("approved")
    one.until(lambda: project.variants.get(1).state == "approved")
    two.until(lambda: "approved" in two.page.locator(".variant select").text_content())
    two.page.locator(".switch-md input").click()
    two.sees("message", f"{MARKUP} is approved, so your change is in {MARKUP} copy")
    assert project.variants.get(1).recipe.criterion("md") is None

    with zipfile.ZipFile(one.download("All approved EDI files")) as archive:
        (name,) = archive.namelist()
        assert "/" not in name and b"approved, by reviewer-1" in archive.read(name)
    report = one.download("Report").read_text()
    assert "&lt;img src=x" in report and "<img src=x" not in report

    one.page.get_by_text("History", exact=True).click()
    one.sees("history", f"renamed robust to {MARKUP}")
    one.press("Team")
    for view, part in (("Sounding", "summary"), ("Compare", "comparison")):
        one.press(view)
        one.sees(part, MARKUP)
    for view in ("Open data", "Survey"):
        one.press(view)
        one.page.get_by_text(MARKUP, exact=True).last.wait_for()
    for person in (one, two):
        assert person.page.locator("img[src=x]").count() == 0 and not person.faults
    two.page.close()
    one.page.locator(".follow select").wait_for(state="hidden")
    one.page.close()


@pytest.mark.browser
def test_nothing_is_served_before_sign_in_or_after_removal(browser, team):
    project, server = team
    connection = http.client.HTTPConnection(urlparse(server.url).netloc)
    connection.request("GET", "/", headers={"Cookie": "mtsift_user=reviewer-1; user=reviewer-1"})
    answer = connection.getresponse()
    assert answer.status == 302 and answer.getheader("Location").startswith("./login")

    project.people.set_password("reviewer-3", PASSWORD)
    person = Person(browser, server.url, wait=False)
    sign_in(person, "anyone", PASSWORD)
    person.page.get_by_text("do not match").wait_for()
    sign_in(person, "reviewer-3", PASSWORD)
    person.settle()
    project.people.remove("reviewer-3")
    person.page.reload()
    person.page.get_by_label("Password").wait_for()
    person.page.close()
    assert PASSWORD.encode() not in project.database.path.read_bytes()


@pytest.mark.browser
def test_a_dropped_file_opens_and_the_server_enforces_the_limit(browser, team, tmp_path):
    project, server = team
    person = Person(browser, server.url + "?view=data", wait=False)
    sign_in(person, "reviewer-1", PASSWORD)
    drop = person.page.locator("input[type=file]")
    drop.set_input_files(project.station(1).source.path)
    person.sees("understood", "32768 samples")
    large = tmp_path / "large.txt"
    large.write_bytes(b"1\n" * (2**25 + 2**19))
    assert len(base64.b64encode(large.read_bytes())) < LARGEST_MESSAGE
    drop.set_input_files(large)
    person.sees("message", "An upload may have 64 MiB, and this has 65")
    assert [file.name for file in project.uploads_folder.glob("*/*")] == ["site.txt"]
    person.page.close()


@pytest.mark.parametrize(
    ("address", "headers", "name", "needed", "admitted"),
    [
        ("127.0.0.1", {}, None, False, True),
        ("::ffff:127.0.0.1", {}, None, False, True),
        ("192.0.2.7", {}, None, False, False),
        (None, {}, None, False, False),
        ("127.0.0.1", {"X-Forwarded-For": "127.0.0.1"}, None, False, False),
        ("127.0.0.1", {}, None, True, False),
        ("192.0.2.7", {}, "reviewer-1", True, True),
    ],
)
def test_who_is_admitted(address, headers, name, needed, admitted):
    assert (admit(address, headers, name, needed) is not None) == admitted


@pytest.mark.parametrize("flags", [("--address", "0.0.0.0"), ("--origin", "mt.example.org")])
def test_serving_beyond_this_machine_is_refused_without_sign_in(tmp_path, flags):
    done = mtsift_command(
        "serve", small_project(tmp_path).folder, "--no-browser", *flags, timeout=90
    )
    assert (
        done.returncode == 2 and "needs sign-in" in done.stderr and "mtsift person" in done.stderr
    )


def test_the_server_listens_on_loopback_only(team):
    import psutil

    sockets = psutil.Process(team[1].process.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} == {"127.0.0.1"}
