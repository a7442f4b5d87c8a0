"""Which remotes may serve as a reference at each period.

A remote must follow the local field, and must not follow the local noise. The second shows only
against other remotes: one that shares a source gives another Z than those that do not.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import combinations

import numpy as np

from ..events.band_events import BandEvents, Events
from ..events.reference import Pair, coherence, horizontal_field, levelled_spectra
from ..recording.runs import ELECTRIC
from ..spectra.bands import Band
from ..support.arrays import Mask
from .base import Unsolvable
from .m_estimators import HuberTukey

SAMPLE_EVENTS = 4096
FEWEST_EVENTS = 4
# Coherence times the number of values. Below 10, an instrument brings back the bias of least
# squares (Staiger and Stock 1997). By chance it is about 1.
MIN_INSTRUMENT_STRENGTH = 10.0
COPY_COHERENCE = 1 - 1e-7  # no two sensors are so coherent; rounding to six digits leaves more
MAX_DIFFERENCE_SIGMAS = 3.0  # standard errors of a row: under once in a million by chance
SMALLEST_DIFFERENCE = 0.03  # of the row; a source field that is no plane wave gives about this
COMPARED_EVENTS = 24


class Standing(Enum):
    SOUND = auto()
    ABSENT = auto()
    COPY = auto()
    INCOHERENT = auto()
    SHARES_NOISE = auto()
    DISPUTED = auto()  # it or another shares the local noise


@dataclass(frozen=True)
class Vetted:
    """One remote at one period.

    `phase` is that of its field against the local one, modulo a quarter turn, so that it does not
    depend on how the coils lie. `rivals` are the remotes whose Z differs from its own, and `allies`
    those whose Z does not.
    """

    standing: Standing
    coherence: float = 0.0
    phase: float = 0.0
    rivals: Mapping[Pair, float] = field(default_factory=dict)
    allies: frozenset[Pair] = frozenset()

    @property
    def is_used(self) -> bool:
        return self.standing in (Standing.SOUND, Standing.DISPUTED)


Vetting = Mapping[Band, Mapping[Pair, Vetted]]


def vet_at(shared: BandEvents, remotes: Sequence[Pair]) -> dict[Pair, Vetted]:
    """As far as one period can tell; `settle_standings` has the last word."""
    found = {names: _alone(shared, names) for names in remotes}
    sound = [names for names in remotes if found[names].is_used]
    for one, other in combinations(sound, 2):
        difference = _difference(shared, one, other)
        for own, theirs in ((one, other), (other, one)):
            if difference:
                found[own] = replace(found[own], rivals={**found[own].rivals, theirs: difference})
            elif difference is not None:
                found[own] = replace(found[own], allies=found[own].allies | {theirs})
    return found


def settle_standings(vetting: Vetting) -> Vetting:
    """A remote is spoilt if, at two periods or more, it differs from two that agree.

    It is then set aside wherever it differs from any, and at the periods next to those, where the
    source is still there but too faint to be proved.
    """
    outvoted = Counter(
        names
        for at_band in vetting.values()
        for names, one in at_band.items()
        if any(b in at_band[a].allies for a, b in combinations(one.rivals, 2))
        and len(one.rivals) > len(one.allies)
    )
    most = max(outvoted.values(), default=0)
    spoilt = {names for names, count in outvoted.items() if count >= max(2, most / 2)}
    bands = list(vetting)

    def standing(place: int, names: Pair) -> Standing:
        own = vetting[bands[place]][names]
        near = [vetting[band][names].rivals for band in bands[max(place - 2, 0) : place + 3]]
        if own.is_used and names in spoilt and any(near):
            return Standing.SHARES_NOISE
        # One period alone may be chance, among so many.
        if set(own.rivals) - spoilt and sum(bool(set(rivals) - spoilt) for rivals in near) > 1:
            return Standing.DISPUTED
        return own.standing

    return {
        band: {n: replace(one, standing=standing(place, n)) for n, one in vetting[band].items()}
        for place, band in enumerate(bands)
    }


def _alone(shared: BandEvents, names: Pair) -> Vetted:
    both = shared.has_data("hx", "hy", *names)
    count = np.count_nonzero(both)
    if count < min(FEWEST_EVENTS, len(both)):
        return Vetted(Standing.ABSENT)
    spectra = levelled_spectra(horizontal_field(shared), horizontal_field(shared, names), both)
    common = coherence(spectra)
    phase = float(np.angle(np.linalg.det(spectra[:2, 2:]) ** 2, deg=True) / 4)
    values = count * shared.degrees_of_freedom / (1 + shared.redundancy)
    if common > COPY_COHERENCE:
        return Vetted(Standing.COPY, common)
    weak = common < min(MIN_INSTRUMENT_STRENGTH / values, 0.3)
    return Vetted(Standing.INCOHERENT if weak else Standing.SOUND, common, phase)


def _difference(shared: BandEvents, one: Pair, other: Pair) -> float | None:
    """Of their rows, as a share: 0 if it is within chance, and None if they cannot be compared."""
    own: list[Mask] = [shared.has_data(*names) for names in (one, other)]
    common = own[0] & own[1]
    # Where both recorded, the earth and the wiring are the same for both.
    if np.count_nonzero(common) >= COMPARED_EVENTS:
        own = [common, common]
    found = []
    for output in [name for name in ELECTRIC if name in shared.channels]:
        pair = [Events(shared, output, reference=names) for names in (one, other)]
        chosen = [np.flatnonzero(e.valid & mask) for e, mask in zip(pair, own, strict=True)]
        if min(map(len, chosen)) >= COMPARED_EVENTS:
            with suppress(Unsolvable):
                a, b = map(HuberTukey().estimate, pair, chosen)
                apart = float(np.linalg.norm(a.row - b.row))
                share = apart / min(float(np.linalg.norm(e.row)) for e in (a, b))
                beyond = apart > MAX_DIFFERENCE_SIGMAS * np.sqrt(np.sum(a.variance + b.variance))
                found.append(share if beyond and share > SMALLEST_DIFFERENCE else 0.0)
    return max(found, default=None)
