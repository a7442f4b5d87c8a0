"""Faults that a user can mend. Each message names the cause and the remedy."""


class MtsiftError(Exception):
    """The root of every fault that is shown as a sentence, without a traceback."""


class InputError(MtsiftError):
    """A recording, calibration or other file cannot be used."""

    names_its_file = False


class RecipeError(MtsiftError):
    """A recipe holds an unknown or impossible setting."""


class OutputError(MtsiftError):
    """A result cannot be written."""


class Cancelled(MtsiftError):
    """The work was stopped because its result is no longer wanted."""
