"""The public cube: its labels, its numbers against SciPy and the known earth, and masks."""

import pickle
from datetime import datetime

import cloudpickle
import mtsift
import numpy as np
import pytest
import xarray as xr
from mtsift.core.spectra import cubes
from mtsift.data.running import cube_cache
from scipy.signal import csd
from support.known_earth import ROBUST, fields_of, misses, recording_of, simulated

LEVEL = "8 Hz/level 1"
SITE = simulated(samples=2**14)


@pytest.fixture
def transforms(monkeypatch):
    """The stations whose samples were transformed, in turn."""
    done, fill = [], cubes.fill_cubes

    def counted(plan, *more):
        done.append(plan.site.local.station.name)
        return fill(plan, *more)

    monkeypatch.setattr(cubes, "fill_cubes", counted)
    return done


def remote_of(site=SITE, samples=slice(None)):
    """The same fields, with Ex doubled and Ey tripled."""
    fields = fields_of(site)
    fields = fields | {"ex": 2 * fields["ex"], "ey": 3 * fields["ey"]}
    return mtsift.Recording.from_arrays({n: v[samples] for n, v in fields.items()}, 8, station="R")


def masks(tree, keep):
    return xr.DataTree.from_dict({n.path: xr.Dataset({"keep": keep(n)}) for n in tree.leaves})


def test_it_is_lazy_and_transforms_each_station_once(transforms):
    local = SITE.recording()
    cube = mtsift.event_cube(local, "robust", remote=remote_of())
    coefficients, spectra = cube.coefficients[LEVEL], cube.cross_spectra[LEVEL]
    assert coefficients["coefficients"].chunks and spectra["cross_spectra"].chunks
    assert "remote1_ex" in repr(cube) and not transforms
    spectra["cross_spectra"].sel(channel="ex", conjugate="remote1_hy").compute()
    for recipe in ("auto", "chen", "parnian"):
        cube.process(recipe)
    cube.statistics("platz")
    assert transforms == [local.station.name]
    cube.coefficients.compute()
    cube.cross_spectra.compute()
    assert transforms == [local.station.name, "R"]


def test_its_labels_say_what_and_when():
    recording = mtsift.Recording.from_arrays(
        fields_of(SITE), 8, station="S", start=datetime(2024, 5, 1)
    )
    level = mtsift.event_cube(recording, base=remote_of()).coefficients[LEVEL]
    assert level["coefficients"].dims == ("event", "harmonic", "channel")
    assert level["frequency"].units == "Hz"
    about = level.to_dataset().sel(channel=["hx", "base_ex"])
    assert about["unit"].values.tolist() == ["nT", "mV/km"]
    assert about["station"].values.tolist() == ["S", "R"]
    seconds = (level["time"] - np.datetime64("2024-05-01")) / np.timedelta64(1, "s")
    assert 0 < seconds.min() < 60 and 2048 - 60 < seconds.max() < 2048


@pytest.mark.parametrize("on_disk", [False, True])
def test_a_remotes_dipoles_pair_with_the_local_ones(monkeypatch, on_disk):
    if on_disk:
        monkeypatch.setattr(cube_cache, "MEMORY_BYTES", 0)
    cube = mtsift.event_cube(SITE.recording(), "robust", remote=remote_of(samples=slice(8192)))
    values = cube.coefficients[LEVEL]["coefficients"].compute()
    shared = values.sel(channel="remote1_hx").notnull().all("harmonic").values
    assert 0.4 < shared.mean() < 0.6
    for name, factor in (("ex", 2), ("ey", 3), ("hz", 1)):
        theirs, own = (values.sel(channel=n).values for n in (f"remote1_{name}", name))
        np.testing.assert_allclose(theirs[shared], factor * own[shared], rtol=2e-3, atol=1e-6)
        assert np.isnan(theirs[~shared]).all()
    row = cube.cross_spectra[LEVEL]["cross_spectra"].sel(conjugate="hy").isel(event=shared)
    np.testing.assert_allclose(row.sel(channel="remote1_ex"), 2 * row.sel(channel="ex"), rtol=2e-3)


