"""Phoenix MTU-5C and its family: a recording's folder, as laid out in the vendor's DAA09, p. 2."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from ....core.recording.health import BATTERY, CONTACT_RESISTANCE, SATURATION, TEMPERATURE, Reading
from ....core.recording.response import Gain, Stage
from ....core.support.errors import InputError
from ...calibrations.phoenix import MILLIVOLTS, POLARITY, channel_mismatch, find_file, low_pass
from ...calibrations.sensors import dipole_stages, read_response
from ...support.faults import reading
from ...text.decode import read_text
from ..base import Found, Reader, files_in
from ..missing_options import unknown_coil, unknown_dipole
from ..options import InputOptions
from ..statements import (
    Header,
    Part,
    Sensor,
    Series,
    Stated,
    StatedSite,
    Statement,
    if_set,
    measured,
)
from .phoenix_files import (
    DECIMATED,
    FRAME_SAMPLES,
    FULL_SCALE,
    NATIVE,
    FileHeader,
    is_of_kind,
    stretches,
)

# Each socket's axis, and the key with its set's azimuth. An MTU-8A has a second set for coils.
_SOCKETS = {
    "H1": ("x", "H1"), "H2": ("y", "H1"), "H3": ("z", "H1"), "E1": ("x", "E"), "E2": ("y", "E"),
    "H4": ("x", "H4"), "H5": ("y", "H4"), "H6": ("z", "H4"),
}  # fmt: skip
_INVERTED = Gain(name="polarity inverted in EMpower", factor=-1.0)
_IDLE = (
    r"name|version|decimation|motherboard|uptime|sampleClock|(rec_)?status"
    r"|calibration|acqtime|start|stop|systime|d[tf]|sw_version|receiver_\w+|txdconfig"
    r"|surveyTechnique|Company_Name|tm_\w+|gnss_\w+|tag|ty|on|srd|dc|ssp|hw|ser|fw|cn|min|max"
    r"|sampleRate|fileSeq|ppsDrift|model_detected_\w+|type(_name_detected)?|serial_config"
    r"|timezone(_offset)?"  # for the vendor's display: the files' stamps are GPS time
    r"|pg|at|ga"  # the gains are in the volts, or in a native file's own header
)


class _Metadata:
    """A recording's recmeta.json."""

    def __init__(self, folder: Path, others: Sequence[Path]) -> None:
        beside = {file.name: file for file in others if file.parent == folder}
        # EMpower's copy has what was corrected after the field: serials, lengths and azimuths.
        if not (path := beside.get("empower_recmeta.json") or beside.get("recmeta.json")):
            raise InputError(
                "a Phoenix recording needs its recmeta.json. Name the folder that holds it."
            )
        self.path = path
        with reading(path, "recmeta.json"):
            self.top = Header(path.name, json.loads(read_text(path)), _IDLE)
            self.layout, self.timing = (
                Header(path.name, self.top.get(key, {}), _IDLE) for key in ("layout", "timing")
            )
            latitude, longitude, elevation = (
                self.timing.number(f"gps_{key}") for key in ("lat", "lon", "alt")
            )
            declination = self.layout.number("Declination")
            self.site = StatedSite(
                self.layout.text("Station_Name"), latitude, longitude, elevation,
                "geomagnetic" if declination else "", declination,
                operator=self.layout.text("Operator"), survey=self.layout.text("Survey_Name"),
            )  # fmt: skip


def _parts(found: Found, _: InputOptions) -> Iterator[Part[list[Path]]]:
    folders: dict[Path, list[Path]] = {}
    for file in found.files:
        folders.setdefault(file.parent.parent, []).append(file)
    for folder, files in folders.items():
        site = StatedSite()
        with suppress(InputError):  # that is said if it is the one to be read
            site = _Metadata(folder, found.others).site
        name, entry = site.name or found.name, folder.absolute().name
        yield Part(folder, replace(site, name=name, entry=entry, keeper=str(folder)), files)


