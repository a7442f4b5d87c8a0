"""Many stations at once. Each finished one leaves a receipt, so that a run can resume."""

import csv
import hashlib
import io
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ...core.checks.quality import count_verdicts, quality, summarize
from ...core.processing.processor import Processor
from ...core.recipes.recipe import Recipe
from ...core.support.errors import MtsiftError, OutputError
from ...core.support.scheduling import Runner
from ..exports import make_folder, render_result, safe_file_name, spreadsheet_text, write_whole
from ..readers.site_files import SiteFiles
from .cube_cache import uncached_cubes

SUMMARY = "summary.csv"
RECEIPTS = ".receipts"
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
    input: str
    station: str = ""
    file: str = ""
    error: str = ""
    summary: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    notes: str = ""
    resumed: bool = False


@dataclass(frozen=True)
class Job:
    """What is sent to a worker: where the data are, not the data."""

    files: SiteFiles
    recipe: Recipe
    keep_unusable: bool

    @property
    def label(self) -> str:
        station = self.files.options.station
        return f"{self.files.path}:{station}" if station else str(self.files.path)

    @property
    def name(self) -> str:
        return hashlib.sha256(self.label.encode(errors="replace")).hexdigest()[:24]

    def fingerprint(self) -> str:
        """Changes with the settings and with any file that is read; empty if one is missing."""
        try:
            stamps = [(f.name, f.stat().st_size, f.stat().st_mtime_ns) for f in self.files.files()]
        except (MtsiftError, OSError):
            return ""
        return hashlib.sha256(repr((self, sorted(stamps))).encode(errors="replace")).hexdigest()

    def run(self, threads: int | None) -> tuple[Report, bytes]:
        try:
            processor = Processor(self.files.open(), uncached_cubes)
            result = processor.result(self.recipe, Runner(threads)).transfer_function
            edi = render_result(result, ".edi", keep_unusable=self.keep_unusable)
        except MtsiftError as error:
            return Report(self.label, error=str(error)), b""
        except Exception as error:  # even a fault of ours must not stop the other stations
            return Report(self.label, error=f"unexpected {error!r}"), b""
        period = result.period
        values = (
            len(period),
            period[0],
            period[-1],
            *count_verdicts(result).values(),
            quality(result),
        )
        figures = {name: float(f"{value:.4g}") for name, value in zip(FIGURES, values, strict=True)}
        notes = " ".join(result.notes)
        return Report(
            self.label, result.station.name, "", "", summarize(result), figures, notes
        ), edi


class Batch:
    def __init__(
        self, inputs: Sequence[SiteFiles], recipe: Recipe, folder: Path, keep_unusable: bool = False
    ) -> None:
        stations = [station for files in inputs for station in _stations(_absolute(files))]
        jobs = (Job(station, recipe, keep_unusable) for station in stations)
        self.jobs = list({job.name: job for job in jobs}.values())
        self._folder = folder
        make_folder(folder / RECEIPTS)
        self._receipts: dict[str, dict[str, Any]] = {}
        for file in (folder / RECEIPTS).glob("*.json"):
            with suppress(OSError, ValueError, KeyError, TypeError):  # then it is done again
                receipt = json.loads(file.read_bytes())
                self._receipts[file.stem] = receipt | {"report": Report(**receipt["report"])}

    def run(self, client: Any = None, threads: int | None = None) -> Iterator[Report]:
        """Each station's report, as it finishes. The summary is written however the run ends."""
        reports: dict[str, Report] = {}
        fingerprints = {job.name: job.fingerprint() for job in self.jobs}
        try:
            for job in self.jobs:
                if earlier := self._done_before(job, fingerprints[job.name]):
                    reports[job.name] = replace(earlier, resumed=True)
                    yield reports[job.name]
            waiting = [job for job in self.jobs if job.name not in reports]
            for job, (report, edi) in _work_through(waiting, client, threads):
                reports[job.name] = self._keep(job, fingerprints[job.name], report, edi)
                yield reports[job.name]
        finally:
            rows = [reports.get(j.name, Report(j.label, error="not reached")) for j in self.jobs]
            write_whole(self._folder / SUMMARY, _summary(rows))

    def _done_before(self, job: Job, fingerprint: str) -> Report | None:
        receipt = self._receipts.get(job.name)
        if not (receipt and fingerprint and receipt.get("fingerprint") == fingerprint):
            return None
        report: Report = receipt["report"]
        with suppress(OSError):
            if _digest((self._folder / report.file).read_bytes()) == receipt.get("digest"):
                return report
        return None

    def _keep(self, job: Job, fingerprint: str, report: Report, edi: bytes) -> Report:
        if report.error:
            return report
        taken = {r["report"].file.lower() for name, r in self._receipts.items() if name != job.name}
        stem = safe_file_name(report.station)
        names = (f"{stem}.edi" if n == 1 else f"{stem}-{n}.edi" for n in range(1, len(taken) + 2))
        report = replace(report, file=next(name for name in names if name.lower() not in taken))
        receipt = {"fingerprint": fingerprint, "digest": _digest(edi)}
        try:
            write_whole(self._folder / report.file, edi)
            stored = json.dumps(receipt | {"report": asdict(report)}).encode()
            write_whole(self._folder / RECEIPTS / f"{job.name}.json", stored)
        except OutputError as error:
            return Report(job.label, report.station, error=str(error))
        self._receipts[job.name] = receipt | {"report": report}
        return report


def _work_through(
    jobs: Sequence[Job], client: Any, threads: int | None
) -> Iterator[tuple[Job, tuple[Report, bytes]]]:
    if client is None:
        yield from ((job, job.run(threads)) for job in jobs)
        return
    from distributed import as_completed

    # A worker's thread takes one station; dask gives it to another if that worker dies.
    futures = {client.submit(job.run, threads or 1, pure=False): job for job in jobs}
    for future in as_completed(list(futures), loop=client.loop):
        job = futures.pop(future)
        try:
            found = future.result()
        except Exception as error:
            found = Report(job.label, error=f"the cluster could not finish it: {error!r}"), b""
        yield job, found


def _absolute(files: SiteFiles) -> SiteFiles:
    """Workers have working folders of their own."""
    options = files.options
    paths = {
        "responses": {name: file.absolute() for name, file in options.responses.items()},
        "calibration": options.calibration and options.calibration.absolute(),
    }
    remote = files.remote and files.remote.absolute()
    return SiteFiles(
        files.path.absolute(), options.model_copy(update=paths), remote, files.remote_station
    )


def _stations(files: SiteFiles) -> list[SiteFiles]:
    try:
        return files.each_station()
    except MtsiftError:  # it is reported when its turn comes
        return [files]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _summary(reports: Sequence[Report]) -> bytes:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["input", "station", "status", "file", *FIGURES, "message"])
    for report in reports:
        words = (report.input, report.station, "failed" if report.error else "done", report.file)
        figures = (f"{report.figures[name]:g}" if report.figures else "" for name in FIGURES)
        message = spreadsheet_text(report.error or report.notes)
        table.writerow([*map(spreadsheet_text, words), *figures, message])
    return text.getvalue().encode(errors="replace")
