"""Making a project, and opening another."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from ...data.support.markup import tag
from ..controls.html import Html, action, stack
from ..controls.widgets import MARGIN, button, column, heading, hint, on_enter, row, text, widget
from ..state.projects import Projects
from ..state.tab import Tab
from ..state.workspace import Workspace


def project_panel(tab: Tab, projects: Projects) -> Any:
    def go(find: Callable[[str], Workspace], name: str) -> None:
        with tab.reporting():
            tab.leaving_for = find(name).name

    def make() -> None:
        go(projects.make, folder.value_input)

    def show() -> None:
        if tab.dock == "project":
            names = {"": projects.served.project.folder.name} | {n: n for n in projects.listed()}
            others = [
                action(title, "open", name, "long", "project")
                for name, title in names.items()
                if name != tab.workspace.name
            ]
            listed.show(stack(*others or [hint(f"There is no other below {root}.")]))

    root = tab.workspace.root.folder.name
    folder = widget(
        pn.widgets.TextInput, label=f"Its folder, in {root}", placeholder="such as line-2"
    )
    listed = Html("projects", {"open": partial(go, projects.open)}, margin=MARGIN)
    tab.on("dock", show)
    on_enter(folder, make)
    return column(
        text(tag("b", tab.project.folder.name), " is open. Every change is saved as it is made."),
        heading("New project"), row(folder, button("Make project", make, "primary", "end")),
        heading("Open a project"), listed,
    )  # fmt: skip
