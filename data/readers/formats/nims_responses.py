"""A NIMS's channels, from its own files or from those that were made of them."""

from collections.abc import Iterator

from ....core.recording.response import Gain, Stage
from ....core.support.errors import Setting
from ...calibrations import nims
from ...calibrations.sensors import dipole_stages, read_response
from ..missing_options import unknown_dipole
from ..options import InputOptions
from ..responses import Calibration, outdated, unconfirmed
from ..statements import Statement

# A fluxgate's table is in mV, of which the logger is taken to count 100 for each volt.
_VOLT_A_NANOTESLA = Gain(name="nominal fluxgate", factor=1e-3, units_in="mV", units_out="nT")


def stages(socket: str, box: str, metres: float, options: InputOptions, name: str) -> Calibration:
    """Of what the file calls `socket`, which serves as the channel `name`."""
    given = options.response(name)
    if socket[0] == "h":
        if given:
            yield from (read_response(given, name, "mV"), _VOLT_A_NANOTESLA)
        else:
            yield nims.low_pass(socket)
    else:
        if given:
            yield read_response(given, name, "mV")
        elif (length := options.dipole(name) or metres) > 0:
            yield from dipole_stages(name, length, "mV")
            if length != metres > 0:
                text = f"the header's length of {metres:g} m gives way to the one that was given."
                yield Statement("units", name, text)
        else:
            yield unknown_dipole(name)
        yield nims.low_pass(socket)
        yield from high_pass(box, name)
        yield electric_doubt(name)
    yield from (nims.counts(socket), nims.delay(socket))
    if unit := options.unit(name):
        yield outdated(
            Setting("units", {name: unit}),
            " is not used. The earlier advice to give it for a NIMS is now wrong, as it applied "
            "the dipole's length twice: take it away, and any gain that made up for that.",
        )


def filters(socket: str, box: str, rate: float, name: str) -> Calibration:
    """What is still in samples that were only scaled to nT and mV/km."""
    yield from (nims.low_pass(socket), nims.delay(socket, rate, box))
    if socket[0] == "e":
        yield from high_pass(box, name)
    if rate not in (1, nims.RATE) and not nims.is_hp200(box, rate):
        text = f"at {rate:g} Hz, the delays of a NIMS are taken to be those at 8 Hz."
        yield unconfirmed(name, text)


def high_pass(box: str, name: str) -> Iterator[Stage | Statement]:
    yield from nims.high_pass(box)
    if not nims.is_serial(box):
        yield unconfirmed(
            name,
            f"the high-pass is unconfirmed, as '{box}' is not the serial number of a NIMS. That of "
            "most boxes is used. For 2106-1 to 2106-10, the phase is then 12 degrees off at "
            "10,000 s.",
            warns=True,
        )
    elif nims.is_backbone(box):
        yield unconfirmed(name, f"box {box} is taken to have no high-pass, by one source alone.")


def electric_doubt(name: str) -> Statement:
    """MTarchive and mt-io both reverse E, but have one author. Neither reads the gain."""
    return unconfirmed(
        name,
        "a NIMS is taken to record -E, by one source alone, and at its high gain. If it was set "
        "to low gain, the resistivity is too low.",
    )
