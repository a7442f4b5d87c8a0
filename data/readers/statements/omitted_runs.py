"""Leaving out the runs that the user names, and saying so."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from ....core.recording.run_names import advice_to_omit, in_words, is_called, rate_name
from ....core.recording.runs import Run
from ....core.recording.statements import Statement
from ....core.support.errors import InputError, Setting
from .kinds import DamagedRun, Series

Kept = TypeVar("Kept")


class OmittedRuns:
    """A run that the files name goes before it is calibrated; any other, once it has a name."""

    def __init__(self, given: Sequence[str]) -> None:
        self._given = given
        self._matched = set[str]()
        self._seen: dict[str, None] = {}

    def require_sound(self, damaged: Iterable[DamagedRun]) -> None:
        for run in damaged:
            if not self._omits(run.name):
                raise self.fault_in(run.name, run.error)

    def fault_in(self, run: str, error: InputError) -> InputError:
        named = InputError(f"in run {run}, ", error.cause, advice_to_omit([run], self._given))
        named.file = error.file
        return named

    def kept_series(self, series: Sequence[Series]) -> list[Series]:
        """A file's name stands for the runs in it."""
        kept = [s for s in series if not self._omits(s.run, s.sample_rate, s.source)]
        return self._some(kept) if series else kept

    def kept_runs(self, runs: Sequence[Run]) -> tuple[Run, ...]:
        kept = [run for run in runs if not self._omits(run.name)]
        if unknown := [name for name in self._given if name not in self._matched]:
            rates = " or ".join(dict.fromkeys(rate_name(run.sample_rate) for run in runs))
            there = f"are {in_words(self._seen)}" if len(self._seen) > 1 else "is only one run"
            raise InputError(
                Setting("omit_runs"),
                f" names {', '.join(unknown)}, but there {there}. A sample rate, as in {rates}, "
                "names all its runs.",
            )
        return tuple(self._some(kept) if runs else kept)

    @property
    def statements(self) -> list[Statement]:
        text = f"Left out, as asked: {in_words(self._given)}."
        return [Statement("timing", "", text)] if self._given else []

    def _omits(self, name: str, sample_rate: float | None = None, file: str = "") -> bool:
        if name:
            self._seen[name] = None
        matched = {g for g in self._given if g == file or is_called(name, g, sample_rate)}
        self._matched |= matched
        return bool(matched)

    def _some(self, kept: list[Kept]) -> list[Kept]:
        if not kept:
            raise InputError(Setting("omit_runs"), " leaves no run. Name fewer.")
        return kept
