"""An action does what the person saw, also when it arrives late or a colleague was quicker."""

import csv
import io
from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.selection.regions import Box, Range
from mtsift.dashboard.bars.station_list import StationList
from mtsift.dashboard.dock.variants import History
from mtsift.dashboard.state import roster
from mtsift.dashboard.state.deciding import REQUEST
from mtsift.dashboard.state.masking import toggle_mask
from mtsift.dashboard.state.view_state import ViewState
from mtsift.dashboard.state.visiting import visit
from mtsift.dashboard.survey.review import Review
from mtsift.dashboard.survey.stations import Stations
from mtsift.dashboard.team.discussion import SELECTION, Discussion
from mtsift.dashboard.team.following import Following
from mtsift.data.project import Source
from mtsift.data.project.overview import Overview
from mtsift.data.project.publishing import ApprovedSurvey
from mtsift.data.readers import InputOptions
from mtsift.data.report.review_tables import decision_log, station_table
from mtsift.data.results import render_result
from mtsift.data.survey.modem import ModemSettings
from support.known_earth import ROBUST
from support.projects import approve, rejection, small_project
from support.tabs import Office, survey

ONE, TWO = "reviewer-1", "reviewer-2"
APPROVED, REJECTED, UNDECIDED = "approved", "rejected", "undecided"


@pytest.fixture(autouse=True)
def no_settling(monkeypatch):
    monkeypatch.setattr(roster, "SETTLING", 0)
    monkeypatch.setattr(roster.Roster, "_get_ready", lambda self: None)


@pytest.fixture
def office(tmp_path):
    yield (office := Office(survey(tmp_path)))
    office.close()


@pytest.fixture
def desk(office):
    return office.desk(ONE)


def md(threshold):
    return lambda recipe: recipe.with_criterion("md", threshold=threshold)


def recipe_of(office, variant):
    return office.project.variants.get(variant).recipe


def test_a_renamed_station_is_exported_under_its_present_name(office, desk):
    desk.decide(APPROVED)
    office.project.changes.rename(1, "North", TWO)
    found = ApprovedSurvey.of(office.workspace.processing)
    assert b'DATAID="North"' in found.edi_files()["North.edi"]
    assert b" North " in found.modem_files(ModemSettings())[0]["modem.dat"]


def test_a_rejection_is_the_stations_and_asks_first_and_can_be_undone(office, desk):
    desk.decide(APPROVED)
    desk.tab.change(md(3))
    office.settle()
    assert desk.tab.variant.name == "robust copy"
    desk.decide(REJECTED)
    assert "S1 is approved with robust, by reviewer-1" in desk.tab.question.words
    assert office.exported() == ["S1"]
    desk.deciding.confirm("cable cut")
    assert office.exported() == [] and office.project.decisions.of(1).reason == "cable cut"
    desk.tab.undo()
    assert office.exported() == ["S1"] and office.project.decisions.of(1).variant == 1


def test_work_on_many_changes_no_rejection(office, desk):
    desk.decide(REJECTED)
    desk.look(view="survey")
    desk.many.tick([1, 2, 3])
    desk.many.ask_for_review()
    office.settle()
    desk.many.apply("least-squares")
    office.settle()
    assert office.states()["S1"] == REJECTED
    desk.many.approve()
    office.settle()
    assert office.states() == {"S1": REJECTED, "S2": APPROVED, "S3": APPROVED}
    assert "S1 is rejected" in desk.tab.message


