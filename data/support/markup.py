"""HTML in which text stays text."""

from collections.abc import Iterable

from markupsafe import Markup, escape

from .safe_text import readable

__all__ = ["Markup", "as_html", "table", "tag"]


def as_html(content: object) -> str:
    return content if isinstance(content, Markup) else escape(readable(str(content)))


def tag(name: str, *contents: object, style: str = "", kind: str = "", **more: object) -> Markup:
    """`kind` is its class. In `more`, aria_label is aria-label; None and False are left out."""
    given = {"style": style or None, "class": kind or None} | more
    attributes = "".join(
        f' {key.replace("_", "-")}="{escape(readable(str(value)))}"'
        for key, value in given.items()
        if value is not None and value is not False
    )
    end = "" if name in ("input", "br") else f"{''.join(map(as_html, contents))}</{name}>"
    return Markup(f"<{name}{attributes}>{end}")


def table(heads: Iterable[object], rows: Iterable[Iterable[object]]) -> Markup:
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("table", tag("tr", *(tag("th", head) for head in heads)), *body)
