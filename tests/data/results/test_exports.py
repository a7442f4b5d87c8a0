"""What we write comes back, through our readers and through mt-metadata's."""

import csv
import re
from dataclasses import replace
from datetime import UTC, datetime

import mtsift
import numpy as np
import pytest
import xarray as xr
from mtsift.core.recording.runs import Station
from mtsift.core.support.errors import OutputError
from mtsift.data.results import render_events, render_result
from mtsift.data.support.safe_text import safe_file_name
from support.known_earth import ROBUST, curve_of, simulated
from support.projects import rejection

HOSTILE = '=cmd|../a "b"\n>END\r<x>&$\\frac{$ é\x00 %41  '


@pytest.fixture(scope="module")
def curve():
    recipe = ROBUST.with_edit(rejection(10, HOSTILE * 9))
    found = curve_of(simulated("endless-source", samples=2**17).recording(), recipe).rotated(12)
    assert "no usable signal" in found.data["verdict"] and "good" in found.data["verdict"]
    return replace(found, station=Station("S-01", -0.5, -73.25, 80.0))


def written(curve, path, **options):
    mtsift.write_result(curve, path, **options)
    return path


@pytest.mark.parametrize("suffix", [".edi", ".xml"])
def test_mt_metadata_reads_the_same_values_and_errors(curve, tmp_path, suffix):
    from mt_metadata.transfer_functions import TF

    theirs = TF(written(curve, tmp_path / f"a{suffix}", keep_unusable=True))
    theirs.read()
    np.testing.assert_allclose(theirs.period, curve.period, rtol=1e-6)
    np.testing.assert_allclose(theirs.impedance.values, curve.impedance.values, rtol=1e-6)
    np.testing.assert_allclose(
        theirs.impedance_error.values, curve.impedance_error.values, rtol=1e-6
    )
    np.testing.assert_allclose(theirs.tipper.values[:, 0], curve.tipper.values, rtol=1e-6)
    np.testing.assert_allclose(
        theirs.tipper_error.values**2, curve.rows("hz", variable="variance").values, rtol=1e-6
    )
    assert (theirs.latitude, theirs.longitude) == pytest.approx((-0.5, -73.25))


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".nc"])
def test_hostile_text_verdicts_and_the_recipe_come_back(curve, tmp_path, suffix):
    hostile = replace(curve, station=replace(curve.station, name=HOSTILE), notes=(HOSTILE,))
    back = mtsift.read_result(written(hostile, tmp_path / f"a{suffix}"))
    assert (back.station, back.notes, back.recipe) == (hostile.station, hostile.notes, curve.recipe)
    expected = curve if suffix == ".nc" else curve.usable()
    for name in ("value", "variance", "rotation"):
        np.testing.assert_allclose(back.data[name], expected.data[name], rtol=1e-6)
    for name in ("verdict", "reason"):
        assert back.data[name].values.tolist() == curve.data[name].values.tolist()


def test_a_missing_value_is_empty_in_an_edi_and_never_zero(curve):
    text = render_result(curve, ".edi").decode()
    unusable = int((curve.data["verdict"].sel(output="ex") == "no usable signal").sum())
    for block in ("ZXYR", "ZXYI", "ZXY.VAR"):
        assert re.search(rf">{block} [^>]*", text)[0].count("1.0000000E+32") == unusable > 0


def test_csv_has_no_formula(curve, tmp_path):
    path = written(replace(curve, station=Station(HOSTILE.replace("\0", ""))), tmp_path / "a.csv")
    with path.open(newline="", encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == curve.data["value"].size and rows[1]["station"].startswith("'=cmd")
    assert float(rows[1]["resistivity_ohm_m"]) == pytest.approx(curve.apparent_resistivity[0, 0, 1])
    assert {row["verdict"] for row in rows} == {"good", "doubtful", "no usable signal"}


@pytest.mark.parametrize(("suffix", "magic"), [(".png", b"\x89PNG"), (".pdf", b"%PDF")])
@pytest.mark.parametrize("outputs", [["ex", "ey", "hz"], ["hz"], ["ey"]])
def test_pictures(curve, suffix, magic, outputs):
    some = replace(
        curve, data=curve.data.sel(output=outputs), station=Station(HOSTILE.replace("é", ""))
    )
    assert render_result(some, suffix).startswith(magic)


def test_the_plot_draws_the_values(curve):
    drawn = np.concatenate([line.get_ydata() for line in mtsift.plot_sounding(curve).axes[0].lines])
    assert np.isin(curve.apparent_resistivity.values[:, 0, 1], drawn.astype(float)).all()


def test_event_tables(tmp_path):
    tables = mtsift.event_statistics(simulated(samples=2**13).recording(), "platz")
    level = tables["8 Hz/level 0"]
    (tmp_path / "e.nc").write_bytes(render_events(tables, ".nc"))
    with xr.open_datatree(tmp_path / "e.nc", engine="h5netcdf", decode_timedelta=False) as back:
        np.testing.assert_array_equal(back["8 Hz/level 0"]["coherence"], level["coherence"])
    rows = list(csv.DictReader(render_events(tables, ".csv").decode().splitlines()))
    assert len(rows) == sum(leaf["rejected_by"].size for leaf in tables.leaves)
    assert float(rows[3]["coherence"]) == pytest.approx(level["coherence"][3, 0, 0].item())
    assert {"kept", "md"} <= {row["rejected_by"] for row in rows}


def test_a_failed_write_leaves_the_old_file(curve, tmp_path, monkeypatch):
    path = written(curve, tmp_path / "a.edi")
    before = path.read_bytes()

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OutputError, match="No space left"):
        mtsift.write_result(curve.rotated(0), path)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "safe"),
    [("../a/b", "a_b"), ("..", "station"), ("NUL", "_NUL"), ("Peñón 1", "Peñón_1")],
)
def test_file_names(name, safe):
    assert safe_file_name(name) == safe


@pytest.mark.parametrize("suffix", [".nc", ".edi", ".xml", ".j"])
def test_a_result_keeps_the_recordings_dates(tmp_path, suffix):
    fields = dict(
        zip(("hx", "hy", "ex"), np.random.default_rng(0).normal(size=(3, 4000)), strict=True)
    )
    start = datetime(2026, 3, 4, 23, 30, 15, tzinfo=UTC)
    for given, span in ((start, (start.timestamp(), start.timestamp() + 4000)), (None, None)):
        result = mtsift.process(mtsift.Recording.from_arrays(fields, 1, start=given), "robust")
        back = mtsift.read_result(written(result, tmp_path / f"a{suffix}", keep_unusable=True))
        assert back.recorded_ns == (span and tuple(int(time) * 10**9 for time in span))
