"""All that a project does in another way for a finished result than for a recording."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

from ...core.processing.event_cube import EventCube
from ...core.processing.imported_curve import AS_IMPORTED, ImportedCurve, require_finishing_only
from ...core.processing.pairing import site_of
from ...core.processing.result import Result
from ...core.recipes.builtin import builtin_recipe
from ...core.recipes.recipe import Recipe
from ...core.recording.site import Site
from ...core.spectra.cubes import CubeMaker
from ...core.support.errors import InputError
from ...core.support.scheduling import Runner
from ..store.records import StationEntry
from ..store.result_files import ResultFile
from ..store.sources import Source
from ..survey.deployments import Deployment, Place


class ResultMaker(Protocol):
    def result(self, recipe: Recipe, runner: Runner) -> Result: ...


@dataclass(frozen=True)
class Inspected:
    """What a station's files say. The sources have their fingerprints as they are now."""

    name: str
    deployment: Deployment
    source: Source
    remotes: tuple[Source, ...] = ()
    magnetic: Source | None = None


@dataclass(frozen=True)
class Recorded:
    source: Source

    def first_variants(self) -> Mapping[str, Recipe]:
        return {name: builtin_recipe(name) for name in ("auto", "robust")}

    def inspect(self, remotes: tuple[Source, ...], magnetic: Source | None) -> Inspected:
        source, local = self.source.stamped()
        others = [remote.stamped() for remote in remotes]
        magnetic, field = magnetic.stamped() if magnetic else (None, None)
        site_of(local, [pair[1] for pair in others], magnetic=field)  # refuses what does not fit
        stamped = tuple(pair[0] for pair in others)
        return Inspected(local.station.name, Deployment.of(local), source, stamped, magnetic)

    def open(
        self, entry: StationEntry, cubes: CubeMaker, event_bytes: float
    ) -> tuple[ResultMaker, Deployment]:
        site = open_site(entry)
        return EventCube(site, cubes, event_bytes), Deployment.of(site.local)

    def require_suitable(self, recipe: Recipe, station: str) -> None:
        """Any recipe can be tried on a recording."""


@dataclass(frozen=True)
class Imported:
    source: ResultFile

    def first_variants(self) -> Mapping[str, Recipe]:
        return {"as imported": AS_IMPORTED}

    def inspect(self, remotes: tuple[Source, ...], magnetic: Source | None) -> Inspected:
        if remotes or magnetic:
            raise InputError(
                f"{self.source.path.name} is a finished result, so it takes no remote and no "
                "neighbour's Hx and Hy."
            )
        source = self.source.fingerprinted()
        station = imported_curve(source).curve.station
        return Inspected(station.name, Deployment(Place.of(station)), source)

    def open(
        self, entry: StationEntry, cubes: CubeMaker, event_bytes: float
    ) -> tuple[ResultMaker, Deployment]:
        named = replace(self.source, options=self.source.options.changed(station=entry.name))
        imported = imported_curve(named)
        return imported, Deployment(Place.of(imported.curve.station))

    def require_suitable(self, recipe: Recipe, station: str) -> None:
        require_finishing_only(recipe, station)


def kind_of(source: Source) -> Recorded | Imported:
    return Imported(source) if isinstance(source, ResultFile) else Recorded(source)


def open_site(entry: StationEntry) -> Site:
    """Under the project's name for it. Raises DataMoved, and NoSamples for a finished result."""
    local, remotes = entry.source.open(), [remote.open() for remote in entry.remotes]
    local = replace(local, station=replace(local.station, name=entry.name))
    return site_of(local, remotes, magnetic=entry.magnetic.open() if entry.magnetic else None)


def imported_curve(source: ResultFile) -> ImportedCurve:
    return ImportedCurve(source.read(), source.options.flip, source.options.declination or 0.0)
