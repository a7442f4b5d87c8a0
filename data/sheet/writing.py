"""A field sheet with what the files say, for the crew to fill in."""

import csv
import io
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...core.recording.runs import Recording, format_time
from ...core.support.errors import InputError
from ..readers import InputOptions
from ..readers.site_files import SiteFiles
from ..support.safe_text import spreadsheet_text
from ..support.wording import for_page
from .cells import is_comment
from .columns import COLUMNS, WRITTEN
from .workbook import render_workbook


def render_sheet(stations: Sequence[SiteFiles], folder: Path, suffix: str = ".csv") -> bytes:
    """Paths are from `folder`. A station that cannot be read yet says in `found` what it lacks."""
    rows = [[_value(row.get(name), folder) for name in WRITTEN] for row in _rows(stations)]
    for row in rows:
        if is_comment([str(cell) for cell in row]):
            row[0] = f"'{row[0]}"
    if suffix.lower() == ".xlsx":
        return render_workbook([WRITTEN, *rows])
    text = io.StringIO()
    csv.writer(text).writerows(map(_text, row) for row in (WRITTEN, *rows))
    # Always with the mark, so that Excel also saves what the crew types as UTF-8.
    return text.getvalue().encode("utf-8-sig", "replace")


def _rows(stations: Sequence[SiteFiles]) -> Iterator[dict[str, Any]]:
    names: set[str] = set()
    for files in stations:
        row = {"station": files.options.station or files.path.stem, "path": files.path}
        try:
            row |= _found(files.open_local())
        except InputError as error:
            row["found"] = " ".join(
                for_page(error.cause if error.file == files.path else error.message).split()
            )
        if str(row["station"]).casefold() in names:  # two folders of one logger may say the same
            row["station"] = f"{row['station']} {files.path.name}"
        names.add(str(row["station"]).casefold())
        yield row | _given(files.options)


def _found(recording: Recording) -> dict[str, Any]:
    station, rates = recording.station, " and ".join(f"{rate:g}" for rate in recording.sample_rates)
    row = {
        name: getattr(station, name)
        for name in ("latitude", "longitude", "elevation", "declination")
    }
    row |= {"station": station.name, "found": f"{' '.join(recording.channels)} at {rates} Hz"}
    if recording.has_times:
        row |= {"start": format_time(recording.start_ns), "end": format_time(recording.end_ns)}
    for name in set(recording.channels) - {"hz"}:
        azimuths = {run.channels[name].azimuth for run in recording.runs if name in run.channels}
        if len(azimuths) == 1:
            row[f"{name}_azimuth"] = azimuths.pop()
    return row


def _given(options: InputOptions) -> dict[str, Any]:
    given = options.model_dump(exclude_defaults=True, exclude={"station"})
    columns = {name: COLUMNS[name] for name in WRITTEN if COLUMNS[name].option in given}
    row = {n: given[c.option].get(c.key) if c.key else given[c.option] for n, c in columns.items()}
    row["omit_runs"] = ", ".join(options.omit_runs) or None  # their names may hold blanks
    return {name: value for name, value in row.items() if value is not None}


def _value(value: Any, folder: Path) -> str | float | None:
    if isinstance(value, Path):
        try:
            return Path(os.path.relpath(value, folder)).as_posix()
        except ValueError:  # on another drive
            return str(value.absolute())
    if isinstance(value, tuple):
        return " ".join(" ".join(part) if isinstance(part, tuple) else part for part in value)
    return value if value is None or isinstance(value, float) else str(value)


def _text(value: str | float | None) -> str:
    if isinstance(value, float):
        text = f"{value:.10g}"
        return text + (
            "0" if text[-4:-3] == "." else ""
        )  # 1.250 could be read as thousands elsewhere
    return spreadsheet_text(str(value or ""))