@pytest.mark.parametrize(
    ("options", "recipe", "words"),
    [
        ({"flip": ("ex",)}, ROBUST, "has a mistake that is not mended"),
        ({}, ROBUST.changed(masks=[{"shortest_period": 0.8}]), "has a quality of only"),
    ],
)
def test_a_poor_station_is_approved_only_when_a_person_insists(office, options, recipe, words):
    first = office.project.station(1).source
    source = Source(first.path, InputOptions(station="poor", **options))
    office.project.add_station(source, ONE, variants={"robust": recipe})
    desk = office.desk(ONE, view="survey")
    desk.many.tick([4])
    desk.many.approve()
    office.settle()
    assert words in office.workspace.work.ordered.faults[0]
    desk.look(view="events", station=4)
    unasked = desk.frozen()
    desk.decide(APPROVED)
    with unasked():  # both keys at once are no answer
        desk.deciding.confirm()
    assert words in desk.tab.question.words and office.exported() == []
    desk.deciding.confirm()
    assert office.exported() == ["poor"]


def test_ticks_stay_with_their_stations_when_a_colleague_removes_one(office):
    desk = office.desk(ONE, view="survey")
    stations = Stations(desk.tab, print)
    stations.show(desk.tab.overview)
    place = list(stations.source.data["id"]).index(2)
    office.project.changes.remove(1, TWO)
    office.settle()
    stations.show(desk.tab.overview)
    stations.source.selected.indices = [place]  # the map's box, from a page that is behind
    assert [row.name for row in stations.selected] == ["S2"]
    desk.many.approve()
    office.settle()
    assert office.exported() == ["S2"]


def test_approving_many_leaves_a_station_that_was_changed_unseen(office):
    desk = office.desk(ONE, view="survey")
    desk.many.tick([1, 2])
    late = desk.frozen()
    office.project.variants.change(office.project.variants.get(1), md(2)(ROBUST), TWO)
    office.settle()
    with late():
        desk.many.approve()
    assert office.exported() == ["S2"] and "S1 has just been changed" in desk.tab.message


def test_a_sliders_last_value_goes_to_the_station_that_it_was_dragged_at(office, desk):
    drag = desk.frozen()
    with drag():
        desk.tab.change(md(3))
    desk.roster.step(1)
    with drag():
        desk.tab.change(md(2))
    assert recipe_of(office, 1).criterion("md").threshold == 2 and recipe_of(office, 2) == ROBUST
    assert desk.tab.station.name == "S2" and "went to S1" in desk.tab.message


def test_a_slider_on_an_approved_variant_makes_one_copy_and_one_undo(office, desk):
    desk.decide(APPROVED)
    drag = desk.frozen()
    for threshold in (3, 2.5, 2):
        with drag():
            desk.tab.change(md(threshold))
    assert [v.recipe for v in office.project.variants.of(1)] == [ROBUST, md(2)(ROBUST)]


def test_a_late_key_decides_masks_and_brushes_nothing_at_the_next_station(office, desk):
    desk.tab.set_brush(rejection(0).region)
    office.settle()
    late = desk.frozen()
    desk.decide(APPROVED, and_next=True)
    with late():
        desk.deciding.decide(APPROVED, and_next=True)
    assert desk.tab.message == "S1 is approved."
    for act in (
        lambda: desk.deciding.decide(REJECTED),
        lambda: toggle_mask(desk.tab),
        lambda: desk.tab.apply_brush("reject"),
        lambda: desk.tab.set_brush(rejection(0).region),
    ):
        with late():
            act()
        assert "the page had moved on" in desk.tab.message
    assert office.states() == {"S1": APPROVED, "S2": UNDECIDED, "S3": UNDECIDED}
    assert {recipe_of(office, variant) for variant in (1, 2, 3)} == {ROBUST}


def test_a_button_removes_the_item_that_it_stood_beside(office, desk):
    desk.tab.change(lambda r: r.changed(edits=[rejection(0), rejection(200), rejection(400)]))
    late = desk.frozen()
    for item in ("edits 0", "edits 1", "edits 1"):
        with late():
            desk.tab.change_item(item, list.pop)
    assert recipe_of(office, 1).edits == (rejection(400),)
    assert "has been removed meanwhile" in desk.tab.message


