"""Choosing an export by a file's extension."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import xarray as xr

from ...core.sounding.figure import coordinates_in_words, render_figure
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import OutputError
from ..support.whole_files import write_whole
from ..support.wording import for_page
from .decisions import fates
from .edi.write import render_edi
from .emtf_xml.write import render_xml
from .j_file.write import render_j_file
from .tables import render_csv, render_events_csv, render_events_netcdf, render_netcdf
from .z_file.write import render_z_file

RESULT_FORMATS: dict[str, tuple[str, Callable[[TransferFunction], bytes]]] = {
    ".edi": ("EDI", render_edi),
    ".xml": ("EMTF XML", render_xml),
    ".csv": ("CSV", render_csv),
    ".nc": ("netCDF", render_netcdf),
    ".zmm": ("z-file", render_z_file),
    ".j": ("j-file", render_j_file),
    ".png": ("PNG", partial(render_figure, kind="png")),
    ".pdf": ("PDF", partial(render_figure, kind="pdf")),
}
# EMTF names a z-file for its method: single site, remote reference or multiple station.
_ALIASES = {".zss": ".zmm", ".zrr": ".zmm"}
RESULT_SUFFIXES = (*RESULT_FORMATS, *_ALIASES)
EVENT_FORMATS = {".csv": render_events_csv, ".nc": render_events_netcdf}
# Modelling programs read only the numbers of these, and would never see a verdict.
_FOR_MODELLING = (".edi", ".xml", ".zmm", ".j")
_ONE_ROTATION = (".xml", ".zmm", ".j")


def write_result(
    result: TransferFunction, path: str | Path, *, keep_unusable: bool = False
) -> None:
    """Write a result, whole or not at all.

    Args:
        result: What `process` or `read_result` gave.
        path: Its extension names the format, such as .edi, .xml, .zmm, .j, .nc, .csv or .png.
        keep_unusable: Without it, EDI, XML, z- and j-files leave out the values that have no
            usable signal.
    """
    path = Path(path)
    check_destination(path)
    write_whole(path, render_result(result, path.suffix, keep_unusable=keep_unusable))


def render_result(
    result: TransferFunction, suffix: str, *, keep_unusable: bool = False, data_id: str = ""
) -> bytes:
    """`data_id` replaces the one that an EDI makes of the station's name."""
    suffix = _format_of(suffix)
    label, render = RESULT_FORMATS[suffix]
    if suffix == ".edi":
        render = partial(render_edi, identifier=data_id)
    rotation = result.data["rotation"].values
    if suffix in _ONE_ROTATION and (rotation != rotation[0]).any():  # as an EDI's may vary
        result = result.rotated(rotation[0])
    if suffix in _FOR_MODELLING and not keep_unusable:
        result = result.usable()
    if suffix in _FOR_MODELLING:
        result = _without_lone_coordinate(result)
    if suffix in (".edi", ".j") and {"hx", "hy"} & set(result.outputs):
        note = f"{label} has no place for the inter-station function; XML, CSV and netCDF do."
        result = replace(result, notes=(*result.notes, note))
    return render(replace(result, notes=tuple(map(for_page, result.notes))))


def format_notes(result: TransferFunction, suffix: str) -> list[str]:
    """What this format makes of accepted values, error floors and phases that are kept alone."""
    suffix = _format_of(suffix)
    return [f"{RESULT_FORMATS[suffix][0]}: {fate}" for fate in fates(result, suffix)]


def _format_of(suffix: str) -> str:
    return _ALIASES.get(suffix.lower(), suffix.lower())


def _without_lone_coordinate(result: TransferFunction) -> TransferFunction:
    """Other programs would read the missing one as 0, and move the station there."""
    station = result.station
    if (station.latitude is None) == (station.longitude is None):
        return result
    note = f"No coordinates are written, since only one is known: {coordinates_in_words(station)}."
    station = replace(station, latitude=None, longitude=None)
    return replace(result, station=station, notes=(*result.notes, note))


def render_events(tables: xr.DataTree, suffix: str) -> bytes:
    return EVENT_FORMATS[suffix.lower()](tables)


def check_destination(path: Path, events: bool = False) -> None:
    """Refuse, before any work is done, what could not be written."""
    known = EVENT_FORMATS if events else RESULT_SUFFIXES
    if path.suffix.lower() not in known:
        raise OutputError(path, f": end the name in one of {' '.join(known)}, to say the format.")
    if not path.parent.is_dir():
        raise OutputError(path, ": the folder ", path.parent, " does not exist. Make it first.")
    if path.is_dir():
        raise OutputError(path, " is a folder. Name a file.")
