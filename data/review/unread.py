"""What others have said and done at each station since a person last looked."""

from dataclasses import dataclass

from ...core.support.summaries import counted
from ..store.database import Database
from ..store.records import PROGRAM


@dataclass(frozen=True)
class News:
    comments: int = 0
    changes: int = 0

    def __bool__(self) -> bool:
        return bool(self.comments or self.changes)

    def describe(self) -> str:
        counts = {"comment": self.comments, "change": self.changes}
        return ", ".join(counted(n, word) for word, n in counts.items() if n)


class Unread:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, person: str) -> dict[int, News]:
        """By station, for those that have any."""
        comments = self._counts("comments", "comment", person, "")
        # The program's own steps show as flags, and adding a station changes nobody's work.
        worth_telling = f"AND author != '{PROGRAM}' AND kind != 'new'"
        changes = self._counts("history", "step", person, worth_telling)
        return {at: News(comments.get(at, 0), changes.get(at, 0)) for at in comments | changes}

    def mark_read(self, person: str, station: int) -> None:
        latest = "(SELECT coalesce(max(id), 0) FROM {} WHERE station = ?)".format
        self._database.rows(
            f"INSERT OR REPLACE INTO seen VALUES (?, ?, {latest('comments')}, {latest('history')})",
            person, station, station, station,
        )  # fmt: skip

    def _counts(self, table: str, mark: str, person: str, condition: str) -> dict[int, int]:
        rows = self._database.rows(
            f"SELECT news.station, count(*) FROM {table} AS news LEFT JOIN seen "
            "ON seen.station = news.station AND person = ? "
            f"WHERE author != ? AND news.id > coalesce(seen.{mark}, 0) {condition} "
            "GROUP BY news.station", person, person,
        )  # fmt: skip
        return {row[0]: row[1] for row in rows}
