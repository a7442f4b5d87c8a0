"""EMTF XML, the archive format of transfer functions."""

from collections.abc import Sequence
from datetime import UTC, datetime
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ....core.sounding.transfer_function import INPUTS, TransferFunction
from ....core.support.version import VERSION, VERSION_DATE
from ...support.safe_text import plain_identifier
from ..conventions import factored, recorded
from ..remarks import TIME_DEPENDENCE, reference_method, remarks
from ..rows import MISSING

IMPEDANCE_UNITS = "[mV/km]/[nT]"
# By tag: its outputs, units, and what it is called.
KINDS = {
    "Z": (("ex", "ey"), IMPEDANCE_UNITS, "impedance"),
    "T": (("hz",), "[]", "tipper"),
    "Q": (("hx", "hy"), "[]", "interstation"),
}
# By name: its type, what it is, what it is for, and its tag.
_ESTIMATES = {
    "VAR": ("real", "Variance", "error estimate", "variance"),
    "INVSIGCOV": (
        "complex",
        "Inverse Coherent Signal Power Matrix (S)",
        "signal power estimate",
        "inverse_signal_covariance",
    ),
    "RESIDCOV": ("complex", "Residual Covariance (N)", "error estimate", "residual_covariance"),
}
_TIME = "%Y-%m-%dT%H:%M:%S"


def render_xml(result: TransferFunction) -> bytes:
    kinds = [tag for tag, kind in KINDS.items() if set(kind[0]) & set(result.outputs)]
    root = Element("EM_TF")
    _add(root, "Description", "Magnetotelluric Transfer Functions")
    product = (_project(result), plain_identifier(result.station.name), _year(result))
    _add(root, "ProductId", ".".join(filter(None, product)))
    _add(root, "SubType", "MT_TF")
    _add(root, "Notes", "\n".join(["", *remarks(result, ".xml"), ""]))
    _add(root, "Tags", ",".join(KINDS[tag][2] for tag in kinds))
    for tag in ("ExternalUrl", "PrimaryData", "Attachment"):  # readers expect them, even empty
        SubElement(root, tag)
    provenance = SubElement(root, "Provenance")
    _add(provenance, "CreateTime", f"{datetime.now(UTC):{_TIME}}")
    _add(provenance, "CreatingApplication", f"mtsift {VERSION}")
    SubElement(root, "Copyright")
    _describe_site(root, result)
    _describe_processing(root, result)
    _describe_kinds(root, kinds)
    _describe_layout(root, result)
    _add_data(root, result, kinds)
    SubElement(root, "PeriodRange", min=f"{result.period[0]:.8e}", max=f"{result.period[-1]:.8e}")
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True)) + b"\n"


def _project(result: TransferFunction) -> str:
    """The archive wants one word."""
    return result.station.survey and _identifier(result.station.survey)


def _year(result: TransferFunction) -> str:
    return str(recorded(result)[0].year) if result.recorded_ns else ""


def _identifier(name: str) -> str:
    return plain_identifier(name).replace("-", "_")  # mt-metadata refuses "-"


def _describe_site(root: Element, result: TransferFunction) -> None:
    station, site = result.station, SubElement(root, "Site")
    _add(site, "Project", _project(result))
    _add(site, "Survey", _printable(station.survey))
    _add(site, "YearCollected", _year(result))
    _add(site, "Id", _identifier(station.name))
    _add(site, "Name", _printable(station.location or station.name))
    location = SubElement(site, "Location", datum="WGS84")
    for tag, value in (("Latitude", station.latitude), ("Longitude", station.longitude)):
        if value is not None:
            _add(location, tag, f"{value:.7f}")
    if station.elevation is not None:
        _add(location, "Elevation", f"{station.elevation:.2f}", units="meters")
    angle = f"{result.data['rotation'].values[0]:.3f}"
    _add(site, "Orientation", "orthogonal", angle_to_geographic_north=angle)
    _add(site, "AcquiredBy", _printable(station.operator))
    for tag, time in zip(("Start", "End"), recorded(result), strict=True):
        _add(site, tag, f"{time:{_TIME}}")


