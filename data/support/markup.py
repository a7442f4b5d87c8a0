"""HTML in which text stays text."""

from collections.abc import Iterable
from html import escape

from .safe_text import readable


class Markup(str):
    """HTML that this program wrote. Any other string is escaped."""


def as_html(content: object) -> str:
    return content if isinstance(content, Markup) else escape(readable(str(content)))


def tag(name: str, *contents: object, style: str = "", kind: str = "") -> Markup:
    attributes = "".join(f' {k}="{escape(v)}"' for k, v in (("style", style), ("class", kind)) if v)
    return Markup(f"<{name}{attributes}>{''.join(map(as_html, contents))}</{name}>")


def table(heads: Iterable[object], rows: Iterable[Iterable[object]]) -> Markup:
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("table", tag("tr", *(tag("th", head) for head in heads)), *body)
