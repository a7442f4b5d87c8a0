"""Other programs' results, kept in the project to compare a station with."""

from functools import lru_cache
from pathlib import Path

from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import InputError
from ..results import parse_result, render_result
from ..results.reading import parse_for_station
from .journal import Effect, Journal
from .records import checked_text

KIND = "overlay"


class Overlays:
    def __init__(self, journal: Journal) -> None:
        self._journal, self._database = journal, journal.database
        self.get = lru_cache(maxsize=32)(self._read)

    def of(self, station: int) -> dict[int, str]:
        query = "SELECT id, name FROM overlays WHERE station = ? AND NOT removed"
        return {row[0]: row[1] for row in self._database.rows(query, station)}

    def add(self, station: int, name: str, content: bytes, author: str) -> int:
        name = checked_text(name[-100:])
        if not content.strip():
            raise InputError(f"{name} is empty.")
        own = self._database.rows("SELECT name FROM stations WHERE id = ?", station)
        result, is_one_of_several = parse_for_station(content, Path(name), own[0][0] if own else "")
        if not result.data["value"].notnull().any():
            raise InputError(f"{name} has no value that could be shown.")
        if is_one_of_several:  # kept alone, so that it does not depend on the station's name
            content = render_result(result, ".nc")
        with self._journal.changing():
            made = self._database.insert("overlays", station=station, name=name, content=content)
            effect = Effect("overlays", made, {"removed": (1, 0)})
            self._journal.record(
                station, author, KIND, f"added the result {name}", effects=[effect]
            )
            return made

    def remove(self, station: int, overlay: int, author: str) -> None:
        with self._journal.changing():
            if name := self.of(station).get(overlay):
                effect = self._journal.update("overlays", overlay, removed=1)
                summary = f"removed the result {name}"
                self._journal.record(station, author, KIND, summary, effects=[effect])

    def _read(self, overlay: int) -> TransferFunction:
        rows = self._database.rows("SELECT content, name FROM overlays WHERE id = ?", overlay)
        return parse_result(rows[0][0], Path(rows[0][1]))
