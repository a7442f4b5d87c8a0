"""Masks, splices, the rotation and kept spans, which all live in the recipe."""

from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.checks.quality import quality
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.recipe import Recipe
from mtsift.core.recording.runs import Recording, Station
from mtsift.core.selection.edits import Brush
from mtsift.core.selection.regions import Box, Range
from mtsift.core.selection.rejection import KEPT, apply_edits
from mtsift.core.sounding.phase_tensor import strike
from mtsift.core.sounding.transfer_function import TransferFunction
from mtsift.core.support.errors import RecipeError
from mtsift.data.survey.modem import ModemSettings, render_modem
from support.commands import run_mtsift
from support.known_earth import (
    ROBUST,
    curve_of,
    events_near,
    fields_of,
    recording_of,
    result_of,
    simulated,
)
from support.projects import write_site

MIDDLE = {"shortest_period": 2, "longest_period": 5}


@pytest.fixture(scope="module")
def recording():
    return recording_of(fields_of(simulated(samples=2**14)))


def middle(curve):
    return (curve.period > 2) & (curve.period < 5)


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".zmm", ".j", ".nc"])
def test_a_masked_value_is_in_no_export_which_says_why(recording, tmp_path, suffix):
    mask = MIDDLE | {"elements": ["xy"], "note": "A Fence"}
    curve, plain = curve_of(recording, ROBUST.changed(masks=[mask])), curve_of(recording)
    mtsift.write_result(curve, file := tmp_path / f"site{suffix}", keep_unusable=True)
    back = mtsift.read_result(file)
    assert np.isnan(back.impedance.values[middle(back), 0, 1]).all()
    assert middle(plain).sum() == 3 and np.isfinite(back.impedance.values[0]).all()
    gone = np.isnan(curve.data["value"].values)
    assert gone.sum() == 3
    np.testing.assert_array_equal(
        curve.data["value"].values[~gone], plain.data["value"].values[~gone]
    )
    if suffix != ".zmm":  # it has no place for remarks
        assert "Mask Zxy from 2 s up to 5 s: A Fence." in back.notes


def test_modem_gets_nothing_that_holds_a_masked_value(recording):
    def components(**finishing):
        curve = curve_of(recording, ROBUST.changed(**finishing))
        placed = replace(curve, station=Station("S", 10.0, 20.0))
        lines = render_modem([placed], ModemSettings()).content.decode().splitlines()
        rows = [line.split() for line in lines if line[0].isdigit()]
        return {row[7] for row in rows if 2 < float(row[0]) < 5}

    assert components(masks=[MIDDLE | {"elements": ["xy", "zx"]}]) == {"ZXX", "ZYX", "ZYY", "TY"}
    turned = MIDDLE | {"elements": ["xy"], "azimuth": 30}
    assert components(rotation=30, masks=[turned]) == {"TX", "TY"}


@pytest.mark.parametrize(
    ("rotation", "azimuth", "gone"),
    [(30, 30, [[0, 1], [0, 0]]), (90, None, [[0, 0], [1, 0]]), (30, None, [[1, 1], [1, 1]])],
)
def test_a_mask_follows_its_value_into_other_axes(recording, rotation, azimuth, gone):
    masks = [{"elements": ["xy"], "azimuth": azimuth}]
    curve = curve_of(recording, ROBUST.changed(rotation=rotation, masks=masks))
    assert (np.isnan(curve.impedance.values) == np.array(gone, bool)).all()
    assert np.isfinite(curve.tipper.values).all()


def test_a_splice_takes_its_range_from_the_other_recipe_in_the_same_axes(recording):
    other = mtsift.load_recipe("least-squares").changed(rotation=70)
    recipe = ROBUST.changed(rotation=20, splices=[MIDDLE | {"recipe": other, "note": "Plain"}])
    assert Recipe.from_toml(recipe.to_toml()) == recipe
    curve = curve_of(recording, recipe)
    cos, sin = np.cos(np.radians(20)), np.sin(np.radians(20))
    turn = np.array([[cos, sin], [-sin, cos]])
    own, theirs = (curve_of(recording, r).impedance.values for r in (ROBUST, "least-squares"))
    assert not np.allclose(own[middle(curve)], theirs[middle(curve)], rtol=1e-6)
    expected = turn @ np.where(middle(curve)[:, None, None], theirs, own) @ turn.T
    np.testing.assert_allclose(curve.impedance.values, expected, rtol=1e-9)
    assert "Splice in Plain from 2 s up to 5 s." in curve.notes


