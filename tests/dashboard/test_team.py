"""Two real browsers on one project, and who is let in."""

import base64
import http.client
import json
import re
import zipfile
from urllib.parse import urlparse

import mtsift
import pytest
from bokeh.util.token import get_token_payload
from mtsift.dashboard.server import LARGEST_MESSAGE
from mtsift.dashboard.serving.access import admit
from support.browser import DIRECTION, Person, Server
from support.known_earth import ROBUST
from support.projects import MARKUP, mtsift_command, small_project
from support.watched_server import UNBATCHED, WATCHED

PASSWORD = "a long test password"


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    folder = tmp_path_factory.mktemp("team")
    project = small_project(folder, station=MARKUP)
    assert mtsift_command("person", project.folder, "reviewer-1", input=PASSWORD).returncode == 0
    project.people.set_password(MARKUP, PASSWORD + "!")
    with Server(project.folder, "--root", folder / "raw", program=WATCHED) as server:
        yield project, server
        assert UNBATCHED not in server.log, server.log


@pytest.mark.browser
def test_two_people_see_each_others_work_and_markup_stays_text(browser, team):
    project, server = team
    one, two = (Person(browser, server.url + query, wait=False) for query in ("?period=2.4", ""))
    one.sign_in("reviewer-1", PASSWORD)
    two.sign_in(MARKUP, PASSWORD + "!")
    one.sees("verdict", "Ex at 2.42 s")
    two.sees("verdict", "Ex at 0.604 s")

    two.choose("follow", "Follow reviewer-1")
    two.sees("verdict", "Ex at 2.42 s")
    one.settle()
    one.drag(DIRECTION, (10, 1), (30, 179))
    one.sees("brushed", "events brushed")
    one.until(lambda: "…" not in one.read("brushed"))  # the previews follow
    two.sees("brushed", one.read("brushed"))
    two.choose("follow", "2 here")

    two.dock("Comments")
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
    two.key("Control+z")
    two.sees("message", "You have nothing to undo")

    one.key("ArrowLeft")
    one.sees("verdict", "Ex at 1.71 s")
    one.sees("badge", "New: 1 comment")
    one.dock("Comments")
    one.until(lambda: not one.read("badge"))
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
    one.choose("review", "Approved")
    one.press("Approve anyway")
    one.until(lambda: project.variants.get(1).state == "approved")
    two.until(lambda: "approved" in two.page.locator(".variant select").text_content())
    two.page.locator(".switch-md input").click()
    two.sees("message", f"{MARKUP} is approved, so your change is in {MARKUP} copy")
    assert project.variants.get(1).recipe.criterion("md") is None

    one.dock("Export")
    with zipfile.ZipFile(one.download("All approved EDI files")) as archive:
        (name,) = archive.namelist()
        assert "/" not in name and b"approved, by reviewer-1" in archive.read(name)
    report = one.download("Report").read_text()
    assert "&lt;img src=x" in report and "<img src=x" not in report

    one.dock("History")
    one.sees("history", f"renamed robust to {MARKUP}")
    one.press("Curves")
    for view, part in (("Checks and phase tensor", "summary"), ("Compare", "comparison")):
        one.press(view)
        one.sees(part, MARKUP)
    for view in ("Add stations", "Survey"):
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
    person.sign_in("anyone", PASSWORD)
    person.page.get_by_text("do not match").wait_for()
    person.sign_in("reviewer-3", PASSWORD)
    person.settle()
    assert mtsift_command("person", project.folder, "reviewer-3", "--remove").returncode == 0
    person.page.get_by_label("Password").wait_for()  # with no click, and no reload by hand
    assert "events kept" not in person.page.content()
    person.page.close()
    assert PASSWORD.encode() not in project.database.path.read_bytes()


def open_as(browser, team, name, query=""):
    team[0].people.set_password(name, PASSWORD)
    person = Person(browser, team[1].url + query, wait=False)
    person.sign_in(name, PASSWORD)
    person.settle()
    return person


