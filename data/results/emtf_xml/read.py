"""EMTF XML."""

import re
from typing import Any

import numpy as np
from defusedxml import ElementTree

from ....core.recording.runs import Station
from ....core.sounding.transfer_function import TransferFunction
from ...text.decode import without_declaration
from ..rows import Rows, numbers
from .write import KINDS

_TO_FIELD_UNITS = {"ohm": 1 / (4e-4 * np.pi), "[v/m]/[a/m]": 1 / (4e-4 * np.pi), "[v/m]/[t]": 1e-3}


def read_xml(text: str, name: str) -> TransferFunction:
    # Archived files have bare ampersands in their credits.
    text = re.sub(r"&(?!#?\w+;)", "&amp;", without_declaration(text))
    root = ElementTree.fromstring(text)
    periods = root.findall("Data/Period")
    stated = np.array([float(period.get("value")) for period in periods])
    in_hertz = [period.get("units", "").lower() == "hz" for period in periods]
    rows = Rows(np.where(in_hertz, 1 / stated, stated))
    conjugate = "-" in (root.findtext("ProcessingInfo/SignConvention") or "")
    for tag, (outputs, _, _) in KINDS.items():
        block = root.find(f"Data/Period/{tag}")
        factor = _TO_FIELD_UNITS.get("" if block is None else block.get("units", "").lower(), 1.0)
        for output in outputs:
            for column, axis in enumerate(("hx", "hy")):
                real, imaginary = np.array([_cell(p, tag, output, axis, 2) for p in periods]).T
                variance = np.array([_cell(p, f"{tag}.VAR", output, axis, 1)[0] for p in periods])
                value = real + 1j * (-imaginary if conjugate else imaginary)
                rows.put(output, column, factor * value, factor**2 * variance)
    place = [
        root.findtext(f"Site/Location/{tag}") for tag in ("Latitude", "Longitude", "Elevation")
    ]
    latitude, longitude, elevation = (float(part) if part else None for part in place)
    station = Station(root.findtext("Site/Id") or name, latitude, longitude, elevation)
    return rows.result(station, _rotation(root), root.findtext("Notes") or "")


def _cell(period: Any, tag: str, output: str, axis: str, count: int) -> list[float]:
    for block in period:
        for value in block if block.tag.upper() == tag else ():
            if (value.get("output", "").lower(), value.get("input", "").lower()) == (output, axis):
                return list(numbers(value.text).reshape(count))
    return [np.nan] * count


def _rotation(root: Any) -> float:
    orientation = root.find("Site/Orientation")
    if orientation is not None and (orientation.text or "").strip() == "orthogonal":
        return float(orientation.get("angle_to_geographic_north", 0))
    first = root.find("SiteLayout/InputChannels/Magnetic")
    return 0.0 if first is None else float(first.get("orientation", 0))
