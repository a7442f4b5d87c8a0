"""From a field sheet to each station's files and set-up."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.support.errors import InputError
from ...core.support.validation import unknown
from ..readers.site_files import Partner, SiteFiles
from ..support.faults import reading
from ..text.decode import LEGACY, decode_text, encoding_of
from .cells import decimal_mark, number, table_of
from .columns import COLUMNS, checked_heading, column_named

EMPTY = ("", "-", "--", "n/a", "#n/a", "none")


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
        with reading(path):
            raw = path.read_bytes()
        text = decode_text(raw, str(path))
        with reading(path, "field sheet"):
            delimiter, ((_, headings), *lines) = table_of(text, _is_header)
            names = [checked_heading(heading) if heading else None for heading in headings]
            if twice := [name for name in names if name and names.count(name) > 1]:
                raise InputError(f"the column '{twice[0]}' is there twice. Remove one.")
            cells = [(line, _by_name(names, line, row)) for line, row in lines if row != headings]
            numeric = [
                n for n in names if (n and COLUMNS[n].units) or (n and COLUMNS[n].parse is number)
            ]
            mark = decimal_mark((row.get(n, "") for _, row in cells for n in numeric), delimiter)
            rows = [_row(path.parent, line, row, mark) for line, row in cells if row]
            _require_distinct(rows)
        unused = [
            heading for heading, name in zip(headings, names, strict=True) if heading and not name
        ]
        notes = [f"{path.name}: not used: {', '.join(unused)}."] * bool(unused)
        if encoding_of(raw) == LEGACY:
            notes.append(
                f"{path.name} is read as Western text. If names look wrong, save it as UTF-8."
            )
        return cls(path, rows, notes)

    def stations(self, usual: SiteFiles, inputs: Sequence[Path]) -> list[SiteFiles]:
        """One for each row, and for each of the `inputs` that has none.

        `usual` holds what a row leaves empty. A row with no path takes the input of its name.
        """
        with reading(self.path, "field sheet"):
            own = {row.name.casefold(): self._files(row, usual, inputs) for row in self.rows}
            paired = [self._paired(row, own) for row in self.rows]
        listed = {files.path.resolve() for files in paired}
        return paired + [
            replace(usual, path=path) for path in inputs if path.resolve() not in listed
        ]

    def _files(self, row: SheetRow, usual: SiteFiles, inputs: Sequence[Path]) -> SiteFiles:
        near = (
            [] if row.path else inputs or [p for p in self.path.parent.iterdir() if p != self.path]
        )
        named = [p for p in near if row.name.casefold() in (p.name.casefold(), p.stem.casefold())]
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
            if other := stations.get(name.casefold()):
                return Partner(other.path, options=other.options)
            if (path := _place(self.path.parent, name)).exists():
                return Partner(path)
            names = (other.name for other in self.rows)
            raise InputError(f"line {row.line}: {unknown('station', name, names)}")

        files = stations[row.name.casefold()]
        # Blanks part names too, unless they belong to one.
        names = [
            n
            for cell in row.remotes
            for n in ([cell] if cell.casefold() in stations else cell.split())
        ]
        magnetic = partner(row.magnetic_from) if row.magnetic_from else files.magnetic
        return replace(
            files, remotes=tuple(map(partner, names)) or files.remotes, magnetic=magnetic
        )


def _is_header(cells: list[str]) -> bool:
    """A title such as `Site;North ridge;;;` leaves most of its cells empty."""
    names = set(map(column_named, cells)) - {None}
    return bool({"station", "path"} & names) and (len(names) > 1 or all(cells))


def _by_name(names: list[str | None], line: int, cells: list[str]) -> dict[str, str]:
    """The filled cells; none for a comment."""
    if cells[0].startswith("#") and cells[0].lower() not in EMPTY:
        return {}
    if any(cells[len(names) :]):
        raise InputError(
            f"line {line} has more cells than there are columns. Put quotes around a cell that "
            "holds the delimiter."
        )
    pairs = zip(names, cells, strict=False)
    return {n: cell for n, cell in pairs if n and COLUMNS[n].option and cell.lower() not in EMPTY}


def _row(folder: Path, line: int, cells: dict[str, str], mark: str) -> SheetRow:
    setup: dict[str, Any] = {}
    for name, cell in cells.items():
        column = COLUMNS[name]
        try:
            value = column.parse(cell, mark)
        except ValueError as error:
            raise InputError(f"line {line}, {name} '{cell[:40]}': {error}.") from None
        if column.option in ("path", "calibration", "responses"):
            value = _place(folder, value)
        if column.option == "flip":
            names = [column.key] * value if column.key else value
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


def _place(folder: Path, cell: str) -> Path:
    plain = cell.replace("\\", "/")  # the sheet may have been filled in on Windows
    return Path(os.path.normpath(folder.resolve() / plain))


def _require_distinct(rows: Sequence[SheetRow]) -> None:
    if not rows:
        raise InputError("it has no stations.")
    lines: dict[str, int] = {}
    for row in rows:
        if (first := lines.setdefault(row.name.casefold(), row.line)) != row.line:
            raise InputError(f"lines {first} and {row.line} are both of {row.name}. Rename one.")
