"""Findings from what the logger recorded of its own health. They change no verdict."""

import math
from collections.abc import Iterator, Sequence

from ...recording.health import CONTACT_RESISTANCE, GPS_LOCK, SATURATION, unusual
from ...recording.runs import Recording
from ...recording.site import Site
from ...sounding.finding import Finding, Remedy
from ..phrases import listed, sensors

WIRE_CAPACITANCE = 1e-9  # farads: about that of a dipole's wire on the ground
NOTABLE_PHASE_SHIFT = 2.0  # degrees


def check_health(site: Site, found: Sequence[Finding]) -> Iterator[Finding]:
    """`found` is what the samples themselves have shown."""
    yield from _contact(site.local)
    clipped = {name for f in found if f.kind == "saturated-channel" for name in f.channels}
    yield from _saturation(site.local, clipped)
    yield from _gps_lock(site.local, "")
    for remote in site.remotes:
        yield from _gps_lock(remote, remote.station.name)


def _contact(local: Recording) -> Iterator[Finding]:
    if not (high := unusual(local.health, CONTACT_RESISTANCE)):
        return
    names = tuple(reading.channel for reading in high)
    each = listed(f"{reading.words} on {sensors([reading.channel])}" for reading in high)
    message = (
        f"The logger measured a contact resistance of {each}, which is {high[0].warning}. "
        "Poor contact adds noise to E."
    )
    # The electrodes and the wire's capacitance form a low-pass filter.
    corner = 1 / (2 * math.pi * max(reading.highest for reading in high) * WIRE_CAPACITANCE)
    shifted = float(f"{corner * math.tan(math.radians(NOTABLE_PHASE_SHIFT)):.1g}")
    if shifted < local.sample_rates[0] / 2:
        message += (
            f" It can also distort Z at high frequencies: with {WIRE_CAPACITANCE * 1e9:g} nF of "
            f"wire, the phase shifts by {NOTABLE_PHASE_SHIFT:g} degrees or more above about "
            f"{shifted:g} Hz."
        )
    action = "Set the electrodes deeper, in moist clay or with salt water, and measure again"
    yield Finding(
        kind="contact-resistance",
        title=f"high contact resistance on {sensors(names)}",
        message=message,
        channels=names,
        evidence={f"ohms_of_{reading.channel}": reading.highest for reading in high},
        remedies=(Remedy(action=action),),
    )


def _saturation(local: Recording, clipped: set[str]) -> Iterator[Finding]:
    """An amplifier can saturate ahead of the filters, which then smooth the clipping away."""
    flagged = [r for r in unusual(local.health, SATURATION) if r.channel not in clipped]
    if not flagged:
        return
    names = tuple(reading.channel for reading in flagged)
    each = listed(f"{r.words} of the time on {sensors([r.channel])}" for r in flagged)
    yield Finding(
        kind="logger-saturation",
        title=f"the logger flagged saturation on {sensors(names)}",
        message=f"The logger flagged saturation for {each}. The samples show little or no "
        "clipping, so those times are still in use.",
        channels=names,
        evidence={f"fraction_of_{reading.channel}": reading.highest for reading in flagged},
        remedies=(Remedy(action="Lower the logger's gain, or shorten a dipole that saturates"),),
    )


def _gps_lock(recording: Recording, remote: str) -> Iterator[Finding]:
    for lock in unusual(recording.health, GPS_LOCK):
        logger = f"The logger of {remote}" if remote else "The logger"
        when = f" for {GPS_LOCK.words(1 - lock.lowest)} of the time" if lock.lowest else ""
        yield Finding(
            kind="gps-lock",
            title=f"no GPS lock at {remote}" if remote else "no GPS lock",
            message=f"{logger} had no GPS lock{when}, so its clock may be offset or drift. That "
            "does not affect a single site, but it can spoil a remote reference.",
            station=remote,
            evidence={"locked_fraction": lock.lowest},
            remedies=(Remedy(action="Check the GPS antenna, its cable and its view of the sky"),),
        )
