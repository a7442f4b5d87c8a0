"""The page gives the same curves with a dask cluster as without, also once that is lost."""

import queue
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import pytest
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.support import cluster_work, scheduling
from mtsift.core.support.errors import Cancelled
from mtsift.core.support.scheduling import Runner
from mtsift.dashboard.state.tab import Tab
from mtsift.dashboard.state.view_state import ViewState
from mtsift.dashboard.state.workspace import Workspace
from mtsift.data.project import Project, Source
from mtsift.data.readers import InputOptions
from mtsift.data.readers.site_files import SiteFiles
from mtsift.data.running import jobs
from mtsift.data.running.cluster import connect
from support.browser import until
from support.projects import settle, write_site


@contextmanager
def cluster_of(workers):
    """Its workers are threads, but tasks and results are pickled as between machines."""
    from distributed import LocalCluster

    options = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(
            n_workers=workers, threads_per_worker=1, processes=False, **options
        ) as cluster,
        connect(cluster.scheduler_address) as client,
    ):
        yield cluster, client


def curve_on_page(folder, path, client):
    project, ticks = Project(folder, create=True), queue.Queue()
    project.add_station(Source(path, InputOptions()), "a", variants={"a": builtin_recipe("auto")})
    tab = Tab(Workspace(project, folder, client), "a", ticks.put, ViewState())
    tab.reload()
    settle(ticks, tab.jobs)
    assert not tab.message
    return tab.curves.result.transfer_function


@pytest.mark.parametrize(("noise", "samples"), [("fence", 2**14), ("spikes", 2**12)])
def test_the_page_gives_the_same_curve(tmp_path, caplog, noise, samples):
    path = write_site(tmp_path / "site.txt", noise, samples)
    with cluster_of(1) as (_, client):
        there = curve_on_page(tmp_path / "there", path, client)
    assert "on this machine" not in caplog.text
    here = curve_on_page(tmp_path / "here", path, None)
    assert there.data.identical(here.data) and there.findings == here.findings
    assert any("were subtracted" in one.message for one in here.findings) == (noise == "fence")


@pytest.mark.parametrize("lost", ["worker", "scheduler"])
def test_what_a_lost_cluster_leaves_is_done_here_and_once(monkeypatch, lost):
    monkeypatch.setattr(scheduling, "WORKER_PATIENCE", 0)
    graph = {f"square-{number}": (partial(pow, number, 2),) for number in range(6)}
    found, stages = [], []
    with cluster_of(1) as (cluster, client):

        def take(value):
            if not found:
                cluster.sync(cluster.workers[0].close) if lost == "worker" else cluster.close()
            found.append(value)

        runner = Runner(client=client, progress=lambda stage, *_: stages.append(stage))
        for _ in range(2):  # while it is lost, and after
            runner.drain("Spectra", graph, dict.fromkeys(graph, take))
            assert "on this machine (the dask" in stages[-1]
    assert sorted(found) == sorted(2 * [0, 1, 4, 9, 16, 25])


def test_waiting_for_a_worker_can_be_cancelled():
    cancel = threading.Event()
    cancel.set()
    with cluster_of(0) as (_, client), pytest.raises(Cancelled):
        Runner(client=client, cancel=cancel).drain("Spectra", {"a": (int,)}, {"a": pytest.fail})


def test_a_batch_says_that_it_waits_for_a_worker_and_that_it_has_lost_the_last(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(jobs, "WORKER_PATIENCE", 0)
    monkeypatch.setattr(cluster_work, "WARN_AFTER", 0)
    recipe = builtin_recipe("robust")
    two = [jobs.Job(SiteFiles(tmp_path / name, InputOptions()), recipe, False) for name in "ab"]
    begun, ended = tmp_path / "begun", tmp_path / "ended"

    def only_the_first_finishes(job, _):
        while begun.exists() and not ended.exists():
            time.sleep(0.05)
        begun.touch()
        return job.label

    with cluster_of(0) as (cluster, client), ThreadPoolExecutor() as pool:
        reports = jobs.work_through(only_the_first_finishes, two, client, 1)
        first = pool.submit(next, reports)
        until(lambda: "Waiting for one" in caplog.text)
        cluster.scale(1)
        job, label = first.result(60)
        assert label == job.label
        (worker,) = cluster.workers.values()
        try:
            cluster.sync(worker.close, executor_wait=False)
        finally:
            ended.touch()
        ((_, report),) = reports
    assert "has no worker" in report.error
