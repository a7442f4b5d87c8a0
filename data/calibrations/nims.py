"""The filters and scales of a NIMS, from the field to its counts.

Sources: bezpy's mt/datalogger.py (greglucas/bezpy); usgs_archive/nims.py (kujaku11/MTarchive);
EarthScope's StationXML of CAS04, and the examples in mt-metadata's data/stationxml;
NIMS_asc_converter.m (dwfeucht/MT_data_release). mt-io 0.0.5 differs where that is said.
"""

import re

from ...core.recording.response import Delay, Gain, PolesZeros, Stage

NAME = "NIMS"  # each stage's name begins so
RATE = 8.0  # Hz, as it records
COUNTS_A_NANOTESLA = 100.0  # bezpy, MTarchive, CAS04 and the converter
COUNTS_A_MILLIVOLT = 409_600.0  # the same four
# Butterworth's, of 3 poles on H and 5 on E: bezpy and CAS04. Their gain at long periods is 1 in
# bezpy and MTarchive, and the converter divides by the scales alone. mt-io and CAS04 have 1.009.
LOW_PASS_HZ = 2.0
# Seconds by which the record lags, at 8 Hz: bezpy, MTarchive, and mtml_magnetometer_example.xml
# with mtml_electrode_example.xml. mt-io negates them. Their sign is borne out by those at 1 Hz,
# on which all agree: a mean of 8 samples that is stamped with the first leads by 3.5 samples.
DELAYS = {"hx": 0.2455, "hy": 0.2365, "hz": 0.2275, "ex": 0.1525, "ey": 0.1525}
# Those of the first boxes' HP200 logger, whose files are decimated to 4 Hz: bezpy and MTarchive.
HP200_RATE = 4.0
HP200_DELAYS = {"hx": -0.0055, "hy": -0.0145, "hz": -0.0235, "ex": 0.1525, "ey": 0.0275}
LEAD_AT_1_HZ = 3.5 / RATE
# Time constants of the high-pass on E, in seconds. bezpy has the rule by serial number. StationXML
# bears it out for box 2106-02 (CAS04), and for 1305-1 and 2612-09 (mt-metadata's examples).
# mt-io gives every box the first.
FIRST_BOXES_HIGH_PASS, HIGH_PASS = 30_000.0, 6_000.0
# The first part of each serial number that bezpy knows.
SERIES = (1105, 1303, 1305, 2106, 2311, 2405, 2406, 2501, 2502, 2503, 2508, 2509, 2606, 2611, 2612)
_SERIAL = re.compile(r"(?i)(?<!\d)(\d{4})-([ABH]?)(\d{1,3})(?!\d)")


def is_serial(box: str) -> bool:
    """Whether it has the form of a NIMS's serial number, such as 2612-07 or 2611-B4."""
    return bool(_SERIAL.search(box))


def is_of_known_series(box: str) -> bool:
    found = _SERIAL.search(box)
    return bool(found and int(found[1]) in SERIES)


def is_first_series(box: str) -> bool:
    found = _SERIAL.search(box)
    return bool(found and found[1] == "2106" and found[2] in "Hh" and int(found[3]) <= 10)


def is_hp200(box: str, rate: float) -> bool:
    return rate == HP200_RATE and is_first_series(box)


def is_backbone(box: str) -> bool:
    """Such a box has no high-pass, by bezpy alone."""
    found = _SERIAL.search(box)
    return bool(found and found[2].upper() == "B")


def low_pass(channel: str) -> PolesZeros:
    return PolesZeros.low_pass(f"{NAME} low-pass", LOW_PASS_HZ, 3 if channel[0] == "h" else 5)


def high_pass(box: str) -> tuple[Stage, ...]:
    if is_backbone(box):
        return ()
    seconds = FIRST_BOXES_HIGH_PASS if is_first_series(box) else HIGH_PASS
    name = f"{NAME} high-pass of {seconds:g} s"
    return (PolesZeros(name=name, poles=(-1 / seconds + 0j,), zeros=(0j,), factor=1.0),)


def delay(socket: str, rate: float = RATE, box: str = "") -> Delay:
    """At a rate that has no delays of its own, those at 8 Hz give the channels' differences."""
    seconds = (HP200_DELAYS if is_hp200(box, rate) else DELAYS)[socket]
    return Delay(name=f"{NAME} delay", seconds=seconds - (LEAD_AT_1_HZ if rate == 1 else 0))


def counts(channel: str) -> Gain:
    unit, factor = ("nT", COUNTS_A_NANOTESLA) if channel[0] == "h" else ("mV", COUNTS_A_MILLIVOLT)
    return Gain(name=f"{NAME} logger", factor=factor, units_in=unit, units_out="counts")
