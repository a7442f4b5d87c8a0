"""The terminal's messages in the words of the page and the report: no flags, keys or paths."""

import re
from pathlib import Path

from . import wording

DECISIONS = {
    "keep": "Worth keeping",
    "mend": "Mend the wiring or the set-up before judging it",
    "repeat": "Less than a decade of good values: worth recording again",
}
# With `{}`, of the channel that the flag's value names.
_FLAGS = {
    "sample-rate": "the sample rate",
    "channels": "the order of the columns",
    "response": "the response{}",
    "calibration": "the calibration folder",
    "station": "the station's name",
    "remote-station": "the remote's name",
    "dipole": "the dipole length{}",
    "gain": "the gain{}",
    "unit": "the unit{}",
    "azimuth": "the azimuth{}",
    "declination": "the declination",
    "date-order": "the date order",
    "flip": "reversed polarity",
    "swap": "swapped cables",
    "remote": "a remote",
    "base": "a base station",
    "magnetic-from": "a neighbour for Hx and Hy",
    "keep-unusable": "keeping the values with no usable signal",
}
_FLAG = re.compile(
    rf"(?<![\w-])--({'|'.join(_FLAGS)})(?![\w-])"
    r"(?: (\w\w)=(?:[A-Z]+\b|([\w-]+(?:\.\d+)?))| (?:HZ|DIR|FILE|ID|INPUT)\b)?"
)
_REMOTE_CLOCK = re.compile(r": use --remote-clock \S+=(\S+?)(?:,\S+?)?\.(?=\s|$)")
# Where validation puts the setting that it means, such as `dipoles.ex.[key]: should be`.
_KEY = re.compile(
    r"(?:^|(?<=\. ))([a-z_]+(?:\.[\w-]+|\.?\[\w+\])*): (?=should|a gain|name two|\w+ \()"
)
_NAMED_SETTING = re.compile(r"\b(?:(?:shortest|longest)_period|periods_per_decade)\b")
_PATH_START = re.compile(r"(?<![\w.)/\]])(?:[A-Za-z]:\\|/)(?=[^\s/])")


def for_page(message: str) -> str:
    message = _REMOTE_CLOCK.sub(
        r": its clock is \1 s ahead.", _without_folders(wording.for_page(message))
    )
    message = _KEY.sub(_key_in_words, _FLAG.sub(_flag_in_words, message))
    message = _NAMED_SETTING.sub(lambda name: name[0].replace("_", " "), message)
    return re.sub(r" `mtsift recipe \w+` prints one to start from\.", "", message)


def _flag_in_words(flag: re.Match[str]) -> str:
    words = _FLAGS[flag[1]].format(f" of {flag[2].capitalize()}" if flag[2] else "")
    words += f" as {flag[3]}" if flag[3] else ""
    starts = not flag.start() or flag.string[: flag.start()].endswith(". ")
    return words[0].upper() + words[1:] if starts else words


def _key_in_words(key: re.Match[str]) -> str:
    parts = re.sub(r"\[\w+\]", "", key[1]).replace("_", " ").split(".")
    return f"{', '.join(filter(None, parts)).capitalize()}: "


def _is_folder(text: str) -> bool:
    try:
        return Path(text).is_dir()
    except (OSError, ValueError):
        return False


def _without_folders(message: str) -> str:
    """Of each absolute path, its last name. Folders that exist may have blanks in theirs."""
    for start in reversed([found.start() for found in _PATH_START.finditer(message)]):
        ends = [start + found.end() for found in re.finditer(r"[/\\]", message[start:])][1:]
        folders = [
            end for end in ends if " " not in message[start:end] or _is_folder(message[start:end])
        ]
        message = message[:start] + message[max(folders, default=start) :]
    return message
