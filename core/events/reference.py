"""One reference from several remotes: the local field as they predict it.

This is the first stage of two-stage least squares (Chave and Thomson 2004). A remote counts by how
well it predicts, and their order does not matter. Events with other sets of remotes get other fits.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..recording.site import REMOTE
from ..support.arrays import Complexes, Floats, Integers, Mask
from ..support.cache import Cache
from .band_events import BandEvents, thinned
from .strength import band_power

Pair = tuple[str, str]
FITTED_EVENTS = 2048
# A fit to fewer values for each of its unknowns would copy over 5 % of the local noise.
VALUES_AN_UNKNOWN = 20
# Times the usual ratio of a remote's power to the local one. Chance gives it to under one event in
# a million, so leaving those out does not select by the local noise.
BURST_POWER_RATIO = 100.0


def with_reference(shared: BandEvents, remotes: Sequence[Pair]) -> BandEvents:
    """With the channels REMOTE added, unless none of these remotes has data."""
    local, known = horizontal_field(shared), shared.has_data("hx", "hy")
    fields = [horizontal_field(shared, names) for names in remotes]
    usable = [
        known & shared.has_data(*names) & ~_bursts(local, field)
        for names, field in zip(remotes, fields, strict=True)
    ]
    sets = np.dot(2 ** np.arange(len(usable)), usable) if usable else np.zeros(1, int)
    power = _power(local)
    reference, covered = local.copy(), np.zeros(len(local), bool)
    for code in np.unique(sets[sets > 0]):
        members = [i for i in range(len(usable)) if code >> i & 1]
        while len(members) > 1 and _too_few(
            power, shared.degrees_of_freedom, [usable[i] for i in members]
        ):
            worth = [coherence(levelled_spectra(local, fields[i], usable[i])) for i in members]
            del members[int(np.argmin(worth))]
        theirs = np.concatenate([fields[i] for i in members], axis=2)
        fitted = np.flatnonzero(np.logical_and.reduce([usable[i] for i in members]))
        some = sets == code
        mix = _prediction(local, theirs, thinned(fitted, FITTED_EVENTS)).astype(np.complex64)
        reference[some] = (theirs[some].reshape(-1, len(mix)) @ mix).reshape(-1, *local.shape[1:])
        covered |= some
    if not covered.any():
        return shared
    return replace(
        shared,
        coefficients=np.concatenate([shared.coefficients, reference], axis=2),
        channels=shared.channels + REMOTE,
        covered=None if (covered == known).all() else covered,
        cache=Cache(24),
    )


def levelled_spectra(local: Complexes, remote: Complexes, chosen: Mask) -> Complexes:
    """The mean cross-spectra of both (event, harmonic, 2) fields, each event counting alike."""
    numbers = thinned(np.flatnonzero(chosen), FITTED_EVENTS)
    fields = [field[numbers].astype(complex) for field in (local, remote)]
    both = np.concatenate([f / np.sqrt(_power(f) + 1e-300)[:, None, None] for f in fields], axis=2)
    values = both.reshape(-1, 4)
    return np.asarray(values.T @ values.conj() / len(numbers))


def coherence(spectra: Complexes) -> float:
    """The squared canonical coherence of the direction that two fields have least in common."""
    across = spectra[:2, 2:]
    inverses = [np.linalg.pinv(spectra[s, s], 1e-9) for s in (slice(0, 2), slice(2, 4))]
    return float(np.linalg.eigvals(inverses[0] @ across @ inverses[1] @ across.conj().T).real.min())


def horizontal_field(shared: BandEvents, names: Pair = ("hx", "hy")) -> Complexes:
    """(event, harmonic, 2)."""
    return np.stack([shared.channel(name) for name in names], axis=2)


def _power(field: Complexes) -> Floats:
    return np.asarray(band_power(field).sum(axis=1))


def _bursts(local: Complexes, remote: Complexes) -> Mask:
    with np.errstate(all="ignore"):
        ratio = _power(remote) / _power(local)
    known = ratio[np.isfinite(ratio)]
    # An upper quantile, since local noise lowers the ratio, and may do so most of the time.
    usual = np.quantile(known[:: len(known) // FITTED_EVENTS + 1], 0.9) if len(known) else np.inf
    return np.asarray(ratio > BURST_POWER_RATIO * usual)


def _too_few(power: Floats, degrees_of_freedom: float, usable: Sequence[Mask]) -> bool:
    """The events count as they weigh in a fit: a few storms are a few events."""
    shares = power[np.logical_and.reduce(usable)]
    values = degrees_of_freedom * shares.sum() ** 2 / np.sum(shares**2)
    return bool(values < VALUES_AN_UNKNOWN * 2 * len(usable))


def _prediction(local: Complexes, remotes: Complexes, numbers: Integers) -> Complexes:
    """(remote channel, 2), with events weighted down where the local field is not predicted."""
    wanted, given = local[numbers].astype(complex), remotes[numbers].astype(complex)
    scale = 1 / np.sqrt(np.median(band_power(given), axis=0) + 1e-300)  # they may be in counts
    given = given * scale
    left = _power(wanted)
    for _ in range(3):
        weighted = given.conj() / np.maximum(left, np.median(left) + 1e-300)[:, None, None]
        flat = weighted.reshape(-1, len(scale)).T
        normal = flat @ given.reshape(-1, len(scale))
        mix = np.linalg.pinv(normal, 1e-10) @ flat @ wanted.reshape(-1, 2)
        left = _power(wanted - given @ mix)
    return np.asarray(scale[:, None] * mix)
