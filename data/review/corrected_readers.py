"""The loggers whose constants were corrected, and the stored approvals that this touches.

Such an approval is computed again like any other. Here its new numbers get their cause, and it is
judged by what the project knows of it where the raw data are out of reach.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...core.recording.runs import Recording
from ...core.recording.site import Site
from ...core.sounding.transfer_function import TransferFunction
from ..calibrations import nims, zonge
from ..readers.formats import lemi_responses
from ..store.records import StationEntry
from ..store.sources import Source
from .approvals import OFFLINE, Approval, Approvals
from .provenance import program_token

UNCORRECTED_VERSIONS = ("0.1.0", "0.2.0")
_MAY_BE_ANY = ("", ".h5", ".hdf5", ".mth5")  # a folder, or an archive


@dataclass(frozen=True)
class Correction:
    """The names of its stages begin with `logger`. `files` matches the names of that one's files.

    `rates` are those that it records at, in Hz.
    """

    logger: str
    text: str
    files: str
    rates: tuple[float, ...]


CORRECTIONS = (
    Correction(
        lemi_responses.NAME,
        "the scale and sign of a LEMI-423's H were corrected, so a gain or a flip that made up "
        "for them is now wrong",
        r".*\.b423",
        (250, 500, 1000, 2000, 4000),
    ),
    Correction(
        nims.NAME,
        "the delays and filters of a NIMS were corrected, also in USGS ASCII files",
        r"data\.bin",
        (1, 4, 8),
    ),
    Correction(
        zonge.NAME,
        "the scale and the coils' tables of a Zen were corrected",
        r".*\.z3d",
        (256, 512, 1024, 2048, 4096),
    ),
)


def is_from_before(approval: Approval) -> bool:
    return approval.version in UNCORRECTED_VERSIONS and approval.program != program_token()


def corrected_cause(approval: Approval, site: Site) -> str:
    """Why it gives other numbers now, if a corrected reader is why."""
    recordings = filter(None, (site.local, *site.remotes, site.base))
    found = corrections_in(recordings) if is_from_before(approval) else []
    return f"A reader has been corrected ({'; '.join(found)})" if found else ""


def offline_reason(approval: Approval, station: StationEntry, approvals: Approvals) -> str:
    """Why it needs a review although it cannot be computed again, if it does."""
    is_open = approval.concern in ("", OFFLINE) and approval.has_numbers
    if not (is_open and is_from_before(approval) and station.source.has_samples):
        return ""
    if not (found := _likely_corrections(station.sources, approvals.result(approval))):
        return ""
    return (
        "Its raw data are out of reach, and its numbers may be wrong. By its files' names and "
        f"sample rates, a correction may touch it: {'; '.join(found)}."
    )


def corrections_in(recordings: Iterable[Recording]) -> list[str]:
    channels = (c for each in recordings for run in each.runs for c in run.channels.values())
    loggers = {stage.name.partition(" ")[0] for c in channels for stage in c.response.stages}
    return [correction.text for correction in CORRECTIONS if correction.logger in loggers]


def _likely_corrections(sources: Sequence[Source], approved: TransferFunction) -> list[str]:
    """Without the files, by their names and the sample rates. The first source is the station's.

    A doubtful case is listed: it is cleared when the files are back.
    """
    rates = set(approved.data["sample_rate"].values.tolist())
    suffix = sources[0].path.suffix.lower()
    # A folder's name may have a dot in it, as in "line1.5".
    is_unknown = suffix in _MAY_BE_ANY or not suffix[1:2].isalpha()
    return [
        correction.text
        for correction in CORRECTIONS
        if any(re.fullmatch(correction.files, source.path.name.lower()) for source in sources)
        or (
            (is_unknown or (suffix == ".asc" and correction.logger == nims.NAME))
            and rates & set(correction.rates)
        )
    ]
