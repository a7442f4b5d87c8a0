"""All the findings on one result."""

from collections.abc import Mapping, Sequence

from ..recording.runs import COILS, ELECTRIC, PAIRS, Recording, is_relaid
from ..sounding.finding import WORST_LAST, Finding, Remedy
from ..sounding.solution import Solutions
from ..spectra.cubes import Cubes
from .curve.near_source import Marks, mark_sources, source_findings
from .curve.row_curve import RowCurve
from .curve.scale import check_rates, check_resistivity, check_response
from .curve.wiring import check_wiring
from .recording.change_findings import change_finding
from .recording.diagnosis import Diagnosis
from .recording.disturbances import disturbance_findings
from .recording.probes import stated_directions
from .recording.remotes import skewed_coils

FUNDAMENTAL = ("dead-channel", "copied-channel", "swapped-channels")


def find_all(
    cubes: Cubes, diagnosis: Diagnosis, curves: Mapping[str, RowCurve], solutions: Solutions
) -> tuple[list[Finding], dict[str, Marks]]:
    """The worst first; and for each dipole, where a near source shows."""
    plan, found = cubes.plan, list(diagnosis.findings)
    if diagnosis.changes:  # a sensor that is odd for a time fits badly over all the time
        found = [finding for finding in found if finding.kind != "noisy-sensor"]
    changes = (change_finding(c, cubes, diagnosis.probes, solutions) for c in diagnosis.changes)
    found += filter(None, changes)
    found += disturbance_findings(diagnosis.disturbance, cubes, solutions)
    dipoles = {name: curves[name] for name in ELECTRIC if name in curves and not _lost(name, found)}
    marks: dict[str, Marks] = {}
    if dipoles:
        response = list(check_response(dipoles))
        marks = {} if response else mark_sources(dipoles)
        natural = {name: curve.measured for name, curve in dipoles.items()}
        for name, mark in marks.items():
            natural[name] = natural[name] & ~(mark.ruled | mark.possible)
        found += [*response, *check_resistivity(dipoles, natural)]
        found += check_rates(plan.site.local, plan.bands, solutions)
        if not response:
            earth_like = {n: natural[n] & (c.phase > 0) for n, c in dipoles.items()}
            found += check_wiring(plan, dipoles, earth_like, diagnosis.coils)
            found += source_findings(
                plan.site.local, dipoles, marks, diagnosis.source, plan.rotation
            )
    ruled = any(mark.ruled.any() for mark in marks.values())  # its field is no plane wave
    if diagnosis.coils and not ruled:
        found += skewed_coils(diagnosis.coils[0][1], stated_directions(plan, COILS))
    found = [*_mains_as_the_source(found), *_borrowed_field(plan.site.local)]
    found = [
        finding.changed(remedies=tuple(_feasible(plan.site.local, r) for r in finding.remedies))
        for finding in found
    ]
    return sorted(found, key=lambda f: (-WORST_LAST.index(f.verdict), not f.is_mistake)), marks


def _feasible(local: Recording, remedy: Remedy) -> Remedy:
    """One that the set-up cannot express is left to the user."""
    if remedy.station:
        if remedy.setup and local.remote and remedy.station == local.remote.station.name:
            return Remedy(
                action=f"{remedy.action}, once its channels are in files of their own and are "
                "added as a remote"
            )
        return remedy
    pairs = (pair for pair in PAIRS if set(pair) & set(remedy.setup.get("azimuths", ())))
    if any(is_relaid(local, name) for pair in pairs for name in pair):
        return Remedy(
            action="Check the azimuths that the files state for each run: one that is given in "
            "the set-up would replace them all"
        )
    return remedy


def _lost(output: str, findings: Sequence[Finding]) -> bool:
    """What a dead, copied or misplaced sensor gives would pass for every other fault."""
    effects = (e for finding in findings if finding.kind in FUNDAMENTAL for e in finding.effects)
    return any(output in effect.outputs for effect in effects)


def _mains_as_the_source(findings: list[Finding]) -> list[Finding]:
    """Power lines are a near source too, but a notch cures them: the site need not be moved."""
    mains, source = (
        next((f for f in findings if f.kind == kind), None) for kind in ("mains", "near-source")
    )
    if not (mains and mains.periods and source and source.periods) or source.times:
        return findings
    if source.periods[0] < mains.periods[0] or source.periods[1] > mains.periods[1]:
        return findings
    others = [finding for finding in findings if finding not in (mains, source)]
    return [*others, mains.changed(effects=(*mains.effects, *source.effects))]


def _borrowed_field(local: Recording) -> list[Finding]:
    if not local.magnetic_from:
        return []
    message = (
        f"{local.station.name} has no coils of its own: Hx and Hy are those of "
        f"{local.magnetic_from}. That holds where the magnetic field is the same at both."
    )
    title = f"H is that of {local.magnetic_from}"
    return [Finding(kind="borrowed-field", title=title, message=message, channels=("hx", "hy"))]
