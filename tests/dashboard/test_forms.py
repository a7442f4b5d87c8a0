"""Lists, refused entries and entries that wait, without a browser."""

import queue
import re
from dataclasses import replace
from html import unescape

import panel as pn
import pytest
from bokeh.document import Document
from mtsift.core.selection.criteria.base import Criterion
from mtsift.core.support.errors import InputError
from mtsift.dashboard.controls.angles import AzimuthField
from mtsift.dashboard.controls.forms import SettingsForm
from mtsift.dashboard.controls.widgets import widget
from mtsift.dashboard.setup.fields import SetUpForm
from mtsift.dashboard.setup.remotes import Partners
from mtsift.dashboard.state.set_up_changes import Entry
from mtsift.dashboard.state.tab import Tab
from mtsift.dashboard.state.view_state import ViewState
from mtsift.dashboard.state.workspace import Workspace
from mtsift.dashboard.views.setup import SetUpView
from mtsift.data.project import Project, Source
from mtsift.data.project.set_up import with_option
from mtsift.data.readers import InputOptions
from mtsift.data.store.result_files import source_at
from support.known_earth import ROBUST
from support.logger_files import patch, random_fields, write_ats, write_lemi424
from support.projects import settle, write_site
from support.result_files import write_edi


@pytest.mark.parametrize("size", [1, 5])
@pytest.mark.parametrize(
    "options",
    [{"Ex": "ex", "Left out": "", "None": None}, ["ex", "", None], {"a": 1, "b": "1", "c": ""}],
)
def test_every_option_of_a_list_gives_its_own_value(options, size):
    values = list(options.values() if isinstance(options, dict) else options)
    select = widget(pn.widgets.Select, options=options, size=size)
    model = select.get_root(Document())
    for sent, value in reversed(list(zip(model.options, values, strict=True))):
        sent = sent if isinstance(sent, str) else sent[0]
        assert select._process_property_change({"value": sent}) == {"value": value}


def marked(pane):
    """The text in each field that is marked as refused."""
    fields = re.findall(r'<input [^>]*aria-invalid="true"[^>]*>', pane.html)
    return [unescape(re.search(' value="(.*?)"', field)[1]) for field in fields]


def test_a_refused_setting_stays_in_sight_until_its_cause_ends():
    class Invented(Criterion):
        def excess(self, events, kept): ...

    def store(name, value):
        stored.append(stored[-1].changed(**{name: value}))
        form.show(stored[-1], "A")

    stored, form = [Invented(kind="invented", longest_period=5)], SettingsForm(Invented, store)
    form.show(stored[0], "A")
    form.enter(Entry("shortest_period", "Shortest period", "10"))
    form.show(stored[0], "A")
    assert marked(form.layout) == ["10"] and "must not be above" in form.layout.html
    with pytest.raises(InputError, match="marked first: Shortest period"):
        form.require_accepted()
    assert len(stored) == 1
    form.enter(Entry("longest_period", "Longest period", "20"))
    assert (stored[-1].shortest_period, stored[-1].longest_period) == (10, 20)
    assert "Not accepted" not in form.layout.html
    form.enter(Entry("longest_period", "Longest period", '1 "s"'))
    assert marked(form.layout) == ['1 "s"']
    form.show(stored[-1], "B")
    assert not marked(form.layout)


def test_a_refused_angle_is_never_taken_for_the_one_before():
    field = AzimuthField("Rotate x to", "")
    field._enter(Entry("azimuth", "Rotate x to", "N15E"))
    assert field.accepted() == 15
    field._enter(Entry("azimuth", "Rotate x to", "up"))
    assert marked(field.layout) == ["up"]
    with pytest.raises(InputError, match="marked first: Rotate x to"):
        field.accepted()


@pytest.fixture
def opened(tmp_path):
    project, ticks = Project(tmp_path / "project", create=True), queue.Queue()
    for seed, name in enumerate(("near", "far")):
        path = write_site(tmp_path / f"{name}.txt", "quiet", 2**9, seed)
        project.add_station(Source(path, InputOptions()), "reviewer-1", variants={"r": ROBUST})
    tab = Tab(Workspace(project, tmp_path), "reviewer-1", ticks.put, ViewState(view="setup"))
    tab.computing.update = lambda: None  # no curve is needed
    tab.reload()

    def enter(form=None, **texts):
        for key, text in texts.items():
            entry = Entry(key if form else f"option-{key.replace('_', '-')}", key, text)
            tab.change_set_up((form or SetUpForm(tab, "form")).change_for(entry), entry)
        settle(ticks, tab.jobs)
        return {e.label: (e.text, "waits" if e.waits else "refused") for e in tab.entries}

    return tab, enter


def given(tab, station=1):
    return tab.project.station(station).source.options.model_dump(exclude_defaults=True)


