"""A result as CSV."""

import csv

import xarray as xr

from ...core.sounding.transfer_function import OF_ELEMENTS, TransferFunction
from ..support.csv_bytes import for_excel
from ..support.safe_text import spreadsheet_text

DETAILS = ("rotation", "sample_rate", "coherence", "events", "kept")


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
    station = result.station
    # As text, since eight digits would cut a longitude to a metre.
    for name, degrees in (("latitude_deg", station.latitude), ("longitude_deg", station.longitude)):
        table[name] = "" if degrees is None else f"{degrees:.7f}"
    table["elevation_m"] = station.elevation
    text: str = table.to_csv(
        index=False, float_format="%.8g", quoting=csv.QUOTE_MINIMAL, lineterminator="\r\n"
    )
    return for_excel(text.encode(errors="replace"))
