"""mtsift's own tables: a result and the event statistics, as CSV and as netCDF."""

import csv
import io
import json
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ...core.recording.runs import Station
from ...core.sounding import by_hand
from ...core.sounding.transfer_function import OF_ELEMENTS, TransferFunction
from ...core.sounding.unturned import PREFIX
from ...core.support.errors import InputError
from ..support.safe_text import for_excel, spreadsheet_text
from .rows import read_findings

DETAILS = ("rotation", "sample_rate", "coherence", "events", "kept")
MOST_BYTES = 2**27
COMPLEX = ("value", "covariance")
ONLY_IF_TURNED = tuple(PREFIX + name for name in COMPLEX)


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
            | {"verdict": data["element_verdict"].copy(data=by_hand.verdict_words(data))}
        )
        .to_dataframe(["period", "output", "input"])
        .reset_index()
    )
    table.insert(0, "station", spreadsheet_text(result.station.name))
    table["reason"] = table["reason"].map(spreadsheet_text)
    if borrowed := [f.title for f in result.findings if f.kind == "borrowed-field"]:
        table["reason"] = [f"{reason}; {borrowed[0]}".lstrip("; ") for reason in table["reason"]]
    table = table.rename(columns={"period": "period_s", "rotation": "rotation_deg"})
    station = result.station
    # As text, since eight digits would cut a longitude to a metre.
    for name, degrees in (("latitude_deg", station.latitude), ("longitude_deg", station.longitude)):
        table[name] = "" if degrees is None else f"{degrees:.7f}"
    table["elevation_m"] = station.elevation
    text: str = table.to_csv(
        index=False, float_format="%.8g", quoting=csv.QUOTE_MINIMAL, lineterminator="\r\n"
    )
    return for_excel(text.encode(errors="replace"))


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


def render_netcdf(result: TransferFunction) -> bytes:
    """netCDF has no complex numbers, so those are split into `_real` and `_imag`."""
    split = [name for name in (*COMPLEX, *ONLY_IF_TURNED) if name in result.data]
    data = result.data.drop_vars(split)
    for name in split:
        data[f"{name}_real"], data[f"{name}_imag"] = result.data[name].real, result.data[name].imag
    data["period"].attrs["units"] = "s"
    about = {
        "station": asdict(result.station),
        "recipe": result.recipe,
        "notes": result.notes,
        "remote": result.remote,
        "findings": [finding.model_dump_json() for finding in result.findings],
        "recorded_ns": result.recorded_ns,
    }
    data.attrs = {"conventions": "Z in (mV/km)/nT, exp(+iwt)", "mtsift": json.dumps(about)}
    return bytes(data.to_netcdf(engine="h5netcdf"))


def read_netcdf(raw: bytes) -> TransferFunction:
    import h5py

    from ..readers.formats.hdf5 import refuse_outside_data

    with h5py.File(io.BytesIO(raw)) as file:
        refuse_outside_data(file)
        if "mtsift" not in file.attrs or any(
            getattr(d, "nbytes", 0) > MOST_BYTES for d in file.values()
        ):
            raise InputError("it is not a result that mtsift wrote.")
    with xr.open_dataset(io.BytesIO(raw), engine="h5netcdf", decode_timedelta=False) as opened:
        data = opened.load()
    about = json.loads(data.attrs.pop("mtsift"))
    for name in (*COMPLEX, *(name for name in ONLY_IF_TURNED if f"{name}_real" in data)):
        data[name] = data[f"{name}_real"] + 1j * data[f"{name}_imag"]
        data = data.drop_vars([f"{name}_real", f"{name}_imag"])
    station = Station(**about["station"])
    notes, findings = tuple(about["notes"]), read_findings(about.get("findings", ()))
    span = about.get("recorded_ns")
    return TransferFunction(
        station, data, about["recipe"], notes, about["remote"], findings, span and tuple(span)
    )
