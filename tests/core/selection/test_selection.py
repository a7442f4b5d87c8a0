"""Edits, scopes, and what happens when a criterion leaves too little."""

import threading

import matplotlib.path
import numpy as np
import pytest
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recording.site import Site
from mtsift.core.selection.edits import Brush
from mtsift.core.selection.regions import Box, Misfit, Polygon, Range, Shell
from mtsift.core.selection.rejection import EDITED, FIRST_CRITERION, select
from mtsift.core.spectra.cubes import cubes_in_memory
from mtsift.core.statistics.registry import statistic
from mtsift.core.support.errors import Cancelled
from mtsift.core.support.scheduling import Runner
from support.known_earth import ROBUST, curve_of, events_near, misses, result_of, simulated


def box(name, lower=None, upper=None):
    return Box(ranges=(Range(statistic=name, lower=lower, upper=upper),))


@pytest.fixture(scope="module")
def events():
    return events_near(simulated("two-clusters").recording(), 3)


def test_each_event_is_put_down_to_the_first_that_rejected_it(events):
    recipe = ROBUST.with_criterion("coherence", threshold=0.99).with_criterion("md")
    fate = select(
        events, recipe.with_edit(Brush(action="reject", region=box("time", 0, 999)))
    ).rejected_by
    early, incoherent = events.time <= 999, statistic(events, "coherence") < 0.99
    np.testing.assert_array_equal(fate == EDITED, early)
    np.testing.assert_array_equal(fate == FIRST_CRITERION, incoherent & ~early)
    assert np.any(fate == FIRST_CRITERION + 1)


def test_too_strict_a_criterion_keeps_its_best_and_says_so(events):
    selection = select(events, ROBUST.with_criterion("coherence", threshold=1))
    assert set(np.flatnonzero(selection.kept)) == set(
        np.argsort(statistic(events, "coherence"))[-10:]
    )
    assert selection.notes == ("Coherence passed 0 events, so its best 10 are kept.",)
    curve = curve_of(simulated().recording(), ROBUST.with_criterion("coherence", threshold=1))
    assert "good" not in curve.data["verdict"] and "best 10" in curve.data["reason"][0, 0].item()


def test_a_persons_edit_is_never_overruled(events):
    strict = ROBUST.with_criterion("coherence", threshold=1)
    few = select(events, strict.with_edit(Brush(action="keep-only", region=box("time", 0, 130))))
    assert few.kept.sum() == np.sum(events.time <= 130) < 10
    restored = select(events, strict.with_edit(Brush(action="restore", region=box("time", 5000))))
    assert restored.kept[events.time >= 5000].all()


def test_rejecting_everything_affects_only_that_period_and_output(events):
    scope = {"shortest_period": events.period, "longest_period": events.period, "outputs": ("ey",)}
    recipe = ROBUST.with_edit(Brush(action="reject", region=box("time", 0), **scope))
    data = curve_of(simulated().recording(), recipe).data
    assert np.isnan(data["value"]).sum() == 2
    assert data["reason"].sel(period=events.period, output="ey") == "the edits reject every event"


def test_a_criterion_holds_for_its_periods_and_outputs_only():
    recipe = ROBUST.with_criterion("md", shortest_period=2, longest_period=10, outputs=("hz",))
    data = curve_of(simulated().recording(), recipe).data
    within = (data["period"] >= 2) & (data["period"] <= 10) & (data["output"] == "hz")
    assert ((data["kept"] < data["events"]) == within).all()


def test_a_box_on_z_follows_the_cluster_to_other_periods_and_windows():
    site = simulated("noise-majority", samples=2**18)
    z = site.earth.rows(np.array([1 / 5]))[0, 1, 0]
    ranges = (
        Range(statistic="z2_real", lower=0.4 * z.real, upper=1.6 * z.real),
        Range(statistic="z2_imag", lower=0.4 * z.imag, upper=1.6 * z.imag),
    )
    edit = Brush(action="keep-only", region=Box(ranges=ranges), drawn_at=5, outputs=("ex",))
    for window in (128, 256):
        recipe = ROBUST.changed(spectra={"window": window}).with_edit(edit)
        assert misses(curve_of(site.recording(), recipe), site.earth, 2.5, 11)[:, 0].max() < 0.02


def test_a_lasso_is_straight_as_plotted(events):
    x, y = events.time, statistic(events, "hx_power")
    low, high = np.quantile(y, [0.05, 0.95])
    corners = np.array([(500, low), (8000, high), (4000, np.sqrt(low * high)), (900, high)])
    region = Polygon(x="time", y="hx_power", points=corners.tolist())
    plotted = matplotlib.path.Path(np.column_stack([corners[:, 0], np.log(corners[:, 1])]))
    expected = plotted.contains_points(np.column_stack([x, np.log(y)]))
    assert expected.any()
    np.testing.assert_array_equal(region.contains(events), expected)


def test_shells_and_misfits(events):
    points = events.rows.view(float)
    centre = np.median(points, axis=0)
    shell = Shell(centre=centre.tolist(), covariance=(4 * np.eye(4)).tolist(), upper=0.2)
    np.testing.assert_array_equal(
        shell.contains(events), np.linalg.norm(points - centre, axis=1) <= 0.4
    )
    values = events.shared.coefficients.astype(complex)
    residual = np.linalg.norm(values[..., 3] - values[..., :2] @ centre.view(complex), axis=1)
    found = Misfit(row=centre.tolist(), lower=3).contains(events)
    np.testing.assert_array_equal(found, residual >= 3 * np.median(residual))


def test_a_change_recomputes_only_what_it_touches():
    made = []

    def counting(plan, runner):
        made.append(plan)
        return cubes_in_memory(plan, runner)

    recording = simulated().recording()
    cube = EventCube(Site(recording), counting, event_bytes=1e9)
    before = cube.result(ROBUST)
    recipe = ROBUST.with_criterion("md", threshold=2, longest_period=1)
    after = cube.result(recipe)
    redone = {
        band.period
        for (band, o), new in after.solutions.items()
        if new is not before.solutions[band, o]
    }
    assert len(made) == 1 and redone == {band.period for band in after.bands if band.period < 1}
    assert after.transfer_function.data.identical(
        result_of(recording, recipe).transfer_function.data
    )


def test_work_can_be_cancelled_and_taken_up_again():
    stop, cube = threading.Event(), EventCube(Site(simulated().recording()))
    with pytest.raises(Cancelled):
        cube.result(ROBUST, Runner(1, progress=lambda *_: stop.set(), cancel=stop))
    assert misses(cube.result(ROBUST).transfer_function, simulated().earth).max() < 0.015
