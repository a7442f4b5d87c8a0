"""Making a recording of all that a reader handed over, alike for every format."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ....core.recording.runs import CHANNELS, ArraySamples, Channel, Recording, Run, Station
from ....core.recording.statements import Statement, gathered
from ....core.support.errors import InputError, Lack, MissingOption
from ....core.support.messages import Message, Setting
from ..lacks import lacks_in
from ..options import InputOptions
from ..samples import Piece, assemble_runs
from .channels import doubts_of_flips, doubts_of_layout, stated_channel
from .header import Header
from .kinds import Sensor, Series, Stated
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
    series = [item for item in items if isinstance(item, Series)]
    said += (item for item in items if isinstance(item, Statement))
    for each in series:
        Run.require_rate(each.sample_rate)
    lacks = [item for item in items if isinstance(item, Lack)]
    if lacks and not series:
        raise MissingOption(*lacks)
    roles = Roles(series, options)
    said += roles.statements
    serving = _wanted(roles.of, options, said)
    channels = _channels(serving, options, said)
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
    # Last, since calibrating a channel reads fields too.
    said += (s for item in items if isinstance(item, Header) for s in item.unread())
    pieces = [
        Piece(
            serving[each.sensor].channel,
            each.sample_rate,
            replace(channels[each.sensor], samples=each.samples, start_ns=each.start_ns),
            each.run,
        )
        for each in series
    ]
    runs, statements = assemble_runs(pieces, notes), gathered(said)
    warnings = (*notes, *(statement.message for statement in statements if statement.warns))
    return Recording(
        station, runs, series[0].dated, warnings, statements=statements, inputs=roles.inputs
    )


def _wanted(
    roles: dict[Sensor, Role], options: InputOptions, said: list[Statement]
) -> dict[Sensor, Role]:
    """One that is left out stays for now if a swap needs its samples."""
    there = {role.channel for role in roles.values()}
    said += (Statement("channels", n, "left out, as asked.") for n in options.omit if n in there)
    gone = set(options.omit) - {name for pair in options.swap for name in pair}
    return {sensor: role for sensor, role in roles.items() if role.channel not in gone}


def _channels(
    roles: dict[Sensor, Role], options: InputOptions, said: list[Statement]
) -> dict[Sensor, Channel]:
    names = {role.channel for role in roles.values()}

    def made(wanted: set[str]) -> tuple[dict[Sensor, Channel], list[Statement]]:
        own: list[Statement] = []
        coils = {"hx", "hy", "hz"} <= wanted - set(options.omit)
        return {
            sensor: Channel(ArraySamples(()))
            if role.channel in options.omit
            else stated_channel(sensor, role, coils, options, own)
            for sensor, role in roles.items()
            if role.channel in wanted
        }, own

    channels, own = made(names)
    lacking = {
        roles[s].channel: lack for s, c in channels.items() for lack in lacks_in([("hz", c)])
    }
    asked_for = options.calibrates("hz") or any("hz" in p for p in (*options.swap, options.flip))
    if set(lacking) == {"hz"} and names & {"ex", "ey"} and not asked_for:
        channels, own = made(names - {"hz"})  # the impedance needs no Hz
        text = Message(
            f"{lacking['hz'].cause} It is left out, so there is no tipper. ",
            *(lacking["hz"].advice, " To do without, give ", Setting("omit", ["hz"]), "."),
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
