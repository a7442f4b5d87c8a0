"""Many stations, alone or as an array. Each leaves a receipt, so that a run can resume."""

import csv
import hashlib
import io
import json
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from ...core.recipes.recipe import Recipe
from ...core.support.errors import MtsiftError, OutputError
from ..readers.site_files import SiteFiles
from ..support.safe_text import for_excel, safe_file_name, spreadsheet_text
from ..support.whole_files import make_folder, write_whole
from .jobs import FIGURES, Job, Report, work_through
from .remote_choice import Outline, Pick, pick_neighbour, pick_remotes

SUMMARY = "summary.csv"
RECEIPTS = ".receipts"
SPECTRA = ".spectra"
LATER = ("findings", "remotes_used", "choice_of_remotes")


class Batch:
    def __init__(
        self, inputs: Sequence[SiteFiles], recipe: Recipe, folder: Path, keep_unusable: bool = False
    ) -> None:
        stations = [station for files in inputs for station in stations_of(files.absolute())]
        jobs = (Job(station, recipe, keep_unusable) for station in stations)
        self.jobs = list({job.name: job for job in jobs}.values())
        self._folder = folder
        self._array: Array | None = None
        make_folder(folder / RECEIPTS)
        self._receipts: dict[str, dict[str, Any]] = {}
        for file in (folder / RECEIPTS).glob("*.json"):
            with suppress(OSError, ValueError, KeyError, TypeError):  # then it is done again
                receipt = json.loads(file.read_bytes())
                self._receipts[file.stem] = receipt | {"report": Report(**receipt["report"])}

    def as_array(self, client: Any = None, threads: int | None = None) -> list[str]:
        """Give each station the others as remotes, and say which."""
        self._array = Array.of(self.jobs, (self._folder / SPECTRA).absolute(), client, threads)
        self.jobs = self._array.jobs
        return list(self._array.choices.values())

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
            if self._array:
                self._array.store_spectra(waiting, client, threads)
            for job, found in work_through(Job.run, waiting, client, threads):
                done = (
                    found
                    if isinstance(found, Report)
                    else self._keep(job, fingerprints[job.name], *found)
                )
                reports[job.name] = done
                yield reports[job.name]
        finally:
            rows = [reports.get(j.name, Report(j.label, error="not reached")) for j in self.jobs]
            choices = [
                self._array.choices.get(j.name, "") if self._array else "" for j in self.jobs
            ]
            write_whole(self._folder / SUMMARY, _summary(rows, choices))
            if self._array:
                shutil.rmtree(self._folder / SPECTRA, ignore_errors=True)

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
        others = (r["report"] for name, r in self._receipts.items() if name != job.name)
        taken = {other.file.lower() for other in others if not _same_station(other, report)}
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


def stations_of(files: SiteFiles) -> list[SiteFiles]:
    try:
        return files.each_station()
    except MtsiftError:  # it is reported when its turn comes
        return [files]


def _same_station(one: Report, other: Report) -> bool:
    """An input is labelled with its station's name only where that was given, as by a sheet."""
    paths = {os.path.normpath(r.input.removesuffix(f":{r.station}")) for r in (one, other)}
    return one.station == other.station and len(paths) == 1


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _summary(reports: Sequence[Report], choices: Sequence[str]) -> bytes:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["input", "station", "status", "file", *FIGURES, "message", *LATER])
    for report, choice in zip(reports, choices, strict=True):
        words = (report.input, report.station, "failed" if report.error else "done", report.file)
        figures = (f"{report.figures[name]:g}" if report.figures else "" for name in FIGURES)
        message = spreadsheet_text(report.error or report.notes)
        later = map(spreadsheet_text, (report.findings, report.remotes, choice))
        table.writerow([*map(spreadsheet_text, words), *figures, message, *later])
    return for_excel(text.getvalue().encode(errors="replace"))


@dataclass(frozen=True)
class Array:
    """`jobs` have their remotes, and `choices` say in words which and why, by the job's name.

    `serving` are the stations that have coils alone, and so no result of their own.
    """

    jobs: list[Job]
    serving: list[Job]
    choices: dict[str, str]

    @classmethod
    def of(cls, jobs: Sequence[Job], spectra: Path, client: Any, threads: int | None) -> "Array":
        """A station that names its remotes keeps them. One that cannot be read serves none."""
        found = {job.name: one for job, one in work_through(Job.outline, jobs, client, threads)}
        outlines = [None if isinstance(one := found[job.name], Report) else one for job in jobs]
        paired, serving, choices = [], [], {}
        for job, outline in zip(
            (replace(job, spectra=spectra) for job in jobs), outlines, strict=True
        ):
            if outline and not outline.has_outputs:
                serving.append(job)
                choices[job.name] = f"{outline.name}: it has coils alone, and serves the others"
            elif outline:
                own, choices[job.name] = _paired(job, outline, jobs, outlines)
                paired.append(own)
            else:
                paired.append(job)
        return cls(paired, serving, choices)

    def store_spectra(self, waiting: Sequence[Job], client: Any, threads: int | None) -> None:
        """Of the waiting stations and their remotes. A failure shows when its station is run."""
        wanted = {job.as_partner.key for job in waiting}
        wanted |= {remote.key for job in waiting for remote in job.files.remotes}
        needed = [job for job in (*self.jobs, *self.serving) if job.as_partner.key in wanted]
        for _ in work_through(Job.store_spectra, needed, client, threads):
            pass


def _paired(
    job: Job, outline: Outline, jobs: Sequence[Job], outlines: Sequence[Outline | None]
) -> tuple[Job, str]:
    files, words = job.files, []
    neighbour: Pick | None = None
    if not (outline.has_coils or files.magnetic) and (
        neighbour := pick_neighbour(outline, outlines)
    ):
        files = replace(files, magnetic=jobs[neighbour.number].as_partner)
        words.append(f"H from {neighbour}")
    if not files.remotes:
        lender = files.magnetic and files.magnetic.key
        others = [
            None if j.as_partner.key == lender else o for j, o in zip(jobs, outlines, strict=True)
        ]
        picks = pick_remotes(outline, others)
        files = replace(files, remotes=tuple(jobs[pick.number].as_partner for pick in picks))
        words.append(
            f"remotes {', '.join(map(str, picks))}" if picks else "no other station recorded then"
        )
    return replace(job, files=files), f"{outline.name}: {'; '.join(words) or 'remotes as given'}"
