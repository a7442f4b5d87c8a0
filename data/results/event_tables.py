"""The event statistics, as netCDF and as CSV."""

import io
from typing import Any

import numpy as np
import xarray as xr

from ..support.csv_bytes import for_excel


def render_events_netcdf(tables: xr.DataTree) -> bytes:
    return bytes(tables.to_netcdf(engine="h5netcdf"))


def render_events_csv(tables: xr.DataTree) -> bytes:
    """A row for each event, period and output."""
    import polars

    stream = io.BytesIO()
    for number, leaf in enumerate(tables.leaves):
        level = leaf.to_dataset()
        fates = level["rejected_by"]
        columns: dict[str, Any] = {
            str(name): level[name]
            .broadcast_like(fates)
            .transpose("period", "output", "event")
            .values.ravel()
            for name in ("period", "output", "time", *level.data_vars)
        }
        columns["rejected_by"] = np.array(fates.attrs["flag_meanings"].split())[
            columns["rejected_by"]
        ]
        polars.DataFrame(columns).write_csv(stream, include_header=number == 0)
    return for_excel(stream.getvalue())
