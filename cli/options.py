"""The options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..core.support.errors import InputError
from .terminal import warn

if TYPE_CHECKING:
    from ..core.recipes.recipe import Recipe
    from ..data.readers import InputOptions
    from ..data.readers.site_files import Partner, SiteFiles

_CLOCK = ("clock_offset", "clock_drift")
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
SheetOption = Annotated[
    Path | None, Option(metavar="FILE", help="A field sheet, with each station's set-up.")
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
    use: Annotated[
        list[str] | None,
        _text("CHANNEL=NAME", "The files' sensor to use, as in ex=e3; repeatable."),
    ] = None
    omit: Annotated[str | None, _text("CHANNELS", "Leave these channels out, as in hz.")] = None
    omit_runs: Annotated[
        list[str] | None, _text("RUNS", "Leave these runs out, as info names them; repeatable.")
    ] = None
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
    swap: Annotated[
        list[str] | None, _text("CHANNEL,CHANNEL", "Two cables that were exchanged; repeatable.")
    ] = None
    clock: Annotated[
        str | None, _text("SECONDS[,PPM]", "How far the clock is ahead, and what it gains.")
    ] = None
    place: Annotated[str | None, _text("LAT,LON[,METRES]", "Where the station is.")] = None
    header: Annotated[
        list[str] | None, _text("FIELD=TEXT", "operator, survey or location; repeatable.")
    ] = None
    remote: Annotated[
        list[Path] | None, _text("INPUT", "A remote reference's recording; repeatable.")
    ] = None
    remote_station: Annotated[
        list[str] | None, _text("ID", "A remote station in an archive; repeatable.")
    ] = None
    remote_clock: Annotated[
        list[str] | None, _text("[NAME=]SECONDS[,PPM]", "As --clock, for a remote; repeatable.")
    ] = None
    remote_sample_rate: Annotated[
        float | None, _text("HZ", "Where the remotes' files do not say, and it is another.")
    ] = None
    magnetic_from: Annotated[
        Path | None, _text("INPUT", "The neighbour that gives Hx and Hy to a site without.")
    ] = None

    def options(self) -> "InputOptions":
        """Those of the local station."""
        from ..data.readers.options import checked_options, run_names

        return checked_options(
            sample_rate=self.sample_rate,
            channels=_listed(self.channels) or None,
            responses=_pairs("--response", self.response),
            calibration=self.calibration,
            station=self.station,
            use=_pairs("--use", self.use),
            omit=_listed(self.omit),
            omit_runs=[name for text in self.omit_runs or () for name in run_names(text)],
            flip=_listed(self.flip),
            azimuths=_pairs("--azimuth", self.azimuth),
            declination=self.declination,
            dipoles=_pairs("--dipole", self.dipole),
            gains=_pairs("--gain", self.gain),
            units=_pairs("--unit", self.unit),
            date_order=self.date_order,
            swap=[_listed(pair) for pair in self.swap or ()],
            header=_pairs("--header", self.header),
            **_numbers("--clock", self.clock, _CLOCK),
            **_numbers("--place", self.place, ("latitude", "longitude", "elevation"), least=2),
        )

    def files(self, path: Path) -> "SiteFiles":
        from ..data.readers.site_files import Partner, SiteFiles

        magnetic = Partner(self.magnetic_from) if self.magnetic_from else None
        files = SiteFiles(path, self.options(), self._remotes(path), magnetic)
        return replace(files, remotes=self._with_clocks(files))

    def stations(
        self, paths: list[Path], sheet: Path | None, survey: bool, output: Path
    ) -> list["SiteFiles"]:
        """Those of the inputs and of the sheet. With `survey`, a lone folder holds them."""
        from ..data.sheet.survey import gather_stations

        if not (paths or sheet):
            raise InputError("Name the recordings, or a field sheet with --sheet.")
        if not (sheet or survey):
            return [self.files(path) for path in paths]
        stations, notes = gather_stations(
            self.files([*paths, output][0]), paths, sheet, survey, output
        )
        for note in notes:
            warn(note)
        return stations

    def _remotes(self, local: Path) -> tuple["Partner", ...]:
        """Stations with no path of their own are in the one remote archive, or in the local one."""
        from ..data.readers.site_files import Partner

        paths, stations = self.remote or [], self.remote_station or []
        if stations and len(paths) < 2:
            paths = (paths or [local]) * len(stations)
        if stations and len(stations) != len(paths):
            raise InputError("Give one --remote-station for each --remote, or one archive for all.")
        changes = (("sample_rate", self.remote_sample_rate),) if self.remote_sample_rate else ()
        named = zip_longest(paths, stations)
        return tuple(dict.fromkeys(Partner(path, name, None, changes) for path, name in named))

    def _with_clocks(self, files: "SiteFiles") -> tuple["Partner", ...]:
        remotes = list(files.remotes)
        for text in self.remote_clock or ():
            name, _, numbers = text.rpartition("=")
            names = [files.open_partner(r)[0].station.name if name else "" for r in remotes]
            if names.count(name) != 1:
                listed = ", ".join(remote.station.name for remote in files.open_remotes())
                raise InputError(
                    f"--remote-clock {text} must name one of the remotes, as in NAME=18. "
                    f"They are: {listed or 'none'}."
                )
            at, clock = names.index(name), _numbers("--remote-clock", numbers, _CLOCK)
            remotes[at] = replace(remotes[at], changes=(*remotes[at].changes, *clock.items()))
        return tuple(remotes)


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


def _numbers(flag: str, text: str | None, names: tuple[str, ...], least: int = 1) -> dict[str, str]:
    numbers = _listed(text)
    if text is not None and not least <= len(numbers) <= len(names):
        raise InputError(
            f"{flag} takes {least} to {len(names)} numbers with commas between them, not '{text}'."
        )
    return dict(zip(names, numbers, strict=False))


def _pairs(flag: str, given: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in given or ():
        channel, _, value = item.partition("=")
        channel = channel.strip().lower()
        if not (channel and value):
            raise InputError(f"{flag} takes a name, '=' and its value, not '{item}'.")
        if channel in pairs:
            raise InputError(f"{flag} names {channel} twice. Give each once.")
        pairs[channel] = value
    return pairs
