"""A message in the words of the terminal, which has flags, and of the page, which has fields."""

from pathlib import PurePath
from typing import Any

from ...core.support.errors import Aside, Key, Part, Setting, parts_of, worded
from .safe_text import readable

DECISIONS = {
    "keep": "Passes",
    "mend": "Fix the wiring or the set-up before judging it",
    "repeat": "Does not pass: worth recording again",
}
# Any other is the setting's own name, with hyphens.
_FLAGS = {
    "responses": "response",
    "azimuths": "azimuth",
    "dipoles": "dipole",
    "gains": "gain",
    "units": "unit",
}
# For the rest, a remote borrows what is given for the local station.
_REMOTE_FLAGS = ("station", "sample_rate", "clock")
# Any other is "the" and the setting's own name.
_FIELDS = {
    "channels": "the order of the columns",
    "responses": "the response",
    "calibration": "the calibration folder",
    "station": "the station's name",
    "dipoles": "the dipole length",
    "gains": "the gain",
    "units": "the unit",
    "azimuths": "the azimuth",
    "use": "the sensor",
    "omit": "the channels to leave out",
    "omit_runs": "the runs to leave out",
    "flip": "reversed polarity",
    "swap": "swapped cables",
    "remote": "a remote",
    "base": "a base station",
    "magnetic_from": "a neighbour for Hx and Hy",
    "keep_unusable": "keeping the values with no usable signal",
}


def for_terminal(message: str) -> str:
    def word(part: Part) -> str:
        if isinstance(part, Aside):
            return for_terminal(part.message)
        return _as_flag(part) if isinstance(part, Setting) else str(part)

    return readable(worded(parts_of(message), word, " "))


def for_page(message: str) -> str:
    """Also for reports and result files: with no flags, keys or folders."""
    text = ""
    for part in parts_of(message):
        if isinstance(part, Setting | Key):
            words = _as_field(part) if isinstance(part, Setting) else _key_in_words(part)
            begins = not text or text.rstrip().endswith(".")
            text += words[:1].upper() + words[1:] if begins else words
        elif not isinstance(part, Aside):
            text += (part.name or str(part)) if isinstance(part, PurePath) else part
    return readable(text)


def _as_flag(setting: Setting) -> str:
    name, value = setting.name, setting.value
    remote = "remote-" if setting.remote is not None and name in _REMOTE_FLAGS else ""
    flag = f"--{remote}{_FLAGS.get(name, name).replace('_', '-')}"
    if value is None or value is True:
        return flag
    if isinstance(value, dict):
        return " ".join(f"{flag} {key}={_typed(setting, item)}" for key, item in value.items())
    if name == "clock" and setting.remote:
        return f"{flag} {setting.remote}={_typed(setting, value)}"
    if name == "swap":
        return " ".join(f"{flag} {_typed(setting, pair)}" for pair in value)
    return f"{flag} {_typed(setting, value)}"


def _typed(setting: Setting, value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(_typed(setting, item) for item in value)
    if value is ...:
        return setting.placeholder
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _as_field(setting: Setting) -> str:
    def stated(value: Any) -> str:
        return (
            ""
            if value is None or value is ... or value is True
            else f" as {_typed(setting, value)}"
        )

    field = _FIELDS.get(setting.name, f"the {setting.name.replace('_', ' ')}")
    if isinstance(setting.value, dict):
        each = (f" of {name.capitalize()}{stated(value)}" for name, value in setting.value.items())
        return field + " and".join(each)
    return field + stated(setting.value)


def _key_in_words(key: Key) -> str:
    named = (step for step in key.steps if isinstance(step, str) and not step.startswith("["))
    return ", ".join(named).replace("_", " ")
