"""Naming runs, leaving them out, and what changes inside a file."""

from dataclasses import replace

import h5py
import mtsift
import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from support import logger_files as files
from support.commands import run_mtsift, write_text_site
from support.differing_runs import RunPlan, traces_of, write_archive, write_seed

PLANS = (RunPlan("a", 0, 4.0, 512), RunPlan("b", 600, 4.0, 512), RunPlan("c", 1200, 1.0, 512))
RUN_B = "Experiment/Surveys/survey/Stations/S1/b"


@pytest.fixture
def archive(tmp_path):
    return write_archive(tmp_path, traces_of(*PLANS))


def names(path, **options):
    return sorted(run.name for run in mtsift.open_recording(path, **options).runs)


@pytest.mark.parametrize(
    ("key", "value"),
    [("filters", "[]"), ("sample_rate", 0.0), ("measurement_azimuth", np.inf), ("filters", "[{")],
)
def test_a_bad_run_is_named_and_can_be_left_out(archive, key, value):
    with h5py.File(archive, "r+") as file:
        file[f"{RUN_B}/ex"].attrs[key] = value
    refusal = run_mtsift("check", archive)
    assert refusal.returncode and "in run b, " in refusal.stderr.lower()
    assert "--omit-runs b" in refusal.stderr
    assert names(archive, omit_runs=["b"]) == ["a", "c"]
    assert "Left out, as asked: run b." in run_mtsift("info", archive, "--omit-runs", "b").stdout


def test_an_hz_with_no_calibration_is_left_out_of_its_own_run_only(archive):
    with h5py.File(archive, "r+") as file:
        file[f"{RUN_B}/hz"].attrs["filters"] = "[]"
    recording = mtsift.open_recording(archive)
    assert [run.name for run in recording.runs if "hz" not in run.channels] == ["b"]
    assert "left out of run b" in recording.notes[0]


def test_a_sample_rate_names_all_its_runs(archive):
    assert names(archive, omit_runs=["4Hz"]) == ["c"]


@pytest.mark.parametrize(
    ("given", "words"), [(["d"], "names d, but there are runs a, b, c"), (["4Hz", "c"], "no run")]
)
def test_runs_that_cannot_be_left_out_are_refused(archive, given, words):
    with pytest.raises(InputError, match=words):
        names(archive, omit_runs=given)


def test_a_run_with_no_name_goes_by_its_start_or_its_file(tmp_path):
    for name, start in (("one", 0), ("two", 3600)):
        write_text_site(tmp_path / f"{name}.txt", files.random_fields(), start=start)
    first, second = names(tmp_path)
    assert (first, second) == ("2024-05-01T00:00:00", "2024-05-01T01:00:00")
    for given in (first, "one.txt"):
        (run,) = mtsift.open_recording(tmp_path, omit_runs=[given]).runs
        assert run.start_ns == np.datetime64(second, "ns").astype(int)


def test_info_says_which_runs_have_which_set_up(tmp_path):
    relaid = replace(PLANS[1], azimuths={"ex": 30})
    shown = run_mtsift("info", write_archive(tmp_path, traces_of(PLANS[0], relaid))).stdout
    assert (
        "ex: azimuth 0 degrees, in run a" in shown and "ex: azimuth 30 degrees, in run b" in shown
    )


@pytest.mark.parametrize("closed", [True, False])
def test_each_sample_of_a_trace_has_the_gain_of_its_epoch(tmp_path, closed):
    import obspy

    later = RunPlan("b", PLANS[0].end, 4.0, 512, gains={"ex": 8e5})
    traces = traces_of(PLANS[0], later)
    inventory = obspy.read_inventory(write_seed(tmp_path, traces) / "station.xml")
    assert len(obspy.read(tmp_path / "data.mseed")) == 5
    for channel in () if closed else inventory[0][0]:
        channel.end_date = None
    inventory.write(str(tmp_path / "station.xml"), "STATIONXML")
    runs = mtsift.open_recording(tmp_path).runs
    for name in ("ex", "hy"):
        found = np.concatenate([files.physical(run.channels[name]) for run in runs])
        recorded = np.concatenate([trace.values for trace in traces if trace.name == name])
        np.testing.assert_allclose(found, recorded, atol=1e-4)


def test_a_tables_sample_rate_may_change(tmp_path):
    fields = files.random_fields(2000)
    seconds = np.concatenate([np.arange(1200) / 4, 300 + np.arange(800)])
    table = np.column_stack([seconds, *fields.values()])
    path = tmp_path / "site.csv"
    np.savetxt(path, table, "%.3f", ",", header=",".join(["time [s]", *fields]), comments="")
    recording = mtsift.open_recording(path)
    fast, slow = sorted(recording.runs, key=lambda run: run.start_ns)
    assert (fast.sample_rate, slow.sample_rate, slow.start_ns - fast.start_ns) == (4, 1, 300e9)
    np.testing.assert_allclose(files.physical(slow.channels["ey"]), fields["ey"][1200:])
    assert "4 Hz, then 1 Hz" in recording.notes[0]