@pytest.mark.browser
@pytest.mark.parametrize(
    "first",
    [
        "it acts",
        *(pytest.param(f"{n} acts", marks=pytest.mark.slow) for n in ("another", "nobody")),
    ],
)
def test_a_removed_persons_open_tab_can_read_and_change_nothing(browser, team, first):
    project, _ = team
    stays, goes = (open_as(browser, team, name) for name in ("reviewer-4", "reviewer-5"))
    stays.dock("Comments")
    goes.dock("Comments")
    goes.page.get_by_placeholder("Write a comment").fill("too late")
    # A page that does not leave by itself, and that records all it is sent from now on.
    goes.page.route("**/login?state", lambda route: route.fulfill(body="signed in"))
    frames, downloads, session = [], [], goes.page.context.new_cdp_session(goes.page)
    goes.page.on("download", lambda download: downloads.append(download))
    session.send("Network.enable")
    session.on("Network.webSocketFrameReceived", lambda frame: frames.append(json.dumps(frame)))
    stays.page.get_by_placeholder("Write a comment").fill(f"known while {first}")
    stays.press("Comment")
    goes.until(lambda: any(f"known while {first}" in frame for frame in frames))
    stays.until(lambda: not stays.page.get_by_placeholder("Write a comment").input_value())
    stays.page.get_by_placeholder("Write a comment").fill(secret := f"a secret since {first}")
    labels = (f"Approve {MARKUP}", "Comment", "Mask", "Export", "Add stations")
    buttons = [
        goes.page.get_by_role("button", name=label, exact=True).element_handle() for label in labels
    ]

    before = project.journal.last_step(), project.variants.of(1)
    project.people.remove("reviewer-5")
    if first == "it acts":
        goes.page.evaluate("buttons => buttons.forEach(button => button.click())", buttons)
    elif first == "nobody acts":
        goes.page.locator("#lost").wait_for()
    stays.press("Comment")
    stays.page.locator(".thread").get_by_text(secret).wait_for()
    goes.page.locator("#lost").wait_for()
    goes.page.evaluate("buttons => buttons.forEach(button => button.click())", buttons)
    stays.key("ArrowRight")  # a round trip, after which those clicks have arrived
    stays.sees("verdict", "Ex at 0.855 s")

    assert (project.journal.last_step(), project.variants.of(1)) == before and not downloads
    assert "too late" not in [comment.text for comment in project.comments.of(1)]
    assert not [frame for frame in frames if secret in frame or "Pick a file" in frame]
    for person in (stays, goes):
        person.page.close()


@pytest.mark.browser
def test_the_page_cannot_read_the_sign_in_cookie(browser, team):
    person = open_as(browser, team, "reviewer-6")
    (cookie,) = (c for c in person.page.context.cookies() if c["name"] == "mtsift_user")
    signature, source = cookie["value"].strip('"').rpartition("|")[2], person.page.content()
    payload = get_token_payload(re.search(r'"token":\s*"([^"]+)"', source)[1])
    assert len(signature) == 64 and "User-Agent" in payload["headers"]
    assert signature not in json.dumps(payload) + source + person.page.evaluate("document.cookie")
    person.page.close()


@pytest.mark.browser
@pytest.mark.slow
def test_two_people_on_one_slider_end_on_the_stored_value_and_are_told(browser, team):
    project, _ = team
    variant = project.variants.add(1, "shared", ROBUST.with_criterion("md"), "reviewer-1").id
    one, two = (open_as(browser, team, f"reviewer-{n}", f"?variant={variant}") for n in (7, 8))

    def stored():
        return project.variants.get(variant).recipe.criterion("md").threshold

    def handles():
        return [person.threshold("md") for person in (one, two)]

    for last, (mine, theirs) in ((two, (5.3, 2.0)), (one, (1.5, 7.0))):
        for person in (one, two):
            person.slide("md", person.threshold("md"))
            person.page.mouse.down()
        ends = [(one, mine), (two, theirs)]
        for person, value in [(two, 4), (one, 2.6), *(ends if last is two else reversed(ends))]:
            person.slide("md", value)  # two browsers' messages have no order: each is waited for
            person.until(lambda value=value: abs(stored() - value) < 0.11)
        for person in (one, two):
            person.page.mouse.up()
        one.until(lambda: handles() == pytest.approx([stored()] * 2, abs=0.051))
        assert stored() == pytest.approx(theirs if last is two else mine, abs=0.11)
        for person in (one, two):
            person.sees("message", f"both changed MD threshold. It is now {stored():g}")
        last.sees("message", "as you set it")
    for person in (one, two):
        assert not person.faults
        person.page.close()


@pytest.mark.browser
def test_a_dropped_file_opens_and_one_above_the_limit_is_refused(browser, team, tmp_path):
    project, server = team
    person = Person(browser, server.url + "?view=data", wait=False)
    person.sign_in("reviewer-1", PASSWORD)
    drop = person.page.locator("input[type=file]")
    drop.set_input_files(project.station(1).source.path)
    person.sees("understood", "32768 samples")
    large = tmp_path / "large.txt"
    large.write_bytes(b"1\n" * (2**25 + 2**19))
    assert len(base64.b64encode(large.read_bytes())) < LARGEST_MESSAGE
    drop.set_input_files(large)
    person.sees("upload", "An upload may have 64 MiB, and this has 65")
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
