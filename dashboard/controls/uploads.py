"""Files that a person drops on the page."""

from collections.abc import Callable
from typing import Any

import panel as pn

from ...data.project.project import require_within_limit
from ..state.tab import Tab
from .widgets import widget


def upload(
    tab: Tab, called: str, take: Callable[[dict[str, bytes]], object], multiple: bool = False
) -> Any:
    """`take` gets them by their names. Then the field is emptied, to take the same ones again."""
    field = widget(pn.widgets.FileInput, called, multiple=multiple)

    def arrived() -> None:
        names, contents = field.filename, field.value
        if not names:
            return
        files = dict(zip(names, contents, strict=True)) if multiple else {names: contents or b""}
        field.param.update(filename=None, value=None)
        field.clear()
        with tab.reporting():
            require_within_limit(files)
            take(files)

    # An empty file changes only the name.
    field.param.watch(lambda *_: tab.later(arrived), ["filename", "value"])
    return field
