"""An EDI file's blocks, each with options and perhaps values, and what those of its head state."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....core.support.arrays import Floats
from ....core.support.errors import InputError
from ...text import angles
from ..conventions import impedance_unit, length_unit
from ..header import Header, given
from ..remarks import other_lines
from ..rows import Rows, numbers
from ..sensor_axes import apart, to_right_angles

# A value runs to the next option on its line, since Fortran pads -29: 8: 5 with blanks.
_OPTION = re.compile(
    r'(?<![\w.])([A-Za-z][\w.]*+)[ \t]*+=[ \t]*+(?:"([^"\n]*+)"|'
    r"((?:(?!(?<![^\s])[A-Za-z][\w.]*+[ \t]*+=|//)[^\n])*+))"
)
NEAR = 500  # m; a sensor this far from the reference point is at another place
DIPOLE_SLACK = 3  # degrees; electrodes' positions are rounded


@dataclass(frozen=True)
class Block:
    name: str = ""
    text: str = ""

    def option(self, *names: str) -> str:
        """The first of these that it has."""
        return next(filter(None, map(self._options.get, names)), "")

    def number(self, name: str) -> float | None:
        words = self.option(name).split()
        return float(numbers(words[0])[0]) if words else None

    @cached_property
    def values(self) -> Floats:
        """Those after `// count`, or without that, those below the lines of options."""
        if "//" not in self.text:
            lines = self.text.split("\n")[1:]
            return numbers(" ".join(line for line in lines if "=" not in line))
        stated, rest = self.text.partition("//")[2].split(maxsplit=1)
        values = numbers(rest)
        if len(values) != int(stated):
            raise InputError(
                f">{self.name} says {stated} values and has {len(values)}; it may be cut short."
            )
        return values

    @cached_property
    def _options(self) -> dict[str, str]:
        found = reversed(_OPTION.findall(self.text))
        return {name.upper(): (quoted or bare).strip() for name, quoted, bare in found}


def split_blocks(text: str) -> list[Block]:
    # A comment is >!…!, which some programs write without the >.
    text = re.sub(r"(?m)^[ \t]*>?!.*$", "", text)
    parts = re.split(r"^[ \t]*>[ \t]*([=\w.]+)", text, flags=re.M)
    return [Block(name.upper(), body) for name, body in zip(parts[1::2], parts[2::2], strict=True)]


def first_named(blocks: list[Block], *names: str) -> Block:
    """An empty one if there is none."""
    return next((block for name in names for block in blocks if block.name == name), Block())


class Head:
    """`north` is what turns the file's angles into true ones; `unit` is Z's, if it is stated."""

    def __init__(self, blocks: list[Block], name: str) -> None:
        self._head, self._layout = first_named(blocks, "HEAD"), first_named(blocks, "=DEFINEMEAS")
        comments = first_named(blocks, "INFO").text
        self._info = Block("INFO", "\n".join(other_lines(comments.split("\n"))))
        self._sensors = [block for block in blocks if block.name in ("HMEAS", "EMEAS")]
        self._section = first_named(blocks, "=MTSECT")
        self.header = Header(name, comments)
        self._read_site()
        self._read_place()
        self._read_dates()
        self.north, self.unit = self._north(), self._unit()
        empty = self._head.number("EMPTY") if given(self._head.option("EMPTY")) else None
        self.empty = np.nan if empty is None else empty
        for sensor in self._sensors:
            self.header.tilt(sensor.option("CHTYPE"), sensor.option("DIP"))

    @property
    def x_as_measured(self) -> float:
        return self._azimuth("hx") or 0.0

    def from_sensors_axes(self, rows: Rows) -> float:
        """Turn values that are as they were measured to right angles, and give x's azimuth.

        Programs fill in the ends of dipoles too carelessly for a direction to be taken from them.
        """
        x = self.x_as_measured
        azimuths = {}
        for name in ("hy", "ex", "ey"):
            stated = self._azimuth(name)
            azimuths[name] = x + 90 * (name[1] == "y") if stated is None else stated
        for name in ("ex", "ey"):
            x1, y1, x2, y2 = (self._sensor(name).number(n) or 0 for n in ("X", "Y", "X2", "Y2"))
            along = np.degrees(np.arctan2(y2 - y1, x2 - x1))
            if (x1, y1) != (x2, y2) and apart(along, azimuths[name]) > DIPOLE_SLACK:
                self.header.note(
                    f"The file's electrodes put {name.capitalize()} at {along:.0f} degrees. That "
                    f"is not used: it is taken as at {azimuths[name]:g}."
                )
        return to_right_angles(rows, self.header, (x, azimuths.pop("hy")), azimuths)

    def _sensor(self, kind: str) -> Block:
        """The one that the data section names, or else the first of its kind."""
        alike = [block for block in self._sensors if block.option("CHTYPE").lower() == kind]
        named = (b for b in alike if b.option("ID") == self._section.option(kind.upper()))
        return next(named, alike[0] if alike else Block())

    def _azimuth(self, kind: str) -> float | None:
        stated = self._sensor(kind).option("AZM")
        return self.header.angle(f"AZM of {kind.upper()}", stated, angles.azimuth)

    def _read_site(self) -> None:
        head, info = self._head, self._info
        self.header.describe(
            name=head.option("DATAID"),
            operator=head.option("ACQBY"),
            survey=given(head.option("PROSPECT")) or head.option("SURVEY") or info.option("SURVEY"),
            location=given(head.option("LOC")) or info.option("SITENAME"),
            remote=info.option("REMOTESITE"),
        )
        self.header.time_dependence(head.option("SIGNCONVENTION", "SIGN_CONVENTION"))

    def _read_place(self) -> None:
        head, layout, header = self._head, self._layout, self.header
        datum = head.option("DATUM")
        header.place(head.option("LAT", "LATITUDE"), head.option("LONG", "LON", "LONGITUDE"), datum)
        if header.station.latitude is None and header.station.longitude is None:
            header.place(layout.option("REFLAT"), layout.option("REFLONG", "REFLON"), datum)
            coil = self._sensor("hx")
            offset = np.hypot(coil.number("X") or 0, coil.number("Y") or 0)
            offset *= length_unit(layout.option("UNITS")) or 1
            if header.station.latitude is not None and offset > NEAR:
                header.note(
                    "The file's place is that of its reference point. That Hx stands "
                    f"{offset:.0f} m from it is not used."
                )
        if elevation := head.option("ELEV", "ELEVATION"):
            unit = head.option("UNITS")
            header.elevation(elevation, unit if length_unit(unit) else "")
        elif layout.option("REFELEV").strip("0.E+"):  # 0 is written for want of one
            header.elevation(layout.option("REFELEV"), given(layout.option("UNITS")))

    def _read_dates(self) -> None:
        """mtsift and Phoenix's editor have the times of day in INFO."""
        head, header = self._head, self.header
        ours = "".join(header.remarks("recorded")[:1]).split(" to ")
        phoenix = re.findall(r"(?:START-UP|END-TIME): *(\d{4}/\S+ - [\d:]+)", self._info.text)
        days = [head.option("ACQDATE"), head.option("ENDDATE")]
        start, end = next(times for times in (ours, phoenix, days) if len(times) == 2)
        header.dates(start, end, [head.option("FILEDATE")])

    def _north(self) -> float:
        head, header = self._head, self.header
        remarked = re.search(
            r"(?i)\bDECL(?:INATION)?[ \t]*[:=][ \t]*(\S+( [EW]\b)?)", self._info.text
        )
        stated = head.option("DECLINATION", "DECLINATION.VALUE", "DECL")
        stated = given(stated) or (remarked[1] if remarked else "")
        east = header.declination(stated)
        frame = f"{head.option('COORDINATE_SYSTEM')} {self._layout.option('REFTYPE')}"
        return header.north("magnetic" in frame.lower(), east)

    def _unit(self) -> float | None:
        """By the standard, UNITS is the elevation's. mt-metadata writes the impedance's there."""
        in_info = self._info.option("TRANSFER_FUNCTION.UNITS", "IMPEDANCE_UNITS")
        for stated in filter(given, (self._head.option("UNITS"), in_info)):
            if unit := impedance_unit(stated):
                return unit
            if not length_unit(stated):
                self.header.not_used("unit", stated, "m and (mV/km)/nT are taken")
        return None
