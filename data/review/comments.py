"""Comments, and what others have said and done since a person last looked."""

from dataclasses import dataclass

from ...core.support.errors import counted
from ..store.database import Database, ProjectError
from ..store.journal import RULE, Journal
from ..store.records import PROGRAM, Comment, checked_text, now

LONGEST_COMMENT = 5000


class Comments:
    def __init__(self, journal: Journal) -> None:
        self._journal, self._database = journal, journal.database

    def of(self, station: int) -> list[Comment]:
        """Each thread's first comment, followed by its replies."""
        rows = self._database.rows(
            "SELECT * FROM comments WHERE station = ? ORDER BY coalesce(parent, id), id", station
        )
        return [Comment(*row) for row in rows]

    def unresolved(self) -> list[tuple[Comment, int]]:
        """The whole survey's open threads, the oldest first, each with its number of replies."""
        rows = self._database.rows(
            "SELECT *, (SELECT count(*) FROM comments WHERE parent = first.id) FROM comments first "
            "WHERE parent IS NULL AND resolved_by IS NULL "
            "AND station IN (SELECT id FROM stations WHERE NOT removed) ORDER BY id"
        )
        return [(Comment(*row[:-1]), row[-1]) for row in rows]

    def get(self, comment: int) -> Comment:
        if not (rows := self._database.rows("SELECT * FROM comments WHERE id = ?", comment)):
            raise ProjectError("There is no such comment.")
        return Comment(*rows[0])

    def add(
        self, station: int, text: str, author: str, subject: str = "", picture: str = "{}"
    ) -> int:
        return self._add(station, None, text, author, subject, picture)

    def reply(self, comment: int, text: str, author: str) -> int:
        first = self.get(comment)
        return self._add(first.station, first.parent or first.id, text, author, "", first.picture)

    def resolve(self, comment: int, author: str, resolved: bool = True) -> None:
        with self._journal.changing():
            found = self.get(comment)
            by = author if resolved else None
            self._database.rows("UPDATE comments SET resolved_by = ? WHERE id = ?", by, comment)
            deed = "resolved" if resolved else "reopened"
            self._journal.record(found.station, author, "comment", f"{deed} '{found.text[:60]}'")

    def _add(
        self, station: int, parent: int | None, text: str, author: str, subject: str, picture: str
    ) -> int:
        with self._journal.changing():
            return self._database.insert(
                "comments",
                station=station,
                parent=parent,
                author=author,
                time=now(),
                text=checked_text(text, "comment", LONGEST_COMMENT),
                subject=subject,
                picture=picture,
            )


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
        worth_telling = f"AND author != '{PROGRAM}' AND kind NOT IN ('new', '{RULE}')"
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
