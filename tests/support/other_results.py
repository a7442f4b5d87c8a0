"""One period, of 4 s, in each format of results, as other programs write it.

`azimuths` are those of Hx, Hy, Ex and Ey; `missing` is the row and column of a value that is.
"""

import h5py
import numpy as np

Z = np.array([[0.5 + 0.25j, 3 + 4j], [-2 - 1j, -0.25 + 0.5j]])
NAMES = ("Hx", "Hy", "Ex", "Ey")


def _cells(z, missing, mark):
    for (row, column), value in np.ndenumerate(z):
        parts = (mark, mark) if (row, column) == missing else (value.real, value.imag)
        yield "XY"[row] + "XY"[column], *parts


def _sensors(azimuth, azimuths):
    return zip(NAMES, azimuths or (azimuth, azimuth + 90) * 2, strict=True)


def edi(
    z=Z, latitude="10", longitude="20", azimuth=0, azimuths=(), sign="", tilt=0, missing=(),
    head="", layout="", blocks="",
):  # fmt: skip
    sensors = (
        f">{name[0]}MEAS CHTYPE={name.upper()} AZM={angle} DIP={tilt}"
        for name, angle in _sensors(azimuth, azimuths)
    )
    data = (
        f">Z{name}R //1\n{real}\n>Z{name}I //1\n{imaginary}\n>Z{name}.VAR //1\n0.01"
        for name, real, imaginary in _cells(z, missing, "1.0E32")
    )
    top = f'>HEAD\nDATAID="S1" LAT={latitude}\nLONG={longitude}\n{head}'
    info = f">INFO\nSIGNCONVENTION={sign}\n>=DEFINEMEAS\n{layout}"
    return "\n".join([top, info, *sensors, ">=MTSECT\n>FREQ //1\n0.25", *data, blocks, ">END"])


def xml(
    z=Z, latitude="10", longitude="20", azimuth=0, azimuths=(), sign="", tilt=0, missing=(),
    site="", location="", unit="[mV/km]/[nT]",
):  # fmt: skip
    sensors = [
        f'<{"Magnetic" if name[0] == "H" else "Electric"} name="{name}" orientation="{angle}" '
        f'tilt="{tilt}"/>'
        for name, angle in _sensors(azimuth, azimuths)
    ]
    cells = [(name.lower(), *parts) for name, *parts in _cells(z, missing, None)]
    values = "".join(f'<value name="Z{n}">{a} {b}</value>' for n, a, b in cells if a is not None)
    errors = "".join(f'<value output="E{n[0]}" input="H{n[1]}">0.01</value>' for n, *_ in cells)
    return f"""<EM_TF><Site><Id>S1</Id>{site}<Location><Latitude>{latitude}</Latitude>
<Longitude>{longitude}</Longitude>{location}</Location><Orientation>sitelayout</Orientation></Site>
<ProcessingInfo><SignConvention>{sign}</SignConvention></ProcessingInfo>
<SiteLayout><InputChannels>{"".join(sensors[:2])}</InputChannels>
<OutputChannels>{"".join(sensors[2:])}</OutputChannels></SiteLayout>
<Data><Period value="4" units="secs"><Z units="{unit}">{values}</Z><Z.VAR>{errors}</Z.VAR></Period>
</Data></EM_TF>"""


def z_file(z=Z, latitude="10", longitude="20", azimuth=0, azimuths=(), sign="", tilt=0, missing=()):
    sensors = "".join(
        f" {number} {angle} {tilt} S1 {name}\n"
        for number, (name, angle) in enumerate(_sensors(azimuth, azimuths), 1)
    )
    values = " ".join(f"{real} {imaginary}" for _, real, imaginary in _cells(z, missing, "NaN"))
    return f""" IMPEDANCE IN MEASUREMENT COORDINATES
 Sign convention: {sign}
station    :S1
coordinate {latitude} {longitude} declination 0.00
number of channels 4   number of frequencies 1
 orientations and tilts of each channel
{sensors}
period : 4 decimation level 1
 Transfer Functions
 {values}
 Inverse Coherent Signal Power Matrix
 1 0
 0 0 1 0
 Residual Covariance
 0.01 0
 0 0 0.01 0
"""


def j_file(
    z=Z, latitude="10", longitude="20", azimuth=0, sign="", tilt=0, missing=(), unit="field units"
):
    blocks = "".join(
        f"Z{name} {unit}\n1\n4 {real} {imaginary} 0.1 1\n"
        for name, real, imaginary in _cells(z, missing, -999)
    )
    return f"""# sign convention = {sign}
>LATITUDE = {latitude}
>LONGITUDE = {longitude}
>AZIMUTH = {azimuth}
>TILT = {tilt or ""}
S1
{blocks}"""


def modem_block(kind, cells, sign="+", unit="[mV/km]/[nT]", orientation=0, code="S1"):
    """`cells` has the numbers that follow each component's name."""
    head = (kind, f"exp({sign}i\\omega t)", unit, orientation, "-10.5 20", "1 1")
    lines = [
        "# Description",
        "# Period(s) Code GG_Lat GG_Lon X(m) Y(m) Z(m) Component Real Imag Error",
        *(f"> {line}" for line in head),
        *(f"4.000000E+00 {code} -10.5 20 0 0 0 {name} {text}" for name, text in cells.items()),
    ]
    return "\n".join([*lines, ""])


def modem(z=Z, error=0.1, angles="", **stated):
    cells = {
        f"Z{name}": f"{real:E} {imaginary:E} {error:E} {angles}".strip()
        for name, real, imaginary in _cells(z, (), None)
    }
    return modem_block("Full_Impedance", cells, **stated)


def write_archived(path, stations, stated=(), azimuths=(0, 90, 0, 90)):
    """An MTH5 archive with each station's Z, and a run of one sample, as mth5 adds for a result."""
    with h5py.File(path, "w") as file:
        for name, z in stations.items():
            station = file.create_group(f"Experiment/Surveys/survey/Stations/{name}")
            station.attrs.update({"location.latitude": 10.0, "location.longitude": 20.0})
            result = station.create_group(f"Transfer_Functions/{name}")
            result.attrs.update(dict(stated))
            result["period"] = [4.0]
            for key, values in (("impedance", [z]), ("impedance_error", np.full((1, 2, 2), 0.1))):
                result[key] = values
                result[key].attrs.update(input_channels="hx,hy", output_channels="ex,ey")
            for channel, azimuth in zip(map(str.lower, NAMES), azimuths, strict=True):
                sensor = station.create_dataset(f"a/{channel}", data=[0.0])
                sensor.attrs["measurement_azimuth"] = azimuth
    return path


FILES = (edi, xml, z_file, j_file)