def test_in_the_survey_no_key_acts_on_the_last_station(office, desk):
    desk.tab.set_brush(rejection(0).region)
    desk.look(view="survey")
    before = office.project.journal.last_step()
    toggle_mask(desk.tab)
    desk.tab.apply_brush("reject")
    desk.decide(APPROVED)
    desk.decide(REJECTED)
    assert office.project.journal.last_step() == before


def test_undo_is_one_list_across_stations_with_work_on_many_as_one_step(office, desk):
    project, tab = office.project, desk.tab

    def state():
        return [
            (name, project.decisions.of(id_), project.variants.of(id_), project.overlays.of(id_))
            for id_, name in project.station_names().items()
        ]

    def add_station():
        with tab.reporting():
            project.add_station(project.station(1).source, ONE, variants={"robust": ROBUST})

    def add_overlay():
        with tab.reporting():
            edi = render_result(tab.curves.result.transfer_function, ".edi")
            project.overlays.add(2, "other.edi", edi, ONE)

    def on_many(act):
        desk.look(view="survey")
        desk.many.tick([2, 3, 4])
        act()

    steps = {
        "S1: approved robust": lambda: desk.decide(APPROVED),
        "added S1 (2)": add_station,
        "S2: added the result other.edi": add_overlay,
        "3 stations: applied a recipe": lambda: on_many(lambda: desk.many.apply("least-squares")),
        "3 stations: approved": lambda: on_many(desk.many.approve),
    }
    states = [state()]
    for words, act in steps.items():
        act()
        office.settle()
        assert tab.undoable[0].describe().startswith(words)
        states.append(state())
    quick = desk.frozen()
    for wanted in states[-2::-1]:
        with quick():
            tab.undo()
        assert state() == wanted
    for wanted in states[1:]:
        tab.undo(redo=True)
        assert state() == wanted


def test_undo_never_takes_a_step_from_another_tab_that_the_button_did_not_name(office, desk):
    desk.tab.change(md(3))
    late = desk.frozen()
    office.desk(ONE, station=2).decide(APPROVED)
    with late():
        desk.tab.undo()
    assert office.exported() == ["S2"] and "Next is S2: approved robust" in desk.tab.message


def test_undo_does_not_take_back_what_a_colleague_has_built_on(office, desk):
    desk.tab.change(md(3))
    office.desk(TWO).decide(APPROVED)
    desk.tab.undo()
    assert "The variant has been approved since" in desk.tab.message
    assert recipe_of(office, 1) == md(3)(ROBUST) and desk.tab.undoable[0] is None


def test_a_link_a_follower_and_a_comment_get_the_whole_picture(office, desk):
    desk.look(station=2, output="ey", tab="Power")
    desk.tab.set_brush(rejection(0).region)
    desk.look(scope="a range", scope_ends=(1, 4), all_outputs=True, local_time=True)
    picture, other = desk.tab.view_state, office.desk(TWO, view="survey")
    assert ViewState.from_address(picture.address) == picture
    Discussion(desk.tab).add("See this.")
    visit(other.tab, 1)
    assert other.tab.view_state == picture
    other.look(station=3, view="curves")
    Following(other.tab).follow(Following(desk.tab).key)
    assert other.tab.view_state == picture


def test_a_request_at_an_approved_station_is_listed_and_leads_to_its_variant(office, desk):
    desk.decide(APPROVED)
    desk.tab.change(md(3))
    desk.deciding.ask_why(REQUEST)
    desk.deciding.confirm("Better at 2 s?")
    other = office.desk(TWO, view="survey")
    assert other.tab.overview.rows[0].need[1] == "Review asked by reviewer-1"
    (review := Review(other.tab)).show()
    assert "Better at 2 s?" in review._open.pane.html and office.exported() == ["S1"]
    other.roster.open(1)
    office.settle()
    assert other.tab.variant.name == "robust copy"
    other.decide(APPROVED)
    other.deciding.confirm()
    assert office.project.decisions.of(1).variant == 4 and not office.project.decisions.requests()


