"""MTH5 0.1 and 0.2, through plain h5py: read-only, unlocked, and a slice at a time.

The attributes mean what mt-metadata's timeseries.Station, Run and Channel say they do.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from ....core.recording.health import (
    AC_VOLTAGE,
    BATTERY,
    CONTACT_RESISTANCE,
    DC_OFFSET,
    SATELLITES,
    Reading,
)
from ....core.recording.response import Gain, Stage
from ....core.recording.runs import Run, nanoseconds
from ....core.support.errors import InputError, Message, MissingOption, Setting
from ...calibrations import metronix
from ...calibrations.metronix import board_stages, is_board_filter
from ...calibrations.sensors import dipole_stages
from ...support.faults import reading
from ...text.units import in_volts
from ..base import Found, Reader
from ..missing_options import Unknown
from ..options import InputOptions
from ..responses import stated_stages
from ..statements import Header, Part, Sensor, Series, Stated, StatedSite, Statement, if_set
from ..statements.kinds import DamagedRun, frame_named
from .hdf5 import opened, refuse_outside_data, samples_of
from .mth5_filters import Chain, Filters, filters_in, listed_filters, stages_in_data
from .mth5_loggers import ArchivedChannel, Logger

_IDLE = (
    r"id|hdf5_reference|mth5_type|data_type|channel_(id|layout|number)|channels_\w+|run_list"
    r"|component|(provenance|fdsn|acquired_by|metadata_by|release_license)(\..*)?"
    r"|(positive|negative|ac|dc|contact_resistance|h_field_m..|sensor)\..*"
    r"|data_logger\.(?!timing_system\.drift).*|orientation\.(method|value)"
    r"|location\.(?!declination\.value).*|time_period\..*|sample_rate|type"
)
_FIELDS = {"electric": "e", "magnetic": "h"}


def _parts(found: Found, _: InputOptions) -> Iterator[Part[str]]:
    """Each station, with its group's name."""
    entries = set[str]()
    for path in found.files:
        with opened(path) as file:
            refuse_outside_data(file)
            surveys = (
                file["Experiment/Surveys"].values()
                if "Experiment" in file
                else [file.get("Survey")]
            )
            if None in surveys:
                raise InputError("it is HDF5, but not MTH5: it has no Survey or Experiment group.")
            for survey in surveys:
                prefix = survey.name.rpartition("/")[2] + "/" if len(surveys) > 1 else ""
                for name, group in survey.get("Stations", {}).items():
                    if hasattr(group, "keys"):
                        entry = (
                            (f"{path.stem}/" if prefix + name in entries else "") + prefix + name
                        )
                        entries.add(entry)
                        yield Part(path, _site(Header(name, group.attrs), name, entry), group.name)
    if not entries:
        raise InputError("it holds no station.")


def _site(header: Header, name: str, entry: str) -> StatedSite:
    return StatedSite(
        name,
        header.number("location.latitude"),
        header.number("location.longitude"),
        header.number("location.elevation"),
        frame_named(header.text("orientation.reference_frame")),
        header.number("location.declination.value"),
        entry,
        operator=header.text("acquired_by.author") or header.text("acquired_by.name"),
        location=header.text("geographic_name"),
    )


def _read(
    parts: Sequence[Part[str]], found: Found, options: InputOptions, notes: list[str]
) -> list[Stated]:
    stated: list[Stated] = []
    for part in parts:
        with opened(part.file) as file:
            group = file[part.content]
            filters = filters_in(part.file, group.parent.parent.name)
            header = Header("the station", group.attrs, _IDLE)
            _site(header, "", "")  # those fields were handed over with the part
            stated += header.unread()
            runs = {name: member for name, member in group.items() if hasattr(member, "keys")}
            for name, run in runs.items():
                try:
                    with reading(part.file, "MTH5 recording"):
                        stated += list(_of_run(part.file, run, filters, options, notes))
                except InputError as error:
                    if sum(map(_has_samples, runs.values())) < 2:
                        raise
                    stated.append(DamagedRun(name, error))
    return stated


def _has_samples(group: Any) -> bool:
    return any(getattr(member, "ndim", 0) == 1 for member in group.values())


