"""CSV and netCDF, of a result and of the event statistics."""

import csv
import io
import json
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ...core.sounding.transfer_function import OF_ELEMENTS, TransferFunction
from .safety import spreadsheet_text

DETAILS = ("rotation", "sample_rate", "coherence", "events", "kept")
COMPLEX = ("value", "covariance")


def render_csv(result: TransferFunction) -> bytes:
    """A row for each period, output and input."""
    data = result.data
    table = (
        xr.Dataset(
            {
                "real": data["value"].real,
                "imag": data["value"].imag.where(data["value"].notnull()),
                "variance": data["variance"],
                "resistivity_ohm_m": result.apparent_resistivity.reindex_like(data),
                "resistivity_error": result.apparent_resistivity_error.reindex_like(data),
                "phase_deg": result.phase.reindex_like(data),
                "phase_error": result.phase_error.reindex_like(data),
            }
            | {name: data[name] for name in DETAILS}
            | {name: data[of_element] for of_element, name in OF_ELEMENTS.items()}
        )
        .to_dataframe(["period", "output", "input"])
        .reset_index()
    )
    table.insert(0, "station", spreadsheet_text(result.station.name))
    table["reason"] = table["reason"].map(spreadsheet_text)
    if borrowed := [f.title for f in result.findings if f.kind == "borrowed-field"]:
        table["reason"] = [f"{reason}; {borrowed[0]}".lstrip("; ") for reason in table["reason"]]
    table = table.rename(columns={"period": "period_s", "rotation": "rotation_deg"})
    text: str = table.to_csv(
        index=False, float_format="%.8g", quoting=csv.QUOTE_MINIMAL, lineterminator="\r\n"
    )
    return text.encode(errors="replace")


def render_netcdf(result: TransferFunction) -> bytes:
    """netCDF has no complex numbers, so those are split into `_real` and `_imag`."""
    data = result.data.drop_vars(COMPLEX)
    for name in COMPLEX:
        data[f"{name}_real"], data[f"{name}_imag"] = result.data[name].real, result.data[name].imag
    data["period"].attrs["units"] = "s"
    about = {
        "station": asdict(result.station),
        "recipe": result.recipe,
        "notes": result.notes,
        "remote": result.remote,
        "findings": [finding.model_dump_json() for finding in result.findings],
    }
    data.attrs = {"conventions": "Z in (mV/km)/nT, exp(+iwt)", "mtsift": json.dumps(about)}
    return bytes(data.to_netcdf(engine="h5netcdf"))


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
    return stream.getvalue()
