"""What people say about a station, with replies."""

from ..store.database import ProjectError
from ..store.journal import Journal
from ..store.records import Comment, checked_text, now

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
