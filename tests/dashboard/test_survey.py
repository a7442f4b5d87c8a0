"""A whole survey in real browsers: from one recipe for all to the file for the inversion."""

import csv
import io
import re
import shutil
import zipfile
from pathlib import Path

import mtsift
import numpy as np
import pytest
from mtsift.data.project import Project, demo_project
from mtsift.data.synthetic.demo import STATIONS
from pyproj import Geod
from support.browser import Person, Server
from support.projects import approve, later_release, small_project, write_site
from support.watched_server import UNBATCHED, WATCHED

pytestmark = pytest.mark.browser
PASSWORD = "a long test password"
BAD = "synthetic-b5"  # its noise never stops


def table(person):
    columns = person.source("survey")
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return {row["station"]: row for row in rows}


def tick(person, station):
    person.page.get_by_label(f"Select {station}", exact=True).click()


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    project = demo_project(tmp_path_factory.mktemp("survey") / "demo")
    for name in ("reviewer-1", "reviewer-2"):
        project.people.set_password(name, PASSWORD)
    with Server(project.folder, program=WATCHED) as server:
        yield project, server
        assert UNBATCHED not in server.log, server.log
        assert "Traceback" not in server.log, server.log


def enter(browser, server, name):
    person = Person(browser, server.url + "?view=survey", wait=False)
    person.sign_in(name, PASSWORD)
    person.until(lambda: len(table(person)) == len(STATIONS))
    return person


@pytest.mark.slow
def test_two_people_take_the_demo_from_one_recipe_to_a_modem_file(browser, demo, tmp_path):
    project, server = demo
    one, two = (enter(browser, server, name) for name in ("reviewer-1", "reviewer-2"))
    one.choose("recipe", "auto")
    one.press("Apply to all")
    two.sees("work", "Applying auto, for reviewer-1")
    one.until(lambda: re.search(r"auto: (finished|[89] |1\d )", one.read("work")))  # half way
    for person in (one, two):
        person.sees("work", "Applying auto: finished, 17 of 17 done")
    two.until(lambda: all(r["news"] == "1 change" and r["verdicts"] for r in table(two).values()))
    assert table(two)[BAD]["need"] == "Does not pass" and not any(
        r["news"] for r in table(one).values()
    )

    two.key("n")
    two.sees("status", "never stops")
    two.dock("Comments")
    two.page.get_by_placeholder("Write a comment").fill("A source that never stops")
    two.press("Comment")
    two.key("Shift+R")
    one.until(lambda: table(one)[BAD]["news"] == "1 comment, 1 change")
    assert table(one)[BAD]["review"] == "rejected"

    two.open_station("synthetic-pump")
    two.sees("status", "strongly polarized")
    two.settle()
    two.choose("review", "Approved")
    one.until(lambda: table(one)["synthetic-pump"]["review"] == "approved")
    one.page.get_by_label("Select all").click()
    one.sees("work", "17 selected")
    tick(one, BAD)
    one.sees("work", "16 selected")
    one.press("Approve selected")
    one.sees("work", "Approving: finished, 14 of 15 done. synthetic-dropout is not approved")
    two.open_station("synthetic-dropout")
    two.settle()
    two.key("a")
    two.sees("question", "Ex is dead for a time")
    two.key("Shift+A")
    one.until(lambda: table(one)["synthetic-dropout"]["review"] == "approved")
    approvals = {project.station(a.station).name: a for a in project.approvals.all()}
    assert len(approvals) == 16 and approvals["synthetic-pump"].author == "reviewer-2"

    (project.folder / "raw").rename(tmp_path / "offline")
    try:
        one.press("Export the survey")
        one.page.get_by_label("Topography").click()
        one.page.get_by_label("Tipper floor").fill("0.02")
        one.key("Enter")
        with zipfile.ZipFile(one.download("ModEM data file")) as archive:
            file = archive.extract("modem.dat", tmp_path)
            listed = list(csv.DictReader(io.StringIO(archive.read("modem-stations.csv").decode())))
    finally:
        (tmp_path / "offline").rename(project.folder / "raw")
    for person in (one, two):
        assert not person.faults
        person.page.close()
    approved = {r["code"]: project.approvals.result(approvals[r["station"]]) for r in listed}
    assert_read_back(file, approved)


