"""The layers for a GIS, as GDAL reads them."""

import io
import json
from dataclasses import replace

import geopandas
import numpy as np
import pytest
import shapely
from mtsift.data.project import Project
from mtsift.data.survey.arrows import Convention
from mtsift.data.survey.deployments import Place
from mtsift.data.survey.geojson import ARROWS, LAYERS, TENSORS, MappedStation, render_layers
from mtsift.data.synthetic.earth import Earth
from pyproj import Geod
from support.commands import run_mtsift
from support.projects import approve
from support.result_files import PERIODS, true_rows, write_edi

GLOBE = Geod(ellps="WGS84")
# Its tipper is 0.35 towards 120 degrees at 8 s, and has no imaginary part there.
EARTH = Earth((100.0, 1.0), (100.0, 100.0), (9000.0,), strike=30, tipper_period=8)


def layers(places, convention=Convention.WIESE, result=None):
    result = result or EARTH.transfer_function(PERIODS)
    stations = [
        MappedStation(Place(latitude=north, longitude=east), result, {"station": f"S{n}"}, {})
        for n, (north, east) in enumerate(places)
    ]
    files = render_layers(stations, convention)
    return {name: geopandas.read_file(io.BytesIO(content)) for name, content in files.items()}


@pytest.mark.parametrize(("convention", "azimuth"), [("wiese", 120), ("parkinson", 300)])
def test_an_arrow_points_as_its_convention_says_in_any_axes(convention, azimuth):
    turned = EARTH.transfer_function(PERIODS).rotated(-50)
    arrows = layers([(60, 10), (60, 10.2)], Convention(convention), turned)[ARROWS]
    assert set(arrows.convention) == {convention.capitalize()}
    real = arrows.query("station == 'S0' and period_s == 8 and part == 'real'").iloc[0]
    foot, tip = shapely.get_coordinates(real.geometry)[:2]
    bearing, _, metres = GLOBE.inv(*foot, *tip)
    assert foot.tolist() == [10, 60] and real["length"] == pytest.approx(0.35)
    assert (bearing % 360, real.azimuth_deg) == pytest.approx((azimuth, azimuth), abs=0.01)
    assert metres == pytest.approx(0.35 * 2 * GLOBE.inv(10, 60, 10.2, 60)[2], rel=1e-3)
    longer = arrows.query("station == 'S0' and period_s == 32 and part == 'imaginary'").iloc[0]
    assert longer.azimuth_deg == pytest.approx(azimuth)  # s / (1 + s)^2 leads for small s


def test_an_ellipse_has_its_true_shape_on_the_ground():
    tensor = layers([(70, 10), (70, 10.5)])[TENSORS].query("station == 'S0' and period_s == 8")
    (row,), ring = tensor.itertuples(), shapely.get_coordinates(tensor.geometry)
    bearing, _, metres = GLOBE.inv(np.full(len(ring), 10), np.full(len(ring), 70), *ring.T)
    phase = np.angle(replace(EARTH, strike=0).rows(np.array([1 / 8]))[0, 1, 0], deg=True)
    assert (row.phi_max_deg, row.phi_min_deg) == pytest.approx((phase, 45), abs=1e-3)
    assert metres.max() / metres.min() == pytest.approx(np.tan(np.radians(phase)), rel=1e-3)
    assert (bearing[metres.argmax()] % 180, row.azimuth_deg) == pytest.approx((120, -60), abs=0.01)


@pytest.mark.parametrize("east", [179.99, 180, -180, -179.999])
def test_symbols_are_cut_at_the_180th_meridian_and_lose_nothing(east):
    other = (east + 0.1 + 180) % 360 - 180
    cut, whole = layers([(-17, east), (-17, other)]), layers([(-17, 20), (-17, 20.1)])
    for name in LAYERS:
        parts = cut[name].geometry.explode()
        assert parts.is_valid.all() and abs(parts.total_bounds[[0, 2]]).max() <= 180
        assert (parts.bounds.maxx - parts.bounds.minx).max() < 1
    assert len(cut[TENSORS].explode()) > len(cut[TENSORS])
    assert all(shapely.is_ccw(part.exterior) for part in cut[TENSORS].geometry.explode())
    for name, measure in ((TENSORS, shapely.area), (ARROWS, shapely.length)):
        sizes = (np.asarray(measure(found[name].geometry.values)) for found in (cut, whole))
        np.testing.assert_allclose(*sizes, rtol=1e-3, atol=1e-6 * (name == ARROWS))


def test_no_symbol_encloses_a_pole():
    found = layers([(-90, 0), (-89.99, 170), (-89, 0)])
    assert set(found[TENSORS].station) == {"S1", "S2"} and found[TENSORS].is_valid.all()


def test_export_writes_what_the_map_shows_and_says_how_far_each_is_reviewed(tmp_path):
    for number, name in enumerate(("approved", "draft", "rejected", "lost")):
        place = None if name == "lost" else (-35, 140 + number / 10)
        write_edi(tmp_path / "edi" / f"{name}.edi", place, true_rows(earth=EARTH))
    run_mtsift("add", tmp_path / "p", tmp_path / "edi")
    project, out = Project(tmp_path / "p"), tmp_path / "out"
    variant = project.variants.get(1)
    masks = [{"shortest_period": 100, "elements": ("zx",)}]
    project.variants.change(variant, variant.recipe.changed(masks=masks), "reviewer-1")
    project.changes.rename(1, 'Río "1"', "reviewer-1")
    approve(project)
    rejected = project.variants.get(4)
    project.decisions.decide(project.decisions.of(rejected.station), rejected, "rejected", "a")
    status, _, said = run_mtsift("export", project.folder, "-o", out, "--arrows", "Parkinson")
    assert status == 0 and "for want of coordinates: lost." in said
    stations, tensors, arrows = (geopandas.read_file(out / name) for name in LAYERS)
    assert stations.crs.to_epsg() == 4326 and stations.geometry.x.tolist() == [140, 140.1, 140.2]
    assert stations.review.tolist() == ["approved", "draft", "rejected"]
    assert set(tensors.station) == set(arrows.station) == {'Río "1"', "draft"}
    longest = arrows.groupby("review").period_s.max()
    assert longest["approved"] < 100 < longest["draft"] and set(arrows.convention) == {"Parkinson"}
    assert "towards conductors (Parkinson)" in (out / "report.html").read_text()
    assert set(json.loads((out / ARROWS).read_bytes())) == {"type", "features"}
