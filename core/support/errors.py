"""The faults that mtsift reports, and messages that each front end words in its own way.

A message keeps the settings and files that it names as values. As a string, it has Python's
wording; `data.support.wording` has the terminal's and the page's. Join messages with
`Message(...)` or `+`: an f-string keeps only Python's words.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, Self

# What stands for a value that only the user knows.
PLACEHOLDERS = {
    "sample_rate": "HZ",
    "responses": "FILE",
    "calibration": "DIR",
    "station": "ID",
    "azimuths": "DEGREES",
    "declination": "DEGREES",
    "dipoles": "METRES",
    "gains": "FACTOR",
    "units": "UNIT",
}


@dataclass(frozen=True)
class Setting:
    """An argument of `open_recording` or `process`, such as `Setting("dipoles", {"ex": ...})`.

    `...` stands for a value that the user has to supply; with no value it is only named. `remote`
    is None for the local station's, and else the remote's name, or "" where that is not known.
    "clock" stands for the offset and the drift together.
    """

    name: str
    value: Any = None
    remote: str | None = None

    @property
    def placeholder(self) -> str:
        return PLACEHOLDERS.get(self.name, "VALUE")

    def __str__(self) -> str:
        if self.value is None:
            return f"`{self.name}`"
        named = [(self.name, self.value)]
        if self.name == "clock":
            named = list(zip(("clock_offset", "clock_drift"), self.value, strict=False))
        arguments = ", ".join(f"{name}={self._literal(value)}" for name, value in named)
        return f"{arguments} for {self.remote}" if self.remote else arguments

    def _literal(self, value: Any) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f'"{k}": {self._literal(v)}' for k, v in value.items()) + "}"
        if isinstance(value, list | tuple):
            return f"[{', '.join(map(self._literal, value))}]"
        if value is ...:
            return self.placeholder
        return f"{value:.10g}" if isinstance(value, float) else repr(value).replace("'", '"')


class Key:
    """A place in a recipe or a set-up, such as `Key("criteria", 0, "threshold")`."""

    def __init__(self, *steps: str | int) -> None:
        self.steps = steps

    def __str__(self) -> str:
        named = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in self.steps)
        return "".join(named).lstrip(".")


class Aside:
    """Words for those who type their settings. The page has a button instead, and omits them."""

    def __init__(self, *parts: "Part") -> None:
        self.message = Message(*parts)

    def __str__(self) -> str:
        return self.message


Part = str | Setting | Key | PurePath | Aside


class Message(str):
    """Text, settings, keys, paths and asides, one after the other."""

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        flat = tuple(each for part in parts for each in parts_of(part) if each != "")
        message = super().__new__(cls, worded(flat, str, ", "))
        message.parts = flat
        return message

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    @property
    def settings(self) -> tuple[Setting, ...]:
        return tuple(part for part in self.parts if isinstance(part, Setting))

    def with_settings(self, change: Callable[[Setting], Setting]) -> "Message":
        return Message(*(change(p) if isinstance(p, Setting) else p for p in self.parts))


def parts_of(text: Part) -> tuple[Part, ...]:
    return text.parts if isinstance(text, Message) else (text,)


def worded(parts: Sequence[Part], word: Callable[[Part], str], between_settings: str) -> str:
    return "".join(
        between_settings * (isinstance(before, Setting) and isinstance(part, Setting)) + word(part)
        for before, part in zip(["", *parts], parts, strict=False)
    )


def joined(separator: str, *parts: Part) -> Message:
    return Message(*[each for part in parts for each in (separator, part)][1:])


def give(*settings: Setting) -> Message:
    """The advice to give any one of them."""
    return Message("Give ", joined(", or ", *settings), ".")


def summary(title: str, lines: dict[str, str]) -> str:
    """Lines with nothing to say are left out."""
    return "\n".join([title, *(f"  {name}: {words}" for name, words in lines.items() if words)])


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


class MtsiftError(Exception):
    """The root of every fault that is shown as a sentence, without a traceback.

    Its arguments are the parts of a `Message`. A path that comes first is the file at fault.
    """

    def __init__(self, *parts: Part) -> None:
        super().__init__(Message(*parts))
        first = next(iter(self.cause.parts), None)
        self.file: PurePath | None = first if isinstance(first, PurePath) else None

    @property
    def cause(self) -> Message:
        return Message(*self.args)

    @property
    def settings(self) -> tuple[Setting, ...]:
        """Those that it names."""
        return self.cause.settings

    @property
    def message(self) -> Message:
        """The cause, after the file that it is about."""
        if self.file is None or self.cause.parts[:1] == (self.file,):
            return self.cause
        return Message(self.file, ": ", self.cause)

    def __str__(self) -> str:
        return self.message


class InputError(MtsiftError):
    """A recording, calibration or other file cannot be used."""


@dataclass(frozen=True)
class Lack:
    """One thing that the files do not say. Any one of the settings in `advice` supplies it."""

    cause: str
    advice: Message

    @property
    def settings(self) -> tuple[Setting, ...]:
        return self.advice.settings

    @property
    def message(self) -> Message:
        return Message(self.cause, " ", self.advice)


class MissingOption(InputError):
    """The files leave things unsaid that settings can supply. `lacks` has all that are known."""

    def __init__(self, *lacks: Lack) -> None:
        self.args = self.lacks = tuple(dict.fromkeys(lacks))
        self.file = None

    @property
    def cause(self) -> Message:
        messages = [lack.message for lack in self.lacks]
        count = [f"{len(messages)} things are missing."] if len(messages) > 1 else []
        return joined("\n  ", *count, *messages)

    def of_remote(self) -> "MissingOption":
        """The same, asking for a remote's settings."""

        def theirs(lack: Lack) -> Lack:
            return replace(lack, advice=lack.advice.with_settings(lambda s: replace(s, remote="")))

        error = MissingOption(*map(theirs, self.lacks))
        error.file = self.file
        return error


class RecipeError(MtsiftError):
    """A recipe holds an unknown or impossible setting."""


class OutputError(MtsiftError):
    """A result cannot be written."""


class Cancelled(MtsiftError):
    """The work was stopped because its result is no longer wanted."""
