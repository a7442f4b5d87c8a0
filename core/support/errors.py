"""Faults that a user can mend, as data: the file, the cause, and the settings that would help."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from .messages import Message, Part, Setting, joined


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
        count = [f"{len(messages)} things are missing."] * (len(messages) > 1)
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
