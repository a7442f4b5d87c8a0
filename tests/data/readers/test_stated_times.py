"""Where a file says when its samples were taken, or shows that some are missing."""

import numpy as np
import pytest
from mtsift.data.readers import InputOptions, open_recording
from mtsift.data.readers.description import describe
from support import logger_files as files

FIELDS = files.random_fields()
HERTZ = np.array([1e-5])


@pytest.mark.parametrize(
    ("interval_type", "step", "first", "lead"),
    [
        ("Average 1-minute (00:00-00:59)", 60, 0, 29.5),
        ("Average 1-minute (00:30-01:29)", 60, 0, -0.5),
        ("filtered 1-minute (00:15-01:45)", 60, 0, 0),
        ("1-minute (00-59)", 60, 30, -0.5),
        ("1-hour (00-59)", 3600, 0, 1770),
        ("HOUR (00:00-00:59)", 3600, 1770, 0),
        ("1-second (501-1500)", 1, 0, 0.0005),
        ("1-minute", 60, 0, 0),
    ],
)
def test_an_observatorys_means_are_centred_as_it_says(tmp_path, interval_type, step, first, lead):
    head = files.write_iaga2002(tmp_path, FIELDS).read_text().split("\n2024")[0]
    times = np.datetime64("2024-03-15") + (first + step * np.arange(30)).astype("timedelta64[s]")
    rows = "".join(f"\n{str(t).replace('T', ' ')}.000 075 1.5 2.5 3.5 4.5" for t in times)
    (tmp_path / "a.min").write_text(head.replace(files.IAGA_INTERVAL, interval_type) + rows + "\n")
    recording = open_recording(tmp_path / "a.min")
    found = recording.runs[0].channels["hy"].response.at(HERTZ)
    assert np.angle(found[0]) / (2 * np.pi * HERTZ[0]) == pytest.approx(lead, abs=1e-6)
    assert not recording.notes


def timed(recording, name):
    """Each sample that is there, by its seconds since the start."""
    found = {}
    for run in (run for run in recording.runs if name in run.channels):
        channel = run.channels[name]
        first = channel.start_ns / 1e9 - files.START_SECOND
        values = channel.samples.read(0, len(channel.samples))
        found |= {first + i / run.sample_rate: v for i, v in enumerate(values) if np.isfinite(v)}
    return found


def without_lines(pattern):
    def cut(folder):
        path = sorted(folder.rglob(pattern))[0]
        lines = path.read_bytes().splitlines(keepends=True)
        path.write_bytes(b"".join(lines[:100] + lines[120:]))

    return cut


def without_bytes(pattern, first, count):
    def cut(folder):
        path = sorted(folder.rglob(pattern))[0]
        path.write_bytes((content := path.read_bytes())[:first] + content[first + count :])

    return cut


def without_a_stretch(folder):
    import obspy

    (trace,) = obspy.read(path := folder / "LQN.mseed")
    start = trace.stats.starttime
    obspy.Stream([trace.slice(start, start + 99), trace.slice(start + 120)]).write(path, "MSEED")


@pytest.mark.parametrize(
    ("kind", "cut"),
    [
        ("text", without_lines("*.csv")),
        ("lemi424", without_lines("*.TXT")),
        ("iaga2002", without_lines("*.sec")),
        ("mtu5a", without_bytes("*.TS5", 47 * 100, 47 * 20)),
        ("phoenix-native", without_bytes("1_0_1_*.bin", 128 + 64 * 5, 64)),
        ("miniseed", without_a_stretch),
    ],
)
def test_records_with_times_keep_them_after_missing_ones(tmp_path, kind, cut):
    path, name = files.WRITERS[kind](tmp_path, FIELDS), "hx" if kind == "iaga2002" else "ex"
    whole = timed(open_recording(path), name)
    cut(tmp_path)
    recording = open_recording(path)
    found = timed(recording, name)
    assert len(found) == 580 and found.items() <= whole.items()
    assert "gap of 20 s" in describe(recording) or f"20 of {name}" in describe(recording)


@pytest.mark.parametrize(
    ("kind", "cut"),
    [
        ("usgs-ascii", without_lines("*.asc")),
        ("edl", without_lines("*.EX")),
        ("ats", without_bytes("*Ex.ats", 2048, 80)),
        ("atss", without_bytes("*Ex_1Hz.atss", 800, 160)),
        ("phoenix", without_bytes("1_0_1_00000001.td_1", 528, 80)),
    ],
)
def test_missing_samples_with_no_times_are_warned_of(tmp_path, kind, cut):
    path, options = (
        files.WRITERS[kind](tmp_path, FIELDS),
        InputOptions(**files.OPTIONS.get(kind, {})),
    )
    cut(tmp_path)
    assert sum("have wrong times" in note for note in open_recording(path, options).notes) == 1


def test_lines_that_all_channels_of_an_edl_lack_are_warned_of(tmp_path):
    files.write_edl(tmp_path, files.random_fields(900))
    for code in ("BX", "BY", "BZ", "EX", "EY"):
        without_lines(f"*.{code}")(tmp_path)
    (note,) = open_recording(tmp_path, InputOptions(**files.OPTIONS["edl"])).notes
    assert "claims 300 samples but holds 280" in note


def test_a_nims_block_that_is_missing_leaves_the_rest_at_their_times(tmp_path):
    counts = np.random.default_rng(0).integers(-9999, 9999, (5, 8 * 300))
    path = files.write_nims(tmp_path, counts) / "DATA.BIN"
    whole = timed(open_recording(path), "hx")
    without_bytes("DATA.BIN", path.stat().st_size - 131 * 50, 131 * 3)(tmp_path)
    recording = open_recording(path)
    found = timed(recording, "hx")
    assert len(found) == len(whole) - 24 and found.items() <= whole.items()
    assert "3 s of records are missing" in recording.notes[0]


def test_a_zen_second_that_is_missing_or_holds_a_zero_shifts_nothing(tmp_path):
    counts = np.random.default_rng(0).integers(-9, 9, (20, 256)) * 1000 + np.eye(20, 256, 0, int)
    counts[-1, -1] = 5  # mt-io skips the first seconds, and zeros at the end are padding
    whole = timed(open_recording(files.write_z3d(tmp_path, dict(enumerate(counts)))), "ex")
    assert whole == dict(zip(np.arange(512, 5120) / 256, counts[2:].ravel(), strict=True))
    kept = {second: row for second, row in enumerate(counts) if second != 9}
    recording = open_recording(files.write_z3d(tmp_path, kept | {12: counts[12, :96]}))
    found = timed(recording, "ex")
    assert len(found) == len(whole) - 512 and found.items() <= whole.items()
    assert "2 s of records are missing" in recording.notes[0]
