"""All that the recording itself shows. It is found once, and serves every selection."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...estimators.vetting import Vetting
from ...sounding.finding import NO_SIGNAL, Finding
from ...spectra.cubes import Cubes
from ...support.arrays import Floats
from ...support.scheduling import Runner
from .change_model import Change
from .changes import find_changes
from .disturbances import Disturbance, find_disturbance
from .interference import check_interference, check_trains
from .logger_health import check_health
from .probes import Probe, probed_bands
from .remotes import check_remotes, coils_against_remote
from .sensors import check_field_size, check_sensors
from .source_times import SourceTimes, find_source_times


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """`coils` has each clear remote's name, and how its field (component) shows on each coil."""

    findings: Sequence[Finding]
    probes: Sequence[Probe]
    changes: Sequence[Change]
    source: SourceTimes | None
    coils: Sequence[tuple[str, Floats]]
    disturbance: Disturbance | None


def diagnose(cubes: Cubes, vetting: Vetting, runner: Runner) -> Diagnosis:
    site = cubes.plan.site
    probes = runner.one_thread().map("Checks", partial(Probe.load, cubes), probed_bands(cubes))

    def on_probes() -> tuple[Any, ...]:  # one task, since their arrays are too small for threads
        return (
            check_sensors(cubes, probes),
            find_changes(site.local, probes),
            find_source_times(site.local, probes),
        )

    checks: list[Callable[[], Any]] = [
        on_probes,
        partial(check_interference, cubes),
        partial(check_remotes, site, vetting, probes),
    ]
    (sensors, changes, source), noise, remotes = runner.map("Checks", operator.call, checks)
    if broken := any(f.verdict == NO_SIGNAL or f.kind == "swapped-channels" for f in sensors):
        changes, source = [], None
    if source:  # its own Hz is a real multiple of its H, just as a gain would make it
        changes = [change for change in changes if change.outputs != ("hz",)]
    sound = all(finding.kind == "noisy-sensor" for finding in sensors)
    coils = coils_against_remote(site, vetting, probes) if vetting and sound else []
    findings = [*sensors, *check_field_size(probes), *remotes, *noise, *check_trains(cubes)]
    findings += check_health(site, findings)
    named = [
        *(span for change in changes for span in change.spans),
        *(span for some in (source, *cubes.sources) if some for span in some.spans),
    ]
    disturbance = None if broken else find_disturbance(probes, named)
    return Diagnosis(findings, probes, changes, source, coils, disturbance)
