"""The channels of LEMI loggers, from their own files or from an archive that was made of them."""

from collections.abc import Iterator
from dataclasses import replace

from ....core.recording.response import Gain, Table
from ....core.support.errors import Setting
from ..options import InputOptions
from ..responses import Calibration, outdated, unconfirmed
from ..statements import Statement

NAME = "LEMI-423"  # each corrected stage's name begins so
# What counts x Km are for each nT, behind a LEMI-120's normalized table. Measured on genuine sites
# against the vendor's lemimt (bvkay/mt-processing-2026, docs/upstream_issues.md, 2). The sources
# disagree: mt-io calls them nT, and bvkay/LEMI-423_Reader mV.
KM_UNITS_A_NANOTESLA = -1000.0
# mV/nT. mt-io's uoa/pr624.py has it, and it matched BIRRP's results (the same page, 19).
LEMI120_SENSITIVITY = 400.0
MOST_NORMALIZED = 2.0  # a table's greatest amplitude, or a gain that is no sensitivity


def coil_stages(table: Table, options: InputOptions, name: str) -> Calibration:
    """From nT to counts x Km. A table in mV/nT gives what the same coil's normalized one does."""
    if max(table.amplitude) < MOST_NORMALIZED:
        yield replace(table, units_in="nT", units_out="nT")
        yield Gain(
            name=f"{NAME} records -H", factor=KM_UNITS_A_NANOTESLA, units_in="nT", units_out="pT"
        )
        yield unconfirmed(
            name,
            "with a normalized table, counts x Km are taken as pT of reversed sign, from a coil of "
            f"{LEMI120_SENSITIVITY:g} mV/nT. One group measured that; other sources say nT or mV.",
        )
    else:
        factor = KM_UNITS_A_NANOTESLA / LEMI120_SENSITIVITY
        yield replace(table, units_in="nT", units_out="mV")
        yield Gain(name=f"{NAME} records -H", factor=factor, units_in="mV", units_out="pT")
        yield unconfirmed(
            name,
            f"the scale is unconfirmed. Counts x Km are taken as {factor:g} for each mV, as "
            "follows from one group's measurements with a normalized table. Releases up to 0.2.0 "
            "took them as mV. Compare a site with the vendor's result.",
            warns=True,
        )
    yield from _outdated(options, name)


def _outdated(options: InputOptions, name: str) -> Iterator[Statement]:
    # A small gain is for a coil of another sensitivity.
    gains = {n: g for n, g in options.gains.items() if n[0] == "h" and not 0 < g < MOST_NORMALIZED}
    if name in gains:
        yield outdated(
            "The earlier advice to give a LEMI-423 coil's sensitivity is now wrong: it made the "
            "resistivity 6.25 times too low. The reader now scales H itself, so take away ",
            *(Setting("gains", gains), "."),
        )
    if flips := {str(channel) for channel in options.flip} - {"hz"}:
        given = {str(channel) for channel in options.flip}
        undone = {"hx", "hy", *(given & {"hz"})} if flips & {"hx", "hy"} else {"ex", "ey"}
        right = sorted(given ^ undone)
        yield outdated(
            "A LEMI-423's reversed H is now undone when the files are read. If ",
            *(Setting("flip", sorted(given)), " was given to correct that, it is now wrong: "),
            *(("give ", Setting("flip", right), " instead.") if right else ("take it away.",)),
        )


def flat_coil_doubt(options: InputOptions, name: str) -> Statement:
    """Where a gain or a unit stands for the coil's table."""
    gains = {str(channel): gain for channel, gain in options.gains.items()}
    if gains.get(name) == KM_UNITS_A_NANOTESLA and not options.unit(name):
        return unconfirmed(name, "the coil is taken as flat, which holds only in its passband.")
    return unconfirmed(
        name,
        "the scale is unconfirmed. The earlier advice to give a LEMI-423 coil's sensitivity is now "
        "wrong: with a LEMI-120, counts x Km were measured to be pT of reversed sign. Give its "
        "table with ",
        *(Setting("responses"), " and no gain."),
        warns=True,
    )


def lemi424_sign_doubt(name: str) -> Statement:
    """mt-io reverses nothing. bvkay/mt-processing-2026 (docs/guide/instruments.md) reverses E."""
    return unconfirmed(
        name,
        "a LEMI-424's E is taken as recorded, but one group finds it reversed at its sites. If "
        "Zxy lies in the third quadrant, give ",
        *(Setting("flip", ["ex", "ey"]), "."),
    )
