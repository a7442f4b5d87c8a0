"""The calibration in the text at the top of a Zonge Z3D file: the logger's scale, and its coil.

The vendor's own program is zonge/ZenACQ_matlab. mt-io 0.0.5 differs where that is said.
"""

import re
from dataclasses import dataclass

import numpy as np

from ...core.recording.response import Gain, Table
from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError

NAME = "Zen"  # each stage's name begins so
# At a gain of 1: data_volts.m, which also divides by the gain. The comment in mt-io's zen.py
# agrees, though its filter is labelled mV. A genuine dipole of 90 m then has an offset of 12 mV.
VOLTS_A_COUNT = 2.048 / 2**31
GAINS = (1, 2, 4, 8, 16, 32, 64)
BLOCK = 512
HEAD_BYTES = 64 * BLOCK
WIDEST_STEP = 4.0  # between a table's frequencies; the vendor's are at most 2 apart
_RECORD = "Metadata Record"


@dataclass(frozen=True, kw_only=True)
class CoilTable(Table):
    """Where rows are missing, the response is not known."""

    def at(self, frequency: Floats) -> Complexes:
        values = super().at(frequency)
        for low, high in self.gaps:
            values = np.where((low < frequency) & (frequency < high), np.nan, values)
        return values

    @property
    def gaps(self) -> list[tuple[float, float]]:
        steps = zip(self.frequency, self.frequency[1:], strict=False)
        return [(low, high) for low, high in steps if high > WIDEST_STEP * low]


@dataclass(frozen=True)
class Board:
    """`doubts` are of settings that may change the scale, in a way that no source tells."""

    gain: float
    volts_a_count: float = VOLTS_A_COUNT
    doubts: tuple[str, ...] = ()

    @property
    def stage(self) -> Gain:
        name = f"{NAME} logger at a gain of {self.gain:g}"
        factor = self.gain / (1000 * self.volts_a_count)
        return Gain(name=name, factor=factor, units_in="mV", units_out="counts")


def read_board(head: bytes) -> Board:
    text = head[:BLOCK].decode("latin-1")

    def stated(key: str) -> str:
        # Early firmware has a colon, and commas between the fields.
        found = re.search(rf"(?im)(?:^|[,;&])[ \t]*{key}[ \t]*[=:][ \t]*([^\s,;&\0]*)", text)
        return found[1] if found else ""

    def is_near(value: float, usual: float) -> bool:
        return abs(value / usual - 1) < 1e-4

    written, doubts = stated("(?:A/D )?Gain"), []
    gain, volts = _number(written or "1"), _number(stated("Ch.Factor") or str(VOLTS_A_COUNT))
    if gain not in GAINS or not 1e-15 < volts < 1e-3:
        raise InputError("its A/D Gain or Ch.Factor is damaged, so a count's size is not known.")
    if not written:
        doubts.append("no A/D Gain is stated, and it is taken as 1")
    if is_near(volts, VOLTS_A_COUNT) or is_near(volts * gain, VOLTS_A_COUNT):
        volts = VOLTS_A_COUNT
    else:
        doubts.append(f"Ch.Factor = {volts:g} is not the usual one, and is taken as volts")
    if (more := stated("ChannelGain")) and not is_near(_number(more), 1):
        doubts.append(f"ChannelGain = {more} is stated, but not used")
    # A bit for each channel, presumably: genuine files have 0x80 beside channel 5, and 0x00.
    mask, channel = stated("AttenChannelsMask"), _number(stated("Channel"))
    is_hex = re.fullmatch(r"0x[0-9A-Fa-f]+", mask)
    if is_hex and channel in range(1, 9) and int(mask, 16) >> int(channel - 1) & 1:
        doubts.append(f"AttenChannelsMask = {mask} is stated, but not used")
    return Board(gain, volts, tuple(doubts))


def read_coil(head: bytes) -> CoilTable | None:
    """Rows of Hz, mV/nT and mrad, over as many records as they need (l_write_ant_cal.m).

    read_antenna_file.m makes the frequencies from those of the coils' file, in Hz. A genuine
    ANT-4's table then has its corner at 0.25 Hz, and 99 mV/nT. mt-io divides them by 2 pi.
    """
    blocks = (head[at : at + BLOCK].decode("latin-1") for at in range(0, len(head), BLOCK))
    records = (block.partition(_RECORD)[2].partition("\0")[0].strip() for block in blocks)
    text = ",".join(filter(None, records))
    if not (
        found := re.search(r"(?is)CAL\.ANT[=,] *(\w+) *,(.*?)(\||\b[A-Z]{2,4}\.[A-Z]|$)", text)
    ):
        return None
    rows = [[*map(_number, row.split(":"))] for row in found[2].split(",") if row.strip()]
    if not rows:
        return None
    if any(len(row) != 3 for row in rows) or not np.isfinite(rows).all():
        raise InputError(f"the table of coil {found[1]} in its header is damaged.")
    frequency, amplitude, phase = np.unique(rows, axis=0).T
    # read_antenna_file.m sorts each column by itself, which would part the rows.
    if len(phase) > 2 and (np.diff(phase) >= 0).all() and phase[-1] > phase[0]:
        raise InputError(
            f"the phase of coil {found[1]} in its header rises with frequency, as no coil's does."
        )
    return coil_table(found[1], frequency, amplitude, np.degrees(phase / 1000))


def coil_table(serial: str, frequency: Floats, amplitude: Floats, degrees: Floats) -> CoilTable:
    return CoilTable(
        name=f"{NAME} coil {serial}",
        frequency=tuple(frequency.tolist()),
        amplitude=tuple(amplitude.tolist()),
        phase_deg=tuple(degrees.tolist()),
        units_in="nT",
        units_out="mV",
    )


def is_vendors_grid(frequency: Floats) -> bool:
    """Whether most are 6 or 8 times a power of 2, as read_antenna_file.m makes them."""
    octaves = np.log2(frequency)[:, None] - np.log2([6, 8])
    return bool(np.mean(abs(octaves - octaves.round()).min(axis=1) < 0.005) > 0.5)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
