"""Compare, without a browser."""

import gc
import queue
import weakref
from itertools import pairwise

import mtsift
import numpy as np
import pytest
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc
from mtsift.core.recipes.builtin import NAMES, builtin_recipe
from mtsift.core.recording.runs import Recording
from mtsift.core.support.errors import RecipeError
from mtsift.dashboard.plots.compared_events import MAX_DRAWN_EVENTS, MAX_TIME_BINS, EventsFrame
from mtsift.dashboard.plots.comparison import colour_of, curve_columns, reset_zoom
from mtsift.dashboard.plots.time_axis import TimeAxis
from mtsift.dashboard.state.compared import Compared, swept_values
from mtsift.dashboard.state.comparison import Entry, EntryEvents
from mtsift.dashboard.state.screen import made_on
from mtsift.dashboard.state.tab import Tab
from mtsift.dashboard.state.view_state import ViewState
from mtsift.dashboard.state.workspace import Workspace
from mtsift.dashboard.views.compare import CompareView
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from mtsift.data.store.result_files import ResultFile
from mtsift.data.synthetic.earth import Earth
from support.known_earth import ROBUST
from support.projects import settle, write_site

CURVE = Earth().transfer_function(np.geomspace(1, 1000, 21))
EDITED = ROBUST.with_criterion("coherence", threshold=0.9)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return write_site(tmp_path_factory.mktemp("raw") / "site.txt", samples=2**12, rows=4)


@pytest.fixture
def project(tmp_path, recording):
    project = Project(tmp_path / "project", create=True)
    project.add_station(Source(recording, InputOptions()), "ana", variants={"robust": ROBUST})
    return project


def opened(project, **shown):
    ticks, view_state = queue.Queue(), ViewState(view="compare", period=2).changed(**shown)
    tab = Tab(Workspace(project, project.folder.parent), "ana", ticks.put, view_state)
    tab.reload()
    view = CompareView(tab)
    view.wait = lambda: settle(ticks, tab.jobs)
    view.wait()
    return view


def names(view):
    view.wait()
    return [entry.name for entry in view.comparison.entries]


def chosen(project, variant, keys=None):
    compared = Compared.of(project, project.station(1), project.variants.get(variant), keys)
    return [candidate.name for candidate in compared.chosen]


def dots(figure):
    return next(r for r in figure.renderers if type(r.glyph).__name__ == "Scatter").data_source.data


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("1,5; 2,5", [1.5, 2.5]),
        ("1,5;2,5;", [1.5, 2.5]),
        ("1,5 2,5", [1.5, 2.5]),
        ("1.5, 3, 5", [1.5, 3, 5]),
        ("1.5,3,5", [1.5, 3, 5]),
        ("2, 3 4", [2, 3, 4]),
        ("0,950; .99; 1e-1", [0.95, 0.99, 0.1]),
    ],
)
def test_a_sweep_reads_either_decimal_mark(typed, values):
    assert swept_values(typed) == values


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ("1,5,2,5", "more than one way"),
        ("1,5", "more than one way"),
        ("1,5, 2,5", "more than one way"),
        ("1,5 2.5", "more than one way"),
        ("1,000; 2,000", "1000 or 1.000"),
        ("1, 2; 3", "'1, 2' is not a number"),
        ("2; nan", "'nan' is not a number"),
        ("2; 2,0", "different values"),
        ("", "different values"),
    ],
)
def test_a_sweep_refuses_what_is_ambiguous(typed, reason):
    with pytest.raises(RecipeError, match=reason):
        swept_values(typed)


def test_it_opens_with_the_open_variant_its_baseline_and_the_latest_worked_on(project):
    made = [project.variants.add(1, f"try {n}", ROBUST, "ana") for n in range(5)]
    project.variants.change(project.variants.get(1), EDITED, "ana")
    project.variants.change(made[1], EDITED, "ben")
    assert chosen(project, 1) == ["robust (edited)", "robust (baseline)", "try 1", "try 4"]
    assert chosen(project, made[0].id) == ["try 0", "robust (edited)", "try 1", "try 4"]


def test_there_is_an_untouched_baseline_under_any_name_and_for_an_imported_curve(project, tmp_path):
    project.variants.change(project.variants.get(1), EDITED, "ana")
    project.variants.rename(1, "mine", "ana")
    assert chosen(project, 1) == ["mine", "auto (baseline)"]
    project.variants.add(1, "plain", ROBUST, "ana")
    for number in range(4):
        project.variants.add(1, f"try {number}", EDITED, "ana")
    assert chosen(project, 1) == ["mine", "plain", "try 2", "try 3"]

    mtsift.write_result(CURVE, tmp_path / "vendor.edi")
    station = project.add_station(ResultFile(tmp_path / "vendor.edi", InputOptions()), "ana")
    (variant,) = project.variants.of(station.id)
    masked = variant.recipe.changed(masks=[{"shortest_period": 900}])
    project.variants.change(variant, masked, "ana")
    view = opened(project, station=station.id)
    assert names(view) == ["as imported", "as imported (baseline)"]
    edited, baseline = (entry.curve for entry in view.comparison.entries)
    np.testing.assert_allclose(baseline.impedance, CURVE.impedance, rtol=1e-5, atol=1e-7)
    assert edited.impedance[-1].isnull().all()


