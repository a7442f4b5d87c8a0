"""Compressed HDF5 datasets, against h5py's own reading of them."""

import h5py
import numpy as np
import pytest
from mtsift import MtsiftError
from mtsift.data.readers.formats.hdf5 import DeflatedSamples, samples_of

VALUES = np.random.default_rng(0).normal(size=5003) * 1000


def stored(path, dtype, **storage):
    with h5py.File(path, "w") as file:
        dataset = file.create_dataset("ex", data=VALUES.astype(dtype), chunks=(512,), **storage)
        file.flush()
        return samples_of(path, dataset), dataset[:]


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<i4", "<i2"])
@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize("fletcher32", [False, True])
def test_gzip_is_read_without_h5py(tmp_path, dtype, shuffle, fletcher32):
    storage = {"compression": "gzip", "shuffle": shuffle, "fletcher32": fletcher32}
    samples, theirs = stored(tmp_path / "a.h5", dtype, **storage)
    assert isinstance(samples, DeflatedSamples) and len(samples) == len(theirs)
    for start, stop in ((0, 5003), (511, 513), (512, 1024), (5000, 5003), (7, 7)):
        assert np.array_equal(samples.read(start, stop), theirs[start:stop])


@pytest.mark.parametrize("storage", [{"compression": "lzf"}, {"scaleoffset": 0}, {"shuffle": True}])
def test_other_filters_are_left_to_h5py(tmp_path, storage):
    samples, theirs = stored(tmp_path / "a.h5", "<i4", **storage)
    assert np.array_equal(samples.read(100, 4000), theirs[100:4000])


@pytest.mark.parametrize("damage", ["byte", "end"])
def test_a_damaged_chunk_is_refused(tmp_path, damage):
    path = tmp_path / "a.h5"
    samples, _ = stored(path, "<f8", compression="gzip", shuffle=True)
    content, at = bytearray(path.read_bytes()), samples.chunks[3, 0] + 900
    content[at] ^= 1
    path.write_bytes(content if damage == "byte" else content[:at])
    with pytest.raises(MtsiftError, match=r"a\.h5"):
        samples.read(0, 5003)
