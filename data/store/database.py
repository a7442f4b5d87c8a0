"""The project's SQLite file: its format, its migrations, and its faults as sentences."""

import logging
import os
import sqlite3
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from ...core.support.errors import MtsiftError
from ..support.safe_text import readable
from .schema import MIGRATIONS, REWRITES

FILE_NAME = "project.sqlite"
APPLICATION_ID = 0x6D747366  # "mtsf"


class ProjectError(MtsiftError):
    """A project cannot be opened or changed."""


def _bound(values: Iterable[Any]) -> list[Any]:
    """Text may quote a file's name that is not UTF-8. Paths themselves are in JSON, as ASCII."""
    return [readable(value) if isinstance(value, str) else value for value in values]


class Database:
    """One connection that threads take turns at. A change is on disk when its block ends.

    A `trial` is a copy in memory, for looking at a project without migrating or changing it.
    """

    def __init__(self, folder: Path, create: bool = False, trial: bool = False) -> None:
        self.path = folder / FILE_NAME
        self.copy_kept: Path | None = None  # of an older format, if this opening migrated it
        self._lock, self._is_trial = threading.RLock(), trial
        self._opened: os.stat_result | None = None
        self._rescued: Path | None = None
        if not (create or self.path.is_file()):
            raise ProjectError(folder, f" is not a project: it has no {FILE_NAME}.")
        with self._faults():
            if create:
                folder.mkdir(parents=True, exist_ok=True)
            self.connection = sqlite3.connect(
                ":memory:" if trial else self.path,
                timeout=10, isolation_level=None, check_same_thread=False,
            )  # fmt: skip
            self.connection.row_factory = sqlite3.Row
            try:
                if trial:
                    self._copy_file_into(self.connection)
                self._migrate()
                self._opened = None if trial else self.path.stat()
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        self.rescue_if_replaced()
        self._opened = None
        self.connection.close()

    def rescue_if_replaced(self) -> Path | None:
        """Once another file has its name, the open one would be lost with the connection.

        Returns where it is kept. SQLite refuses to change it from then on.
        """
        with self._lock, suppress(OSError, sqlite3.Error):
            if self._opened and not (self._rescued or self.connection.in_transaction):
                if self.path.exists() and os.path.samestat(self._opened, self.path.stat()):
                    return None
                mode = self._opened.st_mode
                self._rescued = self._keep_copy("replaced", self.connection.backup, mode)
                logging.getLogger("mtsift").warning(self._replacement_in_words())
        return self._rescued

    def rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self._lock, self._faults():
            return self.connection.execute(query, _bound(values)).fetchall()

    def insert(self, table: str, **values: Any) -> int:
        marks = ", ".join("?" * len(values))
        query = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})"
        with self._lock, self._faults():
            return int(self.connection.execute(query, _bound(values.values())).lastrowid or 0)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """No other thread changes anything between the queries within it."""
        with self._lock:
            yield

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
            raise ProjectError(self.path, " is some other program's database.")
        if version > len(MIGRATIONS):
            raise ProjectError(
                self.path,
                f" has format {version}, and this mtsift reads up to format "
                f"{len(MIGRATIONS)}. It was not touched. Upgrade mtsift.",
            )
        self.rows("PRAGMA synchronous = FULL")
        if version < len(MIGRATIONS):
            self._upgrade()
        self.rows("PRAGMA foreign_keys = ON")  # only now: a step may build a table anew

    def _upgrade(self) -> None:
        """All steps or none, while no other program can write."""
        with self.transaction():
            version = self.rows("PRAGMA user_version")[0][0]  # another may have been quicker
            if 0 < version < len(MIGRATIONS) and not self._is_trial:
                mode = self.path.stat().st_mode
                self.copy_kept = self._keep_copy(f"format-{version}", self._copy_file_into, mode)
            for number, step in enumerate(MIGRATIONS[version:], version):
                for statement in step.split(";\n"):
                    self.rows(statement)
                if rewrite := REWRITES.get(number):
                    rewrite(self.rows)
            self.rows(f"PRAGMA user_version = {len(MIGRATIONS)}")
            self.rows(f"PRAGMA application_id = {APPLICATION_ID}")
        if self.copy_kept:
            with suppress(ProjectError):  # it only hands back the room that was set free
                self.rows("VACUUM")

    def _copy_file_into(self, copy: sqlite3.Connection) -> None:
        """Through SQLite, since closing the file by other means would drop its locks."""
        with closing(sqlite3.connect(self.path, timeout=10, isolation_level=None)) as file:
            # Reading first reports a lock that the backup would wait on for ever.
            file.execute("BEGIN")
            file.execute("SELECT count(*) FROM sqlite_master").fetchall()
            file.backup(copy)

    def _keep_copy(self, why: str, fill: Callable[[sqlite3.Connection], None], mode: int) -> Path:
        """An earlier copy is never replaced."""
        copy, number = self.path.with_name(f"project.{why}.sqlite"), 1
        while copy.exists():
            number += 1
            copy = self.path.with_name(f"project.{why}.{number}.sqlite")
        draft = self.path.with_name(f".{uuid.uuid4().hex}.part")
        try:
            with closing(sqlite3.connect(draft)) as new:
                draft.chmod(mode)  # it holds the password hashes
                fill(new)
            return draft.replace(copy)
        finally:
            draft.unlink(missing_ok=True)

    def _replacement_in_words(self) -> str:
        kept = (
            f" All that was saved here before is in {self._rescued.name}." if self._rescued else ""
        )
        return (
            f"{FILE_NAME} was replaced or moved while it was open, as a sync client does. No more "
            f"changes can be saved.{kept} Start mtsift again, in a folder that is not synchronized."
        )

    @contextmanager
    def _faults(self) -> Iterator[None]:
        self.rescue_if_replaced()
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            code = getattr(error, "sqlite_errorname", "")
            if code == "SQLITE_READONLY_DBMOVED":
                self.rescue_if_replaced()
                raise ProjectError(self._replacement_in_words()) from None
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
            raise ProjectError(f"{FILE_NAME}: {error}. Nothing was changed. {remedy}") from None
