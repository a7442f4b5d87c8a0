"""Places and directions as people write them, in degrees. Each is understood whole, or refused.

The `ValueError` says why, to follow the text that it is about.
"""

import re

_DECIMAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_PART = r"(\d++(?:[.,]\d*+)?|[.,]\d++)"
_SEXAGESIMAL = re.compile(
    rf"([-+]?) ?{_PART} ?(?:°|(?i:deg(?:rees?)?)|d)?"
    rf"(?:[ :-]*+{_PART} ?(?:'|m)?(?:[ :-]*+{_PART} ?(?:\"|''|s)?)?)?"
)
_SIDE = r"((?i:north|south|east|west|[nsew])?)"
_BETWEEN_SIDES = re.compile(rf"{_SIDE}[ :]?([^a-zA-Z].*?) ?{_SIDE}")
_PLAIN_MARKS = str.maketrans("º˚\u2032’\u2018\u00b4″”“−–", "°°''''\"\"\"--")
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_POINT_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}


def latitude(text: str) -> float:
    """As -30.2556, 30°15'20" S or S 30 15.333."""
    return _within(towards(text, "ns"), 90)


def longitude(text: str) -> float:
    """From -180 to 180, also where it is written from 0 to 360."""
    east = _within(towards(text, "ew"), 360)
    return east if abs(east) <= 180 else (east + 180) % 360 - 180


def declination(text: str) -> float:
    return _within(towards(text, "ew"), 180)


def azimuth(text: str) -> float:
    """Clockwise from north. Also a bearing such as N15W or S30E, or a point of the compass."""
    point = re.sub("|".join(_POINT_WORDS), lambda word: _POINT_WORDS[word[0]], text.upper())
    if (point := point.replace(" ", "")) in _POINTS:
        return 22.5 * _POINTS.index(point)
    start, angle, side = _parts(text)
    if start + side in ("", "n"):  # N120 and 120°N both count from north
        return _within(angle, 360)
    # Geologists go on counting past east, as in N120E. Alone, 270 W could mean west or east.
    most = {"ne": 360, "nw": 180, "se": 90, "sw": 90}.get(start + side, -1)
    if not start and side in "ew":
        most = 90
    if not 0 <= angle <= most:
        raise ValueError("it is no direction; write one as 345 or as N15W")
    turn = angle if side == "e" else -angle
    return (180 - turn if start == "s" else turn) % 360


def towards(text: str, sides: str) -> float:
    """An angle with a sign, or with one of the two letters of `sides`, the positive one first."""
    positive, negative = sides[0], sides[1]
    before, angle, after = _parts(text)
    if (side := before + after) not in ("", positive, negative):
        raise ValueError(f"its letter must be {positive.upper()} or {negative.upper()}")
    if (side == positive and angle < 0) or (side == negative and "+" in text):
        raise ValueError("its sign and its letter disagree")
    return -abs(angle) if side == negative else angle


def _parts(text: str) -> tuple[str, float, str]:
    """The letter before the angle, the angle, and the letter after it."""
    text = " ".join(text.translate(_PLAIN_MARKS).split())
    if len(text) > 60:
        raise ValueError("it is not an angle in degrees")
    if _DECIMAL.fullmatch(text.replace(",", ".")):
        return "", float(text.replace(",", ".")), ""
    if re.search(r"m ?[\d.,]+ ?s$", text):  # in 30d15m20s, the s is not south
        text = text[:-1]
    sides = _BETWEEN_SIDES.fullmatch(text)
    if not sides or not (match := _SEXAGESIMAL.fullmatch(sides[2])):
        raise ValueError("it is not an angle in degrees")
    sign, *written = match.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    if any(part % 1 for part in parts[:-1]):
        raise ValueError("only its last part may have decimals")
    # Programs round 59.999 seconds up to 60.
    if any(part >= 60 for part in parts[1:2]) or any(part > 60 for part in parts[2:]):
        raise ValueError("its minutes and seconds must be below 60")
    size = sum(part / 60**place for place, part in enumerate(parts))
    return sides[1][:1].lower(), -size if sign == "-" else size, sides[3][:1].lower()


def _within(angle: float, most: float) -> float:
    if not abs(angle) <= most:
        raise ValueError(f"it lies beyond {most} degrees")
    return angle
