"""One station's work in a batch, and spreading such work over a cluster."""

import gc
import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from ...core.checks.quality import count_verdicts, quality, summarize
from ...core.processing.event_cube import EventCube
from ...core.recipes.recipe import Recipe
from ...core.spectra.plan import METHOD_VERSION
from ...core.support.cluster_work import ClusterLost, ClusterWait
from ...core.support.errors import MtsiftError
from ...core.support.scheduling import Runner
from ...core.support.version import VERSION
from ..readers.site_files import Partner, SiteFiles
from ..results import format_notes, render_result
from ..support.wording import for_terminal
from .cube_cache import uncached_cubes
from .remote_choice import Outline
from .station_spectra import SharedSpectra

Value = TypeVar("Value")
WORKER_PATIENCE = 3600.0  # seconds after the last worker is lost; a queue may replace it
FIGURES = (
    "periods",
    "shortest_period_s",
    "longest_period_s",
    "good",
    "doubtful",
    "unusable",
    "quality",
)


@dataclass(frozen=True)
class Report:
    """`remotes` are those that served, and `findings` the kinds of what was found."""

    input: str
    station: str = ""
    file: str = ""
    error: str = ""
    summary: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    notes: str = ""
    resumed: bool = False
    remotes: str = ""
    findings: str = ""


@dataclass(frozen=True)
class Job:
    """What is sent to a worker: where the data are, not the data.

    `spectra` is the folder in which an array's stations share theirs.
    """

    files: SiteFiles
    recipe: Recipe
    keep_unusable: bool
    spectra: Path | None = field(default=None, repr=False)

    @property
    def label(self) -> str:
        station = self.files.options.station
        return f"{self.files.path}:{station}" if station else str(self.files.path)

    @property
    def name(self) -> str:
        return hashlib.sha256(self.label.encode(errors="replace")).hexdigest()[:24]

    @property
    def as_partner(self) -> Partner:
        return Partner(self.files.path, options=self.files.options)

    def fingerprint(self) -> str:
        """Changes with the program, the settings and any file; empty if one is missing."""
        try:
            stamps = [(f.name, f.stat().st_size, f.stat().st_mtime_ns) for f in self.files.files()]
        except (MtsiftError, OSError):
            return ""
        parts = (VERSION, METHOD_VERSION, self, self.recipe.to_toml(), sorted(stamps))
        return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()

    def outline(self, threads: int | None) -> Outline:
        return Outline.of(self.files.open_local())

    def store_spectra(self, threads: int | None) -> None:
        if self.spectra:
            files = self.files
            local = files.open().local if files.magnetic else files.open_local()
            SharedSpectra(self.spectra).store(local, self.recipe, Runner(threads))

    def run(self, threads: int | None) -> tuple[Report, bytes]:
        shared = self.spectra and not self.recipe.interstation
        make_cubes = SharedSpectra(self.spectra) if self.spectra and shared else uncached_cubes
        cube = EventCube(self.files.open(), make_cubes)
        result = cube.result(self.recipe, Runner(threads)).transfer_function
        period, counts = result.period, count_verdicts(result).values()
        values = (len(period), period[0], period[-1], *counts, quality(result))
        report = Report(
            self.label,
            result.station.name,
            summary=summarize(result),
            figures={n: float(f"{value:.4g}") for n, value in zip(FIGURES, values, strict=True)},
            notes=" ".join(map(for_terminal, (*result.notes, *format_notes(result, ".edi")))),
            remotes=result.remote,
            findings=", ".join(dict.fromkeys(finding.kind for finding in result.findings)),
        )
        return report, render_result(result, ".edi", keep_unusable=self.keep_unusable)


def work_through(
    step: Callable[[Job, int | None], Value], jobs: Sequence[Job], client: Any, threads: int | None
) -> Iterator[tuple[Job, Value | Report]]:
    """Each job as it finishes, with what the step gives, or the report of its failure."""
    if client is None:
        yield from ((job, _attempt(step, job, threads)) for job in jobs)
        return
    # A worker's thread takes one station; dask gives it to another if that worker dies.
    cluster = ClusterWait(client, WORKER_PATIENCE, is_queued=True)
    waiting = {job.name: job for job in jobs}
    try:
        with cluster.asking():
            futures = {client.submit(_attempt, step, j, threads or 1, pure=False): j for j in jobs}
        for future in cluster.arrivals(futures):
            job = waiting.pop(futures.pop(future).name)
            try:
                found = cluster.value(future)
            except Exception as error:
                found = Report(job.label, error=f"the cluster could not finish it: {error}")
            yield job, found
    except ClusterLost as lost:
        yield from ((job, Report(job.label, error=f"{lost}.")) for job in waiting.values())


def _attempt(
    step: Callable[[Job, int | None], Value], job: Job, threads: int | None
) -> Value | Report:
    try:
        return step(job, threads)
    except MtsiftError as error:
        return Report(job.label, error=for_terminal(error.message))
    except Exception as error:  # even a fault of ours must not stop the other stations
        return Report(job.label, error=f"unexpected {error!r}")
    finally:
        gc.collect(1)  # a station's events are in cycles, which would pile up over a survey
