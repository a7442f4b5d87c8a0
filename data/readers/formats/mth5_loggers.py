"""Archives that mt-io made from loggers' files carry its constants. Here they are corrected.

A logger is told by the names of mt-io's filters, or by the run's header. A constant is corrected
only where it still has the value that mt-io 0.0.5 gives it.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....core.recording.response import Delay, Gain, PolesZeros, Stage, Table
from ....core.support.errors import Setting
from ...calibrations import nims, zonge
from ...calibrations.sensors import dipole_stages, read_response
from ...text.units import in_physical_units, in_volts
from ..missing_options import unknown_dipole, unknown_stage
from ..options import InputOptions
from ..responses import Calibration, unconfirmed
from ..statements import Header, Sensor, Statement
from . import lemi_responses, nims_responses, zen_responses
from .mth5_filters import Chain, Filters

# A table that is given in counts for each nT is far above this, and one in mV/nT far below.
MOST_MILLIVOLTS_A_NANOTESLA = 1e4
MOST_ZEN_COUNTS_A_MILLIVOLT = 2e8  # 7e7 at the highest gain; for each volt, 1e9 at the lowest
MOST_LEMI423_COUNTS = 1e7  # for each unit of Km; mt-io's 1/Km is about 3e5
_MT_IO_NIMS_LOW_PASS = 2002.269  # its factor
_ZEN_SCALE, _LEMI423_SCALE = "zen_counts2mv", "lemi423_linear"


@dataclass(frozen=True)
class Logger:
    """What a run says of it. It is copied, as a header is empty once its archive is closed."""

    make: str
    serial: str

    @classmethod
    def of(cls, run: Header) -> "Logger":
        make = " ".join(run.text(f"data_logger.{key}") for key in ("manufacturer", "model"))
        return cls(make.strip(), run.text("data_logger.id"))


@dataclass(frozen=True)
class ArchivedChannel:
    """`as_listed` gives its stages as for any archive, and `socket` is its name in the run."""

    logger: Logger
    socket: str
    rate: float
    chain: Chain
    filters: Filters
    options: InputOptions
    as_listed: Callable[[str], Calibration]

    def __call__(self, name: str) -> Calibration:
        if self._lists("nims_"):
            return self._nims(name)
        if self._lists(_ZEN_SCALE):
            return self._zen(name)
        if self._lists(_LEMI423_SCALE):
            return self._lemi423(name)
        if re.search(r"(?i)LEMI\W?424", self.logger.make):
            return self._lemi424(name)
        if not self.chain.listed and re.fullmatch(r"MTU_\d+", self.logger.serial):
            return self._mtu5a(name)
        if not (self.chain.listed or self.logger.make) and nims.is_of_known_series(
            self.logger.serial
        ):
            return self._usgs_ascii(name)
        return self.as_listed(name)

    def _lists(self, prefix: str) -> bool:
        return any(key.lower().startswith(prefix) for key, _ in self.chain.listed)

    def _listed(self) -> list[Stage]:
        return [stage for key, _ in self.chain.listed if (stage := self.filters(key))]

    def _is_overruled(self, name: str) -> bool:
        return name in {*self.options.responses, *self.options.units}

    def _is_calibrated(self, name: str) -> bool:
        return bool(in_physical_units(self.chain.unit, name))

    def _given_coil(self, name: str) -> Table | None:
        """A table of the sensor alone. With a gain or a unit, it stands for the whole chain."""
        path = self.options.response(name)
        if not path or name[0] != "h" or name in {*self.options.gains, *self.options.units}:
            return None
        table = read_response(path, name, "mV")
        is_of_sensor = max(table.amplitude) < MOST_MILLIVOLTS_A_NANOTESLA
        return table if is_of_sensor and not self._is_calibrated(name) else None

    def _already_calibrated(self, name: str, logger: str) -> Statement:
        return unconfirmed(
            name,
            "the calibration is unconfirmed. It was applied before the archive was written, and "
            f"mt-io 0.0.5 has wrong constants for {logger}. Read the logger's own files instead.",
            warns=True,
        )

    def _nims(self, name: str) -> Calibration:
        box, socket = self.logger.serial, Sensor.named(self.socket)
        lag = nims.DELAYS.get(socket.field + socket.axis, np.nan)
        seen, changed = False, False
        for item in self.as_listed(name):
            own: Calibration | None = None
            if isinstance(item, Delay) and _is_near(item.seconds, -lag):
                own = [nims.delay(socket.field + socket.axis)]
            elif isinstance(item, PolesZeros) and item.name.startswith("nims_"):
                seen = True
                if _is_near(item.factor, _MT_IO_NIMS_LOW_PASS):
                    own = [nims.low_pass(name)]
                elif item.zeros and _is_near(item.poles[0].real, -1 / nims.FIRST_BOXES_HIGH_PASS):
                    own = nims_responses.high_pass(box, name)
            changed |= own is not None
            yield from [item] if own is None else own
        if changed:
            yield _corrected(name, "delays and filters of a NIMS")
        if not (seen or self._is_overruled(name)) and self._is_calibrated(name):
            yield self._already_calibrated(name, "a NIMS")
        if name[0] == "e":
            yield nims_responses.electric_doubt(name)

    def _zen(self, name: str) -> Calibration:
        items = self.as_listed(name)
        if table := self._given_coil(name):
            items = [table, *(stage for stage in self._listed() if stage.name == _ZEN_SCALE)]
        seen, changed = False, False
        for item in items:
            if isinstance(item, Gain) and item.name == _ZEN_SCALE:
                seen = True
                if in_volts(item.units_in) != 1 and item.factor > MOST_ZEN_COUNTS_A_MILLIVOLT:
                    changed = True
                    yield zonge.Board(1, 1 / item.factor).stage
                    yield from zen_responses.outdated_scale(self.options, name)
                    continue
            elif isinstance(item, Table) and (serial := _misread_zen_coil(item)):
                changed = True
                yield from _zen_coil(item, serial, name)
                continue
            yield item
        if changed:
            yield _corrected(name, "volts and coil frequencies of a Zen")
        if not (seen or self._is_overruled(name)) and self._is_calibrated(name):
            yield self._already_calibrated(name, "a Zen")
        yield unconfirmed(name, "mt-io does not store a Zen's gain, which is taken as 1.")
        yield zen_responses.sign_doubt(name)

    def _lemi423(self, name: str) -> Calibration:
        listed = self._listed()
        gains = [stage for stage in listed if isinstance(stage, Gain)]
        if self._is_calibrated(name):
            yield from self.as_listed(name)
            if name[0] == "h":
                yield self._already_calibrated(name, "a LEMI-423")
        elif name[0] == "e":
            if len(listed) != 1 or self._is_overruled(name) or name in self.options.gains:
                yield from self.as_listed(name)
            elif metres := self.options.dipole(name):
                yield from (*dipole_stages(name, metres, "µV"), *listed)
            else:
                yield unknown_dipole(name)
        else:
            is_mt_ios = len(gains) == 1 and 0 < gains[0].factor < MOST_LEMI423_COUNTS
            tables = [stage for stage in listed if isinstance(stage, Table)]
            table = self._given_coil(name)
            if not (table or self._is_overruled(name)) and tables:
                table = tables[0]
            if table and is_mt_ios:
                yield from lemi_responses.coil_stages(table, self.options, name)
                yield from gains
                yield _corrected(name, "scale and sign of a LEMI-423's H")
            elif not is_mt_ios or self._is_overruled(name):
                yield from self.as_listed(name)
                yield unconfirmed(name, "sources disagree on the scale and sign of a LEMI-423's H.")
            elif name in self.options.gains:
                yield from gains
                yield lemi_responses.flat_coil_doubt(self.options, name)
            else:
                yield unknown_stage(
                    f"{name} has no calibration for its coil.",
                    *("Give ", Setting("responses", {name: ...}), " with its table."),
                )

    def _lemi424(self, name: str) -> Calibration:
        yield from self.as_listed(name)
        if name[0] == "e":
            if not any(isinstance(stage, Gain) and stage.factor < 0 for stage in self._listed()):
                yield lemi_responses.lemi424_sign_doubt(name)
            if not self.options.calibrates(name):
                yield unconfirmed(
                    name,
                    "it is in mV/km only if the length was entered in the logger. If not, give ",
                    *(Setting("units", {name: "uV"}), Setting("dipoles", {name: ...}), "."),
                )

    def _mtu5a(self, name: str) -> Calibration:
        """mt-io divides by the coils' nominal gain (to_runts in its mtu_ts.py)."""
        yield from self.as_listed(name)
        if name[0] == "h" and name not in self.options.responses:
            yield unconfirmed(
                name,
                "the calibration is unconfirmed. mt-io leaves out the response and the sign of an "
                "MTU-5A's coils, so long periods are wrong. Read the logger's own files instead.",
                warns=True,
            )

    def _usgs_ascii(self, name: str) -> Calibration:
        """mt-io keeps only the instrument's serial number of such a file."""
        yield from self.as_listed(name)
        socket = Sensor.named(self.socket)
        if socket.axis and self.rate <= nims.RATE and name not in self.options.responses:
            box = self.logger.serial
            yield from nims_responses.filters(socket.field + socket.axis, box, self.rate, name)
            yield unconfirmed(
                name,
                f"the calibration is unconfirmed. The archive lists no filters, but {box} is the "
                "serial number of a NIMS, whose filters are taken to be still in the samples.",
                warns=True,
            )


def _misread_zen_coil(table: Table) -> str:
    """Its serial number. A table from the coils' own file has the same name, and is right."""
    found = re.match(r"ant4_(.*)_response", table.name)
    return found[1] if found and not zonge.is_vendors_grid(np.array(table.frequency)) else ""


def _zen_coil(table: Table, serial: str, name: str) -> Calibration:
    frequency = 2 * np.pi * np.array(table.frequency)
    own = zonge.coil_table(serial, frequency, np.array(table.amplitude), np.array(table.phase_deg))
    yield own
    yield from zen_responses.gaps_in(own, name)
    if not zonge.is_vendors_grid(frequency):
        text = "its table's frequencies are unusual. They are taken to be 2 pi times too low."
        yield unconfirmed(name, text, warns=True)


def _is_near(value: float, other: float) -> bool:
    return abs(value / other - 1) < 1e-3


def _corrected(name: str, what: str) -> Statement:
    text = f"the archive has mt-io's {what}, which are wrong. They are corrected."
    return Statement("filters", name, text, used=True, warns=True)
