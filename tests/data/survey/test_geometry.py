"""Places, profiles, neighbours and the symbols on a map."""

from dataclasses import replace

import numpy as np
import pytest
from mtsift.data.survey import symbols
from mtsift.data.survey.deployments import Place
from mtsift.data.survey.neighbours import distances, nearest, phase_misfits
from mtsift.data.survey.profiles import Profile, main_line, section_cells
from mtsift.data.survey.projection import kilometres, points_in_space
from mtsift.data.survey.summaries import CurveSummary
from mtsift.data.synthetic.demo import EARTH
from mtsift.data.synthetic.earth import Earth

PERIODS = np.geomspace(1, 1000, 13)


def summary(earth=EARTH):
    return CurveSummary.of(earth.transfer_function(PERIODS))


def test_a_survey_may_straddle_the_180th_meridian():
    places = [Place(latitude=0, longitude=179.95), None, Place(latitude=0, longitude=-179.95)]
    half = 6378.137 * np.radians(0.05)
    np.testing.assert_allclose(kilometres(places), [[-half, 0], [np.nan] * 2, [half, 0]], atol=1e-4)


def test_north_is_up_and_neighbours_are_near_on_a_map_of_several_continents():
    degrees = [(-23, 139), (-22, 139), (35, -106), (36, -106), (-29, 23), (-28, 23)]
    places = [Place(latitude=north, longitude=east) for north, east in degrees]
    steps = np.diff(kilometres(places), axis=0)[::2]
    assert steps[:, 0] == pytest.approx(0) and (steps[:, 1] > 100).all()
    apart = distances(points_in_space(places))
    assert apart.min(axis=1) == pytest.approx(111, abs=0.4)


def test_a_summary_faces_north_and_survives_storing():
    turned = CurveSummary.of(EARTH.transfer_function(PERIODS).rotated(50))
    stored = CurveSummary.from_json(turned.to_json())
    for name in ("resistivity", "phase", "tensor", "arrow"):
        np.testing.assert_allclose(getattr(stored, name), getattr(summary(), name), atol=1e-8)
    assert (stored.index_near(10), stored.index_near(2000)) == (4, None)


def test_an_ellipse_is_longest_along_the_field_with_the_higher_phase():
    earth = Earth((100.0, 1.0), (100.0, 100.0), (3000.0,), strike=30)
    tensor = summary(earth).tensor[0]
    east, north = symbols.ellipse(np.zeros(2), tensor, 1.0)
    reach, along = np.hypot(east, north), earth.transfer_function([1.0]).rotated(30).phase[0, 0, 1]
    # The tensor acts on H, which lies across the strike where E lies along it.
    assert np.degrees(np.arctan2(east, north))[reach.argmax()] % 180 == pytest.approx(120)
    assert reach.max() / reach.min() == pytest.approx(np.tan(np.radians(along.item())))


def test_the_main_line_is_found_among_other_stations():
    rng = np.random.default_rng(0)
    line = np.outer(np.arange(8), [np.sin(1), np.cos(1)]) + rng.normal(0, 0.04, (8, 2))
    positions = np.vstack([[[0, 5], [np.nan, np.nan], [6, -2]], line[::-1]])
    assert main_line(positions) == (10, 3) and main_line(positions[:2]) is None
    profile = Profile.between(positions, 10, 3, 0.5)
    assert profile.stations.tolist() == list(range(10, 2, -1))
    assert profile.along == pytest.approx(np.arange(8), abs=0.15)
    cells = section_cells(profile, [summary(Earth())] * 10 + [None], 1)
    assert set(cells["station"]) == set(range(3, 10))
    assert cells["resistivity"] == pytest.approx(100) and cells["phase"] == pytest.approx(45)


def test_the_station_that_differs_stands_out_from_a_trend_and_a_static_shift():
    base = summary()
    line = [replace(base, phase=base.phase + 3 * n) for n in range(7)]
    line[1] = replace(line[1], resistivity=10 * base.resistivity)
    line[4] = replace(line[4], phase=line[4].phase + np.array([0, 25]))
    positions = np.column_stack([np.arange(8.0), np.zeros(8)])
    misfits = phase_misfits(nearest(positions, [*line, None]), [*line, None])
    assert misfits[4] == pytest.approx(22) and np.delete(misfits, [4, 7]).max() <= 3.001
    assert np.isnan(misfits[7])
