"""A survey as an array, in which each station serves as a remote for the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .jobs import Job, Report, work_through
from .remote_choice import Outline, Pick, pick_neighbour, pick_remotes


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