def test_entries_wait_at_their_station_and_hold_up_no_other(opened):
    tab, enter = opened
    held = {"latitude": ("12 30 S", "waits"), "units_ex": ("mV", "waits")}
    assert enter(latitude="12 30 S", units_ex="mV") == held and not given(tab)
    assert "Give the longitude" in tab.entries[0].reason
    held["dipoles_ex"] = ("-5", "refused")
    assert enter(dipoles_ex="-5", elevation="40") == held and given(tab) == {"elevation": 40}
    tab.look(station=2)
    assert enter(longitude="7") == {"longitude": ("7", "waits")} and not given(tab, 2)
    tab.look(station=1)
    assert enter() == held
    assert enter(dipoles_ex="50") == {"latitude": held["latitude"]}
    assert enter(longitude="20") == {} and not tab.message
    assert given(tab) == {
        "elevation": 40, "units": {"ex": "mV"}, "dipoles": {"ex": 50}, "latitude": -12.5,
        "longitude": 20,
    }  # fmt: skip
    assert enter(latitude="") == {"latitude": ("", "waits")} and "latitude" in given(tab)
    tab.discard_draft()
    assert enter() == {} and given(tab)["longitude"] == 20
    assert enter(latitude="", longitude="") == {} and "longitude" not in given(tab)


def test_waiting_entries_outlast_a_reload_and_are_one_persons_own(opened):
    tab, enter = opened

    def entries_on_opening(user):
        other = Tab(tab.workspace, user, lambda _: None, tab.view_state)
        other.computing.update = lambda: None
        other.reload()
        return [entry.text for entry in other.entries]

    enter(latitude="10")
    assert entries_on_opening("reviewer-1") == ["10"] and not entries_on_opening("reviewer-2")
    tab.discard_draft()
    assert not entries_on_opening("reviewer-1")


def test_a_fault_leaves_the_page_once_the_same_work_succeeds(opened):
    tab, enter = opened

    def fail(_):
        raise InputError("The file is gone.")

    def said_after(lane, work):
        tab.jobs.submit(lane, work, lambda _: None)
        enter()
        return tab.message

    assert said_after("files", fail) == said_after("other", id) == "The file is gone."
    assert not said_after("files", id)
    said_after("files", fail)
    tab.say("Something else.")
    assert said_after("files", id) == "Something else."


def test_a_waiting_entry_never_overwrites_what_a_colleague_has_entered_since(opened):
    tab, enter = opened
    enter(latitude="10")
    placed = with_option(with_option(tab.station.source, "latitude", 1), "longitude", 2)
    tab.project.set_data(1, placed, (), "reviewer-2")
    assert enter() == {} and "not saved are dropped: latitude" in tab.message
    enter(elevation="3")
    assert given(tab) == {"latitude": 1, "longitude": 2, "elevation": 3}


def test_an_entry_that_is_refused_after_leaving_is_named_with_its_station(opened):
    tab, enter = opened
    entry = Entry("option-elevation", "Elevation", "high")
    tab.change_set_up(SetUpForm(tab, "form").change_for(entry), entry)
    tab.look(station=2)
    assert enter() == {} and tab.message.startswith("near: Elevation is not accepted.")


@pytest.mark.parametrize("place", [None, (50, 10)])
def test_a_latitude_alone_is_enough_only_where_the_file_has_a_longitude(opened, tmp_path, place):
    tab, enter = opened
    source = source_at(write_edi(tmp_path / "old.edi", place), InputOptions())
    tab.look(station=tab.project.add_station(source, "reviewer-1").id)
    assert enter(latitude="51") == ({} if place else {"latitude": ("51", "waits")})
    assert given(tab, 3) == ({"latitude": 51} if place else {})


def test_a_renamed_remote_has_its_present_name_and_is_not_added_again(opened):
    tab, enter = opened
    form = Partners(tab)
    enter(form, **{"add-remote": "2"})
    tab.project.changes.rename(2, "North", "reviewer-2")
    far = tab.project.station(2)
    tab.project.set_up(far, replace(far, source=with_option(far.source, "flip", ["hx"])), "other")
    enter()
    form.draw(tab.station)
    offered = form.pane.html.split("Add a remote…")[-1].split("</select>")[0]
    assert "<b>North</b>" in form.pane.html and "<option" not in offered
    assert enter(form, **{"add-remote": "2"}) == {"add-remote": ("2", "refused")}
    assert len(tab.station.remotes) == 1


def test_set_up_opens_with_what_is_unconfirmed(opened, tmp_path):
    tab, enter = opened
    (site := tmp_path / "lemi").mkdir()
    source = Source(write_lemi424(site, random_fields()), InputOptions())
    tab.project.add_station(source, "reviewer-1", variants={"r": ROBUST})
    tab.reload()
    view = SetUpView(tab)
    (notice,) = view.layout.select(lambda part: "unconfirmed" in part.css_classes)
    for station, is_shown in ((3, True), (1, False)):
        tab.look(station=station)
        enter()
        assert ("unconfirmed" in notice.html and "reversed" in notice.html) == is_shown


def test_set_up_shows_the_loggers_health_of_the_open_station(opened, tmp_path):
    tab, enter = opened
    (site := tmp_path / "adu").mkdir()
    for path in write_ats(site, random_fields()).glob("*TE?.ats"):
        patch(path, 0x50, "<f", 25e3 if "Ey" in path.name else 800)
    tab.project.add_station(Source(site, InputOptions()), "reviewer-1", variants={"r": ROBUST})
    tab.reload()
    (health,) = SetUpView(tab).layout.select(lambda part: "health" in part.css_classes)
    tab.look(station=3)
    enter()
    ex, ey = health.html.split("<td>")[2:]
    assert "800 Ω" in ex and "⚠" not in ex and "25 kΩ" in ey and "above 10 kΩ" in ey
    tab.look(station=1)
    enter()
    assert "Ω" not in health.html
