"""mtsift's own netCDF."""

import io
import json
from dataclasses import asdict

import xarray as xr

from ...core.recording.runs import Station
from ...core.sounding.transfer_function import TransferFunction
from ...core.sounding.unturned import PREFIX
from ...core.support.errors import InputError
from .rows import read_findings

MOST_BYTES = 2**27
COMPLEX = ("value", "covariance")
ONLY_IF_TURNED = tuple(PREFIX + name for name in COMPLEX)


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