def test_the_list_names_the_variant_whose_quality_it_shows(office, desk):
    desk.decide(APPROVED)
    desk.tab.change(lambda recipe: recipe.changed(masks=[{"shortest_period": 0.8}]))
    office.settle()
    entry = StationList(desk.tab, desk.roster).pane.html.split("<li>")[1]
    approved = desk.tab.overview.rows[0].summary.quality
    assert f"Quality {approved:.0f} · robust<" in entry and desk.tab.curves.result.quality < 50


def test_a_project_can_require_a_second_person(office, desk):
    office.project.decisions.require_second_person(True, TWO)
    desk.tab.change(md(3))
    office.settle()
    desk.decide(APPROVED, and_next=True)
    assert "A second person must approve S1" in desk.tab.message and office.exported() == []
    with pytest.raises(mtsift.MtsiftError, match="A second person must approve S1"):
        approve(office.project, 1, ONE)
    other = office.desk(TWO)
    other.tab.change(md(2.5))  # now it is their own work
    office.settle()
    other.decide(APPROVED)
    assert office.exported() == []
    desk.look(station=1)
    desk.decide(APPROVED)
    assert office.exported() == ["S1"] and not office.project.decisions.requests()


def test_a_removed_station_never_turns_into_another(office, desk):
    desk.look(station=2)
    late = desk.frozen()
    office.project.changes.remove(2, TWO)
    office.settle()
    for tab in (desk.tab, office.desk(ONE, station=2, view="curves").tab):
        assert tab.view_state.view == "survey"
        assert tab.message.startswith("reviewer-2 has removed S2.")
    assert office.desk(ONE, station=9).tab.message == "This project has no such station."
    with late():
        desk.tab.change(md(2))
    assert "S2 has been removed" in desk.tab.message and recipe_of(office, 1) == ROBUST


def test_a_comment_is_filed_where_it_was_written_and_on_what_it_says(office, desk):
    discussion, late = Discussion(desk.tab), desk.frozen()
    desk.roster.step(1)
    with late():
        discussion.add("Half a thought")
    assert [len(office.project.comments.of(station)) for station in (1, 2)] == [1, 0]
    discussion._choose_subject(SELECTION)
    discussion.add("On nothing")
    assert "Nothing is brushed" in desk.tab.message and not office.project.comments.of(2)


def test_history_offers_restore_only_where_it_does_something(office, desk):
    desk.tab.change(md(3))
    office.settle()
    desk.decide(APPROVED)
    desk.tab.dock = "history"
    history = History(desk.tab)
    decision, change = office.project.journal.steps(1)[:2]
    assert (decision.kind, decision.restorable, change.restorable) == ("decision", False, True)
    history._restore(change.id)
    assert "is as it was after that step already" in desk.tab.message


def test_the_log_and_the_table_are_exported_with_users_text_as_text(office, desk):
    desk.deciding.ask_why("to be recorded again")
    desk.deciding.confirm("=1+1, «again»")
    desk.tab.undo()
    desk.tab.undo(redo=True)

    def read(content):
        return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))

    log = read(decision_log(office.project.decisions.log("2020-01-01")))
    assert [(row["decision"], row["by_way_of"]) for row in log] == [
        ("to be recorded again", "redo"), (UNDECIDED, "undo"), ("to be recorded again", ""),
    ]  # fmt: skip
    assert not office.project.decisions.log("2999-01-01")
    overview = Overview.of(office.project)
    first = read(station_table(overview.rows, overview.acceptance))[0]
    assert (first["decided_by"], first["reason"]) == (ONE, "'=1+1, «again»")


@pytest.fixture
def clustered(tmp_path):
    yield (office := Office(small_project(tmp_path))), office.desk(ONE, period=1)
    office.close()


def box_on_ex(tab):
    values = tab.focus.events.rows[:, 1].real
    low, high = np.quantile(values[tab.focus.events.valid], [0.05, 0.45])
    return Box(ranges=(Range(statistic="z2_real", lower=low, upper=high),))


