"""The functions that a notebook calls."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal, Never

import xarray as xr

from .core.processing.event_cube import EventCube
from .core.processing.pairing import site_of
from .core.recipes.builtin import DEFAULT
from .core.recipes.recipe import Recipe
from .core.recording.runs import Recording
from .core.sounding.transfer_function import TransferFunction
from .core.support.errors import InputError
from .data import readers
from .data.readers.options import InputOptions, checked_options
from .data.recipe_files import load_recipe
from .data.running.cube_cache import uncached_cubes

EVENT_BYTES = 2**30  # of a cube's memory, so that another threshold repeats no statistic


def open_recording(
    path: str | Path,
    *,
    calibration: str | Path | None = None,
    responses: Mapping[str, str | Path] | None = None,
    sample_rate: float | None = None,
    channels: Sequence[str] | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    station: str | None = None,
    use: Mapping[str, str] | None = None,
    omit: Sequence[str] = (),
    omit_runs: Sequence[str] = (),
    units: Mapping[str, str] | None = None,
    gains: Mapping[str, float] | None = None,
    dipoles: Mapping[str, float] | None = None,
    azimuths: Mapping[str, float] | None = None,
    declination: float | None = None,
    flip: Sequence[str] = (),
    swap: Sequence[tuple[str, str]] = (),
    clock_offset: float = 0.0,
    clock_drift: float = 0.0,
    latitude: float | None = None,
    longitude: float | None = None,
    elevation: float | None = None,
    header: Mapping[str, str] | None = None,
    **misspelt: Never,
) -> Recording:
    """Open one station's recording. Its samples are read when needed, and never changed.

    Give only what the files do not say, or say wrongly. The channels are hx, hy, hz, ex and ey.

    Args:
        path: A file, or a logger's folder. The format is found from the content.
        calibration: A folder with the coils' calibrations.
        responses: By channel, a file with its sensor's response.
        sample_rate: In Hz, for a text file with no times.
        channels: A text file's columns in order; "time" names the times, and "-" skips one.
        date_order: How to read a date such as 01/02/2024.
        station: The one to take from an archive, or a name to give.
        use: By channel, the files' own name of the sensor to take, as in {"ex": "e3"}.
        omit: Channels to leave out.
        omit_runs: Runs to leave out: by name, by file, or all at a rate such as "8Hz".
        units: By channel, its unit once divided by the gain, such as "mV" or "pT".
        gains: By channel, what to divide its numbers by.
        dipoles: For ex and ey that were recorded in volts, their lengths in metres.
        azimuths: By channel, the sensor's direction in degrees east of north.
        declination: In degrees east. It is added to the azimuths.
        flip: Channels whose sign is reversed.
        swap: Pairs of channels whose cables were exchanged.
        clock_offset: Seconds by which the clock is ahead at the first sample.
        clock_drift: Microseconds that the clock gains in a second.
        latitude: In degrees north.
        longitude: In degrees east.
        elevation: In metres.
        header: The "operator", "survey" and "location" that result files name.
        misspelt: Any other is refused, with the nearest name.

    Raises:
        MtsiftError: If the files cannot be read. It names all the arguments that are missing.
    """
    given = locals()
    options = {name: given[name] for name in InputOptions.model_fields if given[name] is not None}
    return readers.open_recording(Path(path), checked_options(**options, **misspelt))


def event_cube(
    recording: Recording,
    recipe: Recipe | str | Path = DEFAULT,
    *,
    remote: Recording | Sequence[Recording] | None = None,
    base: Recording | None = None,
    magnetic_from: Recording | None = None,
) -> EventCube:
    """The events of a site, which are transformed once, and only when they are first needed.

    The arguments are those of `process`. The recipe gives the cleaning and the spectra.
    """
    return _cube(recording, recipe, remote, base, magnetic_from, EVENT_BYTES)


def process(
    recording: Recording,
    recipe: Recipe | str | Path = DEFAULT,
    *,
    remote: Recording | Sequence[Recording] | None = None,
    base: Recording | None = None,
    magnetic_from: Recording | None = None,
) -> TransferFunction:
    """Estimate the impedance, and the tipper if there is an hz.

    Args:
        recording: The local station.
        recipe: A Recipe, or whatever `load_recipe` takes.
        remote: The reference station, or a list of them.
        base: The station whose hx and hy are the inputs of an inter-station transfer function.
        magnetic_from: The station whose hx and hy stand in for the recording's.

    Returns:
        All values, also those with no usable signal: call `usable()` before modelling. No
        warnings are printed, so read its `findings` and `notes`.
    """
    return _cube(recording, recipe, remote, base, magnetic_from).process()


def event_statistics(
    recording: Recording,
    recipe: Recipe | str | Path = DEFAULT,
    *,
    remote: Recording | Sequence[Recording] | None = None,
    base: Recording | None = None,
    magnetic_from: Recording | None = None,
) -> xr.DataTree:
    """What is known of each event, or time window. The arguments are those of `process`.

    Returns:
        A Dataset for each sample rate and level of decimation, such as "8 Hz/level 3". It has
        every statistic and the final `weight` over (event, period, output), and `rejected_by`,
        which is 0 if the event is kept.
    """
    return _cube(recording, recipe, remote, base, magnetic_from).statistics()


def _cube(
    recording: Recording, recipe: Recipe | str | Path,
    remote: Recording | Sequence[Recording] | None, base: Recording | None,
    magnetic_from: Recording | None, event_bytes: float = 0,
) -> EventCube:  # fmt: skip
    remotes = list(remote) if isinstance(remote, Iterable) else [remote] if remote else []
    if not all(
        isinstance(one, Recording | None) for one in (recording, *remotes, base, magnetic_from)
    ):
        raise InputError("Give each station as a Recording. mtsift.open_recording(path) makes one.")
    own = recipe if isinstance(recipe, Recipe) else load_recipe(recipe)
    site = site_of(recording, remotes, base, magnetic_from)
    return EventCube(site, uncached_cubes, event_bytes, own, load_recipe)
