"""Giving a site that has dipoles only the magnetic field of a neighbour."""

from dataclasses import replace

from ..recording.runs import Recording, Run, azimuth
from ..recording.site import on_clock_of
from ..sampling.grid import cut_channel, run_extent
from ..support.errors import InputError
from .resampling import partner_runs_at


def with_field_of(neighbour: Recording, local: Recording) -> Recording:
    """The local station during the time that they share, with the neighbour's hx and hy."""
    name = neighbour.station.name
    if not {"hx", "hy"} <= set(neighbour.channels):
        raise InputError(f"{name} has no hx and hy to give. Choose a neighbour with coils.")
    neighbour, runs = on_clock_of(local, neighbour), []
    turn = neighbour.station.declination - local.station.declination
    for own in local.runs:
        for theirs in partner_runs_at(own.sample_rate, neighbour, [own]):
            coils = {
                n: replace(c, azimuth=azimuth(theirs, n) + turn) for n, c in theirs.channels.items()
            }
            both = run_extent(own) & run_extent(theirs)
            cut = {
                n: cut_channel(c, own.sample_rate, both)
                for n, c in {**own.channels, **coils}.items()
            }
            if kept := {n: channel for n, channel in cut.items() if len(channel.samples)}:
                runs.append(Run(own.sample_rate, kept, own.name))
    if not runs:
        raise InputError(
            f"{name} did not record while {local.station.name} did, so it cannot give hx and hy. "
            "Choose another neighbour, or check the clocks."
        )
    notes = (*local.notes, *(f"{name}: " + note for note in neighbour.notes))
    return replace(local, runs=tuple(runs), notes=notes, magnetic_from=name)
