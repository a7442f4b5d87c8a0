"""Making a recording of all that a reader handed over, alike for every format."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ....core.recording.run_names import in_words, named_runs
from ....core.recording.runs import CHANNELS, ArraySamples, Channel, Recording, Run, Station
from ....core.recording.statements import Statement, gathered
from ....core.support.errors import InputError, Lack, Message, MissingOption, Setting
from ..missing_options import lacks_in, lacks_of
from ..options import InputOptions
from ..samples import Piece, assemble_runs
from .channels import doubts_of_flips, doubts_of_layout, stated_channel
from .header import Header
from .health import health_of
from .kinds import DamagedRun, Sensor, Series, Stated
from .omitted_runs import OmittedRuns
from .roles import Role, Roles


def recording_of(
    station: Station,
    stated: Iterable[Stated],
    options: InputOptions,
    said: list[Statement],
    notes: list[str],
) -> Recording:
    """`said` and `notes` are what there is to say so far."""
    items = list(stated)
    omitted = OmittedRuns(options.omit_runs)
    omitted.require_sound(item for item in items if isinstance(item, DamagedRun))
    series = omitted.kept_series([item for item in items if isinstance(item, Series)])
    series, beside = _local_and_remote(series, options, said)
    said += (item for item in items if isinstance(item, Statement))
    for each in series:
        Run.require_rate(each.sample_rate)
    lacks = [item for item in items if isinstance(item, Lack)]
    if lacks and not series:
        raise MissingOption(*lacks)
    roles = Roles(series, options)
    said += roles.statements
    serving = _wanted(roles.of, options, said)
    channels = _channels(serving, series, omitted, options, said)
    if lacks := [*lacks, *roles.lacks]:
        raise MissingOption(*lacks, *lacks_in((serving[s].channel, c) for s, c in channels.items()))
    series = [each for each in series if each.sensor in channels]
    if not series:
        labels = ", ".join(dict.fromkeys(i.sensor.label for i in items if isinstance(i, Series)))
        raise InputError(f"it gives none of {', '.join(CHANNELS)} (found: {labels or 'nothing'}).")
    if len({each.dated for each in series}) > 1:
        raise InputError("only some of its files have dates. Give all a time column, or none.")
    said += (*_miscounted(series), *doubts_of_layout(serving, options))
    said += doubts_of_flips(serving, options)
    remote = _remote_of(station, beside, options, said) if beside else None
    said += omitted.statements
    # Last, since calibrating a channel reads fields too.
    said += (s for item in items if isinstance(item, Header) for s in item.unread())
    dated = series[0].dated
    pieces = [
        Piece(
            serving[each.sensor].channel,
            each.sample_rate,
            replace(channels[each.sensor], samples=each.samples, start_ns=each.start_ns),
            each.run,
        )
        for each in series
    ]
    runs, statements = omitted.kept_runs(named_runs(assemble_runs(pieces, notes))), gathered(said)
    warnings = (*notes, *(statement.message for statement in statements if statement.warns))
    if options.omit_runs:
        series = [each for each in series if any(_is_in(each, run) for run in runs)]
    health = health_of((serving[each.sensor].channel, each) for each in series)
    return Recording(
        station, runs, dated, warnings, statements=statements, inputs=roles.inputs,
        remote=remote, omitted_runs=options.omit_runs, health=health,
    )  # fmt: skip


def _is_in(series: Series, run: Run) -> bool:
    middle = (series.start_ns + series.end_ns) // 2
    return math.isclose(series.sample_rate, run.sample_rate) and run.start_ns <= middle < run.end_ns


def _local_and_remote(
    series: list[Series], options: InputOptions, said: list[Statement]
) -> tuple[list[Series], list[Series]]:
    """Coils that are named as a remote's are the station's own if it has nothing else."""
    chosen = {label.strip().lower() for label in options.use.values()}
    local, beside = list[Series](), list[Series]()
    for each in series:
        is_remote = each.sensor.remote and each.sensor.label.lower() not in chosen
        (beside if is_remote else local).append(each)
    if not local:
        return beside, []
    if {each.sensor.axis for each in beside} == {"x", "y"}:
        return local, beside
    text = "not used: a remote reference needs both of its horizontal coils."
    said += (Statement("channels", each.sensor.label, text, warns=True) for each in beside)
    return local, []


def _remote_of(
    station: Station, series: list[Series], options: InputOptions, said: list[Statement]
) -> Recording | None:
    """It borrows the calibration that is given for the local coils, and none of their faults."""
    labels = ", ".join(dict.fromkeys(each.sensor.label for each in series))
    own = Station(f"{station.name} remote", declination=station.declination)
    try:
        remote = recording_of(own, series, options.changed(use={}, omit=(), omit_runs=()), [], [])
        if lacks := lacks_of(remote):
            raise MissingOption(*lacks)
    except MissingOption as error:
        text = f"not used as a remote reference, since its {error.lacks[0].cause}"
        said.append(Statement("channels", labels, text, warns=True))
        return None
    said.append(Statement("channels", labels, "Hx and Hy of a remote reference.", used=True))
    return replace(remote, notes=())


def _wanted(
    roles: dict[Sensor, Role], options: InputOptions, said: list[Statement]
) -> dict[Sensor, Role]:
    """One that is left out stays for now if a swap needs its samples."""
    there = {role.channel for role in roles.values()}
    said += (Statement("channels", n, "left out, as asked.") for n in options.omit if n in there)
    gone = set(options.omit) - {name for pair in options.swap for name in pair}
    return {sensor: role for sensor, role in roles.items() if role.channel not in gone}


def _channels(
    roles: dict[Sensor, Role], series: Sequence[Series], omitted: OmittedRuns,
    options: InputOptions, said: list[Statement],
) -> dict[Sensor, Channel]:  # fmt: skip
    run_of = {each.sensor: each.run for each in series}

    def made(wanted: set[Sensor]) -> tuple[dict[Sensor, Channel], list[Statement]]:
        own: list[Statement] = []
        channels = {}
        names = {roles[sensor].channel for sensor in wanted} - set(options.omit)
        for sensor in (sensor for sensor in roles if sensor in wanted):
            role, coils = roles[sensor], {"hx", "hy", "hz"} <= names
            if role.channel in options.omit:
                channels[sensor] = Channel(ArraySamples(()))
                continue
            try:
                channels[sensor] = stated_channel(sensor, role, coils, options, own)
            except InputError as error:
                if isinstance(error, MissingOption) or len(set(run_of.values())) == 1:
                    raise
                raise omitted.fault_in(run_of[sensor], error) from None
        return channels, own

    channels, own = made(set(roles))
    lacking = {s: lack for s, c in channels.items() for lack in lacks_in([("hz", c)])}
    names = {role.channel for role in roles.values()}
    asked_for = options.calibrates("hz") or any("hz" in p for p in (*options.swap, options.flip))
    if {roles[s].channel for s in lacking} == {"hz"} and names & {"ex", "ey"} and not asked_for:
        channels, own = made(set(roles) - set(lacking))  # the impedance needs no Hz
        lack, where = next(iter(lacking.values())), ", so there is no tipper"
        if any(roles[sensor].channel == "hz" for sensor in channels):
            runs = [run_of[sensor] for sensor in lacking]
            where = f" of {in_words(runs) if all(runs) else 'those runs'}"
        text = Message(
            f"{lack.cause} It is left out{where}. ",
            *(lack.advice, " To do without, give ", Setting("omit", ["hz"]), "."),
        )
        own.append(Statement("channels", "", text, warns=True))
    said += own
    return channels


def _miscounted(series: Sequence[Series]) -> Iterator[Statement]:
    for each in series:
        if each.claimed not in (0, held := len(each.samples)):
            text = f"claims {each.claimed} samples but holds {held}; those are used."
            if held < each.claimed:
                text += " If the rest are missing inside it, the later samples have wrong times."
            yield Statement("timing", each.source, text, warns=True)
