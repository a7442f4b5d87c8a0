"""The channels as a table that can be edited."""

from collections.abc import Sequence
from pathlib import Path

from ...core.recording.runs import CHANNELS, Recording, azimuth
from ...core.sounding.finding import Finding
from ...data.project import Source
from ...data.project.set_up import columns_of, dipole_length
from ...data.support.markup import Markup, tag
from ...data.text.units import physical_unit
from ..controls.forms import Field
from ..controls.widgets import hint
from ..state.tab import Tab
from .fields import SetUpForm

HEADS = {
    "wiring": ("Sensor", "Column", "Polarity", "Azimuth"),
    "scaling": ("Unit", "Gain", "Dipole (m)", "Response"),
}
HELP = (
    "Grey values are the files' own. Sensor is as the files call it, and Column is the input that "
    "it was really plugged into. The numbers are divided by the gain."
)
LEFT_OUT = ""


class ChannelTable(SetUpForm):
    def __init__(self, tab: Tab) -> None:
        super().__init__(tab, "channel-table")

    def draw(
        self, source: Source, recording: Recording | None, responses: Sequence[Path],
        findings: Sequence[Finding],
    ) -> None:  # fmt: skip
        """Without `recording`, as when its files cannot be read, all five are offered."""
        self.take_entries()
        channels = recording.channels if recording else CHANNELS
        # By the files' sensors too, so that no row goes while a change of set-up is being read.
        sensors = {each.channel or each.field for each in recording.inputs} if recording else set()
        offered = {*channels, *source.options.omit, *sensors}
        names = [name for name in CHANNELS if name in offered or name[0] in offered]
        fields = {name: self._fields(name, source, recording, responses) for name in names}
        troubles = [
            f for f in findings if not f.station and (f.is_mistake or f.effects or f.periods)
        ]
        tables = []
        for part, heads in HEADS.items():
            rows = [tag("div", tag("span"), *map(hint, heads))]
            for name in names:
                titles = [f.title for f in troubles if name in f.channels and part == "wiring"]
                own = [fields[name][head] for head in heads]
                cells = (_label(name, titles), *map(self.control, own), *map(self.note, own))
                rows.append(tag("div", *cells))
            tables.append(tag("section", *rows, kind=part))
        grid = tag("div", *tables, style=f"--rows:{len(names) + 1}")
        self.show(tag("div", grid, kind="channels"), tag("p", hint(HELP)))

    def _fields(
        self, name: str, source: Source, recording: Recording | None, responses: Sequence[Path]
    ) -> dict[str, Field]:
        channels, title = recording.channels if recording else CHANNELS, name.capitalize()
        own = _own_values(recording, name) if recording and name in channels else {}

        def text(option: str, disabled: bool = False) -> Field:
            label, grey = f"{option[:-1].capitalize()} of {title}", own.get(option, "")
            return self.options.text(
                source, label, option, name, placeholder=grey, disabled=disabled
            )

        inputs = [each for each in recording.inputs if each.field == name[0]] if recording else []
        used = next((each.label for each in inputs if each.channel == name), name)
        if chosen := next((v for k, v in source.options.use.items() if k == name), None):
            used = chosen
        elif name in source.options.omit or name not in channels:
            used = LEFT_OUT
        labels = filter(None, [*(each.label for each in inputs), used])
        sensors = {label: label for label in labels} | {LEFT_OUT: "Left out"}
        column = columns_of(source)[name]
        columns = {each: each for each in CHANNELS if each in (*channels, column)}
        return {
            "Sensor": Field(f"sensor-{name}", f"Sensor of {title}", used, sensors),
            "Column": Field(f"column-{name}", f"Column of {title}", column, columns),
            "Polarity": self.options.polarity(source, f"Polarity of {title}", name),
            "Azimuth": text("azimuths", disabled=name == "hz"),
            "Unit": text("units"),
            "Gain": text("gains"),
            "Dipole (m)": text("dipoles", disabled=name[0] == "h"),
            "Response": self.options.file(
                source, f"Response of {title}", responses, "responses", name, "As the files say"
            ),
        }


def _label(name: str, troubles: list[str]) -> Markup:
    warning = tag("span", " ⚠", kind="bad", title="; ".join(troubles), style="cursor:help")
    return tag("b", name.capitalize(), warning if troubles else "", data_part=f"channel-{name}")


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
