"""A project's acceptance band and tolerance: in the page, in the commands and in Python."""

import csv
import json
import shutil
from pathlib import Path

import mtsift
import pytest
from mtsift.dashboard.state import roster
from mtsift.dashboard.state.set_up_changes import Entry
from mtsift.dashboard.state.station_outcome import open_assessment
from mtsift.dashboard.survey.acceptance_bar import AcceptanceBar
from mtsift.data.project import Project, Source
from mtsift.data.project.overview import Overview
from mtsift.data.readers import InputOptions
from mtsift.data.store.result_files import source_at
from support.browser import Person, Server
from support.commands import run_mtsift
from support.known_earth import ROBUST
from support.projects import approve, write_site
from support.result_files import PERIODS, true_rows, write_edi
from support.tabs import Office

ONE, TWO = "reviewer-1", "reviewer-2"
BY_DEFAULT = {"sound": "keep", "noisy": "repeat", "short": "repeat", "reversed": "mend"}


@pytest.fixture(autouse=True)
def no_settling(monkeypatch):
    monkeypatch.setattr(roster, "SETTLING", 0)


@pytest.fixture
def project(tmp_path):
    """From 1 to 512 s with errors of 1 %, but for 8 % at `noisy`, and up to 16 s at `short`."""
    project = Project(tmp_path / "project", create=True)
    for file in (
        write_edi(tmp_path / "sound.edi"),
        write_edi(tmp_path / "noisy.edi", error=0.08),
        write_edi(tmp_path / "short.edi", periods=PERIODS[PERIODS <= 16]),
        write_edi(tmp_path / "reversed.edi", rows=-true_rows()),
    ):
        project.add_station(source_at(file, InputOptions()), ONE)
    return project


@pytest.fixture
def office(project):
    yield (office := Office(project))
    office.close()


def outcomes(overview):
    return {row.name: row.outcome.decision for row in overview.rows}


def enter(office, desk, **entries):
    bar = AcceptanceBar(desk.tab)
    bar.refresh()
    for key, text in entries.items():
        bar._enter(Entry(key, key, text))
    office.settle()
    return bar.pane.html


def test_terms_reach_every_tab_and_undo_takes_them_back(office, project):
    one, two = office.desk(ONE, view="survey"), office.desk(TWO, view="survey")
    assert two.tab.overview.acceptance.band == (1, 510)
    assert "what most stations reach: 1 to 510 s" in enter(office, one)
    assert outcomes(two.tab.overview) == BY_DEFAULT
    history, news = project.journal.steps(1), two.tab.news

    enter(office, one, band="1 to 16")
    enter(office, two, tolerance="20")
    assert outcomes(one.tab.overview) == BY_DEFAULT | {"short": "keep", "noisy": "keep"}
    assert "Not accepted" in enter(office, one, band="16, 1") and project.terms.band == (1, 16)

    one.tab.undo()
    office.settle()
    assert one.tab.message == "Undone: acceptance band set to 1 to 16 s."
    assert (project.terms.band, project.terms.tolerance) == (None, 20)
    assert two.tab.overview.acceptance.band == (1, 510)
    one.tab.undo(redo=True)
    assert project.terms.band == (1, 16)

    enter(office, two, band="2,8")
    one.tab.undo()
    assert "Someone has changed the band since" in one.tab.message and project.terms.band == (2, 8)
    assert project.decisions.log()[0].state == "acceptance band set to 2 to 8 s"
    assert (project.journal.steps(1), two.tab.news) == (history, news)
    assert not project.journal.changed_since(project.journal.steps(4)[0].id)


def test_approving_asks_first_where_a_station_fails_the_stated_terms(office, project):
    desk = office.desk(ONE, view="survey")
    enter(office, desk, band="1 to 100")
    desk.many.tick([1, 2, 3])
    desk.many.approve()
    office.settle()
    assert office.exported() == ["sound"]
    desk.look(view="curves", station=2)
    desk.decide("approved")
    assert "does not pass, with a mean error of 8." in desk.tab.question.words
    desk.deciding.confirm()
    assert sorted(office.exported()) == ["noisy", "sound"]