def test_a_choice_goes_on_to_hold_the_open_variant_unless_that_was_unticked(project):
    other = project.variants.add(1, "other", EDITED, "ana")
    compared = Compared.of(project, project.station(1), project.variants.get(1), ["v1"])
    assert chosen(project, other.id, compared.keys(["r:chen"])) == [
        "other", "robust", "chen (built-in)",
    ]  # fmt: skip
    assert chosen(project, other.id, compared.keys(["r:chen"], ["v1"])) == ["chen (built-in)"]
    assert chosen(project, 1, compared.keys(remove=["v1"])) == []


def test_each_built_in_recipe_is_tried_once(project):
    edited = project.variants.change(project.variants.get(1), EDITED, "ana")
    keys = Compared.of(project, project.station(1), edited, ["v1"]).with_built_in_recipes()
    recipes = [c.recipe for c in Compared.of(project, project.station(1), edited, keys).chosen]
    assert len(recipes) == 9 and set(recipes) == {EDITED, *map(builtin_recipe, NAMES)}
    assert "b1" in keys


def test_a_link_restores_the_choice_and_names_what_is_gone(project, recording):
    project.variants.change(project.variants.get(1), EDITED, "ana")
    spare = project.variants.add(1, "spare", ROBUST, "ana")
    view = opened(project, variant=1, tab="events")
    view.choices.values.value_input = "1,5; 2,5"
    view.choices.sweep()
    expected = ["robust (edited)", "robust (baseline)", "spare", "MD 1.5", "MD 2.5"]
    assert names(view) == expected
    address = view.tab.view_state.changed(side_by_side=True, tab="diagonal").address

    project.variants.delete(spare.id, "ben")
    again = opened(project, **dict(ViewState.from_address(address)))
    assert names(again) == [name for name in expected if name != "spare"]
    assert "1 of the chosen results is no longer" in again.layout[1][0].html
    site = mtsift.open_recording(recording)
    recipes = EDITED, ROBUST, *(EDITED.with_criterion("md", threshold=t) for t in (1.5, 2.5))
    for figure, recipe in zip(again.figures[::2], recipes, strict=True):
        diagonal = mtsift.process(site, recipe).apparent_resistivity.values[:, [0, 1], [0, 1]].T
        np.testing.assert_allclose(dots(figure)["value"], diagonal[np.isfinite(diagonal)])


def test_keys_that_were_typed_into_an_address_do_no_harm(project):
    keys = ["v1", "v99", "b1", "o1", "r:none", "s1:md:threshold:-1", "s1:md:kind:2", "s1:x:y:z"]
    compared = Compared.of(project, project.station(1), project.variants.get(1), keys)
    assert [c.key for c in compared.chosen] == ["v1"] and list(compared.missing) == keys[1:]


def test_a_refused_sweep_says_so_at_its_field_and_changes_nothing(project):
    view = opened(project, tab="events")
    for typed, reason in (("1,5,2,5", "more than one way"), ("2; -1", "greater than 0")):
        view.choices.values.value_input = typed
        assert not view.choices.refusal.pane.visible
        view.choices.sweep()
        assert view.choices.refusal.pane.visible and reason in view.choices.refusal.pane.object
        assert view.tab.view_state.compared is None


def test_late_actions_go_to_the_station_and_recipe_that_were_seen(project, recording, tmp_path):
    second = project.add_station(
        Source(recording, InputOptions(station="second")), "ana", variants={"robust": ROBUST}
    )
    view = opened(project, station=1, tab="events", compared=("v1", "s1:md:threshold:2"))
    screen = view.tab.screen.number
    project.variants.change(project.variants.get(1), EDITED, "ben")
    view.tab.look(station=second.id)
    mtsift.write_result(CURVE, tmp_path / "vendor.edi")
    with made_on(screen):
        view.choices.keep("s1:md:threshold:2")
        view.choices.add_overlays({"vendor.edi": (tmp_path / "vendor.edi").read_bytes()})
        view.choices.tick("v1", "")
    kept = project.variants.of(1)[-1]
    assert (kept.name, kept.recipe) == ("MD 2", ROBUST.with_criterion("md", threshold=2))
    assert list(project.overlays.of(1).values()) == ["vendor.edi"]
    assert names(view) == ["robust"] and view.tab.view_state.compared is None
    with made_on(screen):
        view.choices.remove_overlay("1")
    assert not project.overlays.of(1)


def test_two_quick_ticks_both_count_and_the_colours_stay(project):
    for name in "ab":
        project.variants.add(1, name, ROBUST, "ana")
    view = opened(project, variant=1, tab="events")
    colour = colour_of(view.comparison.entries[2])
    with made_on(view.tab.screen.number):
        view.choices.tick("v1", "")
        view.choices.tick("v2", "")
    assert names(view) == ["b"] and colour_of(view.comparison.entries[0]) == colour


