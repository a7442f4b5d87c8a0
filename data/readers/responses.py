"""The way from the field to a channel's numbers, where the user's options have to supply it."""

from collections.abc import Iterable

from ...core.recording.response import Gain, Stage
from ...core.recording.statements import Statement
from ...core.support.errors import Message, Setting, joined
from ..calibrations.sensors import dipole_stages, given_response, read_response
from ..text.units import conversion, in_physical_units, physical_unit, uncalibrated
from .missing_options import Unknown, unknown_stage
from .options import InputOptions

POINTS_UP = Gain(name="the sensor points up", factor=-1.0)
# The stages from the field to a channel's numbers, and what there is to say of them.
Calibration = Iterable[Stage | Statement]


def unconfirmed(channel: str, *text: str | Setting, warns: bool = False) -> Statement:
    """Of a constant that has only one source, or whose sources disagree."""
    return Statement("unconfirmed", channel, Message(*text), used=True, warns=warns)


def outdated(*text: str | Setting) -> Statement:
    """Of a setting that an earlier release advised, or needed."""
    return Statement("outdated", "", Message(*text), used=True, warns=True)


def stated_stages(name: str, unit: str, options: InputOptions) -> tuple[Stage, ...]:
    """For numbers that come with a `unit` at most. `open_recording` adds the user's gain."""
    unit = options.unit(name) or unit
    if given := given_response(name, options.responses, unit or "recorded units"):
        return (given,)
    if metres := options.dipole(name):
        return dipole_stages(name, metres, unit)
    gain_alone = name in options.gains and name not in options.units
    if not unit or (gain_alone and not in_physical_units(unit, name)):
        return ()
    if in_physical_units(unit, name) is None:
        return (Unknown(name="sensor", lack=uncalibrated(name, unit)),)
    return conversion(unit, name)


def voltage_sensor(name: str, unit: str, serial: str, options: InputOptions) -> tuple[Stage, ...]:
    """Where the files calibrate only the logger, from a voltage in `unit`. Tables are in mV."""
    if path := options.response(name):
        return (read_response(path, name, unit, usual="mV"),)
    if options.calibrates(name):
        return stated_stages(name, unit, options)
    ways = [
        Setting(way, {name: ...}) for way in (["dipoles"] if name[0] == "e" else []) + ["responses"]
    ]
    sensor = f"sensor, serial number {serial}" if serial else "sensor"
    cause = f"{name} has no calibration for its {sensor}."
    scale = f" in mV for each {physical_unit(name)}."
    return (unknown_stage(cause, "Give ", joined(", or ", *ways), scale),)