def test_cross_spectra_are_the_densities_that_scipy_finds():
    rng = np.random.default_rng(0)
    hx, hy = rng.normal(size=(2, 2**16)) * [[2], [1]]
    fields = {"hx": hx, "hy": hy, "hz": np.roll(hy, 1), "ex": 3 * hy}
    spectra = mtsift.event_cube(recording_of(fields), "robust").cross_spectra[LEVEL]
    mean = spectra["cross_spectra"].mean("event").compute()
    for one, other in (("hx", "hx"), ("ex", "hy"), ("hz", "hy")):
        frequency, density = csd(fields[other], fields[one], 8, nperseg=32)
        expected = np.interp(1 / mean["period"], frequency, density)
        np.testing.assert_allclose(mean.sel(channel=one, conjugate=other), expected, rtol=0.08)


def test_least_squares_from_its_cross_spectra_is_its_result():
    cube = mtsift.event_cube(SITE.recording(), "robust")
    result, weights = cube.process(), cube.statistics()[LEVEL]["weight"].sel(output="ex")
    assert 0 <= weights.min() < 0.9 < weights.max() == 1
    stacked = (cube.cross_spectra[LEVEL]["cross_spectra"] * weights).sum("event")
    field = stacked.sel(conjugate=["hx", "hy"])
    rows = field.sel(channel=["ex"]).values @ np.linalg.inv(field.sel(channel=["hx", "hy"]).values)
    found = result.impedance.sel(output=["ex"], period=stacked["period"])
    np.testing.assert_allclose(rows, found, rtol=1e-3)


def test_a_recipe_takes_the_cubes_spectra_and_the_result_says_so():
    cube = mtsift.event_cube(SITE.recording())
    result = cube.process("chen")
    again = mtsift.process(SITE.recording(), mtsift.Recipe.from_toml(result.recipe))
    assert again.data.identical(result.data) and "the cube's" in result.notes[0]
    whole = mtsift.process(SITE.recording())
    assert cube.process().data.identical(whole.data) and cube.process().notes == whole.notes


def test_it_can_be_computed_in_another_process():
    lazy = mtsift.event_cube(SITE.recording()).cross_spectra[LEVEL]["cross_spectra"]
    xr.testing.assert_equal(pickle.loads(cloudpickle.dumps(lazy)).compute(), lazy.compute())


def test_a_tree_that_was_taken_before_a_long_gap_was_found_still_serves():
    fields = fields_of(SITE)
    fields["ex"][3000:] = np.nan
    cube = mtsift.event_cube(recording_of(fields))
    early = cube.cross_spectra
    mask = masks(early, lambda n: n["cross_spectra"].sel(channel="hx", conjugate="hx").real > 0)
    assert cube.process(keep=mask).data.identical(cube.process().data)
    assert len(cube.statistics().leaves) == len(cube.cross_spectra.leaves)


