"""The columns of Bokeh's data sources."""

from collections.abc import Iterable, Sequence
from typing import Any

from bokeh import models

Columns = dict[str, Any]


def as_columns(names: Iterable[str], rows: Sequence[Sequence[Any]] = ()) -> Columns:
    return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def empty_source(*columns: str, name: str | None = None) -> Any:
    return models.ColumnDataSource(as_columns(columns), name=name)


def fill(source: Any, rows: Sequence[Sequence[Any]] = ()) -> None:
    """Each row has its cells in the order of the source's columns."""
    source.data = as_columns(source.data, rows)
