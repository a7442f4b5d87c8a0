"""Reading a project from Python."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .core.processing.event_cube import DEFAULT_RUNNER, EventCube
from .core.recipes.recipe import Recipe
from .core.sounding.transfer_function import TransferFunction
from .core.support.errors import MtsiftError, counted, summary
from .core.support.settings import unknown
from .data.project import Project, ProjectError, StationEntry, Variant
from .data.project.overview import Overview
from .data.project.station_kinds import kind_of, open_site
from .data.recipe_files import load_recipe
from .data.running.cube_cache import uncached_cubes
from .data.store.result_files import NoSamples
from .data.survey.acceptance import Acceptance
from .data.survey.summaries import CurveSummary
from .functions import EVENT_BYTES


@dataclass(frozen=True)
class ProjectStation:
    """`variant` is the one that stands for it in the survey: the approved one, if there is one."""

    name: str
    decision: str
    variant: str
    variants: Mapping[str, Recipe]


class ProjectReader:
    """A project as it was when it was opened. Nothing is written, not even a migration."""

    def __init__(self, folder: Path) -> None:
        self._project = project = Project(folder, trial=True)
        self._ids = {name: station for station, name in project.station_names().items()}
        self._rows = Overview.of(project).rows
        self._acceptance: Acceptance | None = None
        self.stations = {
            row.name: ProjectStation(
                row.name,
                project.decisions.of(row.id).state,
                project.variants.get(row.variant).name,
                {variant.name: variant.recipe for variant in project.variants.of(row.id)},
            )
            for row in self._rows
        }

    def __repr__(self) -> str:
        lines = {name: f"{one.decision}, {one.variant}" for name, one in self.stations.items()}
        title = f"Project {self._project.folder.name}: {counted(len(lines), 'station')}"
        return summary(title, lines)

    def acceptance(self) -> Acceptance:
        """Its `band` and `tolerance`, for `assess`.

        With no band stated, the first call processes the stations that have no stored result.
        """
        terms = self._project.terms
        if self._acceptance is None:
            self._acceptance = Acceptance.of(terms.band, terms.tolerance, self._summaries())
        return self._acceptance

    def result(self, station: str, variant: str | None = None) -> TransferFunction:
        """The stored numbers of an approved variant, and today's for any other."""
        entry, chosen = self._find(station, variant)
        approval = self._project.approvals.of(chosen.id)
        if approval and approval.stands and approval.has_numbers:
            return self._project.approvals.result(approval)
        maker, _ = kind_of(entry.source).open(entry, uncached_cubes, 0)
        return maker.result(chosen.recipe, DEFAULT_RUNNER).transfer_function

    def event_cube(self, station: str, variant: str | None = None) -> EventCube:
        """With the station's set-up and remotes, and the variant's recipe."""
        entry, chosen = self._find(station, variant)
        if not entry.has_samples:
            raise NoSamples(entry.name)
        return EventCube(open_site(entry), uncached_cubes, EVENT_BYTES, chosen.recipe, load_recipe)

    def _summaries(self) -> Iterator[CurveSummary]:
        for row in self._rows:
            with suppress(MtsiftError):  # as in the page, a station with no result has no say
                yield row.summary or CurveSummary.of(self.result(row.name))

    def _find(self, station: str, variant: str | None) -> tuple[StationEntry, Variant]:
        if station not in self._ids:
            raise ProjectError(unknown("station", str(station), self._ids))
        variants = {one.name: one for one in self._project.variants.of(self._ids[station])}
        if (name := variant or self.stations[station].variant) not in variants:
            raise ProjectError(unknown("variant", name, variants))
        return self._project.station(self._ids[station]), variants[name]


def open_project(folder: str | Path) -> ProjectReader:
    """Read a project's stations, results and event cubes. It may be open in the page meanwhile."""
    return ProjectReader(Path(folder))
