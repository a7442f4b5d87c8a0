"""From what is stated of a sensor to its channel: direction, tilt, sign, units, filters, timing."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ....core.recording.response import Delay, Response, Stage
from ....core.recording.runs import NOMINAL_AZIMUTH, ArraySamples, Channel
from ....core.recording.statements import Statement
from ....core.support.errors import InputError, Message, Setting
from ...calibrations.metronix import POLARITY as METRONIX_SIGN
from ..options import InputOptions
from ..responses import POINTS_UP, stated_stages
from .kinds import Sensor
from .orientation import STEEP, is_steep, tilt_of
from .roles import Role

LEVEL = 0.5  # degrees: no crew sets a sensor better
_NO_SAMPLES = ArraySamples(())


def stated_channel(
    sensor: Sensor, role: Role, has_three_coils: bool, options: InputOptions, said: list[Statement]
) -> Channel:
    """With no samples yet."""
    name = role.channel
    if not math.isfinite((sensor.azimuth or 0) + (sensor.tilt or 0)):
        raise InputError(f"the direction of {name} is not a number: the header must be damaged.")
    upward = name == "hz" and is_steep(sensor) and tilt_of(sensor) < 0
    stages: list[Stage] = [*([POINTS_UP] if upward else []), *sensor.signs]
    for item in (sensor.calibration or (lambda n: stated_stages(n, sensor.unit, options)))(name):
        if isinstance(item, Stage):
            stages.append(item)
        else:
            said.append(item)
    if sensor.lead:
        stages.append(Delay(name="the samples are centred off their stamps", seconds=-sensor.lead))
    said += _overruled(sensor, role, options)
    channel = Channel(
        _NO_SAMPLES, 0, Response(tuple(stages)), role.azimuth, sensor.full_scale, sensor.serial
    )
    return _tilted(channel, name, sensor, has_three_coils, said)


def _overruled(sensor: Sensor, role: Role, options: InputOptions) -> Iterator[Statement]:
    name = role.channel
    if name != "hz" and name in options.azimuths and role.azimuth is not None:
        text = (
            f"the files' azimuth of {role.azimuth:g} degrees gives way to the one that was given."
        )
        yield Statement("directions", name, text)
    elif name[1] == "y" and sensor.azimuth == 0 and role.azimuth is None:
        yield Statement("directions", name, "its azimuth of 0 is taken as one that was not set.")
    if sensor.unit and (name in options.responses or options.unit(name)):
        yield Statement("units", name, f"the files' unit, {sensor.unit}, gives way to the set-up.")


def _tilted(
    channel: Channel, name: str, sensor: Sensor, has_three_coils: bool, said: list[Statement]
) -> Channel:
    tilt, upright = tilt_of(sensor), name == "hz"
    off = abs(abs(tilt) - 90) if upright else abs(tilt)
    if upright and (not tilt or off <= LEVEL):  # 0 is also what an unset tilt is stored as
        return replace(channel, azimuth=None)
    if off <= LEVEL:
        return channel
    stated = f"tilted by {tilt:g} degrees from the horizontal"
    if name[0] == "h" and has_three_coils and off < STEEP:
        text = f"{stated}. That is undone with all three coils, but not for another station's use."
        said.append(Statement("tilt", name, text, used=True, warns=True))
        if upright and tilt < 0:  # it is reversed already
            return replace(channel, azimuth=(channel.azimuth or 0) + 180, tilt=-tilt)
        return replace(channel, tilt=tilt)
    text = f"{stated}, which is not corrected: it is taken as {'upright' if upright else 'level'}."
    said.append(Statement("tilt", name, text, warns=True))
    return channel


def doubts_of_layout(roles: Mapping[Sensor, Role], options: InputOptions) -> Iterator[Statement]:
    """Where one sensor is stated to be turned, and nothing is stated of the others."""
    azimuths = {role.channel: role.azimuth for role in roles.values()}
    given = {str(name): angle for name, angle in options.azimuths.items()}
    unstated = {name for name, angle in (azimuths | given).items() if angle is None}
    for x, others in (("ex", ("hx", "hy")), ("ex", ("ey",)), ("hx", ("hy",))):
        turn = azimuths.get(x)
        if turn and turn % 180 and x not in given and set(others) <= unstated:
            square = {name: turn + NOMINAL_AZIMUTH[name] for name in others}
            text = Message(
                f"no direction is stated, so none is taken as turned, though {x} lies at "
                f"{turn:g} degrees. If that is wrong, give ",
                *(Setting("azimuths", square), "."),
            )
            yield Statement("directions", ", ".join(others), text, warns=True)


def doubts_of_flips(roles: Mapping[Sensor, Role], options: InputOptions) -> Iterator[Statement]:
    """Earlier releases left Metronix's sign in, and advised a flip for it."""
    dipoles = {role.channel for sensor, role in roles.items() if METRONIX_SIGN in sensor.signs}
    flips = {str(name) for name in options.flip}
    if dipoles and flips - {"hz"}:
        coils = {role.channel for role in roles.values() if role.channel[0] == "h"}
        right = sorted(flips ^ (coils if {"hx", "hy"} <= flips else dipoles))
        text = Message(
            "Metronix's reversed E is now undone when the files are read. If ",
            Setting("flip", sorted(flips)),
            " was given to mend that, the flip is now wrong: ",
            *(("give ", Setting("flip", right), " instead.") if right else ("take it away.",)),
        )
        yield Statement("sign", "", text, used=True, warns=True)
