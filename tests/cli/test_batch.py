"""A survey, on threads and on a real local cluster of worker processes."""

import csv
import os

import mtsift
import numpy as np
import psutil
import pytest
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.site import Site
from mtsift.core.support.scheduling import Runner
from mtsift.data.readers import InputOptions
from mtsift.data.readers.site_files import SiteFiles
from mtsift.data.running.batch import Batch
from support.commands import run_mtsift
from support.projects import write_site

AUTO = builtin_recipe("auto")


@pytest.fixture
def survey(tmp_path):
    return [write_site(tmp_path / f"day-{seed}" / "site.txt", seed=seed) for seed in range(6)]


def batch_of(paths, folder):
    return Batch([SiteFiles(path, InputOptions()) for path in paths], AUTO, folder)


def summary(folder):
    with (folder / "summary.csv").open(newline="") as stream:
        return list(csv.DictReader(stream))


def test_a_failing_station_is_reported_and_stops_nothing(survey, tmp_path):
    survey[1].write_text("=1+1\n")
    done = run_mtsift("batch", *survey[:3], "-o", tmp_path / "out", "--recipe", "robust")
    rows = summary(tmp_path / "out")
    assert done.returncode == 1 and "2 stations done, 1 failed" in done.stderr
    assert [(row["status"], row["file"]) for row in rows] == [
        ("done", "site.edi"),
        ("failed", ""),
        ("done", "site-2.edi"),
    ]
    expected = mtsift.process(mtsift.open_recording(survey[2]), "robust").usable()
    np.testing.assert_allclose(
        mtsift.read_result(tmp_path / "out" / "site-2.edi").impedance, expected.impedance, rtol=1e-6
    )


def test_an_interrupted_run_resumes_and_redoes_what_changed(survey, tmp_path):
    first = batch_of(survey[:4], tmp_path / "out").run()
    for _ in range(3):
        next(first)
    first.close()
    assert [row["status"] for row in summary(tmp_path / "out")] == ["done"] * 3 + ["failed"]
    write_site(survey[0], seed=9)
    (tmp_path / "out" / "site-2.edi").write_text("damaged")
    reports = list(batch_of(survey[:4], tmp_path / "out").run())
    assert [report.file for report in reports if report.resumed] == ["site-3.edi"]
    assert len(list((tmp_path / "out").glob("*.edi"))) == 4


@pytest.mark.slow
def test_a_cluster_gives_the_results_of_threads_though_a_worker_is_killed(survey, tmp_path):
    from distributed import LocalCluster
    from mtsift.data.running.cluster import connect

    list(batch_of(survey, tmp_path / "threads").run())
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, connect(cluster.scheduler_address) as client:
        workers = client.run(os.getpid)
        running = batch_of(survey, tmp_path / "cluster").run(client)
        reports = [next(running)]
        busy = next(address for address, tasks in client.processing().items() if tasks)
        psutil.Process(workers[busy]).kill()
        reports += running
        assert [report.error for report in reports] == [""] * 6

        site = Site(mtsift.open_recording(survey[0]))
        there = EventCube(site).result(AUTO, Runner(client=client)).transfer_function
        assert there.data.identical(EventCube(site).result(AUTO).transfer_function.data)

    for rows in zip(summary(tmp_path / "threads"), summary(tmp_path / "cluster"), strict=True):
        one, other = (
            mtsift.read_result(tmp_path / name / row["file"])
            for name, row in zip(("threads", "cluster"), rows, strict=True)
        )
        assert one.data.identical(other.data)
