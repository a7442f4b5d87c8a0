"""Which periods the sensors' responses cover."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..recording.response import Response
from ..recording.runs import CHANNELS, Run
from ..support.errors import InputError
from ..support.messages import Key, Message
from .band_choice import EventCounts, choose_bands, same_period
from .bands import Band
from .settings import Spectra

PERIOD_RANGE = Message(Key("spectra", "shortest_period"), " and ", Key("spectra", "longest_period"))
_ByRate = dict[float, set[Response]]


def calibrated_bands(
    bands: list[Band], runs: dict[float, list[Run]], counts: EventCounts, spectra: Spectra,
    notes: list[str],
) -> list[Band]:  # fmt: skip
    """The bands at which hx and hy have a response, each for the outputs that have one.

    A channel that lacks all is refused.
    """
    responses = {
        name: {
            rate: {run.channels[name].response for run in some if name in run.channels}
            for rate, some in runs.items()
        }
        for name in CHANNELS
    }
    lacking = {name: [b for b in bands if not _covers(responses[name], b)] for name in CHANNELS}
    for name, own in lacking.items():
        if len(own) == len(bands):
            fault = _not_covered(name, responses[name], own, bands)
            advice = " Give a table that covers them, or narrow "
            raise InputError(fault, advice, PERIOD_RANGE, " in the recipe.")
    kept = [band for band in bands if band not in (*lacking["hx"], *lacking["hy"])]
    if not kept:
        raise InputError("The responses of hx and hy have no period in common. Check the tables.")
    wanted, curve = _of_curve(bands, counts, spectra), _of_curve(kept, counts, spectra)
    gaps = [band for band in wanted if band not in kept and not _supplied(band, kept, spectra)]
    for name, own in lacking.items():
        covered = [band for band in kept if name in band.outputs and band not in own]
        missed = [b for b in (*gaps, *curve) if b in own and not _supplied(b, covered, spectra)]
        if missed:
            fault = _not_covered(name, responses[name], missed, wanted)
            notes.append(f"{fault} Those periods are left out for {name}.")
    return [
        replace(band, outputs=frozenset(name for name in band.outputs if band not in lacking[name]))
        for band in kept
    ]


def _of_curve(bands: Sequence[Band], counts: EventCounts, spectra: Spectra) -> list[Band]:
    primary = {(b.level, b.period) for b in choose_bands(bands, counts, spectra) if b.primary}
    return [band for band in bands if (band.level, band.period) in primary]


def _supplied(band: Band, others: Sequence[Band], spectra: Spectra) -> bool:
    """By another sample rate."""
    return any(same_period(band, other, spectra) for other in others)


def _covers(responses: _ByRate, band: Band) -> bool:
    known = responses[band.level.recorded_rate]
    return not known or any(np.isfinite(response.at(band.frequency)).all() for response in known)


def _not_covered(
    name: str, responses: _ByRate, lacking: Sequence[Band], bands: Sequence[Band]
) -> str:
    stages = {
        f"{stage.name}: {stage.summary()}"
        for band in lacking
        for response in responses[band.level.recorded_rate]
        for stage in response.stages
        if not np.isfinite(stage.at(band.frequency)).all()
    }
    return (
        f"The response of {name} ({'; '.join(sorted(stages))}) does not cover {len(lacking)} "
        f"of the {len(bands)} periods; the recording needs "
        f"{min(b.frequency[0] for b in bands):.3g} to "
        f"{max(b.frequency[-1] for b in bands):.3g} Hz."
    )
