"""Which sensor serves as which channel: by what the files say of it, or as the user chose."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....core.recording.statements import Input, Statement
from ....core.support.errors import InputError, Lack, Message, Setting
from ..options import InputOptions
from .kinds import Sensor, Series
from .orientation import Bearing, bearings


@dataclass(frozen=True)
class Role:
    channel: str
    azimuth: float | None


class Roles:
    """`of` has those of the sensors that serve."""

    def __init__(self, series: Sequence[Series], options: InputOptions) -> None:
        self._options = options
        self._sensors = list(dict.fromkeys(each.sensor for each in series))
        self._rank = {sensor: at for at, sensor in enumerate(self._sensors)}
        self._chosen = self._chosen_sensors()
        self._offered: dict[Sensor, Role] = {}
        self._beaten: dict[tuple[str, str], str] = {}  # by label and channel, the label that serves
        for together in dict.fromkeys(_recorded_together(series)):
            self._cast(sorted(together, key=self._rank.__getitem__))
        self.of = {s: role for s, role in self._offered.items() if self._serves(s, role.channel)}

    @property
    def inputs(self) -> tuple[Input, ...]:
        channels = {sensor.label: role.channel for sensor, role in self.of.items()}
        fields = {sensor.label: self._field(sensor) for sensor in self._sensors}
        return tuple(Input(n, field, channels.get(n, "")) for n, field in fields.items() if field)

    @property
    def lacks(self) -> Iterator[Lack]:
        for field in "he":
            pair = [field + axis for axis in "xy"]
            untold = list(dict.fromkeys(s.label for s in self._untold(field)))
            known = {role.channel for role in self.of.values()} | {*self._options.omit}
            if len(untold) > 1 and not known & set(pair):
                choice = Setting("use", dict(zip(pair, untold, strict=False)))
                yield Lack(
                    f"nothing says which of {', '.join(untold)} is {pair[0]} and which {pair[1]}.",
                    Message("Choose, as in ", choice, "."),
                )

    @property
    def statements(self) -> Iterator[Statement]:
        serving = {sensor.label for sensor in self.of}
        for sensor in self._sensors:
            if role := self.of.get(sensor):
                yield from self._of_serving(sensor, role)
            elif sensor.label not in serving or sensor in self._offered:
                yield self._of_idle(sensor)

    def _chosen_sensors(self) -> dict[Sensor, str]:
        chosen: dict[Sensor, str] = {}
        for channel, label in self._options.use.items():
            named = [s for s in self._sensors if s.label.lower() == label.strip().lower()]
            if not named or named[0].field not in ("", channel[0]) or named[0] in chosen:
                free = (s for s in self._sensors if s.field in ("", channel[0]) and s not in chosen)
                raise InputError(
                    Setting("use", {channel: label}),
                    f" is not possible. For {channel}, the files have "
                    f"{', '.join(dict.fromkeys(s.label for s in free)) or 'nothing'}.",
                )
            chosen |= dict.fromkeys(named, channel)
        return chosen

    def _field(self, sensor: Sensor) -> str:
        return self._chosen.get(sensor, sensor.field)[:1]

    def _cast(self, together: list[Sensor]) -> None:
        for field in "he":
            own = [sensor for sensor in together if self._field(sensor) == field]
            found = bearings(own, {s: self._chosen[s][1] for s in own if s in self._chosen})
            serving: dict[str, str] = {}
            # The user's choice comes first, then a letter, then the files' order.
            for sensor in sorted(own, key=lambda s: (s not in self._chosen, not s.axis)):
                channel = field + self._axis(sensor, found[sensor])
                if channel not in (field, "ez"):
                    self._offered.setdefault(sensor, Role(channel, found[sensor].azimuth))
                    if serving.setdefault(channel, sensor.label) != sensor.label:
                        self._beaten[sensor.label, channel] = serving[channel]

    def _axis(self, sensor: Sensor, bearing: Bearing) -> str:
        """Numbers go by custom only where they count from 1, or there is no other to go by."""
        if bearing.axis or not sensor.usual:
            return bearing.axis
        return sensor.usual if self._counts_from_one(sensor) or self._is_alone(sensor) else ""

    def _counts_from_one(self, sensor: Sensor) -> bool:
        return any(s.field == sensor.field and "x" in (s.axis, s.usual) for s in self._sensors)

    def _is_alone(self, sensor: Sensor) -> bool:
        return all(s.label == sensor.label for s in self._sensors if s.field == sensor.field)

    def _serves(self, sensor: Sensor, channel: str) -> bool:
        """One that is beaten once never stands in later: it has another place and scale."""
        if channel in self._options.use:
            return sensor in self._chosen
        return (sensor.label, channel) not in self._beaten

    def _untold(self, field: str) -> list[Sensor]:
        own = (s for s in self._sensors if s.field == field and s.axis != "z" and not s.spare)
        return [sensor for sensor in own if sensor not in self._offered]

    def _of_serving(self, sensor: Sensor, role: Role) -> Iterator[Statement]:
        name, warns = role.channel, False
        if sensor in self._chosen:
            why = "as chosen"
        elif sensor.axis == name[1]:
            why = "by its name"
        elif role.azimuth is not None or (name == "hz" and sensor.tilt):
            why, warns = "by its direction", bool(sensor.axis)
        else:
            why = "by its number alone, as the files give it no direction"
            warns = not self._counts_from_one(sensor)
        if sensor.label != name and name not in self._options.omit:
            yield Statement("channels", sensor.label, f"is {name}, {why}.", True, warns)

    def _of_idle(self, sensor: Sensor) -> Statement:
        field, role, options = self._field(sensor), self._offered.get(sensor), self._options
        if not field or (field, sensor.axis) == ("e", "z"):
            return Statement("channels", sensor.label, "not used, as no channel of MT.")
        places = [role.channel] if role else [field + axis for axis in "xy"]
        free = [n for n in places if all(r.channel != n for r in self.of.values())]
        rival = next((s.label for s, r in self.of.items() if role and r.channel == places[0]), "")
        text = Message(
            f"not used, as {rival} is {places[0]}." if rival else "not used, and has no direction.",
            *(" To use it, give ", Setting("use", {(free or places)[0]: sensor.label}), "."),
        )
        settled = all(name in options.use or name in options.omit for name in places)
        return Statement("channels", sensor.label, text, warns=not (settled or sensor.spare))


def _recorded_together(series: Sequence[Series]) -> Iterator[frozenset[Sensor]]:
    under_way: dict[Sensor, int] = {}  # until when
    rate, end_ns = 0.0, 0
    for each in sorted(series, key=lambda each: (each.sample_rate, each.start_ns)):
        # An overlap of a sample is rounding.
        since = each.start_ns + 0.5e9 / each.sample_rate
        if each.sample_rate != rate or since >= end_ns:
            yield frozenset(under_way)
            under_way, rate, end_ns = {}, each.sample_rate, each.end_ns
        elif any(s.label == each.sensor.label and s is not each.sensor for s in under_way):
            # It was laid again while the others went on.
            yield frozenset(under_way)
            under_way = {sensor: until for sensor, until in under_way.items() if until > since}
        under_way[each.sensor] = each.end_ns
        end_ns = max(end_ns, each.end_ns)
    yield frozenset(under_way)
