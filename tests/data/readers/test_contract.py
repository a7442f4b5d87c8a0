"""What holds for every reader."""

import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mtsift.core.support.errors import InputError
from mtsift.data.readers import InputOptions, describe, open_recording, source_files
from support.logger_files import NAMES, START_SECOND, WRITERS, physical, random_fields

FIELDS = random_fields()


@pytest.fixture(scope="module", params=WRITERS)
def path(request, tmp_path_factory):
    return WRITERS[request.param](tmp_path_factory.mktemp(request.param), FIELDS)


def copy_of(path, folder):
    return (shutil.copytree if path.is_dir() else shutil.copy)(path, folder / path.name)


def test_gives_one_run_of_the_fields_that_were_written(path):
    (run,) = open_recording(path).runs
    assert run.sample_rate == 1
    for name in NAMES:
        assert run.channels[name].start_ns == START_SECOND * 10**9
        np.testing.assert_allclose(physical(run.channels[name]), FIELDS[name], atol=1e-4)


def test_pickled_samples_give_any_slice_from_several_threads(path):
    samples = open_recording(path).runs[0].channels["ey"].samples
    whole, copy = samples.read(0, 600), pickle.loads(pickle.dumps(samples))
    spans = [(0, 1), (150, 450), (199, 200), (300, 300), (599, 600)]
    with ThreadPoolExecutor(4) as pool:
        for (start, stop), part in zip(
            spans, pool.map(lambda s: copy.read(*s), spans), strict=True
        ):
            np.testing.assert_array_equal(part, whole[start:stop])


def test_reading_changes_no_file_and_gives_the_same_token(path):
    before = {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in source_files(path)}
    assert before
    assert open_recording(path).token == open_recording(path).token
    assert before == {f: (f.read_bytes(), f.stat().st_mtime_ns) for f in source_files(path)}


def test_options_apply_and_show_in_the_description(path):
    options = InputOptions(flip=("ex",), azimuths={"hx": 12}, declination=-3)
    recording = open_recording(path, options)
    np.testing.assert_allclose(physical(recording.runs[0].channels["ex"]), -FIELDS["ex"], atol=1e-4)
    assert recording.token != open_recording(path).token
    for words in ("flipped on request", "hx: azimuth 12", "declination -3", "2024-03-15 12:00:00"):
        assert words in describe(recording)


def test_a_damaged_file_is_read_or_refused_by_name(path, tmp_path):
    copy = copy_of(path, tmp_path)
    files = source_files(copy)
    # Overwritten bytes would test the C libraries behind these two, so they are only cut short.
    foreign = any(file.suffix in (".h5", ".mseed") for file in files)

    @settings(max_examples=8 if foreign else 60, derandomize=True, deadline=None, database=None)
    @given(st.sampled_from(files), st.integers(0, 160), st.binary(max_size=4), st.floats(0, 1))
    def check(file, at, junk, kept):
        sound = file.read_bytes()
        cut = foreign or not junk
        file.write_bytes(
            sound[: int(kept * len(sound))] if cut else sound[:at] + junk + sound[at + len(junk) :]
        )
        try:
            recording = open_recording(copy)
            describe(recording)
            assert all(len(c.samples) < 5000 for r in recording.runs for c in r.channels.values())
        except InputError as error:
            assert str(tmp_path) in str(error)
        finally:
            file.write_bytes(sound)

    check()


@pytest.mark.parametrize(
    ("content", "words"),
    [(None, "does not exist"), (b"", "empty"), (bytes(range(256)), "no format")],
)
def test_what_is_no_recording_is_refused(tmp_path, content, words):
    if content is not None:
        (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=words):
        open_recording(tmp_path / "file")


def test_importing_the_readers_loads_no_format_library():
    code = "import sys, mtsift.data.readers; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"polars", "pandas", "h5py", "obspy", "mt_io"} & set(loaded.stdout.split())
