"""An Earth Data Logger's recorder.ini."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ....core.recording.response import Stage
from ....core.support.messages import Message, Setting
from ...support.faults import reading
from ...text.decode import read_text
from ..options import InputOptions
from ..responses import stated_stages
from ..statements import Header, Statement

_SETTING = re.compile(r"""^[ \t]*(\w+)[ \t]*=[ \t"']*([^\s"';]*)""", re.MULTILINE)
_USUAL_ORDER = ("BX", "BY", "BZ", "EX", "EY")
_GAINS = {"high_gain": 10.0, "very_low_gain": 0.4}
_IDLE = (
    r"station_\w+|user_text|messagelog_size|mseed_filesize|file_align|disk_full|delete_old_data"
    r"|endian|day_logs|channel\.\d+\.(\w+_id|samplerate|format|trigger|(high|very_low)_gain)"
)


@dataclass(frozen=True)
class Recorder:
    """A station's settings. One that was restarted may have several files of them."""

    headers: Sequence[Header]

    @classmethod
    def of(cls, files: Sequence[Path], station: str) -> "Recorder":
        every = [_settings(file) for file in files if file.name.lower() == "recorder.ini"]
        own = [ini for ini in every if ini.text("station_long_identifier").rstrip("_") == station]
        return cls(own or every)

    def sample_rate(self, code: str) -> float:
        """0 if it is not stated."""
        rates = (
            ini.number(f"channel.{number}.samplerate")
            for ini in self.headers
            for number in (_number_of(ini, code), 0)
        )
        return next(filter(None, rates), 0.0)

    @property
    def file_seconds(self) -> float:
        return 60 * next(filter(None, (ini.number("mseed_filesize") for ini in self.headers)), 0.0)

    def stages(self, code: str, options: InputOptions, name: str) -> Iterator[Stage | Statement]:
        """Of the channel whose files end in `code`."""
        yield from stated_stages(name, "µV", options)
        if options.dipole(name) and name not in options.gains:
            text = Message(
                "taken as µV at the electrodes. If it passed an amplifier, as in a terminal box, "
                "give ",
                *(Setting("gains", {name: ...}), "."),
            )
            yield Statement("units", name, text, used=True, warns=True)
        # By mt-io's reading of the manual the numbers are µV at any gain, but MTpy divides by it.
        for key, factor in _GAINS.items():
            if any(
                _is_on(ini.text(f"channel.{_number_of(ini, code)}.{key}")) for ini in self.headers
            ):
                text = Message(
                    f"recorder.ini sets {key}, which is not applied, as the numbers should be µV "
                    f"at any gain. If they are {factor:g} times that, multiply ",
                    *(Setting("gains"), f" by {factor:g}."),
                )
                yield Statement("units", name, text, warns=True)


def _settings(path: Path) -> Header:
    with reading(path):
        pairs = _SETTING.findall(read_text(path))
    fields = {
        re.sub(r"^channel_(\d+)_", r"channel.\1.", key.lower()): value for key, value in pairs
    }
    return Header(path.name, fields, _IDLE)


def _number_of(ini: Header, code: str) -> int | None:
    named = (n for n in range(12) if ini.text(f"channel.{n}.long_id").upper() == code)
    return next(named, _USUAL_ORDER.index(code) if code in _USUAL_ORDER else None)


def _is_on(value: str) -> bool:
    return value.lower() not in ("", "0", "no", "off", "false")
