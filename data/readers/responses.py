"""The way from the field to a channel's numbers, where the user's options have to supply it."""

from ...core.recording.response import Gain, Stage
from ..calibrations.sensors import dipole_stages, given_response
from ..text.units import conversion, in_physical_units, uncalibrated
from .lacks import Unknown
from .options import InputOptions

POINTS_UP = Gain(name="the sensor points up", factor=-1.0)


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