def test_a_splice_takes_the_other_sample_rate(recording):
    slow = recording_of(fields_of(simulated(samples=2**14, rate=2.0, seed=2)), 2.0)
    both = Recording(recording.station, recording.runs + slow.runs, has_times=False)
    usual = result_of(both)
    rate, period = (usual.overlap.data[name].values[0] for name in ("sample_rate", "period"))
    splice = {"sample_rate": rate, "shortest_period": period / 1.2, "longest_period": period * 1.2}
    curve = curve_of(both, ROBUST.changed(splices=[splice]))
    assert len(curve.period) == len(usual.transfer_function.period)
    assert curve.data.sel(period=period)["value"].equals(usual.overlap.data["value"][0])
    with pytest.raises(RecipeError, match=r"the 64 Hz data .* no period there"):
        curve_of(both, ROBUST.changed(splices=[splice | {"sample_rate": 64}]))


def test_a_recipe_that_uses_none_of_them_is_written_as_before():
    assert not {"masks", "splices", "rotation"} & set(ROBUST.to_toml().split())


def test_the_rotation_of_the_command_line_is_repeated_from_its_edi(tmp_path):
    site, first, again = (
        write_site(tmp_path / "s.txt", samples=2**13),
        tmp_path / "1.edi",
        tmp_path / "2.edi",
    )
    run_mtsift("process", site, "--recipe", "robust", "--rotate", 30, "-o", first)
    run_mtsift("process", site, "--recipe", first, "-o", again)
    first, again = map(mtsift.read_result, (first, again))
    assert (again.data["rotation"] == 30).all() and again.data.identical(first.data)


@pytest.mark.parametrize(
    ("spans", "kept"),
    [
        ([(0, 300), (600, 900), (1500, 1800)], [(0, 300), (600, 900), (1500, 1800)]),
        ([(0, 600), (900, 1200), (100, 200)], [(100, 200), (900, 1200)]),
        ([(0, 600), (300, 900)], [(300, 600)]),  # as in the first release
    ],
)
def test_kept_spans_of_time_add_up(recording, spans, kept):
    boxes = (Box(ranges=(Range(statistic="time", lower=a, upper=b),)) for a, b in spans)
    recipe = ROBUST.changed(edits=[Brush(action="keep-only", region=box) for box in boxes])
    events = events_near(recording, 0.6)
    expected = np.any([(events.time >= a) & (events.time <= b) for a, b in kept], axis=0)
    np.testing.assert_array_equal(apply_edits(events, recipe).rejected_by == KEPT, expected)


@pytest.mark.parametrize(("true", "found"), [(30, 30), (70, -20), (-44, -44)])
def test_the_strike_is_found_under_distortion(true, found):
    cos, sin = np.cos(np.radians(true)), np.sin(np.radians(true))
    turn = np.array([[cos, sin], [-sin, cos]])
    along = np.array([[0, 2 * np.exp(0.6j)], [-3 * np.exp(1.0j), 0]])
    z = np.array([[1.3, 0.4], [-0.2, 0.8]]) @ turn.T @ along @ turn
    curve = TransferFunction.from_arrays(Station(), [1, 10], ["ex", "ey"], z, 1e-6)
    assert strike(curve).mean == pytest.approx(found)
    assert strike(curve.rotated(15)).mean == pytest.approx(found)


def test_a_layered_earth_has_no_strike():
    z = np.array([[0, 1 + 1j], [-1 - 1j, 0]])
    assert np.isnan(strike(TransferFunction.from_arrays(Station(), [1], ["ex", "ey"], z, 0)).mean)


def test_a_masked_diagonal_costs_no_quality(recording):
    masked = curve_of(recording, ROBUST.changed(masks=[{"elements": ["xx", "yy"]}]))
    assert quality(masked) >= quality(curve_of(recording)) - 1 > 50


@pytest.mark.parametrize(("depth", "width"), [(12, 1), (12, 2), (5, 3)])
def test_too_many_splices_are_refused_before_any_work_but_still_open(tmp_path, depth, width):
    inline = "{}"
    for _ in range(depth):
        splices = ", ".join([f"{{ shortest_period = 2, recipe = {inline} }}"] * width)
        inline = f"{{ splices = [{splices}] }}"
    (tmp_path / "deep.toml").write_text(text := f"splices = [{splices}]")
    with pytest.raises(RecipeError, match=r"deep\.toml.*nested up to 6 deep"):
        mtsift.load_recipe(tmp_path / "deep.toml")
    with pytest.raises(RecipeError, match="200 recipes in all"):
        EventCube(None).result(Recipe.from_toml(text))


def test_a_huge_file_is_no_recipe(tmp_path):
    (tmp_path / "huge.toml").write_bytes(b"# nothing\n" * 2**21)
    with pytest.raises(RecipeError, match="may have 16 MiB"):
        mtsift.load_recipe(tmp_path / "huge.toml")
