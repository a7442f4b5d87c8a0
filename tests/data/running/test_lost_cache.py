"""The cache may be deleted at any moment, whole or in part."""

import itertools
import shutil
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from mtsift.core.recording.site import Site
from mtsift.core.spectra import cubes as cubes_module
from mtsift.core.spectra.cubes import cubes_in_memory
from mtsift.core.spectra.plan import plan_cubes
from mtsift.core.support.errors import InputError, OutputError
from mtsift.core.support.scheduling import Runner
from mtsift.data.readers.samples import BinarySamples
from mtsift.data.running import cube_cache, cube_store
from mtsift.data.running.cube_cache import CubeCache
from mtsift.data.running.station_spectra import SharedSpectra
from support.known_earth import ROBUST, simulated


@cache
def truth():
    site = Site(simulated("quiet", samples=2**12).recording())
    return cubes_in_memory(plan_cubes(site, ROBUST.cleaning, ROBUST.spectra), Runner())


def assert_true(cubes):
    for band in {band.level: band for band in cubes.bands}.values():
        np.testing.assert_array_equal(cubes.coefficients(band), truth().coefficients(band))
        np.testing.assert_array_equal(cubes.beside(band, 3), truth().beside(band, 3))


def chunks_in(folder):
    return sorted(file for file in folder.rglob("c/*/*/*") if file.is_file())


def delete_all(folder):
    shutil.rmtree(folder, ignore_errors=True)


def delete_chunks(folder):
    for file in chunks_in(folder):
        file.unlink()


def delete_one_chunk(folder):
    chunks_in(folder)[-1].unlink()


def cut_a_chunk_short(folder):
    chunks_in(folder)[0].write_bytes(b"\0" * 50)


@pytest.fixture
def on_disk(monkeypatch):
    monkeypatch.setattr(cube_cache, "MEMORY_BYTES", 0)
    monkeypatch.setattr(cube_store, "CHUNK_BYTES", 2**14)


@pytest.mark.parametrize("damage", [delete_all, delete_one_chunk, cut_a_chunk_short])
def test_what_is_lost_while_it_is_read_is_made_again(tmp_path, on_disk, damage):
    cubes = CubeCache(tmp_path)(truth().plan, Runner())
    for _ in range(2):
        damage(tmp_path)
        assert_true(cubes)


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("damage", [delete_all, delete_chunks])
def test_what_is_lost_while_it_is_written_leaves_no_hole(tmp_path, monkeypatch, damage, is_large):
    """Later tasks write to the same chunks again, so that none is missing in the end."""
    if is_large:
        monkeypatch.setattr(cube_cache, "MEMORY_BYTES", 0)
    writes, write = itertools.count(), cube_store._ChunkWriter.__setitem__

    def write_and_lose(*arguments):
        write(*arguments)
        if next(writes) == 0:
            assert chunks_in(tmp_path)
            damage(tmp_path)

    monkeypatch.setattr(cube_store._ChunkWriter, "__setitem__", write_and_lose)
    monkeypatch.setattr(
        cube_store, "fill_cubes", lambda *given: cubes_module.fill_cubes(*given, chunk_size=2**11)
    )
    for _ in range(2):  # the second would read what the first had left
        assert_true(CubeCache(tmp_path)(truth().plan, Runner(1)))


def test_a_store_that_is_lost_again_at_once_is_named(tmp_path, on_disk, monkeypatch):
    cubes, write = CubeCache(tmp_path)(truth().plan, Runner()), cube_cache.write_store
    monkeypatch.setattr(
        cube_cache, "write_store", lambda *given: (write(*given), delete_chunks(tmp_path))
    )
    delete_all(tmp_path)
    with pytest.raises(OutputError, match="lost again"):
        cubes.coefficients(cubes.bands[0])


def test_what_is_lost_is_not_made_again_from_other_data(tmp_path, on_disk):
    recording = truth().plan.site.local
    (run,), file = recording.runs, tmp_path / "ex.bin"
    values = run.channels["ex"].samples.read(0, 2**12).astype("f8")
    values.tofile(file)
    ex = replace(run.channels["ex"], samples=BinarySamples(file, 0, len(values), "f8"))
    site = Site(replace(recording, runs=(replace(run, channels={**run.channels, "ex": ex}),)))
    plan = plan_cubes(site, ROBUST.cleaning, ROBUST.spectra)
    cubes = CubeCache(tmp_path / "cache")(plan, Runner())
    np.append(2 * values, 0).tofile(file)
    delete_all(tmp_path / "cache")
    with pytest.raises(InputError, match="raw data have changed"):
        cubes.coefficients(cubes.bands[0])


def test_an_arrays_spectra_that_are_partly_lost_are_made_again(tmp_path):
    shared = SharedSpectra(tmp_path)
    shared.store(truth().plan.site.local, ROBUST, Runner())
    next(tmp_path.rglob("0.npy")).unlink()
    assert_true(shared(truth().plan, Runner()))
