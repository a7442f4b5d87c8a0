"""What a reader hands over. It reports what its files say, and decides nothing."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, Literal, TypeVar

from ....core.recording.health import Reading
from ....core.recording.response import Gain, Stage
from ....core.recording.runs import Samples
from ....core.recording.statements import Statement
from ....core.support.errors import InputError, Lack
from ..options import channel_named, remote_channel_named
from .header import Header

Content = TypeVar("Content")
Frame = Literal["", "geographic", "geomagnetic", "local"]
_NUMBERED = re.compile(r"([ehb])\d{1,2}")


@dataclass(frozen=True)
class StatedSite:
    """Whatever is empty or None is not stated. So is a place of 0, 0, as from a GPS with no fix.

    `name` is the station's ID, and `entry` what it is chosen by if that is another. `title` is a
    name that a crew typed, and may have left from the last site. Files that differ in `keeper`,
    such as a network, are never one station. `frame` is the north that azimuths are from.
    """

    name: str = ""
    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None
    frame: Frame = ""
    declination: float | None = None
    entry: str = ""
    title: str = ""
    keeper: str = ""
    operator: str = ""
    survey: str = ""
    location: str = ""


@dataclass(frozen=True)
class Part(Generic[Content]):
    """A file, or a part of one, that is of one site.

    `content` is for its reader to go on from, and `notes` tell of damage that was found so far.
    """

    file: Path
    site: StatedSite
    content: Content
    notes: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Sensor:
    """One input of a logger, under the files' own `label`.

    `field` is e or h, or empty for anything else. `axis` is x, y or z where the files say so
    outright, and `usual` the one that its number stands for by custom. `tilt` is in degrees below
    the horizontal. A `spare` one is written whether or not anything was plugged in. A
    `remote` one is a coil of a remote reference, beside the local ones.

    `calibration` is given the channel that it turns out to be, and only if that is used. It yields
    the stages from the field to the numbers, and what there is to say of them. Without it, the
    numbers are in `unit`. `signs` are the format's own reversals, and `lead` the seconds by which
    a sample's true time is later than its stamp.
    """

    label: str
    field: str = ""
    axis: str = ""
    usual: str = ""
    azimuth: float | None = None
    tilt: float | None = None
    unit: str = ""
    calibration: Callable[[str], Iterable[Stage | Statement]] | None = None
    signs: tuple[Gain, ...] = ()
    lead: float = 0.0
    full_scale: float | None = None
    serial: str = ""
    spare: bool = False
    remote: bool = False

    @classmethod
    def named(cls, name: str, **stated: Any) -> "Sensor":
        """With what a name such as Bx or e2 tells, unless it is `stated` otherwise."""
        name = name.strip().lower()
        channel, numbered = channel_named(name) or "", _NUMBERED.fullmatch(name)
        told: dict[str, Any] = {"label": name, "field": channel[:1], "axis": channel[1:]}
        if numbered:
            told |= {"field": numbered[1].replace("b", "h"), "axis": "", "usual": channel[1:]}
        elif remote := remote_channel_named(name):
            told |= {"field": "h", "axis": remote[1], "remote": True}
        elif name == "ez":
            told |= {"field": "e", "axis": "z"}
        return cls(**told | stated)


@dataclass(frozen=True)
class Series:
    """One sensor's unbroken stretch. Without `dated`, its times count from no known moment.

    `claimed` is the number of samples that the header of `source` promises, if it does. Stretches
    of different named runs are not joined. `health` is what the logger recorded of this input, and
    of itself, for that time.
    """

    sensor: Sensor
    sample_rate: float
    start_ns: int
    samples: Samples
    source: str = ""
    claimed: int = 0
    run: str = ""
    dated: bool = True
    health: tuple[Reading, ...] = ()

    @property
    def end_ns(self) -> int:
        return self.start_ns + round(len(self.samples) / self.sample_rate * 1e9)


@dataclass(frozen=True)
class DamagedRun:
    """One that cannot be read, among others that may be."""

    name: str
    error: InputError


def frame_named(text: str) -> Frame:
    if "magnetic" in text.lower():
        return "geomagnetic"
    return "geographic" if re.search("(?i)geograph|true", text) else "local" if text else ""


# A Header stands for its fields that were not read, and a Lack for what only the user can say.
Stated = Series | Statement | Header | Lack | DamagedRun
