"""A text table's cells, parsed by polars once the layout is known."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

from ...core.support.arrays import Floats
from ...core.support.errors import InputError
from .decode import read_text
from .layout import (
    COMMENT_MARKS,
    MISSING_WORDS,
    NUMBER,
    SPREADSHEET_ERRORS,
    Layout,
    find_layout,
    is_comment,
    split,
)

_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}(,\d{3})+")


@dataclass(frozen=True, eq=False)
class TextTable:
    """`cells` has a row for each line of data; plain numbers are parsed, the rest is text."""

    path: Path
    layout: Layout
    cells: pl.DataFrame
    notes: tuple[str, ...] = ()

    @classmethod
    def read(cls, path: Path, single_column: bool = False) -> "TextTable":
        return cls.parse(path, read_text(path), single_column)

    @classmethod
    def parse(cls, path: Path, text: str, single_column: bool = False) -> "TextTable":
        layout = find_layout(text, single_column)
        body = text[sum(len(line) + 1 for line in layout.above) :].encode(errors="replace")
        tidy = _parse_tidy(body, layout)
        return cls(path, layout, *((tidy, ()) if tidy is not None else _parse_untidy(body, layout)))

    def words(self, column: int) -> pl.Series:
        return self.cells.to_series(column).cast(pl.String).str.strip_chars()

    def numbers(self, column: int) -> Floats:
        """NaN where a cell says that it is missing; anything else that is no number is refused."""
        series = self.cells.to_series(column)
        if series.dtype == pl.Float64:
            return series.to_numpy()
        words = self.words(column)
        grouping, decimal = (".", ",") if self._has_decimal_commas else (",", ".")
        plain = words.str.replace_all(f"[{grouping}](\\d{{3}})", "${1}").str.replace_all(
            "['’\xa0\u202f]", ""
        )
        plain = plain.str.replace_many([decimal, "−", "D", "d"], [".", "-", "e", "e"])
        values = plain.cast(pl.Float64, strict=False)
        misgrouped = words.str.contains(
            f"[{grouping}](\\d{{0,2}}(\\D|$)|\\d{{4}})|^-?0[{grouping}]"
        )
        missing = words.str.to_lowercase().is_in(MISSING_WORDS) | words.str.contains(r"^\*+$")
        if len(bad := ((values.is_null() & ~missing) | misgrouped).arg_true()):
            raise InputError(
                f"{self.place(bad[0])}, column {column + 1}: '{words[bad[0]][:40]}' is not a "
                "number like the others. Mend it, or write NaN for a missing value."
            )
        return values.to_numpy()

    def place(self, row: int) -> str:
        """For a message; finding the line takes a pass through the file."""
        lines = read_text(self.path).split("\n")
        first = self.layout.first_row
        rows = [i for i, line in enumerate(lines[first:], first + 1) if _has_data(line)]
        return f"line {rows[row]}" if row < len(rows) else f"row {row + 1}"

    @cached_property
    def _has_decimal_commas(self) -> bool:
        numbers = [cell for row in self.layout.sample for cell in row if NUMBER.fullmatch(cell)]
        commas = [cell for cell in numbers if "," in cell]
        if not commas or any(c.rfind(".") > c.rfind(",") or c.count(",") > 1 for c in commas):
            return False
        if not all(map(_GROUPED.fullmatch, commas)):
            return True
        if any("." in cell for cell in numbers):
            return False
        raise InputError(
            f"'{commas[0]}' could have a decimal comma or a thousands mark. "
            "Save the file with decimal points and no thousands marks."
        )


def _has_data(line: str) -> bool:
    return bool(line.strip(' \t;,|"')) and not is_comment(line)


def _parse_tidy(body: bytes, layout: Layout) -> pl.DataFrame | None:
    """The quick way, for a file in which every line is a whole row."""
    schema = {
        f"{i}": pl.Float64 if all(map(_PLAIN_NUMBER.fullmatch, column)) else pl.String
        for i, column in enumerate(zip(*layout.sample, strict=True))
    }
    if layout.delimiter == " " and any(
        gap in body[:4096] for gap in (b"  ", b"\t", b" \n", b"\n ")
    ):
        body = _squeezed(body)
    try:
        cells = pl.read_csv(body, has_header=False, separator=layout.delimiter, schema=schema)
    except pl.exceptions.PolarsError:
        return None
    first = cells.to_series(0)
    commented = first.dtype == pl.String and first.str.contains(f"^\\s*([{COMMENT_MARKS}]|$)").any()
    return None if commented or any(cells.null_count().row(0)) else cells


def _squeezed(body: bytes) -> bytes:
    """One blank between cells, and none at the ends of lines."""
    codes = np.frombuffer(body.replace(b"\t", b" ") + b"\n", np.uint8)
    codes = codes[:-1][(codes[:-1] != 32) | ((codes[1:] != 32) & (codes[1:] != 10))]
    return bytes(codes.tobytes()).replace(b"\n ", b"\n").lstrip(b" ")


def _parse_untidy(body: bytes, layout: Layout) -> tuple[pl.DataFrame, tuple[str, ...]]:
    lines = pl.Series("line", body.decode().split("\n")).to_frame().with_row_index("number", 1)
    line = pl.col("line")
    error = line.str.contains(f"(?i)^\\s*({'|'.join(map(re.escape, SPREADSHEET_ERRORS))})")
    comment = line.str.contains(f"^\\s*[{COMMENT_MARKS}]") & ~error
    rows = lines.filter(line.str.contains('[^ \t;,|"]') & ~comment)
    if b'"' in body:
        cells = pl.Series([split(text, layout.delimiter) for text in rows["line"]])
    elif layout.delimiter == " ":
        cells = rows["line"].str.extract_all(r"[^ \t]+")
    else:
        cells = rows["line"].str.split(layout.delimiter)
    notes = []
    counts = cells.list.len()
    if counts[-1] < layout.width:
        notes.append(
            f"Line {layout.first_row + rows['number'][-1]}, the last, is cut short and is left out."
        )
        cells, counts = cells[:-1], counts[:-1]
    extra = cells.list.slice(layout.width).list.join("").str.strip_chars() != ""
    if len(uneven := ((counts < layout.width) | extra).arg_true()):
        raise InputError(
            f"line {layout.first_row + rows['number'][uneven[0]]} has {counts[uneven[0]]} cells "
            f"where the others have {layout.width}. Mend it, or write NaN for a missing value."
        )
    # In a single column, an empty cell is an empty line.
    blank = r"^\s*$" if layout.width == 1 else r"^[ \t]*[;,|][ \t;,|]*$"
    if empty := lines.head(rows["number"][-1]).filter(line.str.contains(blank)).height:
        notes.append(
            f"{empty} rows with no values are skipped. Write NaN where samples are missing."
        )
    return pl.DataFrame({f"{i}": cells.list.get(i) for i in range(layout.width)}), tuple(notes)
