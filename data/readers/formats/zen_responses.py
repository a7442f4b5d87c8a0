"""A Zen's channels, from its own files or from an archive that was made of them."""

from collections.abc import Iterator

from ....core.support.errors import InputError, Setting
from ...calibrations import zonge
from ...calibrations.sensors import dipole_stages
from ..missing_options import unknown_stage
from ..options import InputOptions
from ..responses import Calibration, outdated, unconfirmed, voltage_sensor
from ..statements import Statement


def stages(
    head: bytes, board: zonge.Board, metres: float, serial: str, options: InputOptions, name: str
) -> Calibration:
    """`head` is the top of the file."""
    own: Calibration = ()
    if name[0] == "e" and (length := options.dipole(name) or metres) > 0:
        own = dipole_stages(name, length, "mV")
        if length != metres > 0:
            text = f"the header's length of {metres:g} m gives way to the one that was given."
            yield Statement("units", name, text)
    elif name[0] == "h" and name not in options.responses:
        own = _coil(head, name)
    has_table = name in options.responses
    yield from own if own and not has_table else voltage_sensor(name, "mV", serial, options)
    yield board.stage
    if own or has_table:
        yield from outdated_scale(options, name)
        if unit := options.unit(name):
            why = " is not used. Z3D files are now read in their true units: take it away."
            yield outdated(Setting("units", {name: unit}), why)
    for doubt in board.doubts:
        yield unconfirmed(name, f"the scale is unconfirmed: {doubt}.", warns=True)
    yield sign_doubt(name)


def _coil(head: bytes, name: str) -> Calibration:
    try:
        table = zonge.read_coil(head)
    except InputError as error:
        advice = ("Give ", Setting("responses", {name: ...}), " in mV for each nT.")
        return [unknown_stage(f"{name} has no calibration: {error}", *advice)]
    return [table, *gaps_in(table, name)] if table else []


def gaps_in(table: zonge.CoilTable, name: str) -> Iterator[Statement]:
    for low, high in table.gaps:
        yield unconfirmed(
            name,
            f"the coil's table has no rows between {low:.3g} and {high:.3g} Hz, so there is no "
            "estimate there. Give ",
            *(Setting("responses"), " in mV for each nT."),
            warns=True,
        )


def outdated_scale(options: InputOptions, name: str) -> Iterator[Statement]:
    for channel, gain in options.gains.items():
        if channel == name:
            yield outdated(
                "Releases up to 0.2.0 read a Zen's volts as mV, and left its gain in. If ",
                Setting("gains", {name: gain}),
                " was given to correct that, it is now wrong: take it away.",
            )


def sign_doubt(name: str) -> Statement:
    """mt-io reverses nothing. The vendor's program computes no impedance, so it does not tell."""
    return unconfirmed(name, "a Zen's signs are taken as recorded, by one source alone.")
