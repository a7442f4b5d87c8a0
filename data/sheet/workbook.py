"""Field sheets as Excel's .xlsx."""

import io
import re
import warnings
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, Any
from zipfile import BadZipFile, ZipFile, ZipInfo

from ...core.support.errors import InputError
from .cells import UNCALCULATED
from .headings import heading_of
from .number_formats import shown
from .table import (
    MOST_BYTES,
    MOST_COLUMNS,
    MOST_TITLE_ROWS,
    Row,
    filled,
    find_header,
    from_header,
    lines_in_words,
    no_header,
    plain,
    too_large,
)

MOST_CELLS = 10_000_000  # looked at, though empty; Excel keeps rows that were only formatted
LAST_ROW = 2**20
MOST_UNPACKINGS = 4  # of as much as the limit; a worksheet is unpacked three times
_ROW_OR_COLUMN = re.compile(rb"<(?:\w+:)?(row|col)\b([^<>]*)>")
_POSITION = re.compile(rb"""\s(r|min|max)=["'](\d+)""")
_HIDDEN = re.compile(rb"""\s(hidden=["'](1|true)|(ht|width)=["']0(\.0*)?)["']""")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)["']""")
_FORMULA = re.compile(rb"<(\w+:)?f[\s>/]")


@dataclass
class _Budget:
    cells: int = MOST_CELLS

    def spend(self, cells: int) -> None:
        self.cells -= cells
        if self.cells < 0:
            raise too_large("it spans too many cells")


@dataclass(frozen=True)
class _Worksheet:
    """`hidden_columns` count from 0. `struck_lines` start with a cell that is struck through."""

    name: str
    is_visible: bool
    rows: list[Row]
    hidden_lines: set[int]
    hidden_columns: set[int]
    struck_lines: set[int]


class _LimitedArchive(ZipFile):
    """It counts the parts that are unpacked, whatever they are named. Photographs never are.

    It goes by the sizes that they state, since zipfile unpacks no more.
    """

    def __init__(self, raw: bytes) -> None:
        super().__init__(io.BytesIO(raw))
        self._sizes: dict[str, int] = {}
        self._unpacked = 0

    def open(self, name: str | ZipInfo, *args: Any, **options: Any) -> IO[bytes]:
        part = name if isinstance(name, ZipInfo) else self.getinfo(name)
        self._sizes[part.filename] = part.file_size
        self._unpacked += part.file_size
        if (size := max(sum(self._sizes.values()), self._unpacked / MOST_UNPACKINGS)) > MOST_BYTES:
            raise too_large(f"it unpacks to {size / 2**20:,.0f} MiB")
        return super().open(name, *args, **options)


def is_workbook(raw: bytes) -> bool:
    """Of any program; `workbook_table` says which cannot be read."""
    return raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_table(raw: bytes, notes: list[str]) -> list[Row]:
    """The rows, from the header on, of the visible worksheet that is most like a field sheet."""
    if not raw.startswith(b"PK"):
        raise InputError("it is an old .xls, or has a password. Save it as .xlsx or CSV.")
    try:
        with warnings.catch_warnings(action="ignore"):  # of features that openpyxl passes over
            likely = [sheet for sheet in _worksheets(raw) if find_header(sheet.rows)[0]]
    except (BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise ValueError(error) from None
    if not (visible := [sheet for sheet in likely if sheet.is_visible]):
        raise no_header()
    best = max(visible, key=lambda sheet: find_header(sheet.rows)[0])
    notes += (f"the worksheet {sheet.name} is not read." for sheet in likely if sheet is not best)
    table = from_header(best.rows, notes)
    notes += _out_of_sight(best, table)
    return table


def _out_of_sight(sheet: _Worksheet, table: list[Row]) -> Iterator[str]:
    """A filter hides rows for the moment, so they are read."""
    for state, lines in (("hidden", sheet.hidden_lines), ("struck through", sheet.struck_lines)):
        if found := [line for line, _ in table if line in lines]:
            yield (
                f"{lines_in_words(found)}: {state}, but read. To leave a row out, delete it or "
                "start it with '# '."
            )
    if names := [
        text
        for at, text in enumerate(table[0][1])
        if at in sheet.hidden_columns and heading_of(text)
    ]:
        yield f"hidden, but read: {', '.join(names)}."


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


def _reader(raw: bytes, *, data_only: bool) -> Any:
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(raw), read_only=True, data_only=data_only, keep_links=False)
    reader.archive = _LimitedArchive(raw)
    if "[Content_Types].xml" not in reader.archive.namelist():
        raise InputError("it is no .xlsx. Save it as that, or as CSV.")
    reader.read()
    return reader


