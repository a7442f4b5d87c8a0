"""Accepting values, setting error floors and keeping phases, as a person does it in the page."""

import mtsift
import numpy as np
import pytest
from mtsift.core.sounding import by_hand
from mtsift.dashboard.state.masking import ACCEPTED, ERROR_FLOORS, MASKS, PHASE_ONLY, toggle
from mtsift.data.project import Project
from mtsift.data.project.publishing import ApprovedSurvey
from mtsift.data.report.survey_report import render_report
from support.browser import Person, Server
from support.by_hand import REASON, XY, YX
from support.commands import run_mtsift
from support.projects import approve
from support.result_files import true_rows, write_edi
from support.tabs import Office
from support.watched_server import UNBATCHED, WATCHED


@pytest.fixture
def project(tmp_path):
    """Two imported stations, whose errors of 15 % make every value doubtful."""
    for name in "AB":
        run_mtsift("add", tmp_path / "project", write_edi(tmp_path / f"{name}.edi", error=0.15))
    return Project(tmp_path / "project")


@pytest.fixture
def office(project):
    yield (office := Office(project))
    office.close()


@pytest.fixture
def desk(office):
    desk = office.desk("reviewer-1", station=1, view="curves")
    desk.look(period=4.0, output="ex")
    desk.look(marked=(3.9, 8.1))
    return desk


def done(desk, office, *how, **settings):
    """The numbers of accepted, floored and phase-only values afterwards."""
    toggle(desk.tab, *how, **settings)
    office.settle()
    return by_hand.counts(desk.tab.curves.result.transfer_function.data)


def test_each_is_made_changed_and_withdrawn_for_just_the_picked_values(office, desk):
    tab = desk.tab
    assert done(desk, office, ACCEPTED, " ") == (0, 0, 0) and "reason" in tab.message
    assert done(desk, office, ACCEPTED, REASON) == (3, 0, 0)
    assert done(desk, office, ERROR_FLOORS, percent=40) == (3, 3, 0)
    assert done(desk, office, ERROR_FLOORS, percent=20) == (3, 3, 0)
    assert [floor.percent for floor in tab.variant.recipe.error_floors] == [20]
    assert done(desk, office, PHASE_ONLY) == (3, 3, 3)
    desk.look(marked=(5.6, 5.7))
    assert done(desk, office, ACCEPTED) == (2, 3, 3)
    assert [one.note for one in tab.variant.recipe.accepted] == [REASON] * 2
    assert done(desk, office, ERROR_FLOORS, percent=20) == (2, 2, 3)
    assert done(desk, office, MASKS) == (2, 2, 2)
    assert done(desk, office, ACCEPTED, REASON) == (2, 2, 2) and "masked" in tab.message
    desk.look(elements=("zx", "zy"))
    assert done(desk, office, PHASE_ONLY) == (2, 2, 2) and "tipper" in tab.message
    history = " ".join(step.summary for step in office.project.journal.steps(1))
    assert "Accept Zxy from 4 s up to 8 s: added" in history
    assert "Keep only the phase of Zxy from 4 s up to 8 s: added" in history


def test_a_late_click_accepts_nothing_at_the_next_station(office, desk):
    arriving = desk.frozen()
    desk.look(station=2)
    with arriving():
        toggle(desk.tab, ACCEPTED, REASON)
    assert "moved on" in desk.tab.message
    assert not any(v.recipe.accepted for id_ in (1, 2) for v in office.project.variants.of(id_))


def test_an_approval_keeps_its_numbers_and_the_report_shows_the_decisions(office, desk):
    def exported():
        return ApprovedSurvey.of(office.workspace.processing).results[0].result

    done(desk, office, ACCEPTED, REASON)
    desk.look(output="ey")
    done(desk, office, PHASE_ONLY, "the dipole was too short")
    approve(office.project)
    office.settle()
    before = exported()
    assert done(desk, office, ERROR_FLOORS, percent=50) == (3, 3, 3)
    assert exported().data.identical(before.data) and by_hand.counts(before.data) == (3, 0, 3)
    report = render_report(office.workspace.processing).decode()
    printed = report.partition("Decided by hand")[2].partition("</table>")[0]
    assert "&lt;b&gt;agrees" in printed and "the automatic verdict was doubtful" in printed
    assert "phase only, doubtful" in printed and "the dipole was too short" in printed
    assert "<b>agrees" not in report and "error floor" not in printed


@pytest.mark.browser
def test_they_are_made_seen_undone_removed_and_exported_in_the_browser(browser, project):
    def shown(layer):
        return len(person.source(f"large {layer}")["value"])

    with Server(project.folder, program=WATCHED) as server:
        address = server.url + "?station=1&view=curves&period=4&output=ex"
        person = Person(browser, address, wait=False)
        person.sees("strike", "phase tensor")
        person.choose("range-to", "8 s")
        person.until(lambda: "marked=" in person.page.url)
        person.choose("tool", "Accept the values")
        person.press("Accept")
        person.until(person.page.get_by_text("Give your reason first").count)
        person.page.get_by_label("Reason").fill(REASON)
        person.press("Accept")
        person.sees("finished", REASON)
        person.sees("large-more-keys", "accepted")
        person.until(lambda: shown("resistivity accepted") == 3)

        person.choose("tool", "Set an error floor")
        person.choose("floor", "30 %")
        person.until(person.page.locator('[data-value="error_floors 30.0"]').count)
        person.press("Set floor")
        person.sees("finished", "Error floor of 30 % on Zxy")
        person.until(lambda: shown("phase floors") == 6)
        person.choose("elements", "Zyx")
        person.until(lambda: "elements=" in person.page.url)
        person.choose("tool", "Keep only the phase")
        person.press("Keep phase")
        person.sees("large-more-keys", "phase only")
        person.until(lambda: shown("phase phase only") == shown("resistivity masked") == 3)
        assert shown("phase masked") == 0 and shown("phase curve") == shown("resistivity curve") + 3

        person.dock("Export")
        result = mtsift.read_result(person.download("EDI"))
        person.until(person.page.get_by_text("EDI: Accepted values (3)").count)
        np.testing.assert_allclose(result.impedance_error[XY], 0.3 * abs(true_rows()[XY]), 1e-5)
        np.testing.assert_allclose(result.phase[YX], np.angle(true_rows()[YX], deg=True), 1e-5)

        person.key("Control+z")
        person.until(lambda: shown("phase phase only") == 0)
        person.page.locator('.finished [data-value="accepted 0"]').click()
        person.until(lambda: shown("resistivity accepted") == 0)
        recipe = project.variants.of(1)[0].recipe
        assert (recipe.accepted, len(recipe.error_floors), recipe.phase_only) == ((), 1, ())
        assert not person.faults and UNBATCHED not in server.log, server.log