def _of_run(
    path: Path, group: Any, filters: Filters, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    run, own = group.name.rpartition("/")[2], Header("a run", group.attrs, _IDLE)
    datasets = {k: d for k, d in group.items() if getattr(d, "ndim", 0) == 1 and len(d) > 1}
    headers = {key: Header(key, dataset.attrs, _IDLE) for key, dataset in datasets.items()}
    logger = _metronix_logger(own, list(headers.values()))
    for key, header in headers.items():
        field = Sensor.named(key).field or _FIELDS.get(header.text("type").lower(), "")
        if not (field or key.lower() in map(str.lower, options.use.values())):
            yield Statement("channels", key, "not used, as no channel of MT.")
            continue
        samples, rate = samples_of(path, datasets[key]), float(header["sample_rate"])
        Run.require_rate(rate)
        serial, metres = header.text("sensor.id"), header.number("dipole_length")
        chain = Chain(header.text("units"), listed_filters(header), serial, samples)
        boards: Sequence[Stage] = ()
        if logger:
            ohm = header.number("contact_resistance.start") or 0.0
            chain, boards = _with_boards(chain, filters, field, rate, logger, ohm)
        reverse = bool(logger) and field == "e" and not _is_reversed(chain, filters)
        as_listed = partial(_stages, chain, filters, metres, boards, options, notes)
        sensor = Sensor.named(
            key,
            field=field,
            azimuth=_untranslated(header, "azimuth"),
            tilt=_untranslated(header, "tilt"),
            unit=chain.unit,
            calibration=ArchivedChannel(
                Logger.of(own), key, rate, chain, filters, options, as_listed
            ),
            signs=(metronix.POLARITY,) if reverse else (),
            serial=serial,
        )
        start, end = (header.text(f"time_period.{which}") for which in ("start", "end"))
        spanned = round((_time(end) - _time(start)) * rate / 1e9) + 1 if end else 0
        claimed = spanned if spanned > len(samples) + max(2, rate) else 0
        source, health = f"{run}/{key}", _health(own, header)
        yield Series(sensor, rate, _time(start), samples, source, claimed, run, health=health)
        yield from header.unread()
    yield from own.unread()


def _health(run: Header, channel: Header) -> tuple[Reading, ...]:
    """In ohms and volts, at the run's start and end."""

    def ends(header: Header, name: str) -> list[str]:
        return [header.text(f"{name}.{end}") for end in ("start", "end")]

    return (
        *if_set(CONTACT_RESISTANCE, *ends(channel, "contact_resistance")),
        *if_set(DC_OFFSET, *ends(channel, "dc")),
        *if_set(AC_VOLTAGE, *ends(channel, "ac")),
        *if_set(SATELLITES, run.text("data_logger.timing_system.n_satellites")),
        *if_set(BATTERY, *ends(run, "data_logger.power_source.voltage")),
    )


def _untranslated(header: Header, angle: str) -> float | None:
    """A translated angle that is another stays unread: the samples may be along either."""
    measured, translated = header.number(f"measurement_{angle}"), f"translated_{angle}"
    if translated in header and header.number(translated) not in (None, 0, measured):
        header.put_back(translated)
    return measured


def _metronix_logger(run: Header, channels: Sequence[Header]) -> str:
    """Its name, if the run is from one. mt-io copies its E unchanged, and mth5 may drop its name.

    The vendor's coils alone say nothing, as they serve other loggers too.
    """
    logger = f"{run.text('data_logger.manufacturer')} {run.text('data_logger.model')}"
    if re.search(r"(?i)metronix|\bADU\W?\d", logger):
        return logger
    coils = any("metronix" in header.text("sensor.manufacturer").lower() for header in channels)
    names = (name for header in channels for name, _ in listed_filters(header))
    return "ADU" if coils and any(is_board_filter(n) or "_chopper_" in n for n in names) else ""


def _with_boards(
    chain: Chain, filters: Filters, field: str, rate: float, logger: str, ohm: float
) -> tuple[Chain, Sequence[Stage]]:
    """Such an archive lists the logger's filters by name alone."""
    bare = [name for name, _ in chain.listed if is_board_filter(name) and not filters(name)]
    stages = board_stages(field, rate, logger, [name.upper() for name in bare], ohm) if bare else ()
    rest = [(name, applied) for name, applied in chain.listed if name not in bare]
    return chain._replace(listed=rest), stages


def _is_reversed(chain: Chain, filters: Filters) -> bool:
    """Whether the archive's maker has put the sign in already."""
    stages = (filters(name) for name, _ in chain.listed)
    return sum(isinstance(stage, Gain) and stage.factor < 0 for stage in stages) % 2 == 1


def _stages(
    chain: Chain,
    filters: Filters,
    metres: float | None,
    boards: Sequence[Stage],
    options: InputOptions,
    notes: list[str],
    name: str,
) -> Iterator[Stage | Statement]:
    if name not in {*options.responses, *options.units}:
        try:
            stages = stages_in_data(chain, filters, name, notes)
        except MissingOption as error:
            if not options.calibrates(name):
                if metres and name[0] == "e" and in_volts(chain.unit) and not chain.listed:
                    yield from (*dipole_stages(name, metres, chain.unit), *boards)
                else:
                    yield from (Unknown(name="sensor", lack=lack) for lack in error.lacks)
                return
        else:
            if options.dipole(name):
                why = f" is not used for {name}: the archive calibrates it."
                notes.append(Message(Setting("dipoles"), why))
            if metres:
                yield Statement("units", name, "its length is not needed: it is calibrated.")
            yield from (*stages, *boards)
            return
    if chain.listed:
        yield Statement("filters", name, "the archive's filters give way to the set-up.")
    yield from stated_stages(name, chain.unit, options)


def _time(text: str) -> int:
    """datetime stops at microseconds, and a fast logger needs the rest."""
    digits = text.partition(".")[2].split("+")[0].split("-")[0].rstrip("Z")
    return nanoseconds(datetime.fromisoformat(text)) + int(digits[6:9].ljust(3, "0"))


READER = Reader(
    "MTH5",
    lambda _, head: head.startswith(b"\x89HDF\r\n"),
    _parts,
    _read,
    takes=("dipoles", "units"),
    is_archive=True,
)
