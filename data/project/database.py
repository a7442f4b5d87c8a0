"""The project's SQLite file: its format, its migrations, and its faults as sentences."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...core.support.errors import MtsiftError

FILE_NAME = "project.sqlite"
APPLICATION_ID = 0x6D747366  # "mtsf"

# Step n takes a file from format n to n + 1. Released steps never change; add a new one.
MIGRATIONS = (
    """
    CREATE TABLE stations (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, description TEXT NOT NULL,
        synthetic INTEGER NOT NULL, source TEXT NOT NULL, remote TEXT
    );
    CREATE TABLE variants (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations, name TEXT NOT NULL,
        recipe TEXT NOT NULL, state TEXT NOT NULL, deleted INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE history (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations,
        variant INTEGER REFERENCES variants, author TEXT NOT NULL, time TEXT NOT NULL,
        kind TEXT NOT NULL, summary TEXT NOT NULL, before TEXT, after TEXT,
        undone INTEGER NOT NULL DEFAULT 0
    );
    CREATE INDEX history_of_variant ON history (variant, id);
    CREATE TABLE comments (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations,
        parent INTEGER REFERENCES comments, author TEXT NOT NULL, time TEXT NOT NULL,
        text TEXT NOT NULL, subject TEXT NOT NULL, picture TEXT NOT NULL, resolved_by TEXT
    );
    CREATE TABLE overlays (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations, name TEXT NOT NULL,
        content BLOB NOT NULL
    );
    CREATE TABLE people (name TEXT PRIMARY KEY, password TEXT NOT NULL);
    """,
)


class ProjectError(MtsiftError):
    """A project cannot be opened or changed."""


class Database:
    """One connection that threads take turns at. A change is on disk when its block ends."""

    def __init__(self, folder: Path, create: bool = False) -> None:
        self.path = folder / FILE_NAME
        self._lock = threading.RLock()
        if not (create or self.path.is_file()):
            raise ProjectError(f"{folder} is not a project: it has no {FILE_NAME}.")
        with self._faults():
            if create:
                folder.mkdir(parents=True, exist_ok=True)
            self.connection = sqlite3.connect(
                self.path, timeout=10, isolation_level=None, check_same_thread=False
            )
            self.connection.row_factory = sqlite3.Row
            try:
                self._migrate()
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        self.connection.close()

    def rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._lock, self._faults():
            return self.connection.execute(query, values).fetchall()

    def insert(self, table: str, **values: Any) -> int:
        marks = ", ".join("?" * len(values))
        query = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks}) RETURNING rowid"
        return int(self.rows(query, *values.values())[0][0])

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self._lock, self._faults():
            if self.connection.in_transaction:
                yield
                return
            self.connection.execute("BEGIN IMMEDIATE")
            try:
                yield
                self.connection.execute("COMMIT")
            finally:
                self.connection.rollback()

    def _migrate(self) -> None:
        version, owner = (
            self.rows(f"PRAGMA {p}")[0][0] for p in ("user_version", "application_id")
        )
        if owner != APPLICATION_ID and self.rows("SELECT 1 FROM sqlite_master"):
            raise ProjectError(f"{self.path} is some other program's database.")
        if version > len(MIGRATIONS):
            raise ProjectError(
                f"{self.path} has format {version}, and this mtsift reads up to format "
                f"{len(MIGRATIONS)}. It was not touched. Upgrade mtsift."
            )
        self.connection.executescript("PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL")
        for step in range(version, len(MIGRATIONS)):
            self.connection.executescript(
                f"BEGIN IMMEDIATE; {MIGRATIONS[step]}; PRAGMA user_version = {step + 1}; "
                f"PRAGMA application_id = {APPLICATION_ID}; COMMIT"
            )

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            code = getattr(error, "sqlite_errorname", "")
            if code.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                remedy = "The disk may be full: make room, and try again."
            elif code.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN")) or isinstance(
                error, OSError
            ):
                remedy = "The project is read-only here: copy its folder to where you may write."
            elif code.startswith("SQLITE_BUSY"):
                remedy = "Another program holds it: close that, and try again."
            else:
                remedy = "If the file is damaged, restore it from a copy."
            raise ProjectError(f"{self.path}: {error}. Nothing was changed. {remedy}") from None