def assert_read_back(file, approved):
    from mtpy import MTData
    from mtpy.modeling.modem import Data

    reader, survey = Data(), MTData()
    frame, origin = reader.read_data_file(file).dataframe, reader.center_point
    survey.from_modem(file)
    assert set(frame.station) == set(approved) and survey.n_stations == 16
    assert (reader.wave_sign_impedance, reader.z_units) == ("+", "[mV/km]/[nT]")
    known = {station.name: station for station in STATIONS}
    for code, rows in frame.groupby("station"):
        result, truth = approved[code].usable(), known[approved[code].station.name]
        result = type(result)(
            result.station, result.data.sel(period=rows.period.values, method="nearest")
        )
        assert (
            len(rows)
            == np.isfinite(approved[code].usable().data["value"]).any(["output", "input"]).sum()
        )
        np.testing.assert_allclose(rows.period, result.period, rtol=1e-6)
        z = rows[["z_xx", "z_xy", "z_yx", "z_yy"]].to_numpy().reshape(-1, 2, 2)
        tipper = rows[["t_zx", "t_zy"]].to_numpy()
        for read, wanted in ((z, result.impedance.values), (tipper, result.tipper.values)):
            np.testing.assert_allclose(np.nan_to_num(read), np.nan_to_num(wanted), rtol=2e-6)
        floor = 0.05 * np.sqrt(abs(z[:, 0, 1] * z[:, 1, 0]))
        error = np.maximum(result.impedance_error.values[:, 0, 1], floor)
        doubtful = result.data["element_verdict"].values[:, 0, 1] == "doubtful"
        error = np.maximum(error, doubtful * abs(z[:, 0, 1]) / 4)
        np.testing.assert_allclose(rows.z_xy_model_error[floor > 0], error[floor > 0], rtol=1e-5)
        assert rows.t_zx_model_error.min() >= 0.02 and (frame.t_zx_model_error == 0.02).any()
        earth = truth.earth.transfer_function(result.period).impedance.values
        assert np.nanmedian(abs(z / earth - 1)[:, [0, 1], [1, 0]]) < 0.05

        row, place = rows.iloc[0], truth.place
        assert (row.latitude, row.longitude, row.elevation) == pytest.approx(
            (place.latitude, place.longitude, place.elevation), abs=1e-6
        )
        bearing, _, metres = Geod(ellps="WGS84").inv(
            origin.longitude, origin.latitude, place.longitude, place.latitude
        )
        offset = metres * np.exp(1j * np.radians(bearing))
        assert abs(complex(row.model_north, row.model_east) - offset) < 0.05


@pytest.mark.slow
def test_the_map_and_the_sections_show_the_earth_and_lead_to_a_station(browser, demo):
    person = enter(browser, demo[1], "reviewer-1")
    person.until(lambda: all(row["verdicts"] for row in table(person).values()))
    person.choose("map-period", "13.69 s")
    a1, a6 = (table(person)[f"synthetic-{name}"] for name in ("a1", "a6"))
    assert np.hypot(a6["east"] - a1["east"], a6["north"] - a1["north"]) == pytest.approx(15, 1e-4)

    def bearings():
        arrows = person.page.evaluate(
            """() => ["xs", "ys"].map(name => Bokeh.documents[0].get_model_by_name("arrows")
                 .data[name].map(line => Array.from(line)))"""
        )
        found = {round(x[0], 3): (x[1] - x[0], y[1] - y[0]) for x, y in zip(*arrows, strict=True)}
        return [np.degrees(np.arctan2(*found[round(row["east"], 3)])) for row in (a1, a6)]

    assert bearings() == pytest.approx([-70, 110], abs=3)  # away from a conductor that strikes 20

    person.press("Sections")
    person.choose("profile-from", "synthetic-b1")
    person.choose("profile-to", "synthetic-b6")
    line = {f"synthetic-b{number}" for number in (1, 2, 3, 6)} | {"synthetic-quiet"}
    person.until(lambda: set(person.source("section xy")["name"]) - {BAD} == line)
    cells = person.source("section xy")
    sound = [
        pair for pair in zip(cells["resistivity"], cells["name"], strict=True) if BAD not in pair
    ]
    assert min(sound)[1] == "synthetic-b3"
    person.page.wait_for_timeout(500)
    person.page.mouse.click(*person.pixel("phase section yx", 6, 4.8))
    person.sees("verdict", "Ey at 4.84 s")
    assert "station=14&" in person.page.url

    person.page.get_by_text("Layers").click()
    person.page.get_by_label("Neighbours", exact=True).click()
    person.sees("more-keys", "synthetic-b2 (3 km)")
    assert len(person.source("resistivity neighbours")["colour"]) == 6
    person.press("Survey")
    person.press("Who recorded when")
    person.sees("undated", "No dates are known for 7")
    spans = person.source("timeline")
    assert np.datetime64(int(spans["start"][0]), "ms") == np.datetime64("2024-05-13T07:00")
    assert spans["end"][0] - spans["start"][0] == 2**18 / 8 * 1000
    person.page.wait_for_timeout(500)
    person.page.mouse.click(*person.pixel("survey map", a6["east"], a6["north"]))
    person.until(lambda: "station=11&" in person.page.url)
    assert not person.faults
    person.page.close()