def test_a_brush_means_the_same_windows_for_every_output(clustered):
    office, desk = clustered
    desk.tab.set_brush(box_on_ex(desk.tab))
    office.settle()
    lit = desk.tab.brushed.inside
    desk.look(output="ey", all_outputs=True)
    assert lit.sum() > 100 and np.array_equal(desk.tab.brushed.inside, lit)
    desk.tab.apply_brush("keep-only")
    office.settle()
    result, band = desk.tab.curves.result, desk.tab.focus.band
    for output in ("ex", "ey", "hz"):
        assert np.array_equal(result.solutions[band, output].selection.kept, lit), output
    assert mtsift.Recipe.from_toml(result.recipe.to_toml()) == result.recipe
    without_ex = mtsift.open_recording(desk.tab.station.source.path, omit=["ex"])
    with pytest.raises(mtsift.MtsiftError, match="there is no Ex"):
        mtsift.process(without_ex, result.recipe)


@pytest.mark.parametrize("action", ["keep-only", "reject"])
def test_a_brushs_preview_is_the_result(clustered, action):
    office, desk = clustered
    tab = desk.tab
    tab.change(lambda recipe: md(1.5)(recipe.with_edit(rejection(500))))
    office.settle()
    tab.set_brush(Box(ranges=(Range(statistic="time", upper=2000),)))
    office.settle()
    assert (tab.brushed.inside & ~tab.focus.solution.selection.kept).sum() > 50
    promised = tab.previews[action]
    period = tab.focus.band.period
    tab.apply_brush(action)
    afresh = mtsift.process(mtsift.open_recording(tab.station.source.path), tab.variant.recipe)
    row = afresh.data["value"].sel(period=period, output="ex").values
    np.testing.assert_allclose(row, promised.row, 1e-9)


def masked(desk, office):
    """The values that the curve has lost, as (period's place, element)."""
    office.settle()
    result = desk.tab.curves.result
    lost = result.transfer_function.impedance.isnull() & result.unmasked.data["value"].notnull()
    return {(int(at), "xy"[i] + "xy"[j]) for at, i, j in np.argwhere(lost.values)}


def test_mask_and_unmask_act_on_the_values_that_are_picked(office, desk):
    tab, periods = desk.tab, desk.tab.chosen.periods
    desk.look(view="curves", period=periods[1], elements=("xx", "yy"))
    toggle_mask(tab)
    desk.look(period=periods[2], output="ey")  # a click on a yx value
    toggle_mask(tab)
    clicked = {(1, "xx"), (1, "yy"), (2, "yx")}
    assert masked(desk, office) == clicked
    desk.look(marked=(periods[1] / 1.1, periods[4] * 1.1))
    toggle_mask(tab, "a fence")
    dragged = {(at, "yx") for at in range(1, 5)}
    assert masked(desk, office) == clicked | dragged
    desk.look(period=periods[2])  # two masks hold this one
    toggle_mask(tab)
    assert masked(desk, office) == (clicked | dragged) - {(2, "yx")}
    assert [mask.note for mask in tab.variant.recipe.masks] == ["", "a fence", "a fence"]


def test_a_brush_that_is_out_of_sight_is_not_applied(office, desk):
    desk.tab.set_brush(rejection(0).region)
    desk.look(view="curves")
    desk.tab.apply_brush("reject")
    assert recipe_of(office, 1) == ROBUST and "where it is seen" in desk.tab.message


def test_a_change_of_set_up_and_its_withdrawn_approval_are_one_undo(office, desk):
    desk.decide(APPROVED)
    seen = desk.tab.station
    flipped = replace(seen.source, options=seen.source.options.changed(flip=("ex",)))
    desk.tab.change_set_up(lambda station: replace(station, source=flipped))
    office.settle()
    assert office.exported() == []
    desk.tab.undo()
    assert office.exported() == ["S1"] and office.project.station(1) == seen
