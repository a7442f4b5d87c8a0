"""The choice between Wiese's arrows and Parkinson's, which holds for the whole tab."""

from typing import Any

import panel as pn

from ...data.survey.arrows import Convention
from ..state.tab import Tab
from .widgets import Control


def arrows_choice(tab: Tab, **layout: Any) -> Control:
    options = {f"Arrows after {each.author}": each for each in Convention}
    choice = Control(
        pn.widgets.Select, lambda chosen: tab.param.update(arrows=chosen), options=options,
        width=180, called="Convention of the arrows", css_classes=["arrows-after"], **layout,
    )  # fmt: skip
    tab.on("arrows", lambda: choice.show(value=tab.arrows))
    return choice
