"""EMTF XML, the archive format of transfer functions."""

from datetime import UTC, datetime
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ....core.sounding.transfer_function import TransferFunction
from ....core.support.version import VERSION
from ...support.safe_text import plain_identifier
from ..remarks import remarks

IMPEDANCE_UNITS = "[mV/km]/[nT]"
# By tag: its outputs, units, and what it is called.
KINDS = {
    "Z": (("ex", "ey"), IMPEDANCE_UNITS, "impedance"),
    "T": (("hz",), "[]", "tipper"),
    "Q": (("hx", "hy"), "[]", "interstation"),
}


def render_xml(result: TransferFunction) -> bytes:
    kinds = {tag: kind for tag, kind in KINDS.items() if set(kind[0]) & set(result.outputs)}
    root = Element("EM_TF")
    _add(root, "Description", "Magnetotelluric Transfer Functions")
    _add(root, "ProductId", plain_identifier(result.station.name))
    _add(root, "SubType", "MT_TF")
    _add(root, "Notes", "\n".join(["", *remarks(result), ""]))
    _add(root, "Tags", ",".join(name for _, _, name in kinds.values()))
    for tag in ("ExternalUrl", "PrimaryData", "Attachment"):  # readers expect them, even empty
        SubElement(root, tag)
    provenance = SubElement(root, "Provenance")
    _add(provenance, "CreateTime", f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}")
    _add(provenance, "CreatingApplication", f"mtsift {VERSION}")
    SubElement(root, "Copyright")
    _describe_site(root, result)
    processing = SubElement(root, "ProcessingInfo")
    _add(processing, "SignConvention", r"exp(+ i\omega t)")
    SubElement(
        processing,
        "RemoteRef",
        type="Robust Remote Reference" if result.remote else "Robust Single Station",
    )
    _add(SubElement(processing, "ProcessingSoftware"), "Name", "mtsift")
    estimate = SubElement(
        SubElement(root, "StatisticalEstimates"), "Estimate", name="VAR", type="real"
    )
    _explain(estimate, "Variance", "error estimate", "variance")
    types = SubElement(root, "DataTypes")
    for tag, (outputs, units, name) in kinds.items():
        kind = SubElement(
            types,
            "DataType",
            name=tag,
            type="complex",
            output=outputs[0][0].upper(),
            input="H",
            units=units,
        )
        _explain(kind, name.capitalize(), "primary data type", name)
    _describe_layout(root, result)
    data = SubElement(root, "Data", count=str(len(result.period)))
    periods = [SubElement(data, "Period", value=f"{t:.8e}", units="secs") for t in result.period]
    for tag, (outputs, units, _) in kinds.items():
        values, variances = (
            result.rows(*outputs, variable=v).values for v in ("value", "variance")
        )
        for period, value, variance in zip(periods, values, variances, strict=True):
            size = f"{len(outputs)} 2"
            _fill(
                SubElement(period, tag, type="complex", size=size, units=units), tag, outputs, value
            )
            _fill(SubElement(period, f"{tag}.VAR", type="real", size=size), tag, outputs, variance)
    SubElement(root, "PeriodRange", min=f"{result.period[0]:.8e}", max=f"{result.period[-1]:.8e}")
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True)) + b"\n"


def _describe_site(root: Element, result: TransferFunction) -> None:
    station, site = result.station, SubElement(root, "Site")
    _add(site, "Id", plain_identifier(station.name).replace("-", "_"))  # mt-metadata refuses "-"
    _add(site, "Name", "".join(c if c.isprintable() else " " for c in station.name))
    location = SubElement(site, "Location", datum="WGS84")
    for tag, value in (("Latitude", station.latitude), ("Longitude", station.longitude)):
        if value is not None:
            _add(location, tag, f"{value:.7f}")
    if station.elevation is not None:
        _add(location, "Elevation", f"{station.elevation:.2f}", units="meters")
    angle = f"{result.data['rotation'].values[0]:.3f}"
    _add(site, "Orientation", "orthogonal", angle_to_geographic_north=angle)


def _describe_layout(root: Element, result: TransferFunction) -> None:
    layout = SubElement(root, "SiteLayout")
    outputs = [name for name in ("hz", "ex", "ey") if name in result.outputs]
    for tag, names in (("InputChannels", ("hx", "hy")), ("OutputChannels", outputs)):
        channels = SubElement(layout, tag, ref="site", units="m")
        for name in names:
            angle = result.data["rotation"].values[0] + 90 * (name[1] == "y")
            ends = dict.fromkeys(
                ("x", "y", "z", "x2", "y2", "z2")[: 6 if name[0] == "e" else 3], "0.0"
            )
            kind = "Electric" if name[0] == "e" else "Magnetic"
            SubElement(
                channels, kind, {"name": name.capitalize(), "orientation": f"{angle:.3f}"} | ends
            )


def _fill(block: Element, tag: str, outputs: tuple[str, ...], values: np.ndarray) -> None:
    for (row, column), value in np.ndenumerate(values):
        output, axis = outputs[row], "xy"[column]
        parts = (value.real, value.imag) if np.iscomplexobj(values) else (value,)
        text = " ".join(f"{part:.7e}" if np.isfinite(value) else "NaN" for part in parts)
        name = tag + (output[1] if len(outputs) > 1 else "") + axis
        _add(block, "value", text, name=name, output=output.capitalize(), input=f"H{axis}")


def _explain(parent: Element, description: str, intention: str, tag: str) -> None:
    for name, text in (("Description", description), ("Intention", intention), ("Tag", tag)):
        _add(parent, name, text)


def _add(parent: Element, tag: str, text: str, **attributes: str) -> None:
    SubElement(parent, tag, attributes).text = text
