"""Every format holds the coordinates, and none makes a 0 of one that is missing."""

import csv
import io
from dataclasses import replace
from functools import cache

import mtsift
import pytest
from mtsift.core.recording.runs import Station
from mtsift.data.results import render_result
from mtsift.data.survey.deployments import Place
from PIL import Image
from support.known_earth import ROBUST, curve_of, simulated

WHOLE = Station("S1", -12.3456789, 123.4567891, 80.0)
LONE = [replace(WHOLE, longitude=None), replace(WHOLE, latitude=None)]


@cache
def curve_at(station):
    if station != WHOLE:
        return replace(curve_at(WHOLE), station=station)
    return replace(curve_of(simulated("quiet", samples=2**12).recording(), ROBUST), station=WHOLE)


def first_row(station):
    text = render_result(curve_at(station), ".csv").decode("utf-8-sig")
    return list(next(csv.DictReader(io.StringIO(text))).items())


@pytest.mark.parametrize("station", LONE)
@pytest.mark.parametrize("suffix", [".edi", ".xml", ".zmm", ".j"])
def test_a_lone_coordinate_places_the_station_nowhere(station, suffix, tmp_path):
    mtsift.write_result(curve_at(station), path := tmp_path / f"a{suffix}")
    read = mtsift.read_result(path)
    assert (read.station.latitude, read.station.longitude) == (None, None)
    assert Place.of(station) is None  # for the map, GeoJSON and ModEM
    if suffix != ".zmm":  # which has no room for notes
        assert "No coordinates are written" in path.read_text()


def test_csv_ends_with_the_coordinates_and_leaves_a_missing_one_empty():
    assert first_row(WHOLE)[-3:] == [
        ("latitude_deg", "-12.3456789"),
        ("longitude_deg", "123.4567891"),
        ("elevation_m", "80"),
    ]
    assert [value for _, value in first_row(LONE[0])[-3:]] == ["-12.3456789", "", "80"]
    assert [value for _, value in first_row(Station())[-3:]] == ["", "", ""]


def test_pictures_state_the_coordinates():
    words = "latitude -12.345679°, longitude 123.456789°, elevation 80 m"
    assert words in mtsift.plot_sounding(curve_at(WHOLE)).axes[0].get_title()
    assert words.encode("utf-16-be") in render_result(curve_at(WHOLE), ".pdf")
    picture = Image.open(io.BytesIO(render_result(curve_at(LONE[0]), ".png")))
    assert picture.info["Description"] == "latitude -12.345679°, elevation 80 m"
