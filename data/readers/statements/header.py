"""A file's named fields, which keep track of being read, so that none is passed over in silence."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from ....core.recording.statements import Statement, Topic

LONGEST_VALUE = 60
# The words in a field's name that suggest it bears on the result.
_BEARING: dict[Topic, str] = {
    "frame": r"declin\w*|decl|frame|north",
    "directions": r"azim\w*|az|azm|angle|rotat\w*|bearing|heading|orientation",
    "tilt": r"tilt\w*|dip|inclination",
    "sign": r"polarity|invert\w*|inv|revers\w*|flip\w*|sign",
    "units": r"gains?|scale|scaling|factor|sensitivity|attenuat\w*|units?|dipoles?|length",
    "filters": r"filter\w*|\w*(low|high|band)pass|pass|notch|response",
    "timing": r"delay|drift|lag|offset|skew|shift|leap|(time)?zone",
}
_UNSET = re.compile(r"|[-+]?0*\.?0*|none|null|nan|false|off|no|n|unknown|\[\]|\{\}", re.I)


class Header(Mapping[str, Any]):
    """`idle` matches the names of the fields that are known to have no bearing on a result.

    Any other that is set and was not read is named with its value: as a warning, if its name
    suggests that it matters. `source` is the file, or the channel, that it belongs to.
    """

    def __init__(self, source: str, fields: Mapping[str, Any], idle: str = "$^") -> None:
        self._source, self._fields, self._idle = source, fields, re.compile(idle, re.IGNORECASE)
        self._read: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        self._read.add(name)
        return self._fields[name]

    def __contains__(self, name: object) -> bool:
        return name in self._fields

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def text(self, name: str) -> str:
        """Empty if it is not set."""
        return _as_text(self.get(name))

    def number(self, name: str) -> float | None:
        return float(text) if (text := self.text(name)) else None

    def put_back(self, name: str) -> None:
        """It was looked at, and could not be used."""
        self._read.discard(name)

    def unread(self) -> Iterator[Statement]:
        for name in self._fields:
            if name in self._read or not name.isprintable():
                continue
            if self._idle.fullmatch(name):
                yield Statement("other", name.partition(".")[0], "no bearing on the result.")
            elif not _UNSET.fullmatch(value := _as_text(self._fields[name])):
                yield self._unknown(name[:LONGEST_VALUE], value[:LONGEST_VALUE])

    def _unknown(self, name: str, value: str) -> Statement:
        words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
        for topic, pattern in _BEARING.items():
            neutral = topic == "units" and re.fullmatch(r"1\.?0*", value)
            if not neutral and any(re.fullmatch(pattern, word.lower()) for word in words):
                text = f"{name} = {value} is stated, but not used. It may bear on the result."
                return Statement(topic, self._source, text, warns=True)
        return Statement("other", f"{name} = {value}", "not used.")


def _as_text(value: Any) -> str:
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    text = " ".join(text.partition("\0")[0].split())
    return "" if text.lower() == "none" else text
