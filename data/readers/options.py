"""What a user says about a recording where its files do not."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError

from ...core.support.errors import InputError
from ...core.support.settings import Settings, explain

_ALIASES = {
    "hx": "bx h1 b1 hn bn magx", "hy": "by h2 b2 he be magy", "hz": "bz h3 b3 magz",
    "ex": "e1 en", "ey": "e2 ee",
}  # fmt: skip
_CHANNEL_OF = {alias: name for name, more in _ALIASES.items() for alias in (name, *more.split())}
REMOTE_MARK = "remote|reference|rem|ref|rr|r"
_REMOTE_NAME = re.compile(
    rf"(?:{REMOTE_MARK})[hb]?([xy])|[hb](?:{REMOTE_MARK})([xy])|[hb]([xy])(?:{REMOTE_MARK})"
)


def channel_named(name: str) -> str | None:
    return _CHANNEL_OF.get(name.strip().lower())


def remote_channel_named(name: str) -> str | None:
    """hx or hy, for a remote's name of it, such as hrx, rx, rrhx or hx_remote."""
    found = _REMOTE_NAME.fullmatch(re.sub(r"[\s_-]", "", name.lower()))
    return "h" + next(filter(None, found.groups())) if found else None


def run_names(text: str) -> list[str]:
    """From a list as it is typed. A name may hold blanks."""
    return [name.strip() for name in re.split("[,;]", text) if name.strip()]


def _canonical(name: Any) -> Any:
    return (channel_named(name) or name) if isinstance(name, str) else name


ChannelName = Annotated[Literal["hx", "hy", "hz", "ex", "ey"], BeforeValidator(_canonical)]


def _not_zero(gain: float) -> float:
    if not gain:
        raise ValueError("a gain of 0 cannot be undone")
    return gain


def _two(pair: tuple[str, str]) -> tuple[str, str]:
    if pair[0] == pair[1]:
        raise ValueError("name two channels that differ")
    return pair


class InputOptions(Settings):
    """A station's set-up: the same for flags, a row of the field sheet, Python and the page."""

    sample_rate: float | None = Field(None, gt=0, description="Samples a second.")
    channels: tuple[str, ...] | None = Field(
        None,
        description="A text file's columns in order, such as time,hx,hy,hz,ex,ey; - skips one.",
    )
    responses: dict[ChannelName, Path] = Field(
        {}, description="For a channel, the file with its sensor's response."
    )
    calibration: Path | None = Field(None, description="A folder with the coils' calibrations.")
    station: str | None = Field(None, description="The station in an archive, or a name to give.")
    use: dict[ChannelName, Annotated[str, Field(min_length=1, max_length=200)]] = Field(
        {}, description="For a channel, the files' own name of the sensor to use, such as e3."
    )
    omit: tuple[ChannelName, ...] = Field((), description="Channels to leave out.")
    omit_runs: tuple[Annotated[str, Field(min_length=1, max_length=200)], ...] = Field(
        (), description="Runs to leave out: by name, by file, or all at a rate such as 8Hz."
    )
    flip: tuple[ChannelName, ...] = Field((), description="Channels whose sign is reversed.")
    azimuths: dict[ChannelName, float] = Field(
        {}, description="For a sensor, its direction in degrees east of north."
    )
    declination: float | None = Field(
        None, ge=-180, le=180, description="Degrees east, added to the sensors' azimuths."
    )
    dipoles: dict[Literal["ex", "ey"], Annotated[float, Field(gt=0)]] = Field(
        {}, description="For a dipole that was recorded in volts, its length in metres."
    )
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="How to read 01/02/2024.")
    gains: dict[ChannelName, Annotated[float, AfterValidator(_not_zero)]] = Field(
        {}, description="For a channel, what to divide its numbers by, as counts for each mV."
    )
    units: dict[ChannelName, Annotated[str, Field(min_length=1)]] = Field(
        {}, description="For a channel, its unit once divided by the gain, such as mV or pT."
    )

    swap: tuple[Annotated[tuple[ChannelName, ChannelName], AfterValidator(_two)], ...] = Field(
        (), description="Pairs of channels whose cables were exchanged."
    )
    clock_offset: float = Field(
        0.0, ge=-1e9, le=1e9, description="Seconds by which the clock is ahead at the first sample."
    )
    clock_drift: float = Field(
        0.0, ge=-1e5, le=1e5, description="Microseconds that the clock gains in a second."
    )
    latitude: float | None = Field(None, ge=-90, le=90, description="Degrees north.")
    longitude: float | None = Field(None, ge=-180, le=360, description="Degrees east.")
    elevation: float | None = Field(None, ge=-12000, le=9000, description="In metres.")
    header: dict[
        Literal["operator", "survey", "location"], Annotated[str, Field(max_length=200)]
    ] = Field({}, description="Who recorded it, for which survey, and where: for the exports.")

    def unit(self, channel: str) -> str:
        return next((unit for name, unit in self.units.items() if name == channel), "")

    def response(self, channel: str) -> Path | None:
        return next((file for name, file in self.responses.items() if name == channel), None)

    def with_paths(self, change: Callable[[Path], Path]) -> "InputOptions":
        paths = {
            "responses": {name: change(file) for name, file in self.responses.items()},
            "calibration": self.calibration and change(self.calibration),
        }
        return self.model_copy(update=paths)

    def updated(self, changes: dict[str, Any]) -> "InputOptions":
        """With these values; a table by channel adds to the one that is there."""
        own = self.model_dump(exclude_defaults=True)
        merged = {k: own.get(k, {}) | v if isinstance(v, dict) else v for k, v in changes.items()}
        return checked_options(**own | merged)

    def calibrates(self, channel: str) -> bool:
        """Whether the user has said anything of the way from the field to its numbers."""
        return channel in {*self.responses, *self.dipoles, *self.gains, *self.units}

    def dipole(self, channel: str) -> float | None:
        return next((metres for name, metres in self.dipoles.items() if name == channel), None)


def checked_options(**values: Any) -> InputOptions:
    try:
        return InputOptions(**values)
    except ValidationError as error:
        raise InputError(explain(error, InputOptions)) from None
