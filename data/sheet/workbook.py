"""Field sheets as Excel's .xlsx."""

import io
import re
import warnings
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import PurePosixPath
from typing import Any
from zipfile import BadZipFile, ZipFile

from ...core.support.errors import InputError
from .cells import UNCALCULATED, Numeric
from .table import MOST_BYTES, MOST_COLUMNS, Row, filled, find_header, no_header, plain, too_large

MOST_CELLS = 10_000_000  # looked at, though empty; Excel keeps rows that were only formatted
LAST_ROW = 2**20
_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".emf", ".wmf")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)["']""")
_FORMULA = re.compile(rb"<(\w+:)?f[\s>/]")


@dataclass
class _Budget:
    cells: int = MOST_CELLS

    def spend(self, cells: int) -> None:
        self.cells -= cells
        if self.cells < 0:
            raise too_large("it spans too many cells")


def is_workbook(raw: bytes) -> bool:
    """Of any program; `workbook_table` says which cannot be read."""
    return raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_table(raw: bytes) -> tuple[list[Row], list[str]]:
    """The rows, from the header on, of the worksheet that is most like a field sheet.

    With them come the names of the other worksheets that are like one.
    """
    if not raw.startswith(b"PK"):
        raise InputError("it is an old .xls, or has a password. Save it as .xlsx or CSV.")
    try:
        _require_small(ZipFile(io.BytesIO(raw)))
        with warnings.catch_warnings(action="ignore"):  # of features that openpyxl passes over
            tables = dict(_worksheets(raw))
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise ValueError(error) from None
    headers = {name: find_header(rows) for name, rows in tables.items()}
    if not (likely := [name for name in tables if headers[name][0]]):
        raise no_header()
    best = max(likely, key=lambda name: headers[name][0])
    return tables[best][headers[best][1] :], [name for name in likely if name != best]


def render_workbook(rows: Sequence[Sequence[str | float | None]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, stream = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "Stations", "B2"
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(line, column)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value.encode(errors="replace").decode())
                cell.data_type, cell.number_format = "s", "@"  # never a formula or a date
            else:
                cell.value = value
            if line == 1:
                sheet.column_dimensions[cell.column_letter].width = 14
    book.save(stream)
    return stream.getvalue()


def _require_small(archive: ZipFile) -> None:
    """By the sizes that it states, since zipfile unpacks no more. Pictures are never unpacked."""
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError("it is no .xlsx. Save it as that, or as CSV.")
    parts = (
        p for p in archive.infolist() if PurePosixPath(p.filename).suffix.lower() not in _PICTURES
    )
    if (size := sum(part.file_size for part in parts)) > MOST_BYTES:
        raise too_large(f"it unpacks to {size / 2**20:,.0f} MiB")


def _worksheets(raw: bytes) -> Iterator[tuple[str, list[Row]]]:
    from openpyxl import load_workbook
    from openpyxl.reader.excel import ExcelReader

    reader, budget = ExcelReader(io.BytesIO(raw), read_only=True, data_only=True), _Budget()
    reader.read()
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    with_formulas = None
    for sheet in reader.wb.worksheets:
        if sheet.sheet_state != "visible":
            continue
        with reader.archive.open(parts[sheet.title]) as part:
            xml = part.read(MOST_BYTES)
        formulas: set[tuple[int, int]] = set()
        if _FORMULA.search(xml):
            with_formulas = with_formulas or load_workbook(io.BytesIO(raw), read_only=True)
            for _, cells in _stored_rows(with_formulas[sheet.title], budget):
                formulas |= {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}
        stored = _stored_rows(sheet, budget)
        rows = dict(filled((line, [_text(cell, formulas) for cell in row]) for line, row in stored))
        _fill_merged(rows, _MERGED.findall(xml), budget)
        yield sheet.title, list(filled(sorted(rows.items())))


def _stored_rows(sheet: Any, budget: _Budget) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # other programs state them wrongly
    for line, cells in enumerate(sheet.iter_rows(), 1):
        if line > LAST_ROW:
            raise too_large("it has too many rows")
        if cells:
            budget.spend(len(cells))
            yield line, cells


def _text(cell: Any, formulas: set[tuple[int, int]]) -> str:
    """As it was typed, or as it is shown where its format adds to the meaning."""
    if (value := cell.value) is None:
        is_formula = formulas and (getattr(cell, "row", 0), getattr(cell, "column", 0)) in formulas
        return UNCALCULATED if is_formula and cell.data_type == "n" else ""
    if isinstance(value, timedelta):  # Excel takes 30:15:20 for a time
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:.0f}:{seconds:.3f}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return plain(str(value))
    form, text = cell.number_format or "", f"{value:.15g}"
    if re.fullmatch("0{2,20}", form):  # a station's number, such as 007
        return Numeric(text.zfill(len(form)))
    if added := re.fullmatch(r'[0#.,]+((?:\\.|"[^"]*"|[ %])+)', form):  # 0.0" S", or 0" ft"
        return Numeric(plain(text + " " + re.sub(r'[\\"]', "", added[1])))
    return Numeric(text)


def _fill_merged(rows: dict[int, list[str]], ranges: list[bytes], budget: _Budget) -> None:
    """Each cell of a merged range gets its value, in the rows that hold anything."""
    from openpyxl.worksheet.cell_range import CellRange

    for area in (CellRange(text.decode()) for text in ranges):
        left, right = area.min_col - 1, min(area.max_col, MOST_COLUMNS)
        if not any(first := rows.get(area.min_row, [])[left : left + 1]):
            continue
        budget.spend(area.size["rows"] * area.size["columns"])
        for cells in filter(None, map(rows.get, range(area.min_row, area.max_row + 1))):
            cells += [""] * (right - len(cells))
            cells[left:right] = first * (right - left)