def _worksheets(raw: bytes) -> Iterator[_Worksheet]:
    reader, budget = _reader(raw, data_only=True), _Budget()
    parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
    with_formulas = None
    for sheet in reader.wb.worksheets:
        if sheet.sheet_state != "visible":  # it may be of any size; only its header matters
            top = sheet.iter_rows(max_row=MOST_TITLE_ROWS, max_col=MOST_COLUMNS, values_only=True)
            texts = [(0, [cell for cell in row if isinstance(cell, str)]) for row in top]
            yield _Worksheet(sheet.title, False, texts, set(), set(), set())
            continue
        xml = reader.archive.read(parts[sheet.title])
        formulas: set[tuple[int, int]] = set()
        if _FORMULA.search(xml):
            with_formulas = with_formulas or _reader(raw, data_only=False).wb
            for _, cells in _stored_rows(with_formulas[sheet.title], budget):
                formulas |= {(cell.row, cell.column) for cell in cells if cell.data_type == "f"}
        struck: set[int] = set()
        rows = dict(filled(_texts(_stored_rows(sheet, budget), formulas, struck)))
        _fill_merged(rows, _MERGED.findall(xml), budget)
        yield _Worksheet(
            sheet.title, True, list(filled(sorted(rows.items()))), *_hidden(xml), struck
        )


def _hidden(xml: bytes) -> tuple[set[int], set[int]]:
    """The lines and the columns. openpyxl has neither for a workbook that it only reads."""
    lines, columns, line = set(), set[int](), 0
    for match in _ROW_OR_COLUMN.finditer(xml):
        stated = {key: int(value) for key, value in _POSITION.findall(match[2])}
        if match[1] == b"row":
            line = stated.get(b"r", line + 1)
        if not _HIDDEN.search(match[2]):
            continue
        if match[1] == b"row":
            lines.add(line)
        else:
            columns.update(range(max(stated[b"min"] - 1, 0), min(stated[b"max"], MOST_COLUMNS)))
    return lines, columns


def _stored_rows(sheet: Any, budget: _Budget) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # other programs state them wrongly
    for line, cells in enumerate(sheet.iter_rows(), 1):
        if line > LAST_ROW:
            raise too_large("it has too many rows")
        if cells:
            budget.spend(len(cells))
            yield line, cells


def _texts(
    stored: Iterator[tuple[int, Sequence[Any]]], formulas: set[tuple[int, int]], struck: set[int]
) -> Iterator[Row]:
    for line, cells in stored:
        first = next((cell for cell in cells if cell.value is not None), None)
        if first is not None and first.font.strike:
            struck.add(line)
        yield line, [_text(cell, formulas) for cell in cells]


def _text(cell: Any, formulas: set[tuple[int, int]]) -> str:
    if cell.value is None:
        is_formula = formulas and (getattr(cell, "row", 0), getattr(cell, "column", 0)) in formulas
        return UNCALCULATED if is_formula and cell.data_type == "n" else ""
    text = shown(cell.value, "" if cell.data_type == "e" else cell.number_format)
    return plain(text) if isinstance(cell.value, str) else text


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
