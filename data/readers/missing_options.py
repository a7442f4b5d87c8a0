"""Reading on where a channel cannot be calibrated yet, so as to name all that is missing."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...core.recording.response import Stage
from ...core.recording.run_names import advice_to_omit, in_words
from ...core.recording.runs import CHANNELS, COILS, Channel, Recording
from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import Lack, Message, MissingOption, Setting, give


@dataclass(frozen=True, kw_only=True)
class Unknown(Stage):
    """Stands in for a stage that a setting has to supply. `open_recording` lets none through."""

    lack: Lack

    def at(self, frequency: Floats) -> Complexes:
        return np.full(frequency.shape, np.nan, complex)

    def summary(self) -> str:
        return "not known yet"


def unknown_stage(cause: str, *advice: str | Setting) -> Unknown:
    return Unknown(name="sensor", lack=Lack(cause, Message(*advice)))


def unknown_dipole(name: str) -> Unknown:
    lack = Lack(f"{name} has no dipole length.", give(Setting("dipoles", {name: ...})))
    return Unknown(name="dipole", lack=lack)


def unknown_coil(name: str, coil: str, sought: str) -> Unknown:
    """`sought` names the file that a folder of calibrations would need."""
    return unknown_stage(
        f"{name} has no calibration for its coil, {coil}.",
        *("Give ", Setting("calibration", ...), f" with {sought} in it, or "),
        *(Setting("responses", {name: ...}), "."),
    )


def require_calibration(recording: Recording) -> None:
    if lacks := lacks_of(recording):
        raise MissingOption(*lacks)


def lacks_of(recording: Recording) -> list[Lack]:
    """Where some runs lack nothing, the others are named, since they can be left out."""
    by_run = [(run.name, lacks_in(run.channels.items())) for run in recording.runs]
    lacks = lacks_in(item for run in recording.runs for item in run.channels.items())
    bad = [name for name, own in by_run if own]
    if not (bad and all(bad)) or not any(
        name not in bad and set(COILS) < set(run.channels)
        for run, (name, _) in zip(recording.runs, by_run, strict=True)
    ):
        return lacks
    way_out = advice_to_omit(bad, recording.omitted_runs)
    named = [
        Lack(f"In {in_words(n for n, own in by_run if lack in own)}, {lack.cause}", lack.advice)
        for lack in lacks
    ]
    *others, last = named
    return [*others, Lack(last.cause, last.advice + way_out)]


def lacks_in(channels: Iterable[tuple[str, Channel]]) -> list[Lack]:
    """Each once, in the order of the channels."""
    ordered = sorted(channels, key=lambda item: CHANNELS.index(item[0]))
    stages = (stage for _, channel in ordered for stage in channel.response.stages)
    return list(dict.fromkeys(stage.lack for stage in stages if isinstance(stage, Unknown)))
