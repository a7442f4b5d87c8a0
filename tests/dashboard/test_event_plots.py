"""What the plots show, without a browser, against fields whose polarization is known."""

import queue

import mtsift
import numpy as np
import pytest
from mtsift.core.selection.edits import Brush
from mtsift.core.selection.regions import Sector
from mtsift.dashboard.look import theme
from mtsift.dashboard.look.theme import diverging
from mtsift.dashboard.plots.colouring import BY_CRITERION, Colouring
from mtsift.dashboard.plots.direction_map import direction_percentages
from mtsift.dashboard.plots.event_plot import EventPlot
from mtsift.dashboard.plots.frames import PlotContext, make_frame
from mtsift.dashboard.plots.rose import dragged_sector, rose_frame
from mtsift.dashboard.plots.specs import ARGAND, Rose
from mtsift.dashboard.state.samples import FineSpectra
from mtsift.dashboard.state.tab import Tab
from mtsift.dashboard.state.view_state import ViewState
from mtsift.dashboard.state.workspace import Workspace
from mtsift.dashboard.views.spectra import level_span, spectrum_lines
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from support.known_earth import ROBUST
from support.projects import rejection, settle

# The azimuth of H in each quarter of the recording. E is 60 degrees further on.
AZIMUTHS, QUARTER = (172.5, 7.5, 7.5, 92.5), 4096


