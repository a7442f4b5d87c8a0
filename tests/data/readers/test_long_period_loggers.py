"""LEMI-424, NIMS, USGS ASCII, the Earth Data Logger and observatories."""

import numpy as np
import pytest
from mtsift.data.readers import InputOptions, open_recording
from mtsift.data.support.wording import for_terminal
from support import logger_files as files
from support.half_space import assert_half_space, half_space_fields

FIELDS = files.random_fields()
DIPOLES = {"ex": files.DIPOLE, "ey": files.DIPOLE}
EDL = InputOptions(**files.OPTIONS["edl"])


def test_a_lemi424_with_no_lengths_entered_records_microvolts(tmp_path):
    files.write_lemi424(
        tmp_path, {n: v * DIPOLES.get(n, 1) for n, v in half_space_fields().items()}
    )
    assert "--dipole ex=METRES" in for_terminal(open_recording(tmp_path).notes[0])
    assert_half_space(open_recording(tmp_path, InputOptions(dipoles=DIPOLES)))


def test_seconds_that_a_lemi424_repeats_are_left_out(tmp_path):
    path = files.write_lemi424(tmp_path, FIELDS) / "202403151200.TXT"
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[:50] + lines[48:]))
    recording = open_recording(tmp_path)
    np.testing.assert_allclose(files.physical(recording.runs[0].channels["hx"]), FIELDS["hx"])
    assert "2 rows are no later" in recording.notes[0]


@pytest.mark.parametrize(("stated", "declination"), [("013.0,E", 13), ("004.5,W", -4.5)])
def test_a_nims_has_its_gps_time_and_declination(tmp_path, stated, declination):
    counts = np.random.default_rng(0).integers(-9999, 9999, (5, 8 * 200))
    recording = open_recording(files.write_nims(tmp_path, counts, stated))
    (run,) = recording.runs
    assert (recording.station.declination, run.sample_rate) == (declination, 8)
    first = 8 * (run.start_ns // 10**9 - files.START_SECOND)  # mt-io may skip a block
    # 100 counts for each nT; 409.6 for each µV, over 80 m, with E reversed.
    for name, row, gain in (("hy", 1, 100), ("ex", 3, -409.6 * 80)):
        channel = run.channels[name]
        found = channel.samples.read(0, 1000) / abs(channel.response.at(np.array([0.01])))
        np.testing.assert_allclose(found, counts[row, first:][:1000] / gain, rtol=1e-3)


def test_usgs_ascii_has_azimuths_and_a_flag_for_missing_values(tmp_path):
    fields = FIELDS | {"ey": np.where(np.arange(600) == 7, 1e9, FIELDS["ey"])}
    channels = open_recording(files.write_usgs_ascii(tmp_path, fields)).runs[0].channels
    assert (channels["hx"].azimuth, channels["ey"].azimuth) == (9, 99)
    assert np.flatnonzero(np.isnan(files.physical(channels["ey"]))).tolist() == [7]


def test_the_lengths_of_edl_files_overrule_an_outdated_ini(tmp_path):
    files.write_edl(tmp_path, files.random_fields(1200), rate=2)
    recording = open_recording(tmp_path, EDL)
    assert (recording.sample_rates, len(recording.runs)) == ((2,), 1)
    assert "recorder.ini says 1 Hz, but the files' lengths say 2 Hz" in recording.notes[0]


def test_one_edl_file_has_the_rate_of_its_ini(tmp_path):
    files.write_edl(tmp_path, files.random_fields(100))
    (tmp_path / "recorder.ini").write_text('[recorder]\nChannel_0_SampleRate = "4" ; Hz\n')
    assert open_recording(tmp_path, EDL).sample_rates == (4,)


@pytest.mark.parametrize(("last", "count"), [("-1234", 4), ("12", 3)])
def test_an_edl_line_with_no_end_is_kept_unless_it_is_short(tmp_path, last, count):
    (tmp_path / "S1_240315120000.BX").write_text(f"1000\n-2000\n3000\n{last}")
    recording = open_recording(tmp_path, InputOptions(sample_rate=1, gains={"hx": 1}))
    assert len(files.physical(recording.runs[0].channels["hx"])) == count
    assert any("cut short" in note for note in recording.notes) == (count == 3)


def test_edl_files_may_be_miniseed(tmp_path):
    import obspy

    for path in files.write_edl(tmp_path, FIELDS).glob("075/*"):
        start = obspy.UTCDateTime.strptime(path.stem, "S1_%y%m%d%H%M%S")
        stats = {"station": "S1", "channel": path.suffix[1:], "starttime": start}
        obspy.Trace(np.loadtxt(path, np.int32), stats).write(str(path), "MSEED")
    (run,) = open_recording(tmp_path, EDL).runs
    for name in files.NAMES:
        np.testing.assert_allclose(files.physical(run.channels[name]), FIELDS[name], atol=2e-3)


@pytest.mark.parametrize("baseline", [0, 9])
def test_h_and_d_give_the_field_in_true_axes(tmp_path, baseline):
    true = FIELDS["hx"] + 20000 + 1j * (FIELDS["hy"] + 3200)
    minutes = (np.angle(true, deg=True) - baseline) * 60
    elements = {"hx": abs(true), "d": minutes, "z": FIELDS["hz"]}
    path = files.write_iaga2002(tmp_path, elements, "HDZF", f"DECBAS {baseline * 600}")
    x, y = (open_recording(path).runs[0].channels[name] for name in ("hx", "hy"))
    found = (files.physical(x) + 1j * files.physical(y)) * np.exp(1j * np.radians(x.azimuth))
    np.testing.assert_allclose(found, true, atol=0.01)


def test_an_observatory_is_a_remote_and_its_gaps_are_missing(tmp_path):
    fields = half_space_fields()
    noise = np.random.default_rng(2).normal(20000, 1, (3, len(fields["hx"])))
    far = {name: fields[name] + own for name, own in zip(("hx", "hy", "hz"), noise, strict=True)}
    far["hx"][100] = 99999
    remote = open_recording(files.write_iaga2002(tmp_path, far))
    assert np.isnan(remote.runs[0].channels["hx"].samples.read(99, 101)).tolist() == [False, True]
    curve = assert_half_space(open_recording(files.write_text(tmp_path, fields)), remote=remote)
    assert curve.remote == "SYN"
