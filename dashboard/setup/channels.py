"""The channels as a table that can be edited."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from ...core.recording.runs import CHANNELS, Recording, azimuth
from ...core.sounding.finding import Finding
from ...data.project import Source
from ...data.project.set_up import (
    columns_of,
    dipole_length,
    with_column,
    with_polarity,
    with_sensor,
)
from ...data.support.markup import tag
from ...data.text.units import physical_unit
from ..controls.widgets import Control, Text, column, hint, row, text
from .fields import Act, FileField, OptionField

HEADS = {
    "": 34,
    "Sensor": 82,
    "Column": 52,
    "Unit": 62,
    "Gain": 54,
    "Dipole (m)": 64,
    "Azimuth": 56,
    "Polarity": 88,
}
HELP = (
    "Grey values are the files' own. Sensor is as the files call it, and Column is the input that "
    "it was really plugged into. The numbers are divided by the gain."
)
LEFT_OUT = ""


class ChannelTable:
    def __init__(self, act: Act) -> None:
        self._rows = {name: _Row(act, name) for name in CHANNELS}
        heads = (text(hint(head), width=width) for head, width in HEADS.items())
        lines = (line.layout for line in self._rows.values())
        table = column(row(*heads, text(hint("Response"))), *lines, min_width=660)
        self.layout = column(column(table, styles={"overflow": "auto hidden"}), text(hint(HELP)))

    def show(self, source: Source, recording: Recording | None, responses: list[Path]) -> None:
        """Without `recording`, as when its files cannot be read, all five are offered."""
        channels = recording.channels if recording else CHANNELS
        spare = {each.field for each in recording.inputs if not each.channel} if recording else ()
        for name, line in self._rows.items():
            line.layout.visible = name in (*channels, *source.options.omit) or name[0] in spare
            line.show(source, recording, channels, responses)

    def mark(self, findings: Sequence[Finding]) -> None:
        troubles = [
            f for f in findings if not f.station and (f.is_mistake or f.effects or f.periods)
        ]
        for name, line in self._rows.items():
            line.mark([f.title for f in troubles if name in f.channels])


class _Row:
    def __init__(self, act: Act, name: str) -> None:
        self._name, widths = name, list(HEADS.values())
        self._label = Text(name=f"channel-{name}", width=widths[0], align="center")
        title = name.capitalize()
        self._sensor = Control(
            pn.widgets.Select, lambda label: act(partial(with_sensor, channel=name, label=label)),
            width=widths[1], css_classes=[f"sensor-{name}"], called=f"Sensor of {title}",
        )  # fmt: skip
        self._column = Control(
            pn.widgets.Select, lambda other: act(partial(with_column, channel=name, column=other)),
            width=widths[2], css_classes=[f"column-{name}"], called=f"Column of {title}",
        )  # fmt: skip
        self._fields = {
            option: OptionField(
                act, option, name, width=width, called=f"{option[:-1].capitalize()} of {title}"
            )
            for option, width in zip(
                ("units", "gains", "dipoles", "azimuths"), widths[3:7], strict=True
            )
        }
        self._fields["dipoles"].widget.disabled = name[0] == "h"
        self._fields["azimuths"].widget.disabled = name == "hz"
        self._polarity = Control(
            pn.widgets.Select, lambda flip: act(partial(with_polarity, channel=name, flip=flip)),
            options={"Normal": False, "Reversed": True}, width=widths[7],
            css_classes=[f"polarity-{name}"], called=f"Polarity of {title}",
        )  # fmt: skip
        self._response = FileField(
            act, "responses", name, "As the files say", called=f"Response of {title}"
        )
        cells: list[Any] = [self._label, self._sensor, self._column, *self._fields.values()]
        self.layout = row(*cells, self._polarity, self._response)
        self.mark([])

    def show(
        self, source: Source, recording: Recording | None, channels: Sequence[str],
        responses: list[Path],
    ) -> None:  # fmt: skip
        name = self._name
        own = _own_values(recording, name) if recording and name in channels else {}
        for option, field in self._fields.items():
            field.show_source(source, placeholder=own.get(option, ""))
        inputs = [each for each in recording.inputs if each.field == name[0]] if recording else []
        used = next((each.label for each in inputs if each.channel == name), name)
        used = used if name in channels else LEFT_OUT
        labels = filter(None, [*(each.label for each in inputs), used])
        self._sensor.show(
            options={label: label for label in labels} | {"Left out": LEFT_OUT}, value=used
        )
        self._column.show(
            options=list(dict.fromkeys([*channels, columns_of(source)[name]])),
            value=columns_of(source)[name],
        )
        self._polarity.show(value=name in source.options.flip)
        self._response.show_source(source, responses)

    def mark(self, titles: list[str]) -> None:
        warning = tag("span", " ⚠", kind="bad", title="; ".join(titles), style="cursor:help")
        self._label.show(tag("b", self._name.capitalize()), warning if titles else "")


def _own_values(recording: Recording, name: str) -> dict[str, str]:
    run = next(run for run in recording.runs if name in run.channels)
    units = [stage.units_out for stage in run.channels[name].response.stages if stage.units_out]
    length = dipole_length(run.channels[name])
    return {
        "units": units[-1].removesuffix(" units") if units else physical_unit(name),
        "gains": "1",
        "dipoles": f"{length:g}" if length else "",
        "azimuths": "down" if name == "hz" else f"{azimuth(run, name):g}",
    }
