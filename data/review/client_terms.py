"""The acceptance band and the tolerance that a project states, as a client does."""

import json
from collections.abc import Sequence
from typing import Any

from ...core.checks.assessment import PeriodBand, checked_band, checked_tolerance
from ..store.journal import Effect, Journal
from ..store.merging import Conflict
from ..store.records import now
from ..survey.acceptance import band_in_words

BAND, TOLERANCE = "band", "tolerance"  # their names among the project's rules
_UNSTATED = json.dumps(None)


class ClientTerms:
    """Each is None until it is stated. They decide nothing that a person decides."""

    def __init__(self, journal: Journal) -> None:
        self._journal, self._database = journal, journal.database

    @property
    def band(self) -> PeriodBand | None:
        band = json.loads(self._stored(BAND))
        return (band[0], band[1]) if band else None

    @property
    def tolerance(self) -> float | None:
        tolerance: float | None = json.loads(self._stored(TOLERANCE))
        return tolerance

    def state(self, author: str, **terms: Any) -> None:
        """`band`, `tolerance` or both, in one step. None brings back the default."""
        checks: dict[str, Any] = {BAND: checked_band, TOLERANCE: checked_tolerance}
        wanted = {
            name: _UNSTATED if value is None else json.dumps(checks[name](value))
            for name, value in terms.items()
        }
        with self._journal.changing():
            changes = {
                n: (old, new) for n, new in wanted.items() if (old := self._stored(n)) != new
            }
            for name, (_, new) in changes.items():
                self._store(name, new, author)
            if changes:
                summary = ", and ".join(term_in_words(n, new) for n, (_, new) in changes.items())
                self._journal.record_rule(author, summary, Effect("rules", 0, dict(changes)))

    def replay(self, effects: Sequence[Effect], author: str, redo: bool) -> None:
        """Undo or redo a step. Rules are only ever added to, so the log shows this too."""
        for effect in effects:
            for name, values in effect.columns.items():
                if self._stored(name) != values[not redo]:
                    raise Conflict(f"Someone has changed the {name} since.")
                self._store(name, values[redo], author)

    def _stored(self, name: str) -> str:
        query = "SELECT value FROM rules WHERE name = ? ORDER BY id DESC LIMIT 1"
        return next((row[0] for row in self._database.rows(query, name)), _UNSTATED)

    def _store(self, name: str, value: str, author: str) -> None:
        self._database.insert("rules", name=name, value=value, author=author, time=now())


def term_in_words(name: str, stored: str) -> str:
    title = "acceptance band" if name == BAND else name
    if (value := json.loads(stored)) is None:
        return f"{title} set to the default"
    return f"{title} set to {band_in_words(value) if name == BAND else f'{value:g} %'}"
