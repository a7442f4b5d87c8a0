"""The MTU-5C and its family, and the older MTU-5A."""

import json
import struct

import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from mtsift.data.readers import InputOptions, MissingOption, list_stations, open_recording
from support import logger_files as files
from support.half_space import assert_half_space, half_space_fields, turned

FIELDS = files.random_fields()


def starts(recording, rate=1):
    runs = (run for run in recording.runs if run.sample_rate == rate)
    return [run.start_ns / 1e9 - files.START_SECOND for run in runs]


@pytest.mark.parametrize(
    ("write", "pattern", "version"),
    [(files.write_phoenix, "*/*.td_1", 2), (files.write_phoenix_native, "*/*.bin", 3)],
)
def test_files_of_old_firmware_are_stamped_a_second_early(tmp_path, write, pattern, version):
    for path in write(tmp_path, FIELDS).glob(pattern):
        files.patch(path, 1, "B", version)
    assert starts(open_recording(tmp_path)) == [1]


def test_bursts_of_old_firmware_are_stamped_a_second_early(tmp_path):
    path = files.write_phoenix(tmp_path, FIELDS) / "1/a.td_2400"
    burst = struct.pack("<II24x", files.START_SECOND + 18 + 5, 100) + bytes(400)
    path.write_bytes(files.phoenix_header(1, 2400) + burst)
    files.patch(path, 1, "B", 2)
    assert starts(open_recording(tmp_path), 2400) == [6]


def test_coils_on_the_second_sockets_are_used(tmp_path):
    metadata = files.write_phoenix(tmp_path, FIELDS) / "recmeta.json"
    text = metadata.read_text().replace("H1", "H4").replace("H2", "H5").replace("H3", "H6")
    metadata.write_text(json.dumps(json.loads(text) | {"layout": {"H4_Azimuth": 10}}))
    channels = open_recording(tmp_path).runs[0].channels
    assert channels["hy"].azimuth == 100
    for name in files.NAMES:
        np.testing.assert_allclose(files.physical(channels[name]), FIELDS[name], atol=1e-4)


def test_the_receivers_calibration_evens_out_its_channels(tmp_path):
    gains = {"E1": 1.02, "E2": 1, "H1": 0.98, "H2": 1, "H3": 1}
    files.write_phoenix(tmp_path, {n: FIELDS[n] * gains[t] for n, t in files.PHOENIX_TAGS.items()})
    path = tmp_path / "1_0.rxcal"
    path.write_bytes(files.rxcal_bytes(gains))
    for name, channel in open_recording(tmp_path).runs[0].channels.items():
        np.testing.assert_allclose(files.physical(channel), FIELDS[name], atol=1e-4)
    path.write_bytes(path.read_bytes() + b"\0")
    assert "calibration is not applied" in open_recording(tmp_path).notes[0]


def test_lost_native_frames_leave_the_rest_at_their_times(tmp_path):
    path = files.write_phoenix_native(tmp_path, FIELDS) / "1/1_0_1_00000001.bin"
    content = path.read_bytes()
    path.write_bytes(content[: 128 + 64 * 2] + content[128 + 64 * 5 :])
    recording = open_recording(tmp_path)
    assert starts(recording) == [0, 300] and "lost frames" in recording.notes[0]
    later = files.physical(recording.runs[1].channels["ex"])
    np.testing.assert_allclose(later, FIELDS["ex"][300:], atol=2e-3)


def test_an_mtu5a_site_gives_its_earth_in_true_axes(tmp_path):
    files.write_mtu5a(tmp_path, turned(half_space_fields(), 25))
    files.write_tbl(tmp_path / "1234A.TBL", EAZM=20.0, HAZM=20.0, DECL=5.0)
    assert "declination of 5 degrees, which is not added" in open_recording(tmp_path).notes[0]
    recording = open_recording(tmp_path / "1234A.TS5", InputOptions(declination=5))
    assert (recording.station.latitude, recording.station.longitude) == (-0.5, -70.25)
    assert_half_space(recording)


def test_a_cts_calibrates_an_mtu5a_if_it_is_of_the_same_set_up(tmp_path):
    for path in files.write_mtu5a(tmp_path, FIELDS).glob("*.CL?"):
        path.unlink()
    with pytest.raises(MissingOption, match=r"coil11\.CLC or 1234A\.cts"):
        open_recording(tmp_path)
    files.write_cts(tmp_path / "1234A.cts")
    for name, channel in open_recording(tmp_path).runs[0].channels.items():
        np.testing.assert_allclose(files.physical(channel), FIELDS[name], atol=2e-3)
    files.write_cts(tmp_path / "1234A.cts", dipole=50)
    with pytest.raises(InputError, match="another box, gain or dipole length"):
        open_recording(tmp_path)


def test_mtu5a_bursts_are_runs_and_records_of_one_second_follow_each_other(tmp_path):
    counts = np.arange(120).reshape(3, 8, 5) - 60
    records = map(files.ts_record, (10, 10, 70), [16] * 3, counts)
    (files.write_mtu5a(tmp_path, FIELDS) / "1234A.TS3").write_bytes(b"".join(records))
    recording = open_recording(tmp_path)
    assert starts(recording, 16) == [10, 70]
    first = next(run for run in recording.runs if run.sample_rate == 16)
    assert first.channels["hx"].samples.read(0, 16).tolist() == counts[:2, :, 2].ravel().tolist()


def test_a_folder_of_mtu5a_sites_lists_them(tmp_path):
    series = (files.write_mtu5a(tmp_path, FIELDS) / "1234A.TS5").read_bytes()
    files.write_tbl(tmp_path / "1234B.TBL", SITE="S2")
    (tmp_path / "1234B.TS5").write_bytes(series[: len(series) // 2])
    assert list_stations(tmp_path) == ("S1", "S2")
    (run,) = open_recording(tmp_path, InputOptions(station="S2")).runs
    assert len(run.channels["ex"].samples) == 300
