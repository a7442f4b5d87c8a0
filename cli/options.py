"""The options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..core.support.errors import InputError
from .terminal import warn

if TYPE_CHECKING:
    from ..core.recipes.recipe import Recipe
    from ..data.readers import InputOptions
    from ..data.readers.site_files import SiteFiles

RecipeOption = Annotated[
    str,
    Option(
        metavar="NAME|FILE",
        help="auto, least-squares, robust, weckmann, platz, chen, smirnov or parnian; a TOML "
        "file; or an exported result, whose recipe is used again.",
    ),
]
KeepUnusableOption = Annotated[
    bool, Option("--keep-unusable", help="Also write values that have no usable signal.")
]
SchedulerOption = Annotated[
    str | None, Option(metavar="ADDRESS", help="Work on this dask.distributed scheduler.")
]
ThreadsOption = Annotated[
    int | None, Option(min=1, metavar="N", help="Threads to use; one for each core by default.")
]


def _text(metavar: str, help_: str) -> Any:
    return Option(metavar=metavar, help=help_)


@dataclass(frozen=True)
class Inputs:
    """The input options as they were typed."""

    sample_rate: Annotated[float | None, _text("HZ", "Where the files do not say.")] = None
    channels: Annotated[str | None, _text("hx,hy,hz,ex,ey", "A text file's columns.")] = None
    response: Annotated[
        list[str] | None, _text("CHANNEL=FILE", "A channel's response table; repeatable.")
    ] = None
    calibration: Annotated[Path | None, _text("DIR", "A folder of calibration files.")] = None
    station: Annotated[str | None, _text("ID", "The station in an archive, or a name.")] = None
    flip: Annotated[str | None, _text("CHANNELS", "Reverse these channels, as in ex,ey.")] = None
    azimuth: Annotated[
        list[str] | None, _text("CHANNEL=DEGREES", "A sensor's direction; repeatable.")
    ] = None
    declination: Annotated[float | None, _text("DEGREES", "Added to the azimuths.")] = None
    dipole: Annotated[
        list[str] | None, _text("CHANNEL=METRES", "A dipole's length; repeatable.")
    ] = None
    gain: Annotated[
        list[str] | None, _text("CHANNEL=FACTOR", "Divide a channel's numbers by it; repeatable.")
    ] = None
    unit: Annotated[
        list[str] | None, _text("CHANNEL=UNIT", "A channel's unit after its gain; repeatable.")
    ] = None
    date_order: Annotated[str | None, _text("dmy|mdy", "How to read 01/02/2024.")] = None
    remote: Annotated[list[Path] | None, _text("INPUT", "The remote reference's recording.")] = None
    remote_station: Annotated[str | None, _text("ID", "The remote station in an archive.")] = None

    def __post_init__(self) -> None:
        if self.remote and len(self.remote) > 1:
            warn(f"One remote is used, the last that --remote names: {self.remote[-1]}.")

    def options(self) -> "InputOptions":
        """Those of the local station."""
        from ..data.readers.site_files import checked_options

        return checked_options(
            sample_rate=self.sample_rate,
            channels=_listed(self.channels) or None,
            responses=_pairs("--response", self.response),
            calibration=self.calibration,
            station=self.station,
            flip=_listed(self.flip),
            azimuths=_pairs("--azimuth", self.azimuth),
            declination=self.declination,
            dipoles=_pairs("--dipole", self.dipole),
            gains=_pairs("--gain", self.gain),
            units=_pairs("--unit", self.unit),
            date_order=self.date_order,
        )

    def files(self, path: Path) -> "SiteFiles":
        from ..data.readers.site_files import SiteFiles

        remote = self.remote[-1] if self.remote else None
        return SiteFiles(path, self.options(), remote, self.remote_station)


def named_recipe(source: str) -> "Recipe":
    from ..data.recipe_files import read_recipe

    recipe, notes = read_recipe(source)
    for note in notes:
        warn(note)
    return recipe


def with_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Offer each field of Inputs as an option, and pass them together as `inputs`."""
    own = inspect.signature(command).parameters
    shared = inspect.signature(Inputs).parameters

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        command(inputs=Inputs(**{name: arguments.pop(name) for name in shared}), **arguments)

    offered = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for parameter in (*own.values(), *shared.values())
        if parameter.name != "inputs"
    ]
    wrapper.__signature__ = inspect.Signature(offered)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in offered}
    return wrapper


def _listed(text: str | None) -> tuple[str, ...]:
    return tuple((text or "").replace(",", " ").split())


def _pairs(flag: str, given: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in given or ():
        channel, _, value = item.partition("=")
        channel = channel.strip().lower()
        if not (channel and value):
            raise InputError(f"{flag} takes a channel, '=' and its value, not '{item}'.")
        if channel in pairs:
            raise InputError(f"{flag} names {channel} twice. Give each channel once.")
        pairs[channel] = value
    return pairs
