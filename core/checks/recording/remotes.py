"""Findings on the remote sites: what vetting set aside, their clocks, and how their coils lie."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...alignment.clock import ClockLag, measure_clock, true_sample_rate
from ...estimators.vetting import Standing, Vetted, Vetting
from ...events.reference import Pair
from ...recording.runs import ELECTRIC, Recording
from ...recording.site import Site, remote_channels
from ...sounding.finding import DOUBTFUL, Effect, Finding, Remedy
from ...spectra.bands import Band
from ...support.arrays import Floats
from ..phrases import listed, period_range
from .probes import Probe

# A coherence of E with H from which on a silent remote is the remote's fault.
MIN_LOCAL_COHERENCE = 0.6
SUSPECT_PHASE = 8.0  # degrees between two sites' fields; the earth gives a few
# A coherence that sites too far apart to share a direction do not reach.
SAME_FIELD_COHERENCE = 0.93
RELATED_FIELD_COHERENCE = 0.75  # enough to show a mirror image, which no distance makes
MAX_FIELD_SKEW = 20.0  # degrees; a strong anomaly turns one component of H by up to 15


def check_remotes(site: Site, vetting: Vetting, probes: Sequence[Probe]) -> list[Finding]:
    found: list[Finding] = []
    live = _periods_with_signal(site.local, probes)
    for number in range(len(site.remotes)) if vetting else ():
        names = remote_channels(number)
        remote = site.partners[names]
        own = {band: at_band[names] for band, at_band in vetting.items() if band.primary}
        lost = [b.period for b, v in own.items() if v.standing == Standing.INCOHERENT and live(b)]
        heard = any(vetted.is_used for vetted in own.values())
        lost = lost if heard else _periods(own, Standing.INCOHERENT)
        lost = lost if len(lost) > 1 else []
        turned = sum(abs(v.phase) > SUSPECT_PHASE and v.coherence > 0.3 for v in own.values()) > 1
        clock = _clock_or_rate(site.local, remote, lost) if lost or turned else None
        found += [clock] if clock else _incoherent(remote, lost, heard)
        found += [*_copy(remote, own), *_spoilt(site, remote, own)]
    return [*found, *_disputed(site, vetting)]


def coils_against_remote(
    site: Site, vetting: Vetting, probes: Sequence[Probe]
) -> list[tuple[str, Floats]]:
    """Each remote's name, and the real matrix that gives the local H from its field, sensor by
    sensor. The clearest is first."""
    found: list[tuple[int, str, Floats]] = []
    for names in map(remote_channels, range(len(site.remotes))):
        if any(at[names].standing == Standing.COPY for at in vetting.values() if names in at):
            continue  # it would bear out any mistake
        fits = [[probe.fits(name, names) for name in ("hx", "hy")] for probe in probes]
        for least in (SAME_FIELD_COHERENCE, RELATED_FIELD_COHERENCE):
            clear = [
                np.array([f.row[0] for f in pair])
                for pair in fits
                if min(f.coherence[0] for f in pair) > least
            ]
            real = [
                m.real / np.linalg.norm(m)
                for m in clear
                if np.linalg.norm(m.imag) < 0.3 * np.linalg.norm(m)
            ]
            matrix = np.median(real, axis=0) if len(real) > 2 else None
            if matrix is not None and (
                least == SAME_FIELD_COHERENCE or np.linalg.det(matrix) < -0.3
            ):
                rank = len(real) * (least == SAME_FIELD_COHERENCE)
                found.append((rank, site.partners[names].station.name, matrix))
                break
    return [(name, matrix) for _, name, matrix in sorted(found, key=lambda one: -one[0])]


def skewed_coils(matrix: Floats, stated: Floats) -> Iterator[Finding]:
    """`matrix` gives the local coils from a remote's field; `stated` are their directions."""
    angles = [
        np.degrees(np.arccos(np.clip(a @ b / np.hypot(*a) / np.hypot(*b), -1, 1)))
        for a, b in (matrix, stated)
    ]
    if (skew := abs(angles[0] - angles[1])) > MAX_FIELD_SKEW:
        yield Finding(
            kind="skewed-sensors",
            title="the coils are skewed, here or at the remote",
            message=f"Against the remote's field, Hx and Hy lie {angles[0]:.0f} degrees apart. "
            "Either site's coils may be the skewed ones: the remote's would do no harm.",
            channels=("hx", "hy"),
            evidence={"skew_degrees": float(skew)},
            remedies=(Remedy(action="Measure the coils' azimuths at both sites"),),
            effects=(Effect(verdict=DOUBTFUL),),
            is_mistake=True,
        )


