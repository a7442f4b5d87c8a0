"""EMTF XML."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import ElementTree

from ....core.sounding.transfer_function import INPUTS, TransferFunction
from ....core.support.arrays import Complexes, Floats
from ....core.support.errors import InputError
from ...text import angles
from ...text.decode import without_declaration
from ..conventions import impedance_unit
from ..header import Header, given
from ..rows import MISSING_FROM, Rows, from_resistivity, numbers
from ..sensor_axes import to_right_angles
from .write import KINDS

# What is read, and what follows from that and is computed anew.
_KNOWN = re.compile(
    r"[ZTQ](\.(VAR|INVSIGCOV|RESIDCOV))?"
    r"|(RHO|PHS|[ZT](STRIKE|SKEW|ELLIP)|TIP(MAG|PHS)|IND(MAG|ANG)|EFF|DET|PT)(\..*)?"
)


def read_xml(text: str, name: str) -> TransferFunction:
    # Archived files have bare ampersands in their credits.
    text = re.sub(r"&(?!#?\w+;)", "&amp;", without_declaration(text))
    root = ElementTree.fromstring(text)
    for element in root.iter():  # programs differ in case, and some declare a namespace
        element.tag = element.tag.rpartition("}")[2].upper()
    header, periods = _header(root, name), root.findall("DATA/PERIOD")
    rows = Rows(np.array([_seconds(period) for period in periods]), header)
    for tag, (outputs, _, _) in KINDS.items():
        unit = np.array([_unit(root, period) for period in periods]) if tag == "Z" else 1.0
        value = _matrices(periods, tag, outputs, INPUTS)
        variance = _matrices(periods, f"{tag}.VAR", outputs, INPUTS).real
        if tag == "Z" and root.find("DATA/PERIOD/Z") is None:
            value, variance = _from_resistivity(periods, rows.period)
        signal = _matrices(periods, f"{tag}.INVSIGCOV", INPUTS, INPUTS)
        residual = _matrices(periods, f"{tag}.RESIDCOV", outputs, outputs).real
        for at, output in enumerate(outputs):
            power = residual[:, at, at, None, None]
            errors = np.where(power < MISSING_FROM, power, np.nan) * signal
            shared = errors[:, [0, 1], [0, 1]].real
            own = np.where(np.isnan(variance[:, at]), shared, variance[:, at])
            covariance = errors[:, 0, 1] * np.sqrt(own.prod(axis=1) / shared.prod(axis=1))
            rows.put(output, value[:, at], own, covariance, unit)
    tags = (block.tag for period in periods for block in period)
    header.not_read("data", (tag for tag in tags if not _KNOWN.fullmatch(tag)))
    _note_quality(root, header, rows.period)
    return rows.result(_rotation(root, rows, header))


def _header(root: Element, name: str) -> Header:
    header, site = Header(name, _text(root, "Notes")), _child(root, "Site")
    identifier, location = _text(site, "Id"), _child(site, "Location")
    header.describe(
        name=identifier,
        operator=_text(site, "AcquiredBy"),
        survey=given(_text(site, "Survey")) or _text(site, "Project"),
        location="" if _text(site, "Name") == identifier else _text(site, "Name"),
        remote=_text(root, "ProcessingInfo/RemoteInfo/Site/Id"),
    )
    datum = location.get("datum", "")
    header.place(_text(location, "Latitude"), _text(location, "Longitude"), datum)
    header.elevation(_text(location, "Elevation"), _child(location, "Elevation").get("units", ""))
    header.declination(_text(location, "Declination"))  # the format's azimuths are true already
    header.dates(_text(site, "Start"), _text(site, "End"))
    header.time_dependence(_text(root, "ProcessingInfo/SignConvention"))
    return header


def _seconds(period: Element) -> float:
    value, unit = np.float64(period.attrib["value"]), period.get("units", "s").lower()
    if not re.fullmatch(r"hz|hertz|s(ec(ond)?s?)?|", unit):
        raise InputError(f"its periods are in '{unit[:40]}', and not in seconds or Hz.")
    return float(1 / value if unit.startswith("h") else value)


def _unit(root: Element, period: Element) -> float:
    if (block := period.find("Z")) is None:
        return 1.0
    stated = block.get("units", "") or _child(root, "DataTypes/DataType[@name='Z']").get(
        "units", ""
    )
    if not (unit := impedance_unit(given(stated) or "field")):
        raise InputError(f"its impedance is in '{stated[:40]}', which is no known unit.")
    return unit


def _matrices(
    periods: list[Element], tag: str, outputs: Sequence[str], inputs: Sequence[str]
) -> Complexes:
    """Over (period, output, input). A value that is left out is missing."""
    found = np.full((len(periods), len(outputs), len(inputs)), complex(np.nan, np.nan))
    for matrix, period in zip(found, periods, strict=True):
        for cell in _child(period, tag):
            # Without its channels, a value has a name that ends in their axes: Zxy, Ty.
            axes = cell.get("name", "").lower()[-2:].rjust(2)
            output = cell.get("output", outputs[0][0] + (axes[0] if len(outputs) > 1 else "z"))
            output, source = output.lower(), cell.get("input", f"h{axes[1]}").lower()
            if output not in outputs or source not in inputs:
                raise InputError(f"its {tag} has a value from '{source[:9]}' to '{output[:9]}'.")
            parts = numbers(cell.text or "")
            if len(parts) == 1 and tag in KINDS and abs(parts[0]) < MISSING_FROM:
                raise InputError(f"a value of its {tag} has no imaginary part.")
            if len(parts):
                matrix[outputs.index(output), inputs.index(source)] = complex(*parts)
    return found


def _from_resistivity(periods: list[Element], seconds: Floats) -> tuple[Complexes, Floats]:
    resistivity, phase, spread = (
        _matrices(periods, tag, ("ex", "ey"), INPUTS).real for tag in ("RHO", "PHS", "PHS.VAR")
    )
    value = np.zeros(phase.shape, complex)
    for row, column in np.ndindex(2, 2):
        stated = resistivity[:, row, column], phase[:, row, column]
        value[:, row, column] = from_resistivity(seconds, *stated, f"e{'xy'[row]}")
    error = np.sin(np.radians(np.minimum(np.sqrt(spread), 90)))
    return value, np.where(spread < MISSING_FROM, (abs(value) * error) ** 2, np.nan)


def _note_quality(root: Element, header: Header, period: Floats) -> None:
    quality, warnings = (_child(root, f"Site/DataQuality{kind}") for kind in ("Notes", "Warnings"))
    good = numbers(" ".join(given(_text(quality, f"Good{end}Period")) for end in ("From", "To")))
    if len(good) == 2 and 0 <= good[0] < good[1]:
        outside = (period < 0.99 * good[0]) | (period > 1.01 * good[1])
        if outside.any():
            header.note(
                f"The file calls {good[0]:g} to {good[1]:g} s good. Its {outside.sum()} other "
                "periods are read too."
            )
    if _text(quality, "Rating") in ("1", "2"):
        header.note(f"The file rates its quality as {_text(quality, 'Rating')} of 5.")
    if _text(warnings, "Flag") == "1":
        header.note(f"The file warns of its quality: {_text(warnings, 'Comments')[:300]}")


def _rotation(root: Element, rows: Rows, header: Header) -> float:
    orientation = _child(root, "Site/Orientation")
    if (orientation.text or "").strip().lower() == "orthogonal":
        stated = orientation.get("angle_to_geographic_north", "")
        return header.angle("orientation", stated, angles.azimuth) or 0.0
    inputs, outputs = (_azimuths(root, header, tag) for tag in ("InputChannels", "OutputChannels"))
    x = inputs.get("hx", 0.0)
    return to_right_angles(rows, header, (x, inputs.get("hy", x + 90)), outputs)


def _azimuths(root: Element, header: Header, tag: str) -> dict[str, float]:
    """Before version 4 the channels were not within a SiteLayout."""
    found = {}
    for channel in _child(root, f".//{tag}"):
        name, stated = channel.get("name", ""), channel.get("orientation", "")
        if (azimuth := header.angle(f"azimuth of {name[:9]}", stated, angles.azimuth)) is not None:
            found[name.lower()] = azimuth
        header.tilt(name, channel.get("tilt", ""))
    return found


def _child(parent: Element, path: str) -> Element:
    """An empty one if there is none."""
    tags, bracket, condition = path.partition("[")
    found = parent.find(tags.upper() + bracket + condition)
    return Element("") if found is None else found


def _text(parent: Element, path: str) -> str:
    return (_child(parent, path).text or "").strip()