@pytest.mark.slow
def test_the_list_shows_the_open_station_and_keeps_its_place(browser, demo):
    person = Person(browser, demo[1].url + f"?station={len(STATIONS)}", (1366, 768), wait=False)
    person.sign_in("reviewer-1", PASSWORD)
    person.settle()
    listed = person.page.locator(".station-list ul")
    scrolled = person.until(lambda: listed.evaluate("list => list.scrollTop"))
    person.press("Time series")
    person.sees("series", "recorded")
    assert listed.evaluate("list => list.scrollTop") == pytest.approx(scrolled, abs=5)
    person.page.close()


def test_the_page_flags_a_changed_method_and_exports_the_approved_numbers(browser, tmp_path):
    project = small_project(tmp_path)
    project.add_station(project.station(1).source, "reviewer-1")
    approved = project.approvals.result(approve(project))
    with Server(project.folder, env=later_release(tmp_path / "later")) as server:
        person = Person(browser, server.url + "?station=2&view=survey", wait=False)
        person.until(lambda: table(person).get("site", {}).get("review") == "review again")
        person.key("n")
        person.sees("approval", "Review again. The method has changed")
        person.settle()
        assert "values differ" in person.read("approval")
        then = approved.usable().apparent_resistivity.values[:, [0, 1], [1, 0]].T.ravel()
        assert person.source("resistivity approved")["value"] == pytest.approx(then[then > 0])
        today = person.source("resistivity curve")["value"]
        assert abs(today[3] / approved.apparent_resistivity.values[3, 0, 1] - 1) > 0.01

        person.dock("Export")
        exported = mtsift.read_result(person.download("EDI"))
        np.testing.assert_allclose(exported.impedance, approved.usable().impedance, rtol=1e-6)
        person.press("Keep the approved numbers")
        person.sees("approval", "Approved, and kept so")
        assert not project.approvals.of(1).needs_review
        person.press("Approve today's numbers")
        person.sees("question", "has a quality of only")
        person.press("Approve anyway")
        person.until(lambda: not person.read("question"))
        person.until(lambda: not person.read("approval"))
        now = project.approvals.result(project.approvals.of(1))
        assert now.apparent_resistivity.values[3, 0, 1] == pytest.approx(today[3])
        assert not person.faults
        person.page.close()


def test_the_page_says_why_an_old_approval_is_back_in_review(browser, tmp_path):
    old = Path(__file__).parents[1] / "data" / "project" / "format_1_approved"
    with Server(shutil.copytree(old, tmp_path / "old")) as server:
        person = Person(browser, server.url + "?station=6", wait=False)
        person.sign_in("reviewer-1", "format one password")
        person.sees("approval", "Back in review")
        assert "auto has a new method" in person.read("approval")
        person.press("Survey")
        person.until(lambda: "title lines" in table(person).get("titled", {}).get("need", ""))
        person.until(lambda: all(row["verdicts"] for row in table(person).values()))
        assert table(person)["dated"]["review"] == "approved"
        person.sees("map-legend", "for want of coordinates: 6 of 6")
        person.press("Sections")
        person.sees("profile", "needs two stations")
        assert not person.page.locator(".profile-from").is_visible()
        person.press("Who recorded when")
        person.sees("undated", "No dates are known for 5")
        assert not person.faults and "Traceback" not in server.log
        person.page.close()


def test_a_folder_is_added_and_a_recipe_applied_to_a_selection(browser, tmp_path):
    for number in range(3):
        write_site(tmp_path / "line" / f"S{number}.txt", seed=number, samples=2**13)
    (tmp_path / "line" / "notes.txt").write_text("It rained on the second day.\n")
    write_site(tmp_path / "line" / "S3.txt", samples=2**13, rows=1)
    project = Project(tmp_path / "project", create=True)
    with Server(project.folder, "--root", tmp_path) as server:
        person = Person(browser, server.url, wait=False)
        person.choose("files", "line/")
        person.page.get_by_text("S0.txt").wait_for(state="attached")
        person.press("Add all its stations")
        person.sees("work", "Adding line: finished, 3 of 4 done. S3.txt")
        assert "notes.txt" in person.read("work") and str(tmp_path) not in person.read("work")
        person.until(lambda: sum(bool(row["verdicts"]) for row in table(person).values()) == 3)
        tick(person, "S1")
        person.sees("work", "1 selected")
        person.choose("recipe", "chen")
        person.press("Apply to selected")
        person.sees("work", "Applying chen: finished, 1 of 1 done")
        person.press("Ask for a review")
        person.press("Table")
        person.sees("stations", "S1chen")
        person.until(lambda: table(person)["S1"]["review"] == "in review")
        variants = {name: row["variant"] for name, row in table(person).items()}
        assert variants == {"S0": "auto", "S1": "chen", "S2": "auto"} and not person.faults
        person.page.close()
