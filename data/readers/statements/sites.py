"""Telling which files are of one site, and what they say of it together."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ....core.recording.runs import Station
from ....core.recording.statements import Statement
from ....core.support.errors import InputError, Lack, Message, MissingOption, Setting
from ...support.great_circle import metres_between
from ..options import InputOptions
from .kinds import Part, StatedSite

Parts = list[Part[Any]]
GPS_SCATTER, SAME_SITE = 50.0, 200.0  # m
SAME_DECLINATION = 1.0  # degrees; a logger's own value wanders by tenths
_HEADER_FIELDS = ("operator", "survey", "location")
_NORTH = {"geographic": "true north", "geomagnetic": "magnetic north", "local": "the site's own x"}


def stations_among(parts: Sequence[Part[Any]], unnamed: str) -> dict[str, Parts]:
    """By the name to choose each with. A site with none of its own has its first file's."""
    groups: list[tuple[StatedSite, Parts]] = []
    by_site: dict[StatedSite, Parts] = {}
    # Those that say most come first, so that one that says little joins only where it fits alone.
    for part in sorted(parts, key=lambda p: (not _placed(p.site), not _entry(p.site))):
        if part.site not in by_site:
            fitting = [own for site, own in groups if _agree(site, part.site)]
            if not fitting or (len(fitting) > 1 and not _placed(part.site)):
                groups.append((part.site, []))
                fitting = [groups[-1][1]]
            by_site[part.site] = fitting[0]
    for part in parts:
        by_site[part.site].append(part)
    stations: dict[str, Parts] = {}
    order = {id(part): at for at, part in enumerate(parts)}
    for site, own in sorted(groups, key=lambda group: order[id(group[1][0])]):
        first = _entry(site) or (unnamed if len(groups) == 1 else site.title)
        stem = own[0].file.stem
        names = (first, stem, f"{first or stem}-{len(stations) + 1}")
        stations[next(name for name in names if name and name not in stations)] = own
    return stations


def chosen_station(stations: dict[str, Parts], wanted: str | None) -> str:
    """`wanted` chooses. A lone station needs no choice."""
    if len(stations) == 1 and wanted is None:
        return next(iter(stations))
    if wanted and wanted in stations:
        return wanted
    matching = [name for name in stations if wanted == name.rpartition("/")[2]]
    if len(matching) == 1:
        return matching[0]
    problem = f"has no one station '{wanted}'" if wanted else "holds several stations"
    places = [site for own in stations.values() if (site := _last_placed(own))]
    if not wanted and places and (far := _spread(places)) > SAME_SITE:
        problem += f", up to {_length(far)} apart"
    advice = Message("Choose with ", Setting("station"), f": {', '.join(stations)}.")
    raise MissingOption(Lack(f"it {problem}.", advice))


def stated_station(
    name: str, parts: Parts, options: InputOptions, said: list[Statement]
) -> Station:
    """`name` is the one that it was chosen by."""
    sites = list(dict.fromkeys(part.site for part in parts))
    own = next((site.name for site in sites if site.name and site.entry), name)
    texts = {key: _last_text(sites, key) for key in _HEADER_FIELDS}
    said += _of_names(own, sites, options)
    said += _of_places(sites, options)
    place = _last_placed(parts) or StatedSite()
    return Station(
        own,
        place.latitude,
        place.longitude,
        place.elevation if math.isfinite(place.elevation or 0) else None,
        _declination(parts, options, said),
        **texts,
    )


def _entry(site: StatedSite) -> str:
    return site.entry or site.name


def _placed(site: StatedSite) -> bool:
    if site.latitude is None or site.longitude is None:
        return False
    possible = abs(site.latitude) <= 90 and abs(site.longitude) <= 360
    return possible and bool(site.latitude or site.longitude)


def _last_placed(parts: Parts) -> StatedSite | None:
    return next((part.site for part in reversed(parts) if _placed(part.site)), None)


def _agree(one: StatedSite, other: StatedSite) -> bool:
    def differ(a: str, b: str) -> bool:
        return bool(a and b and a != b)

    if differ(_entry(one), _entry(other)) or differ(one.keeper, other.keeper):
        return False
    if _placed(one) and _placed(other):
        return _metres(one, other) <= SAME_SITE
    return not differ(one.title, other.title)


def _metres(one: StatedSite, other: StatedSite) -> float:
    return metres_between(*((site.latitude or 0, site.longitude or 0) for site in (one, other)))