def test_terms_are_no_work_on_any_station(project, tmp_path):
    project.terms.state(TWO, tolerance=3)
    for _ in range(4):
        assert not project.undoing.take(ONE).refused
    assert not project.stations() and not project.undoing.take(TWO).refused
    assert project.terms.tolerance is None
    (empty := Project(tmp_path / "empty", create=True)).terms.state(ONE, band=(1, 10))
    assert Overview.of(empty).acceptance.band == (1, 10)


@pytest.mark.parametrize("stated", [(), ("--band", "1.5,12", "--tolerance", "4")])
def test_the_page_python_and_the_commands_agree(office, project, tmp_path, stated):
    site = write_site(tmp_path / "site.txt", "quiet", 2**13)
    project.add_station(Source(site, InputOptions()), ONE, variants={"robust": ROBUST})
    approve(project, 2)
    if stated:
        assert run_mtsift("acceptance", project.folder, *stated).returncode == 0
    read = mtsift.open_project(project.folder)  # before the others have a result
    terms, desk = read.acceptance(), office.desk(ONE)
    assert terms == desk.tab.overview.acceptance and terms.band_is_stated == bool(stated)
    flags = ("--band", "{},{}".format(*terms.band), "--tolerance", terms.tolerance, "--json")
    for row in desk.tab.overview.rows:
        desk.look(station=row.id, view="curves")
        given = (site, "--recipe", "robust") if row.has_samples else [tmp_path / f"{row.name}.edi"]
        report = json.loads(run_mtsift("check", *given, *flags).stdout)
        found = (
            open_assessment(desk.tab),
            mtsift.assess(read.result(row.name), terms.band, terms.tolerance),
        )
        assert {report["decision"], *(one.decision for one in found)} == {row.outcome.decision}
        errors = [report["error_percent"], *(one.error for one in found)]
        assert errors == pytest.approx([row.outcome.error] * 3)


def test_a_decision_stands_whatever_the_outcome(project, tmp_path):
    approve(project, 2)
    decisions = project.decisions
    decisions.decide(decisions.of(1), project.variants.get(1), "rejected", TWO)
    assert "4 %" in run_mtsift("acceptance", project.folder, "--tolerance", "4").stdout
    listed = run_mtsift("acceptance", project.folder).stdout
    assert "1 to 510 s (the default" in listed and "1 passes, 2 to record again, 1 with" in listed
    assert run_mtsift("export", project.folder, "-o", tmp_path / "out").returncode == 0
    assert [file.name for file in tmp_path.glob("out/*.edi")] == ["noisy.edi"]
    text = (tmp_path / "out" / "review.csv").read_text(encoding="utf-8-sig")
    sound, noisy, *_ = csv.DictReader(text.splitlines())
    assert (sound["decision"], sound["outcome"]) == ("rejected", "passes")
    assert (noisy["decision"], noisy["outcome"]) == ("approved", "record again")
    assert not noisy["needs_a_look"] and float(noisy["error_percent"]) > 4
    assert (noisy["band_longest_s"], noisy["band_is"]) == ("510.0", "default")
    assert "Tolerance: 4 %" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    run_mtsift("acceptance", project.folder, "--tolerance", "default")
    assert project.terms.tolerance is None


def test_numbers_that_a_release_approved_are_rated_by_todays_rules(tmp_path):
    release = Path(__file__).parents[1] / "release" / "0.2.0" / "project"
    folder = shutil.copytree(release, tmp_path / "project")
    shutil.rmtree(folder / "raw")
    project = Project(folder)
    project.database.rows("""UPDATE approvals SET summary = '{"quality": -1}'""")
    row = next(row for row in Overview.of(project).rows if row.name == "approved")
    assert (
        row.summary.quality == mtsift.assess(mtsift.open_project(folder).result(row.name)).quality
    )


@pytest.mark.browser
def test_stating_a_band_in_the_browser(browser, project):
    with Server(project.folder) as server:
        person = Person(browser, server.url + "?view=survey", wait=False)
        person.sees("outcomes", "1 passes, 2 to record again, 1 with a set-up to fix.")
        person.press("Table")
        person.choose("filter", "Acceptance: record again")
        person.sees("listed", "2 of 4")
        person.enter("band", "1 to 16")
        person.sees("listed", "1 of 4")
        person.press("noisy")
        person.sees("standing", "Record again")
        assert not person.faults
