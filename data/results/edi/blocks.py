"""The syntax of an EDI file: blocks, each with options and perhaps values."""

import re
from dataclasses import dataclass
from functools import cached_property

from ....core.support.arrays import Floats
from ....core.support.errors import InputError
from ..rows import numbers

# A value runs to the next option on its line, since Fortran pads -29: 8: 5 with blanks.
_OPTION = re.compile(
    r'(?<![\w.])([A-Za-z][\w.]*+)[ \t]*+=[ \t]*+(?:"([^"\n]*+)"|'
    r"((?:(?!(?<![^\s])[A-Za-z][\w.]*+[ \t]*+=|//)[^\n])*+))"
)


@dataclass(frozen=True)
class Block:
    name: str = ""
    text: str = ""

    def option(self, *names: str) -> str:
        """The first of these that it has."""
        return next(filter(None, map(self._options.get, names)), "")

    def number(self, name: str) -> float | None:
        words = self.option(name).split()
        return float(numbers(words[0])[0]) if words else None

    @cached_property
    def values(self) -> Floats:
        """Those after `// count`, or without that, those below the lines of options."""
        if "//" not in self.text:
            lines = self.text.split("\n")[1:]
            return numbers(" ".join(line for line in lines if "=" not in line))
        stated, rest = self.text.partition("//")[2].split(maxsplit=1)
        values = numbers(rest)
        if len(values) != int(stated):
            raise InputError(
                f">{self.name} says {stated} values and has {len(values)}; it may be cut short."
            )
        return values

    @cached_property
    def _options(self) -> dict[str, str]:
        found = reversed(_OPTION.findall(self.text))
        return {name.upper(): (quoted or bare).strip() for name, quoted, bare in found}


def split_blocks(text: str) -> list[Block]:
    # A comment is >!…!, which some programs write without the >.
    text = re.sub(r"(?m)^[ \t]*>?!.*$", "", text)
    parts = re.split(r"^[ \t]*>[ \t]*([=\w.]+)", text, flags=re.M)
    return [Block(name.upper(), body) for name, body in zip(parts[1::2], parts[2::2], strict=True)]


def first_named(blocks: list[Block], *names: str) -> Block:
    """An empty one if there is none."""
    return next((block for name in names for block in blocks if block.name == name), Block())
