"""The stations that a command is to work on, from its inputs and a field sheet."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...core.support.errors import InputError
from ..readers.opening import is_recording
from ..readers.other_files import passed_over
from ..readers.site_files import SiteFiles
from ..support.faults import reading
from .reading import Sheet


def recordings_in(
    folder: Path, usual: SiteFiles, *others: Path | None
) -> tuple[list[Path], list[str]]:
    """Each file and folder directly in a survey's folder, and a note on the rest.

    What the options or `others` name is left out.
    """
    options = usual.options
    named = (
        *options.responses.values(),
        options.calibration,
        *(r.path for r in usual.remotes),
        *others,
    )
    taken = {path.resolve() for path in named if path}
    with reading(folder):
        entries = sorted(folder.iterdir(), key=lambda entry: entry.name.lower())
    entries = [e for e in entries if not e.name.startswith(".") and e.resolve() not in taken]
    found = [entry for entry in entries if is_recording(entry)]
    return found, list(passed_over([entry for entry in entries if entry not in found]))


def gather_stations(
    usual: SiteFiles, inputs: Sequence[Path], sheet: Path | None, survey: bool, output: Path
) -> tuple[list[SiteFiles], list[str]]:
    """And notes. With `survey`, an input that is alone and a folder holds the stations."""
    notes: list[str] = []
    if survey and len(inputs) == 1 and inputs[0].is_dir():
        folder = inputs[0]
        inputs, notes = recordings_in(folder, usual, sheet, output)
        if not (inputs or sheet):
            raise InputError(folder, " holds no recordings. Name the survey's folder.")
    if sheet is None:
        return [replace(usual, path=path) for path in inputs], notes
    read = Sheet.read(sheet)
    stations = read.stations(usual, inputs)
    if unlisted := [files.path.name for files in stations[len(read.rows) :]]:
        notes.append(f"{sheet.name} has no row for {', '.join(unlisted)}.")
    return stations, notes + read.notes
