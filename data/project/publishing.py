"""The approved survey as files: an EDI for each approval, and the data for an inversion."""

import csv
import io
from dataclasses import dataclass, field, replace

from ...core.checks.quality import titles, unmended
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import MtsiftError
from ..results import format_notes, render_result
from ..review.approvals import CORRECTED, Approval
from ..store.records import Variant, unused_name
from ..support.safe_text import distinct_identifiers, for_excel, safe_file_name, spreadsheet_text
from ..survey.inversion_data import counted_reasons
from ..survey.modem import ModemFile, ModemSettings, render_modem
from .processing import Processing
from .project import Project

MODEM_DATA, MODEM_STATIONS = "modem.dat", "modem-stations.csv"
STATION_COLUMNS = (
    "code", "station", "variant", "approved_by", "north_m", "east_m", "down_m",
    "written", "left_out", "widened", "why_left_out", "why_widened",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Approved:
    station: str
    variant: Variant
    approval: Approval
    result: TransferFunction


@dataclass
class ApprovedSurvey:
    """`warnings` are on what is exported, or left out by a person's own doing.

    `faults` are on what was approved and cannot be exported. They do not stop the others.
    """

    results: list[Approved] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, processing: Processing) -> "ApprovedSurvey":
        """From the stored numbers. Only approvals that have none yet need their raw data."""
        project, survey = processing.project, cls()
        for approval in project.approvals.all():
            if approval.stands and not approval.has_numbers:
                processing.check(approval)
        names, approvals = project.station_names(), project.approvals.all()
        approved = {approval.station for approval in approvals if approval.stands}
        for approval in sorted(approvals, key=lambda approval: approval.station):
            if approval.stands or approval.concern:
                survey._add(
                    project, names[approval.station], approval, approval.station in approved
                )
        return survey

    def edi_files(self) -> dict[str, bytes]:
        files: dict[str, bytes] = {}
        ids = distinct_identifiers({each.station for each in self.results})
        for each in self.results:
            alone = sum(other.station == each.station for other in self.results) == 1
            stem = safe_file_name(each.station if alone else f"{each.station}-{each.variant.name}")
            taken = {name.removesuffix(".edi").lower() for name in files}
            stem += unused_name(stem.lower(), taken)[len(stem) :]
            files[f"{stem}.edi"] = render_result(each.result, ".edi", data_id=ids[each.station])
        return files

    def edi_notes(self) -> list[str]:
        """What the EDI files make of each station's decisions by hand."""
        return [
            f"{e.station}, {note}" for e in self.results for note in format_notes(e.result, ".edi")
        ]

    def modem_files(self, settings: ModemSettings) -> tuple[dict[str, bytes], list[str]]:
        """With notes. Where an earlier format approved several variants, the last is written."""
        latest = {each.station: each for each in self.results}
        modem = render_modem([each.result for each in latest.values()], settings)
        several = {e.station: latest[e.station] for e in self.results if e is not latest[e.station]}
        notes = [
            f"{name} has several approved variants; the last, {each.variant.name}, is written."
            for name, each in several.items()
        ]
        files = {MODEM_DATA: modem.content, MODEM_STATIONS: _station_list(modem, latest)}
        return files, [*modem.notes, *notes]

    def _add(self, project: Project, station: str, approval: Approval, has_other: bool) -> None:
        variant = project.variants.get(approval.variant)
        title = f"{station}, {variant.name}"
        if not approval.stands:
            lost = approval.concern == CORRECTED and not has_other
            (self.faults if lost else self.warnings).append(
                f"{title} is back in review, and is not exported. {approval.reason}"
            )
            return
        try:
            result = project.approvals.result(approval)
        except MtsiftError as error:
            self.faults.append(f"{title} is not exported. {approval.reason} " + error.message)
            return
        if approval.caveat:
            lead = " needs a new review" if approval.needs_review else ""
            kept = " The approved numbers are exported." if approval.reason else ""
            self.warnings.append(f"{title}{lead}: {approval.caveat}{kept}")
        if mistakes := titles(unmended(result)):
            self.warnings.append(f"{title} was approved with an unmended mistake: {mistakes}.")
        self.results.append(Approved(station, variant, approval, signed(result, variant, approval)))


def signed(result: TransferFunction, variant: Variant, approval: Approval) -> TransferFunction:
    """With notes on its approval, which travel with every export."""
    notes = (
        f"Variant {variant.label}; {approval.signature}, with mtsift {approval.release}.",
        approval.caveat and f"These are the approved numbers. {approval.caveat}",
    )
    return replace(result, notes=(*result.notes, *filter(None, notes)))


def _station_list(modem: ModemFile, approved: dict[str, Approved]) -> bytes:
    """ModEM's codes are short, so this says which station each is, and what of it is written."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(STATION_COLUMNS)
    for name, code in modem.codes.items():
        words = (name, approved[name].variant.name, approved[name].approval.author)
        metres = (f"{value:.3f}" for value in modem.positions[name])
        data = modem.data[name]
        counts = (data.written, len(data.left_out), len(data.widened))
        reasons = (spreadsheet_text(counted_reasons(r)) for r in (data.left_out, data.widened))
        writer.writerow((code, *map(spreadsheet_text, words), *metres, *counts, *reasons))
    return for_excel(text.getvalue().encode(errors="replace"))
