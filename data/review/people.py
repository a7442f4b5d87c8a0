"""Who may sign in. Only salted scrypt hashes of their passwords are stored."""

import hashlib
import hmac
import secrets

from ..store.database import Database, ProjectError
from ..store.records import checked_text

SHORTEST_PASSWORD = 10
COST = 2**15


class People:
    def __init__(self, database: Database) -> None:
        self._database = database

    def names(self) -> list[str]:
        return [row[0] for row in self._database.rows("SELECT name FROM people ORDER BY name")]

    def set_password(self, name: str, password: str) -> None:
        if len(password) < SHORTEST_PASSWORD:
            raise ProjectError(f"A password needs at least {SHORTEST_PASSWORD} characters.")
        stored = _hashed(password, COST, secrets.token_hex(16))
        self._database.rows(
            "INSERT OR REPLACE INTO people VALUES (?, ?)", checked_text(name), stored
        )

    def remove(self, name: str) -> None:
        with self._database.transaction():
            if name not in (names := self.names()):
                raise ProjectError(f"Nobody is named '{name}'. There are: {', '.join(names)}.")
            self._database.rows("DELETE FROM people WHERE name = ?", name)

    def verify(self, name: str, password: str) -> bool:
        stored = self._stored(name)
        # An unknown name takes as long as a wrong password, so that names cannot be probed.
        _, cost, salt, _ = (stored or f"scrypt${COST}$00$").split("$")
        return hmac.compare_digest(_hashed(password, int(cost), salt), stored)

    def seal(self, name: str) -> str:
        """Changes with the password and is empty without one, so that old sign-ins lapse."""
        stored = self._stored(name)
        return stored and hashlib.sha256(stored.encode()).hexdigest()[:16]

    def _stored(self, name: str) -> str:
        rows = self._database.rows("SELECT password FROM people WHERE name = ?", name)
        return str(rows[0][0]) if rows else ""


def _hashed(password: str, cost: int, salt: str) -> str:
    secret = password.encode(errors="replace")
    digest = hashlib.scrypt(secret, salt=bytes.fromhex(salt), n=cost, r=8, p=1, maxmem=2**27)
    return f"scrypt${cost}${salt}${digest.hex()}"
