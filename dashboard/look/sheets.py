"""The style sheets. Each part of a page needs them anew, since none reaches into another."""

from importlib.resources import files

_TEXTS = {
    name: files(__package__).joinpath(f"{name}.css").read_text(encoding="utf-8")
    for name in ("text", "parts", "frame", "widgets", "forms")
}


def sheets(*names: str) -> list[str]:
    return [_TEXTS[name] for name in names]
