"""LEMI-423, whose records each state their time."""

import numpy as np
import pytest
from mtsift.data.readers import InputOptions, open_recording
from mtsift.data.readers.formats import lemi423
from support import logger_files as files

OPTIONS = InputOptions(**files.OPTIONS["lemi423"])
FIELDS = files.random_fields(6000)


def written(folder, **how):
    return files.write_lemi423(folder, FIELDS, **how) / "1710504000.B423"


def at_their_times(recording, rate):
    """Hy on the grid that it was written on."""
    found = np.full(len(FIELDS["hy"]), np.nan)
    for run in recording.runs:
        assert run.sample_rate == rate
        values = files.physical(run.channels["hy"]).real
        first = round((run.start_ns - files.START_SECOND * 10**9) * rate / 1e9)
        found[first : first + len(values)] = values
    return found


@pytest.mark.parametrize("rate", [250, 1000, 2000, 4000])
def test_a_record_counts_samples_and_not_milliseconds(tmp_path, rate):
    recording = open_recording(written(tmp_path, rate=rate), OPTIONS)
    assert (len(recording.runs), recording.notes) == (1, ())
    np.testing.assert_allclose(at_their_times(recording, rate), FIELDS["hy"], atol=1e-6)


def test_the_counts_are_those_that_mt_io_reads(tmp_path):
    from mt_io.lemi.lemi423 import Read_Lemi_Data

    path = written(tmp_path, rate=1000)
    theirs = Read_Lemi_Data(path, {}).read_dataframe()
    (run,) = open_recording(path, OPTIONS).runs
    assert run.start_ns == theirs.index[0].value
    for name, column in zip(files.NAMES, theirs, strict=True):
        np.testing.assert_array_equal(run.channels[name].samples.read(0, 6000), theirs[column])


@pytest.mark.parametrize("altitude", ["1060.0", " 999.9", " -12.5"])
def test_the_place_is_read_at_any_height(tmp_path, altitude):
    station = open_recording(written(tmp_path, altitude=altitude), OPTIONS).station
    place = (station.latitude, station.longitude, station.elevation)
    assert place == pytest.approx((-30.199032, 136.975530, float(altitude)))


@pytest.mark.parametrize("header_kept", [False, True])
def test_a_blank_file_is_left_out_by_name(tmp_path, header_kept):
    header = written(tmp_path, rate=250).read_bytes()[:1024] * header_kept
    (tmp_path / "1710504060.B423").write_bytes(header + bytes(3000))
    recording = open_recording(tmp_path, OPTIONS)
    (note,) = recording.notes
    assert "1710504060.B423" in note and "left out" in note
    np.testing.assert_allclose(at_their_times(recording, 250), FIELDS["hy"], atol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_lost_blank_and_misstamped_records_move_no_other(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(lemi423, "PROBE_STEP", 512)
    rng, path = np.random.default_rng(seed), written(tmp_path, rate=100)
    content = path.read_bytes()
    records = np.frombuffer(content[1024:], lemi423.RECORD).copy()
    lost, blank, misstamped = np.zeros((3, 6000), bool)
    for marks, most in ((lost, 400), (lost, 30), (blank, 700), (misstamped, 3), (misstamped, 3)):
        marks[rng.integers(200, 5000) :][: rng.integers(1, most)] = True
    records["second"][misstamped] += 77
    records[blank] = np.zeros(1, records.dtype)
    path.write_bytes(content[:1024] + records[~lost].tobytes())
    recording = open_recording(path, OPTIONS)
    found, spoilt = at_their_times(recording, 100), lost | blank | misstamped
    kept = ~np.isnan(found)
    np.testing.assert_allclose(found[kept], FIELDS["hy"][kept], atol=1e-6)
    assert not kept[spoilt].any() and (~kept & ~spoilt).sum() < 40
    assert any("each record is put at its own" in note for note in recording.notes)
