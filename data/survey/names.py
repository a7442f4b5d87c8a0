"""Stations' names where there is little room for them."""

import re
from collections.abc import Sequence


def without_shared_words(names: Sequence[str]) -> list[str]:
    """Without the words that they all begin with, such as the survey's name."""
    words = re.findall(r".*?[-_ ]+", names[0]) if len(names) > 1 else []
    shared = ""
    for word in words:
        if not all(name.startswith(shared + word) and name != shared + word for name in names):
            break
        shared += word
    return [name[len(shared) :] for name in names]
