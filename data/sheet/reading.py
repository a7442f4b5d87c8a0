"""From a field sheet to each station's files and set-up."""

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.support.errors import InputError
from ...core.support.settings import unknown
from ..readers.site_files import Partner, SiteFiles
from ..support.faults import reading
from ..text.decode import LEGACY, decode_text, encoding_of
from .columns import COLUMNS
from .records import Record, records_of
from .table import MOST_BYTES, text_table, too_large
from .workbook import is_workbook, workbook_table

MOST_WORKBOOK_BYTES = 2**27  # with its photographs


@dataclass(frozen=True)
class SheetRow:
    """`remotes` and `magnetic_from` name other rows, or files beside the sheet."""

    line: int
    name: str
    path: Path | None
    setup: dict[str, Any]
    remotes: list[str]
    magnetic_from: str


@dataclass(frozen=True)
class Sheet:
    path: Path
    rows: list[SheetRow]
    notes: list[str]

    @classmethod
    def read(cls, path: Path) -> "Sheet":
        """From .xlsx or from text, by its content."""
        with reading(path, "field sheet"):
            with path.open("rb") as stream:
                most = MOST_WORKBOOK_BYTES if is_workbook(stream.peek(4)) else MOST_BYTES
                if (size := path.stat().st_size) > most:
                    raise too_large(f"it has {size / 2**20:,.0f} MiB")
                raw = stream.read(most)
            notes: list[str] = []
            if is_workbook(raw):
                delimiter, table = "", workbook_table(raw, notes)
            else:
                delimiter, table = text_table(decode_text(raw, str(path)), notes)
                if encoding_of(raw) == LEGACY:
                    notes.append(
                        "it is read as Western text. If names look wrong, save it as UTF-8."
                    )
            records = records_of(table, delimiter, notes)
            rows = [_row(path.parent.resolve(), record) for record in records]
            _require_distinct(rows, notes)
        return cls(path, rows, [f"{path.name}: {note}" for note in notes])

    def stations(self, usual: SiteFiles, inputs: Sequence[Path]) -> list[SiteFiles]:
        """One for each row, and for each of the `inputs` that has none.

        `usual` holds what a row leaves empty. A row with no path takes the input of its name.
        """
        with reading(self.path, "field sheet"):
            by_name: dict[str, list[Path]] = {}
            for path in inputs or [p for p in self.path.parent.iterdir() if p != self.path]:
                for name in {_folded(path.name), _folded(path.stem)}:
                    by_name.setdefault(name, []).append(path)
            own = {_folded(row.name): self._files(row, usual, by_name) for row in self.rows}
            paired = [self._paired(row, own) for row in self.rows]
        listed = {files.path.resolve() for files in paired}
        return paired + [
            replace(usual, path=path) for path in inputs if path.resolve() not in listed
        ]

    def _files(self, row: SheetRow, usual: SiteFiles, by_name: dict[str, list[Path]]) -> SiteFiles:
        named = [] if row.path else by_name.get(_folded(row.name), [])
        if len(named) > 1:
            raise InputError(f"line {row.line}: several files are named {row.name}. Give its path.")
        try:
            options = usual.options.updated(row.setup)
        except InputError as error:
            raise InputError(f"line {row.line}: ", error.message) from None
        # One that is missing fails alone, when its turn comes.
        path = row.path or next(iter(named), self.path.parent / row.name)
        return replace(usual, path=path, options=options)

    def _paired(self, row: SheetRow, stations: dict[str, SiteFiles]) -> SiteFiles:
        def partner(name: str) -> Partner:
            if other := stations.get(_folded(name)):
                return Partner(other.path, options=other.options)
            if (path := _place(self.path.parent.resolve(), name)).exists():
                return Partner(path)
            names = (other.name for other in self.rows)
            raise InputError(f"line {row.line}: {unknown('station', name, names)}")

        files = stations[_folded(row.name)]
        # Blanks part names too, unless they belong to one.
        names = [
            n
            for cell in row.remotes
            for n in ([cell] if _folded(cell) in stations else cell.split())
        ]
        magnetic = partner(row.magnetic_from) if row.magnetic_from else files.magnetic
        return replace(
            files, remotes=tuple(map(partner, names)) or files.remotes, magnetic=magnetic
        )


def _row(folder: Path, record: Record) -> SheetRow:
    line, values = record
    setup: dict[str, Any] = {}
    for name, value in values.items():
        column = COLUMNS[name]
        if column.option in ("path", "calibration", "responses"):
            value = _place(folder, value)
        if column.option == "flip":
            names = ([column.key] if value else []) if column.key else value
            setup["flip"] = sorted({*setup.get("flip", ()), *(n.lower() for n in names)})
        elif column.key:
            setup.setdefault(column.option, {})[column.key] = value
        else:
            setup[column.option] = value
    path = setup.pop("path", None)
    if not (path or "station" in setup):
        raise InputError(f"line {line} has neither a station nor a path.")
    remotes = list(filter(None, map(str.strip, re.split("[,;+]", setup.pop("remotes", "")))))
    neighbour = setup.pop("magnetic_from", "")
    return SheetRow(line, setup.get("station") or path.stem, path, setup, remotes, neighbour)


def _folded(name: str) -> str:
    """A file from macOS may have its accents as characters of their own."""
    return unicodedata.normalize("NFC", name).casefold()


def _place(folder: Path, cell: str) -> Path:
    plain = cell.replace("\\", "/")  # the sheet may have been filled in on Windows
    return Path(os.path.normpath(folder / plain))


def _require_distinct(rows: Sequence[SheetRow], notes: Sequence[str]) -> None:
    if not rows:
        raise InputError("\n  ".join(["it has no stations.", *notes]))
    lines: dict[str, int] = {}
    for row in rows:
        if (first := lines.setdefault(_folded(row.name), row.line)) != row.line:
            raise InputError(f"lines {first} and {row.line} are both of {row.name}. Rename one.")
