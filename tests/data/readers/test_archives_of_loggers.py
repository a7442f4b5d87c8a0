"""Archives that mt-io makes from loggers' files give what the files themselves do."""

import h5py
import numpy as np
import pytest
from mtsift.data.readers import InputOptions, MissingOption, open_recording
from mtsift.data.readers.description import describe
from support import logger_files as files
from support import logger_physics as physics

FIELDS = files.random_fields()
COUNTS = np.random.default_rng(0).integers(1, 9999, (5, 2560))


def archived(folder, *parts):
    """`parts` are a RunTS, or each channel's ChannelTS."""
    from mth5.mth5 import MTH5

    with MTH5(file_version="0.1.0") as archive:
        archive.open_mth5(folder / "site.h5", "w")
        run = archive.add_station("S1").add_run("a")
        for part in parts:
            (run.from_runts if hasattr(part, "channels") else run.from_channel_ts)(part)
    return folder / "site.h5"


def opened(path, **options):
    return open_recording(path, InputOptions(**options))


def assert_same_responses(one, other, *frequency):
    for name, channel in other.runs[0].channels.items():
        ours, theirs = one.runs[0].channels[name].response, channel.response
        np.testing.assert_allclose(*(r.at(np.array(frequency)) for r in (ours, theirs)), 5e-4)


def test_a_nims(tmp_path):
    from mt_io.nims import read_nims

    path = files.write_nims(tmp_path, COUNTS, box="2611-B4") / "DATA.BIN"
    recording = opened(archived(tmp_path, read_nims(path)))
    assert_same_responses(recording, opened(path), 1e-4, 0.1, 2)
    assert "They are corrected" in recording.notes[-1] and "record -E" in describe(recording)


def test_a_zen(tmp_path):
    from mt_io.zen import read_z3d

    (site := tmp_path / "site").mkdir()
    paths = sorted(physics.zen_half_space(site).iterdir())
    archive = archived(tmp_path, *map(read_z3d, paths))
    recording = opened(archive)
    assert_same_responses(recording, opened(site), 0.01, 1, 100)
    # mt-io drops the table's second record where only one record comes before it.
    assert np.isnan(recording.runs[0].channels["hx"].response.at(np.array([0.1])))
    assert any("no rows between" in note for note in recording.notes)
    header = "frequency,amplitude,phase [mrad]"
    np.savetxt(table := tmp_path / "c.csv", physics.zen_coil_rows(), "%g", ",", header=header)
    recording = opened(archive, responses=dict.fromkeys(files.SERIALS, table))
    assert_same_responses(recording, opened(site), 0.01, 0.1, 100)

    def with_frequencies_times(factor):
        with h5py.File(archive, "a") as file:
            rows = file["Survey/Filters/fap/ant4_2254_response/fap_table"]
            rows["frequency"] = factor * rows["frequency"]
        return opened(archive)

    # As from the coils' own file, which needs no correction; then as from neither.
    assert_same_responses(with_frequencies_times(2 * np.pi), opened(site), 0.01, 1, 100)
    assert any("are unusual" in note for note in with_frequencies_times(1.1).notes)


def test_a_lemi423(tmp_path):
    from mt_io.lemi.lemi423 import read_lemi423

    options = physics.lemi423_half_space(tmp_path / "site")
    # mt-io takes a sample's number for milliseconds.
    path = files.write_lemi423(tmp_path / "site", files.random_fields(3000), 1000)
    archive = archived(tmp_path, read_lemi423(next(path.iterdir())))
    with pytest.raises(MissingOption, match=r"(?s)hx has no calibration.*ex has no dipole"):
        opened(archive)
    assert_same_responses(opened(archive, **options), opened(path, **options), 0.01, 100)
    old = opened(archive, dipoles=options["dipoles"], gains=dict.fromkeys(files.SERIALS, 400))
    assert any("now wrong" in note for note in old.notes)


def test_a_lemi424(tmp_path):
    from mt_io.reader import read_file

    path = files.write_lemi424(tmp_path, FIELDS) / "202403151200.TXT"
    recording = opened(archived(tmp_path, read_file(path, file_type="lemi424")))
    assert "one group finds it reversed" in describe(recording)


def test_a_logger_that_mt_io_names_by_its_number_alone(tmp_path):
    path = files.write_mth5(tmp_path / "site.h5", {"S1": FIELDS}, "0.1.0")
    cases = ("2311-11", "of a NIMS", 14.86), ("MTU_1690", "MTU-5A's coils", 0), ("2024-1", "", 0)
    for logger, told, degrees in cases:
        with h5py.File(path, "a") as file:
            file["Survey/Stations/S1/a"].attrs["data_logger.id"] = logger
        recording = opened(path)
        assert any("unconfirmed" in n and told in n for n in recording.notes) == bool(told)
        found = recording.runs[0].channels["ex"].response.at(np.array([1e-4]))
        assert np.angle(found, deg=True) == pytest.approx(degrees, abs=0.01)