def _spread(sites: Sequence[StatedSite]) -> float:
    farthest = max(sites, key=lambda site: _metres(sites[0], site))
    return max(_metres(farthest, site) for site in sites)


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 2000 else f"{metres / 1000:.0f} km"


def _last_text(sites: Sequence[StatedSite], key: str) -> str:
    text: str = next(filter(None, (getattr(site, key) for site in reversed(sites))), "")
    return "".join(filter(str.isprintable, text))[:200]


def _of_names(name: str, sites: Sequence[StatedSite], options: InputOptions) -> Iterator[Statement]:
    titles = list(dict.fromkeys(site.title for site in sites if site.title))
    if len(titles) > 1:
        text = (
            f"The files name the sites {', '.join(titles)}, but lie at one place, and are joined."
        )
        yield Statement("site", "", text, warns=True)
    elif titles and titles[0] != name:
        text = f"The files call the site {titles[0]}; the station is named for its file or folder."
        yield Statement("site", "", text)
    for key in _HEADER_FIELDS:
        last = _last_text(sites, key)
        for text in dict.fromkeys(filter(None, (_last_text([site], key) for site in sites))):
            used = text == last and key not in options.header
            yield Statement("site", key, f"{text}.", used)


def _of_places(sites: Sequence[StatedSite], options: InputOptions) -> Iterator[Statement]:
    placed = list(filter(_placed, sites))
    for site in sites:
        if not _placed(site) and (site.latitude or site.longitude):
            text = f"The place {site.latitude}, {site.longitude} is not possible, and is not used."
            yield Statement("place", "", text, warns=True)
    if placed and (spread := _spread(placed)) > GPS_SCATTER:
        text = (
            f"The files' places lie up to {_length(spread)} apart; the last is used. If they are "
            "two sites, put each in a folder of its own."
        )
        yield Statement("place", "", text, warns=True)
    if placed and options.latitude is not None and options.longitude is not None:
        last = placed[-1]
        off = _metres(last, StatedSite("", options.latitude, options.longitude))
        text = (
            f"The files' place, {last.latitude:.5f}, {last.longitude:.5f}, lies {_length(off)} "
            "from the one that was given, which is used."
        )
        yield Statement("place", "", text, warns=off > 10 * SAME_SITE)


def _declination(parts: Parts, options: InputOptions, said: list[Statement]) -> float:
    """What turns the files' azimuths into true ones."""
    frames = {part.site.frame: part.file for part in parts if part.site.frame}
    if len(frames) > 1:
        raise _contradiction({f"azimuths from {_NORTH[f]}": file for f, file in frames.items()})
    frame = next(iter(frames), "")
    stated = [(p.site.declination, p.file) for p in parts if p.site.declination]
    if not all(abs(degrees) <= 180 for degrees, _ in stated):
        raise InputError("its declination is not possible: the header must be damaged.")
    last = stated[-1][0] if stated else 0.0

    def say(*text: str | Setting, used: bool = False, warns: bool = False) -> None:
        said.append(Statement("frame", "", Message(*text), used, warns))

    if options.declination is not None:
        if stated:
            say(f"The files' declination of {last:g} degrees gives way to the one that was given.")
        if frame == "geographic" and options.declination:
            say("The azimuths are said to be from true north; the declination is added as asked.")
    elif frame == "geomagnetic" and stated:
        if max(stated)[0] - min(stated)[0] > SAME_DECLINATION:
            ends = (min(stated), max(stated))
            raise _contradiction({f"a declination of {d:g} degrees": file for d, file in ends})
        say(f"The azimuths are from magnetic north, so {last:g} degrees are added.", used=True)
        return last
    elif frame in ("geomagnetic", "local"):
        lead = f"The azimuths are from {_NORTH[frame]}. Give "
        say(lead, Setting("declination"), " for true axes.", warns=True)
    elif frame:
        unneeded = f", so the declination of {last:g} degrees is not added" if stated else ""
        say(f"The azimuths are from true north{unneeded}.", used=True)
    elif stated:
        say(
            f"{stated[-1][1].name} has a declination of {last:g} degrees, which is not added. If "
            "its azimuths are from magnetic north, give ",
            *(Setting("declination", last), "."),
            warns=True,
        )
    return 0.0


def _contradiction(files: dict[str, Path]) -> InputError:
    listed = ", and ".join(f"{file.name} has {what}" for what, file in files.items())
    return InputError(
        f"its files contradict each other: {listed}. Mend the header that is wrong, or put them "
        "in folders of their own."
    )
