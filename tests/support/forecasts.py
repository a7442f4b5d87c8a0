"""Recordings with known noise on known channels, and forecasts beside their outcomes."""

from dataclasses import replace

import numpy as np
from mtsift.core.checks.curve.row_curve import RowCurve
from mtsift.core.checks.forecast import error_after, error_range_after
from mtsift.core.processing.event_cube import EventCube
from mtsift.core.recipes.builtin import builtin_recipe
from mtsift.core.recording.runs import ELECTRIC, SlicedSamples
from mtsift.core.recording.site import Site
from mtsift.data.synthetic.earth import Earth
from mtsift.data.synthetic.simulation import ROWS, Simulation

QUARTERS = 4
RATE = 8.0


def noisy_site(noise, seed=1, samples=2**16, band=(20, 80), remote_noise=None, wanes=False):
    """`noise` has each channel's amplitude over the natural one, in a `band` of periods in samples.

    The seed draws the earth, whatever the length. The field is steady, unless it `wanes`.
    """
    rng = np.random.default_rng(seed)
    site = Simulation(rng, samples, RATE, Earth.drawn(rng, RATE))
    site.source = site.coloured(site.spectrum, 2)
    (site.wax_and_wane() if wanes else site).record()
    shape = site.band(*band, order=6) if band else 1.0
    for name, size in noise.items():
        at = ROWS.index(name)
        site.fields[at] += site.coloured(size * shape * site.natural_spectra[at], 1)[0]
    if remote_noise is not None:
        site.remote_fields = site.source + site.coloured(remote_noise * site.spectrum, 2)
    return site


def processed(site, recipe="auto"):
    return EventCube(Site(site.recording(), site.remote())).result(builtin_recipe(recipe))


def first_quarter(recording):
    """Of what was recorded at each sample rate."""
    runs = []
    for rate in recording.sample_rates:
        own = sorted((r for r in recording.runs if r.sample_rate == rate), key=lambda r: r.start_ns)
        lengths = [min(len(channel.samples) for channel in run.channels.values()) for run in own]
        left = sum(lengths) // QUARTERS
        for run, length in zip(own, lengths, strict=True):
            if (taken := min(left, length)) > 0:
                channels = {
                    name: replace(channel, samples=SlicedSamples(channel.samples, 0, taken))
                    for name, channel in run.channels.items()
                }
                runs.append(replace(run, channels=channels))
                left -= taken
    return replace(recording, runs=tuple(runs))


def row_curves(result):
    return {
        name: RowCurve(
            name,
            result.processed.period,
            [result.solutions[band, name] for band in result.bands_of(name)],
        )
        for name in ELECTRIC
    }


def forecast_and_outcome(local, remote=None, recipe="auto"):
    """Relative errors of Zxy and Zyx at the periods that both have, as five rows: the quarter's,
    the forecast, the two ends of its range, and the whole recording's."""
    part, whole = (
        row_curves(EventCube(Site(recording, remote)).result(builtin_recipe(recipe)))
        for recording in (first_quarter(local), local)
    )
    columns = []
    for name, curve in part.items():
        _, here, there = np.intersect1d(curve.periods, whole[name].periods, return_indices=True)
        added = QUARTERS - 1
        own = np.array(
            [curve.main_error, error_after(curve, added), *error_range_after(curve, added)]
        )
        columns.append(np.vstack([own[:, here], whole[name].main_error[there]]))
    errors = np.hstack(columns)
    return errors[:, np.isfinite(errors).all(axis=0)]