def _read(
    parts: Sequence[Part[list[Path]]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    (part,) = parts
    meta, headers = _Metadata(part.file, found.others), {}
    for file in part.content:
        with reading(file, "Phoenix file"):
            headers[file] = FileHeader.of(file)
    with reading(meta.path, "recmeta.json"):
        leap = int(meta.timing.get("tm_leapSecAtRecStart", 18))
        yield Statement("timing", "", f"The GPS clock is {leap} s ahead of UTC.", used=True)
        yield from _of_layout(meta)
        recorded = {header.index for header in headers.values()}
        mapping = meta.top["channel_map"]["mapping"]
        tags = {entry["idx"]: entry["tag"] for entry in mapping if entry["idx"] in recorded}
        chans = {entry["tag"]: entry for entry in meta.top["chconfig"]["chans"]}
        settings = {tag: Header(tag, chans[tag], _IDLE) for tag in tags.values()}
        files = files_in(options.calibration) or list(found.others)
        receiver = find_file(str(meta.top.get("instid")), files, (".rxcal",))
        if unlike := len({own.get("lp") for own in settings.values()}) > 1:
            notes.append(
                "The channels have different low-pass settings; nominal filters are undone."
            )
        chains = {
            tag: _Chain.of(tag, own, unlike, receiver, files, options)
            for tag, own in settings.items()
        }
        sensor = cache(partial(_sensor, meta, settings, chains))
        overall = {tag: _health(meta.top, own) for tag, own in settings.items()}
    (started, _), *_ = Counter(header.stamp for header in headers.values()).most_common(1)
    last = {(h.index, h.sample_rate): h for h in sorted(headers.values(), key=lambda h: h.sequence)}
    for file, header in sorted(headers.items(), key=lambda item: tags.get(item[1].index, "")):
        if header.stamp != started or header.index not in tags:
            text = f"not used, as no part of the recording that {meta.path.name} describes."
            yield Statement("site", file.name, text, warns=True)
            continue
        with reading(file, "Phoenix file"):
            counts = header.counts_a_volt() if header.kind == NATIVE else None
            due = 0 if header == last[header.index, header.sample_rate] else header.full_count
            health = (*overall[tags[header.index]], *header.health)
            for start, samples in stretches(file, header, notes):
                own, rate = sensor(tags[header.index], counts), header.sample_rate
                utc = start - leap * 10**9
                yield Series(own, rate, utc, samples, file.name, due, health=health)
            if header.lag:
                text = "This firmware stamps its files a second early."
                yield Statement("timing", "", text, used=True)
    yield from (meta.top, meta.layout, meta.timing, *settings.values())


def _health(top: Header, channel: Header) -> tuple[Reading, ...]:
    """EMpower's EDI gives pot_p and pot_n as each electrode's resistance in ohms. frameSat counts
    the frames in which the analogue stages saturated (DAA09, p. 4), over the whole recording.
    """
    saturated = None
    with suppress(TypeError, ZeroDivisionError, KeyError, OverflowError):
        frames = float(top["acqtime"] / FRAME_SAMPLES) * channel["sampleRate"]
        saturated = min(channel["frameSat"] / frames, 1.0)
    return (
        *if_set(CONTACT_RESISTANCE, channel.get("pot_p"), channel.get("pot_n")),
        *measured(SATURATION, saturated),
        *if_set(BATTERY, top.get("bat_ext")),
        *measured(TEMPERATURE, top.get("temp_cel")),
    )


def _of_layout(meta: _Metadata) -> Iterator[Statement]:
    if kind := meta.layout.number("Layout_Type"):
        text = f"Layout_Type is {kind:g}, but the sensors are taken to lie at right angles."
        yield Statement("directions", "", text, warns=True)


def _sensor(
    meta: _Metadata,
    settings: dict[str, Header],
    chains: dict[str, "_Chain"],
    tag: str,
    counts: Gain | None,
) -> Sensor:
    """`counts` leads from volts to a native file's numbers."""
    own, field, (axis, group) = settings[tag], tag[0].lower(), _SOCKETS.get(tag, ("", ""))
    with reading(meta.path, "recmeta.json"):
        turns = {key: meta.layout.number(f"{key}_Azimuth") or 0.0 for key in ("E", "H1", "H4")}
        level = axis in ("x", "y") and any(turns.values())
        stages: Callable[[str], Iterator[Stage | Statement]] = partial(chains[tag].stages, counts)
        return Sensor(
            tag, field if field in "eh" else "", axis,
            azimuth=turns[group] + 90 * (axis == "y") if level else None,
            calibration=stages,
            signs=((POLARITY,) if field == "h" else ())
            + ((_INVERTED,) if own.get("polInv") else ()),
            full_scale=FULL_SCALE - 1 if counts else None,
            serial=f"{own.text('type_name')} {own.text('serial')}".strip(),
        )  # fmt: skip


@dataclass(frozen=True)
class _Chain:
    """From the field to one socket's volts. With `unlike`, the sockets' filters differ."""

    tag: str
    metres: float
    serial: str
    detected: str
    corner: float
    unlike: bool
    receiver: Path | None
    files: Sequence[Path]
    options: InputOptions

    @classmethod
    def of(
        cls, tag: str, own: Header, unlike: bool, receiver: Path | None, files: Sequence[Path],
        options: InputOptions,
    ) -> "_Chain":  # fmt: skip
        metres = (own.number("length1") or 0) + (own.number("length2") or 0)
        serials = (own.text("serial"), own.text("serial_detected"))
        return cls(tag, metres, *serials, own.number("lp") or 0, unlike, receiver, files, options)

    def stages(self, counts: Gain | None, name: str) -> Iterator[Stage | Statement]:
        yield from self._sensor(name)
        if self.corner:
            yield from ([low_pass(self.corner)] if self.unlike else [])
            yield from self._receiver()
        if self.corner and not self.unlike:
            text = f"the low-pass at {self.corner:g} Hz is alike in all channels, and cancels."
            yield Statement("filters", name, text)
        yield from filter(None, [counts])

    def _sensor(self, name: str) -> Iterator[Stage | Statement]:
        given = self.options.response(name)
        if name[0] == "e" and not given:
            metres = self.options.dipole(name) or self.metres
            yield from dipole_stages(name, metres, "V") if metres > 0 else [unknown_dipole(name)]
        elif file := given or find_file(self.serial, self.files):
            yield from (read_response(file, name, "mV"), MILLIVOLTS)
        else:
            yield unknown_coil(name, f"serial number {self.serial or 'unknown'}", "its .scal file")
        if not given and self.detected not in ("", "0", self.serial):
            text = (
                f"coil {self.serial} is entered and used, but the receiver found {self.detected}."
            )
            yield Statement("units", name, text, warns=True)

    def _receiver(self) -> Iterator[Stage | Statement]:
        """The correction is of a percent, so a file that cannot be used stops nothing."""
        if file := self.receiver:
            try:
                with reading(file, "receiver calibration"):
                    stage = channel_mismatch(file.read_bytes(), self.tag, self.corner, file.name)
            except InputError as error:
                text = "The receiver's calibration is not applied. " + error.message
                yield Statement("filters", "", text, warns=True)
            else:
                yield stage


READER = Reader(
    "Phoenix MTU-5C",
    lambda _, head: is_of_kind(DECIMATED, head),
    _parts,
    _read,
    companions=r"\.(json|bak|log|pri|scal|rxcal)$|^stats$",
    takes=("dipoles",),
)
NATIVE_READER = replace(
    READER, name="Phoenix native", recognizes=lambda _, head: is_of_kind(NATIVE, head)
)