@pytest.fixture(scope="module")
def focus(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("polarized"), np.random.default_rng(1)
    noise = rng.normal(size=(5, 4 * QUARTER))
    along = np.exp(1j * np.radians(np.repeat(AZIMUTHS, QUARTER)))
    h = along * noise[0] + 0.02 * (noise[1] + 1j * noise[2])
    e = h * np.exp(1j * np.radians(60)) + 0.002 * (noise[3] + 1j * noise[4])
    columns = np.transpose([h.real, h.imag, e.real, e.imag])
    np.savetxt(path := folder / "site.txt", columns, "%.6g", header="hx hy ex ey", comments="")
    project, ticks = Project(folder / "project", create=True), queue.Queue()
    recipe = ROBUST.with_criterion("md", threshold=8)
    project.add_station(Source(path, InputOptions(sample_rate=8)), "one", variants={"a": recipe})
    tab = Tab(Workspace(project, folder), "one", ticks.put, ViewState(period=0.6))
    tab.reload()
    settle(ticks, tab.jobs)
    return tab.focus


def context_of(focus, **more):
    return PlotContext(focus, Colouring.of(focus, BY_CRITERION, None), None, None, **more)


@pytest.mark.parametrize(
    ("field", "first", "swept", "quarters"),
    [
        ("h", -20, 40, {0, 1, 2}),  # clockwise through north
        ("h", 200, -40, {0, 1, 2}),  # and back through south
        ("h", 80, 100, {0, 3}),
        ("h", 80, 120, {0, 1, 2, 3}),  # through both east and south, which no box can hold
        ("h", 20, 60, set()),
        ("h", 0, 400, {0, 1, 2, 3}),
        ("h", -86, 0, {3}),  # a click
        ("e", 60, 15, {1, 2}),
    ],
)
def test_a_dragged_sector_holds_the_events_of_its_directions(focus, field, first, swept, quarters):
    quarter = focus.events.time * 8 / QUARTER
    clear = abs(quarter - quarter.round()) > 0.05
    inside = dragged_sector(field, first, swept).contains(focus.events)
    assert (inside == np.isin(quarter.astype(int), list(quarters)))[clear].all()


def test_a_sector_is_stored_as_a_rule_and_named(tmp_path):
    edit = Brush(action="reject", region=Sector(start=170, width=25))
    (tmp_path / "recipe.toml").write_text(ROBUST.with_edit(edit).to_toml())
    assert mtsift.load_recipe(tmp_path / "recipe.toml").edits == (edit,)
    assert edit.describe().startswith("Reject azimuth of H from 170° through 180° to 15°")


def test_petals_point_along_the_field_and_their_areas_count_the_events(focus):
    petals = rose_frame(Rose("", "h"), context_of(focus)).sources["petals"]
    middle = np.exp(0.5j * (petals["start"] + petals["end"]))  # east + i north, as it is drawn
    bearings = np.degrees(np.arctan2(middle.real, middle.imag)).round(1) % 360
    areas = {b: r**2 for b, r in zip(bearings, petals["all"], strict=True) if r > 0.3}
    half = {7.5: 1, 92.5: 0.5, 172.5: 0.5}
    assert areas == pytest.approx(half | {b + 180: area for b, area in half.items()}, abs=0.04)


def test_the_map_of_directions_has_each_fields_own(focus):
    for field, bins in (("h", [17, 0, 9]), ("e", [5, 6, 15])):
        assert direction_percentages(focus.events, field)[bins] == pytest.approx(
            [25, 50, 25], abs=2
        )


def test_the_argand_plot_has_equal_scales_and_room_for_the_md_limit(focus):
    frame = make_frame(ARGAND, context_of(focus), None)
    assert np.ptp(frame.spans[0]) == pytest.approx(np.ptp(frame.spans[1]))
    for (low, high), limit in zip(frame.spans, frame.sources["guide"].values(), strict=True):
        assert low < limit.min() and limit.max() < high


def test_no_marker_lies_over_the_events_or_the_md_limit(focus):
    plot = EventPlot(ARGAND, print, print, print)
    context = context_of(focus, adjacent=1j)
    plot.show(plot.frame(context, None), context.colouring.palette)
    plot.show_preview(1 + 0j)
    drawn = [r for r in plot.figure.renderers if len(r.data_source.data["x"])]
    *marks, events, limit = drawn
    assert len(events.data_source.data["x"]) > 200 and type(limit.glyph).__name__ == "Line"
    assert marks and not any(getattr(mark.glyph, "fill_color", None) for mark in marks)


def test_an_undated_recording_is_never_said_to_be_of_1970(focus):
    assert rejection(1800).describe().startswith("Reject time from 0.5 h up to 0.5278 h")
    assert "2001-09-09 01:46:40 UTC" in rejection(1e9).describe()
    assert "Time: start" in Colouring.of(focus, "time", None).legend


def test_the_cleaned_spectrum_stays_in_its_plot():
    period, recorded = np.geomspace(0.3, 30, 50), np.full(50, 100.0)
    cleaned = recorded / 300  # as after a loud fence is subtracted
    cleaned[7], cleaned[9] = 0, 5000
    fine = FineSpectra(period, {"ex": recorded}, {"ex": cleaned})
    lines = spectrum_lines(fine, (period, recorded), "ex")
    (low, high), drawn = level_span(lines), lines["as cleaned"][1]
    assert low < drawn.min() and drawn.max() < high
    np.testing.assert_array_equal(np.delete(drawn, 7), np.delete(cleaned, 7))


def in_the_dark(colour):
    """invert(0.9) hue-rotate(180deg) saturate(1.25), by the matrices of the CSS standard."""
    grey, unit = np.tile([0.213, 0.715, 0.072], (3, 1)), np.eye(3)
    rotated = ((2 * grey - unit) @ (0.9 - 0.8 * rgb(colour))).clip(0, 1)
    return ((grey + 1.25 * (unit - grey)) @ rotated).clip(0, 1)


def rgb(colour):
    return np.array(list(bytes.fromhex(colour[1:7]))) / 255


def contrast(one, other):
    """As WCAG defines it."""
    linear = (np.where(c > 0.04045, ((c + 0.055) / 1.055) ** 2.4, c / 12.92) for c in (one, other))
    darker, lighter = sorted(part @ [0.2126, 0.7152, 0.0722] + 0.05 for part in linear)
    return lighter / darker


def test_masked_values_and_all_of_a_sections_colours_show_in_the_dark():
    assert theme.SURFACES["drawn"][1] == "invert(0.9) hue-rotate(180deg) saturate(1.25)"
    light, dark = map(rgb, theme.SURFACES["card"])
    assert min(contrast(rgb(theme.MASKED), light), contrast(in_the_dark(theme.MASKED), dark)) > 6
    for name in theme.DIVERGING:
        contrasts = [contrast(in_the_dark(colour), dark) for colour in diverging(name, dark=True)]
        assert min(contrasts) > 2.5 and contrasts[len(contrasts) // 2] > 7
