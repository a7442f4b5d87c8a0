"""Every text that a variant's recipe has had, each stored as its difference from the one before."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

Rows = Callable[..., list[Any]]  # a query's rows, given its text and values


def append(rows: Rows, variant: int, old: str, new: str) -> str:
    """`old` is the variant's latest text, or empty for its first. Returns the new one's number."""
    if old == new:
        return latest(rows, variant)
    most = min(len(old), len(new))
    head = bisect_left(range(most), True, key=lambda n: old[: n + 1] != new[: n + 1])
    tail = bisect_left(range(most - head), True, key=lambda n: old[-n - 1 :] != new[-n - 1 :])
    query = "INSERT INTO revisions (variant, head, middle, tail) VALUES (?, ?, ?, ?)"
    rows(query, variant, head, new[head : len(new) - tail], tail)
    return latest(rows, variant)


def latest(rows: Rows, variant: int) -> str:
    return str(rows("SELECT max(id) FROM revisions WHERE variant = ?", variant)[0][0])


def text_of(rows: Rows, variant: int, revision: str) -> str:
    query = "SELECT head, middle, tail FROM revisions WHERE variant = ? AND id <= ? ORDER BY id"
    text = ""
    for head, middle, tail in rows(query, variant, int(revision)):
        text = text[:head] + middle + text[len(text) - tail :]
    return text


def take_from_history(rows: Rows) -> None:
    """Up to format 2, each step held the whole recipe before and after it."""
    for (variant,) in rows("SELECT id FROM variants"):
        text = ""
        for (step,) in rows("SELECT id FROM history WHERE variant = ? ORDER BY id", variant):
            for side in ("before", "after"):
                if whole := rows(f"SELECT {side} FROM history WHERE id = ?", step)[0][0]:
                    number, text = append(rows, variant, text, whole), whole
                    rows(f"UPDATE history SET {side} = ? WHERE id = ?", number, step)
        append(rows, variant, text, rows("SELECT recipe FROM variants WHERE id = ?", variant)[0][0])