def test_the_events_are_each_variants_own_unrotated_and_follow_the_period(project, recording):
    project.variants.change(project.variants.get(1), EDITED.changed(rotation=30), "ana")
    view, site = opened(project, tab="events"), mtsift.open_recording(recording)
    plots = view.figures[:2]
    for period, output, row in ((1, "ex", 0), (4, "ey", 1)):
        view.tab.look(period=period, output=output)
        view.wait()
        for plot, recipe in zip(plots, (EDITED, ROBUST), strict=True):
            at = mtsift.process(site, recipe).data.sel(period=period, method="nearest")
            rejected, kept, estimate = (r.data_source.data for r in plot.renderers)
            assert len(kept["x"]) == at["kept"][row]
            assert len(kept["x"]) + len(rejected["x"]) == at["events"][row]
            np.testing.assert_allclose(
                estimate["x"] + 1j * estimate["y"], at["value"][row, 1 - row]
            )
        x, y = plots[0].x_range, plots[0].y_range
        assert plots[1].x_range is x and plots[1].y_range is y
        assert x.end - x.start == pytest.approx(y.end - y.start)


def test_300000_events_are_thinned_with_a_word_and_a_small_kept_cluster_stays_whole():
    rng, count = np.random.default_rng(1), 300_000
    time, values = np.arange(count) + 0.5, rng.normal(size=(count, 2)) @ [1, 1j]
    few, half = (time > 200_000) & (time < 200_500), time < count / 2
    found = [
        EntryEvents(
            Entry(name, CURVE), 1.0, time, np.where(kept, 30 + values / 9, values), kept, 30
        )
        for name, kept in (("few", few), ("half", half))
    ]
    axis = TimeAxis.whole(Recording.from_arrays({"hx": np.zeros(count)}, 1), count)
    frame = EventsFrame.of([*found, None], 1.0, "ex", axis)
    assert [len(one["kept"]["x"]) for one in frame.argands] == [500, MAX_DRAWN_EVENTS, 0]
    assert frame.captions[0].startswith("500 of 300000 kept")
    assert frame.captions[0].endswith("Thinned to 1200 of the rejected")
    assert frame.captions[1].endswith("Thinned to 1200 of the kept and 1200 of the rejected")
    assert frame.spans[0][0] < -2 and frame.spans[0][1] > 30.3
    bars = {name: np.array(column) for name, column in frame.bars.items()}
    assert len(bars["left"]) <= 2 * MAX_TIME_BINS + 1
    filled = bars["colour"] == colour_of(found[0].entry)
    (one,) = np.flatnonzero(filled & (bars["bottom"] > -0.5))
    assert axis.absolute(bars["left"][one]) == pytest.approx(200_000)
    assert bars["top"][one] - bars["bottom"][one] == pytest.approx(0.8 * 500 / 1000)
    assert axis.absolute(bars["right"][filled & (bars["top"] < -0.5)].max()) == pytest.approx(150e3)


def test_side_by_side_draws_every_result_on_common_axes_whose_zoom_can_be_reset():
    entries = [Entry(f"{slot}", CURVE, slot=slot) for slot in range(9)]
    columns = curve_columns(entries, True)
    assert [column.entry for column in columns] == entries
    figures = [figure for column in columns for figure in column.figures]
    assert len({f.x_range for f in figures}) == 1 and len({f.y_range for f in figures}) == 2
    periods, phases = figures[-1].x_range, figures[-1].y_range
    before = periods.start, phases.end
    periods.start, phases.end = 50, 46
    reset_zoom(figures)
    assert (periods.start, phases.end) == before


@pytest.mark.parametrize("count", [2, 9])
def test_overlaid_results_lie_evenly_between_the_periods(count):
    entries = [Entry(f"{slot}", CURVE, slot=slot) for slot in range(count)]
    figure = curve_columns(entries, False, truth=CURVE)[0].figures[0]
    drawn = dots(figure)
    (fit,) = figure.js_property_callbacks["change:inner_width"]
    assert (
        min(b - a for a, b in pairwise(np.sort(np.log(drawn["period"])))) > 0.99 * fit.args["step"]
    )
    shifts = np.log(np.reshape(drawn["period"], (count, -1)) / CURVE.period)
    assert abs(shifts).max() < np.log(CURVE.period[1] / CURVE.period[0]) / 2
    assert len(set(zip(drawn["marker"], drawn["line_color"], strict=True))) == count
    truth = figure.renderers[-1].data_source.data["ys"][0]
    np.testing.assert_allclose(truth, CURVE.apparent_resistivity[:, 0, 1])


def test_a_comparisons_figures_can_be_freed():
    figure = weakref.ref(curve_columns([Entry("a", CURVE)], False)[0].figures[0])
    gc.collect()
    assert figure() is None


def test_a_comparison_leaves_alone_the_tab_that_the_server_is_busy_with():
    other_tab = Document()
    theme = other_tab.theme
    with patch_curdoc(other_tab):  # Bokeh keeps one current document for all threads
        curve_columns([Entry("a", CURVE)], False)
    assert other_tab.theme is theme