@pytest.mark.parametrize("recipe", ["robust", "auto"])
def test_a_mask_on_time_gives_the_earth_where_the_rest_is_wrong(tmp_path, recipe):
    fields = fields_of(site := simulated())
    fields["ex"][20000:] *= 3
    cube = mtsift.event_cube(recording_of(fields), recipe)
    early = np.datetime64(20000 // 8 - 100, "s")
    mask = masks(cube.coefficients, lambda level: level["time"] < early)
    result = cube.process(keep=mask)
    assert misses(result, site.earth, 1, 10).max() < 0.05
    assert misses(cube.process("robust"), site.earth, 1, 10).max() > 0.5
    table = cube.statistics(keep=mask)[LEVEL]
    late = table.to_dataset().isel(event=(table["time"] >= early).values)
    assert (late["weight"] == 0).all() and (late["rejected_by"] != 0).all()
    mtsift.write_result(result, tmp_path / "a.edi")
    assert "recipe alone does not repeat" in mtsift.read_result(tmp_path / "a.edi").notes[0]
    assert mtsift.load_recipe(tmp_path / "a.edi") == mtsift.load_recipe(recipe)


def test_a_mask_goes_by_its_labels_and_not_by_their_order():
    cube = mtsift.event_cube(SITE.recording(), "robust")
    table = cube.statistics()[LEVEL].to_dataset()
    coherent = table["coherence"] > table["coherence"].median("event")
    part = coherent.isel(period=[1], output=[1, 0]).transpose("output", "period", "event")
    result = cube.process(keep=xr.DataTree.from_dict({LEVEL: xr.Dataset({"keep": part})}))
    lost = result.data["events"] - result.data["kept"]
    expected = (~part).sum("event").reindex_like(lost, fill_value=0)
    assert lost.sum() > 0 and (lost == expected).all() and "covers 2 of" in result.notes[0]
    other = cube.process(keep=xr.DataTree.from_dict({LEVEL: xr.Dataset({"keep": ~part})}))
    assert not other.data["value"].equals(result.data["value"])


def test_a_mask_at_the_root_serves_every_level():
    keep = xr.DataArray([False, True], {"output": ["ex", "ey"]})
    cube = mtsift.event_cube(SITE.recording(), "robust")
    kept = cube.process(keep=xr.DataTree(xr.Dataset({"keep": keep}))).data["kept"]
    assert (kept.sel(output="ex") == 0).all() and (kept.sel(output=["ey", "hz"]) > 0).all()


def test_a_path_is_no_recording():
    with pytest.raises(mtsift.MtsiftError, match="open_recording"):
        mtsift.event_cube(SITE.recording(), remote="remote.txt")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda keep: {LEVEL: {"keep": keep * 1.0}}, "True or False"),
        (lambda keep: {LEVEL: {"kept": keep}}, "no variable named 'keep'"),
        (lambda keep: {"8 Hz/level 99": {"keep": keep}}, "Unknown level"),
        (lambda keep: {LEVEL: {"keep": keep[1:]}}, "other events"),
        (lambda keep: {LEVEL: {"keep": keep[::-1]}}, "other events"),
        (lambda keep: {LEVEL: {"keep": keep.rename(output="channel")}}, "has channel too"),
        (lambda keep: {LEVEL: {"keep": keep.assign_coords(period=keep.period * 9)}}, "the period"),
    ],
)
def test_a_mask_that_does_not_fit_is_refused(spoil, words):
    cube = mtsift.event_cube(SITE.recording(), "robust")
    keep = cube.statistics()[LEVEL]["coherence"] > 0.5
    tree = xr.DataTree.from_dict({at: xr.Dataset(one) for at, one in spoil(keep).items()})
    with pytest.raises(mtsift.MtsiftError, match=words):
        cube.process(keep=tree)


def test_the_table_has_the_statistics_that_decided():
    recording = simulated("pump", samples=2**15).recording()
    for kind, settings, passes in (
        ("dd-pol", {"neighbours": 5, "half_width": 15}, lambda t: t["dd_pol"] <= 0.5),
        ("linearity", {"group": 50}, lambda t: (t["plcoh"] >= 0.8) & (t["par"] >= 0.8)),
        ("md", {"robust": False, "threshold": 2}, lambda t: t["md"] <= 2),
    ):
        table = mtsift.event_statistics(recording, ROBUST.with_criterion(kind, **settings))[LEVEL]
        table = table.to_dataset().sel(output=["ex", "ey"])
        assert (passes(table) == (table["rejected_by"] == 0)).all(), kind
        assert 0 < passes(table).mean() < 1


@pytest.mark.parametrize("spectra", [{}, {"window": 256}])
def test_the_table_follows_a_splice(spectra):
    other = mtsift.load_recipe("platz").changed(spectra=spectra)
    splice = {"recipe": other, "shortest_period": 2, "longest_period": 9}
    recipe, recording = ROBUST.changed(splices=[splice]), simulated("pump").recording()
    kept = mtsift.process(recording, recipe).data["kept"]
    tables = mtsift.event_statistics(recording, recipe).leaves
    counts = xr.concat([(table["rejected_by"] == 0).sum("event") for table in tables], "period")
    xr.testing.assert_equal(counts.sortby("period").rename("kept"), kept)
    assert all("md" in table["rejected_by"].flag_meanings.split() for table in tables)
