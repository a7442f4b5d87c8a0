"""What result files differ in: units, dates, and the form of their errors."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from itertools import permutations

import numpy as np

from ...core.events.elements import apparent_resistivity
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.arrays import Complexes, Floats

OHM = 1 / (4e-4 * np.pi)  # in (mV/km)/nT
_SYMBOLS = {
    "milli": "m", "micro": "u", "µ": "u", "\u03bc": "u", "kilo": "k", "nano": "n", "volts?": "v",
    "met(er|re)s?": "m", "teslas?": "t", "amperes?": "a", "gammas?": "nt", "ohms|\u03c9": "ohm",
    "per|units?": "",
}  # fmt: skip
_IMPEDANCES = {
    **dict.fromkeys(("mvkmnt", "uvmnt", "kms", "field", "mt"), 1.0),
    **dict.fromkeys(("ohm", "vmam", "va", "si"), OHM),
    **dict.fromkeys(("vmt", "ms"), 1e-3),
    "mvmnt": 1e3,
    "vmnt": 1e6,
}
_LENGTHS = {"m": 1.0, "km": 1e3, "ft": 0.3048, "feet": 0.3048, "foot": 0.3048}
# Where a format demands a date that is not known. mt-metadata reads and writes it as none.
UNDATED = datetime(1980, 1, 1, tzinfo=UTC)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(\d{1,4}) ?([-/. ]) ?(\d\d?|[a-z]{3,9})[-/. ] ?(\d{1,4})"
    r"(?:[ t-]+(\d\d?):(\d\d)(?::(\d\d))?)?(?: ?(?:utc|gmt|z))?",
    re.IGNORECASE,
)
# The input whose error is exact for each output: those of Zxy and Zyx.
_EXACT_FOR = {"ex": 1, "ey": 0}
NO_RESIDUAL = 1e20
# To rotate by 0°, EMTF-FCU adds cos² 90° of one electric row's residual to the other's, and its
# cos 90° is 4e-8. A residual of this many times the other's then changes that by 0.02 %.
NO_WEIGHT = 1e11


def impedance_unit(text: str) -> float | None:
    """Its size in (mV/km)/nT, or None if it is no unit of impedance."""
    return _IMPEDANCES.get(_symbols(text))


def length_unit(text: str) -> float | None:
    """Its size in metres, or None if it is no unit of length."""
    return _LENGTHS.get(_symbols(text))


def unit_by_resistivity(impedance: Complexes, resistivity: Floats, period: Floats) -> float | None:
    """The size of the known unit in which `impedance` gives the resistivities stated beside it."""
    sizes = np.sqrt(abs(resistivity) / apparent_resistivity(impedance, period))
    if not len(sizes := sizes[np.isfinite(sizes) & (sizes > 0)]):
        return None
    size = np.median(sizes)
    # Other axes or a static shift change it by far less than another unit does.
    return next((unit for unit in (1.0, OHM, 1e-3) if 0.3 < size / unit < 3), None)


def _symbols(text: str) -> str:
    text = text.lower()
    for word, symbol in _SYMBOLS.items():
        text = re.sub(word, symbol, text)
    return re.sub(r"[\W_]", "", text)


def recorded(result: TransferFunction) -> tuple[datetime, datetime]:
    """The start and the end to write, to the second."""
    if result.recorded_ns is None:
        return UNDATED, UNDATED
    start, end = (_EPOCH + timedelta(seconds=time // 10**9) for time in result.recorded_ns)
    return start, end


def day_comes_first(dates: Iterable[str]) -> bool:
    """EDI's standard puts the month first, but one date such as 25/11/03 gives a file away."""
    return any(re.match(r"(1[3-9]|[23]\d)[/-]\d\d?[/-]", date) for date in dates)


def parse_date(text: str, day_first: bool = False) -> datetime:
    """As 2014-08-17T04:58, 08/17/14 04:58, 17.08.2014 or 17 AUG 2014; UTC unless it says."""
    if not (match := _DATE.fullmatch(text)):
        moment = datetime.fromisoformat(text)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    first, mark, middle, last, *time = match.groups("0")
    if middle.isalpha():
        middle, day_first = str(_MONTHS.index(middle[:3].lower()) + 1), True
    if len(first) == 4:
        year, month, day = first, middle, last
    elif day_first or mark == ".":
        day, month, year = first, middle, last
    else:
        month, day, year = first, middle, last
    century = 0 if len(year) > 2 else 2000 if 2000 + int(year) <= datetime.now(UTC).year else 1900
    hour, minute, second = map(int, time)
    return datetime(century + int(year), int(month), int(day), hour, minute, second, tzinfo=UTC)


def factored(
    outputs: Sequence[str], variance: Floats, covariance: Complexes
) -> tuple[Complexes, Floats]:
    """One period's input matrix S and residuals N, for variance[o, i] = N[o] S[i, i].

    The form shares S among the outputs, but here each has its own events and weights. So S has
    their mean shape, and N makes the errors of Zxy and Zyx exact. Where one of those or a
    part of the tipper is missing, N is so large that the row has no weight.
    """
    known = (variance > 0).all(axis=1)
    shape, correlation = np.ones(2), 0j
    if known.any():
        size = np.sqrt(variance[known].prod(axis=1))
        shape = np.exp(np.log(variance[known] / size[:, None]).mean(axis=0))
        correlation = np.nan_to_num(covariance[known] / size).mean()
    residual = []
    for name, row in zip(outputs, variance / shape, strict=True):
        residual.append(row[_EXACT_FOR[name]] if name in _EXACT_FOR else np.sqrt(row.prod()))
    electric = [at for at, name in enumerate(outputs) if name in _EXACT_FOR]
    for lacking, sound in permutations(electric, 2):
        if not np.isfinite(residual[lacking]) and 0 < residual[sound] < np.inf:
            residual[lacking] = NO_WEIGHT * residual[sound]
    signal = np.array([[shape[0], correlation], [np.conj(correlation), shape[1]]])
    return signal, np.nan_to_num(residual, nan=NO_RESIDUAL, posinf=NO_RESIDUAL)