def _describe_processing(root: Element, result: TransferFunction) -> None:
    processing = SubElement(root, "ProcessingInfo")
    _add(processing, "SignConvention", TIME_DEPENDENCE)
    SubElement(processing, "RemoteRef", type=reference_method(result))
    if result.remote:  # the format has room for one, so several share it
        site = SubElement(SubElement(processing, "RemoteInfo"), "Site")
        _add(site, "Id", _identifier(result.remote))
        _add(site, "Name", _printable(result.remote))
    _add(processing, "ProcessDate", f"{datetime.now(UTC):%Y-%m-%d}")
    software = SubElement(processing, "ProcessingSoftware")
    _add(software, "Name", "mtsift")
    _add(software, "LastMod", f"{VERSION_DATE:%Y-%m-%d}")
    _add(processing, "ProcessingTag", _identifier(result.station.name))  # FCU's name for it


def _describe_kinds(root: Element, kinds: list[str]) -> None:
    estimates = SubElement(root, "StatisticalEstimates")
    for name, (form, *words) in _ESTIMATES.items():
        _explain(SubElement(estimates, "Estimate", name=name, type=form), *words)
    types = SubElement(root, "DataTypes")
    for tag in kinds:
        outputs, units, name = KINDS[tag]
        fields = {"output": outputs[0][0].upper(), "input": "H", "units": units}
        kind = SubElement(types, "DataType", {"name": tag, "type": "complex"} | fields)
        _explain(kind, name.capitalize(), "primary data type", name)


def _describe_layout(root: Element, result: TransferFunction) -> None:
    layout = SubElement(root, "SiteLayout")
    outputs = [name for name in ("hz", "ex", "ey") if name in result.outputs]
    for tag, names in (("InputChannels", ("hx", "hy")), ("OutputChannels", outputs)):
        channels = SubElement(layout, tag, ref="site", units="m")
        for name in names:
            angle = result.x_azimuth + 90 * (name[1] == "y")
            ends = dict.fromkeys(
                ("x", "y", "z", "x2", "y2", "z2")[: 6 if name[0] == "e" else 3], "0.0"
            )
            kind = "Electric" if name[0] == "e" else "Magnetic"
            SubElement(
                channels, kind, {"name": name.capitalize(), "orientation": f"{angle:.3f}"} | ends
            )


def _add_data(root: Element, result: TransferFunction, kinds: list[str]) -> None:
    """As in the archive, a missing value is left out, and its variance is the mark."""
    names = [name for tag in kinds for name in KINDS[tag][0]]
    values, variances, covariances = (
        result.rows(*names, variable=name).values for name in ("value", "variance", "covariance")
    )
    data = SubElement(root, "Data", count=str(len(result.period)))
    for at, seconds in enumerate(result.period):
        period = SubElement(data, "Period", value=f"{seconds:.8e}", units="secs")
        signal, residual = factored(names, variances[at], covariances[at])
        variance = np.where(np.isfinite(variances[at]), variances[at], MISSING)
        for tag in kinds:
            outputs, units, _ = KINDS[tag]
            own = list(map(names.index, outputs))
            _matrix(period, tag, values[at, own], outputs, INPUTS).set("units", units)
            _matrix(period, f"{tag}.VAR", variance[own], outputs, INPUTS)
            _matrix(period, f"{tag}.INVSIGCOV", signal, INPUTS, INPUTS)
            _matrix(period, f"{tag}.RESIDCOV", np.diag(residual[own]) + 0j, outputs, outputs)


def _matrix(
    period: Element, tag: str, values: np.ndarray, outputs: Sequence[str], inputs: Sequence[str]
) -> Element:
    form = "complex" if np.iscomplexobj(values) else "real"
    block = SubElement(period, tag, type=form, size=f"{len(outputs)} {len(inputs)}")
    for (row, column), value in np.ndenumerate(values):
        if not np.isfinite(value):
            continue
        output, source = outputs[row], inputs[column]
        fields = {"output": output.capitalize(), "input": source.capitalize()}
        if not tag.endswith("COV"):
            fields = {"name": tag[0] + output[1] * (len(outputs) > 1) + source[1]} | fields
        parts = (value.real, value.imag) if form == "complex" else (value,)
        _add(block, "value", " ".join(f"{part:.7e}" for part in parts), **fields)
    return block


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _explain(parent: Element, description: str, intention: str, tag: str) -> None:
    for name, text in (("Description", description), ("Intention", intention), ("Tag", tag)):
        _add(parent, name, text)


def _add(parent: Element, tag: str, text: str, **attributes: str) -> None:
    SubElement(parent, tag, attributes).text = text