def clock_finding(remote: Recording, error: ClockLag, lost: Sequence[float] = ()) -> Finding:
    name, side = remote.station.name, "ahead of" if error.offset > 0 else "behind"
    offset = error.rounded(error.offset + remote.clock.offset)
    setup = {"clock_offset": offset}
    setup |= {"clock_drift": round(drift, 2)} if (drift := error.drift + remote.clock.drift) else {}
    gain = f", and gains {error.drift:.3g} ppm on it" if error.drift else ""
    harm = (
        f" As it stands, its H is not coherent with the local H {period_range(lost[0], lost[-1])}."
        if lost
        else ""
    )
    return Finding(
        kind="remote-clock",
        title=f"the clock of {name} is off",
        message=f"The clock of the remote {name} is {error.rounded(abs(error.offset)):.10g} s "
        f"{side} the local one{gain}.{harm} Nothing was changed.",
        station=name,
        periods=(lost[0], lost[-1]) if lost else None,
        evidence={"offset_s": error.offset, "error_s": error.error, "drift_ppm": error.drift},
        remedies=(Remedy(action="Correct that clock", setup=setup, station=name),),
        is_mistake=True,
    )


def _periods_with_signal(local: Recording, probes: Sequence[Probe]) -> Callable[[Band], bool]:
    dipoles = [name for name in ELECTRIC if name in local.channels]
    periods = np.log([probe.band.period for probe in probes])
    coherence = [max((p.fits(name).coherence[0] for name in dipoles), default=1) for p in probes]
    return lambda band: bool(
        np.interp(np.log(band.period), periods, coherence) > MIN_LOCAL_COHERENCE
    )


def _periods(own: dict[Band, Vetted], standing: Standing) -> list[float]:
    return [band.period for band, vetted in own.items() if vetted.standing == standing]


def _clock_or_rate(local: Recording, remote: Recording, lost: Sequence[float]) -> Finding | None:
    if error := measure_clock(local, remote):
        return clock_finding(remote, error, lost) if error.matters else None
    if not (lost and (rate := true_sample_rate(local, remote))):
        return None
    name = remote.station.name
    return Finding(
        kind="remote-rate",
        title=f"{name} is read at the wrong sample rate",
        message=f"The remote {name} is not coherent with the local H at {remote.sample_rates[0]:g} "
        f"Hz, as it is read. It would be at {rate:g} Hz.",
        station=name,
        evidence={"sample_rate_hz": rate},
        remedies=(Remedy(action="Correct its rate", setup={"sample_rate": rate}, station=name),),
        is_mistake=True,
    )


def _incoherent(remote: Recording, lost: Sequence[float], heard: bool) -> list[Finding]:
    if not lost:
        return []
    name = remote.station.name
    cause = "it is noisy there, or the local field is not the natural one" if heard else (
        "a coil of it is dead, or it is of another time; no lag makes it coherent"
    )  # fmt: skip
    return [
        Finding(
            kind="remote-incoherent",
            title=f"{name} is not coherent",
            message=f"The H of the remote {name} is not coherent with the local H at {len(lost)} "
            f"periods {period_range(lost[0], lost[-1])}, so it is set aside there: {cause}.",
            station=name,
            periods=(lost[0], lost[-1]),
            evidence={"periods": len(lost)},
            remedies=(Remedy(action="Check that remote, or add another"),),
            is_mistake=not heard,
        )
    ]


def _copy(remote: Recording, own: dict[Band, Vetted]) -> Iterator[Finding]:
    if _periods(own, Standing.COPY):
        name = remote.station.name
        yield Finding(
            kind="remote-is-local",
            title="the remote is the local field",
            message=f"The remote {name} is this station itself, or a copy of it, so it is set "
            "aside: it would remove no bias.",
            station=name,
            remedies=(Remedy(action="Choose a station some kilometres away"),),
            is_mistake=True,
        )


def _spoilt(site: Site, remote: Recording, own: dict[Band, Vetted]) -> Iterator[Finding]:
    if periods := _periods(own, Standing.SHARES_NOISE):
        name = remote.station.name
        worst = max(share for vetted in own.values() for share in vetted.rivals.values())
        others = _names(site, {names for vetted in own.values() for names in vetted.rivals})
        yield Finding(
            kind="remote-shares-noise",
            title=f"{name} shares the local noise",
            message=f"The remote {name} shares the local noise "
            f"{period_range(periods[0], periods[-1])}, so it is set aside there: its Z is up to "
            f"{worst:.0%} from that of {others}, which agree.",
            station=name,
            periods=(periods[0], periods[-1]),
            evidence={"difference": worst},
        )


def _disputed(site: Site, vetting: Vetting) -> Iterator[Finding]:
    disputes = {
        band.period: {names: v for names, v in at_band.items() if v.standing == Standing.DISPUTED}
        for band, at_band in vetting.items()
    }
    if periods := [period for period, some in disputes.items() if some]:
        worst = max(
            s for some in disputes.values() for v in some.values() for s in v.rivals.values()
        )
        who = _names(site, {names for some in disputes.values() for names in some})
        yield Finding(
            kind="remotes-disagree",
            title="the remotes disagree",
            message=f"The remotes {who} give Z up to {worst:.0%} apart "
            f"{period_range(periods[0], periods[-1])}. One of them shares the local noise, and the "
            "data cannot tell which.",
            periods=(periods[0], periods[-1]),
            evidence={"difference": worst},
            remedies=(Remedy(action="Add a third remote, or keep only the farthest"),),
            effects=(Effect(verdict=DOUBTFUL, periods=(periods[0], periods[-1])),),
        )


def _names(site: Site, pairs: set[Pair]) -> str:
    return listed(sorted(site.partners[names].station.name for names in pairs))
