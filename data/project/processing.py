"""Computing a project's results. Each one is summarized, and compared with what was approved."""

import hashlib
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakKeyDictionary, WeakValueDictionary

from ...core.processing.event_cube import DEFAULT_RUNNER, EventCube
from ...core.recipes.recipe import Recipe
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.cache import Cache
from ...core.support.errors import Cancelled, MtsiftError
from ...core.support.scheduling import Runner
from ...core.support.version import VERSION
from ..review.approvals import CORRECTED, OFFLINE, OTHER_DATA, OTHER_NUMBERS, Approval
from ..review.corrected_readers import corrected_cause, offline_reason
from ..review.decisions import Decision
from ..review.errata import data_corrections, remote_corrections, run_corrections
from ..review.provenance import program_token, result_changes
from ..running.cube_cache import CubeCache
from ..store.database import ProjectError
from ..store.journal import Listeners
from ..store.records import PROGRAM, StationEntry, Variant
from ..store.result_files import NoSamples
from ..store.sources import DataChanged, DataMoved
from ..support.wording import for_page
from ..survey.summaries import CurveSummary
from .project import Project
from .station_kinds import ResultMaker, kind_of

OPEN_STATIONS = 4
REMEMBERED_CURVES = 2000
MANY_FILES = 500  # looking at more would slow each move of a slider
MANY_FILES_INTERVAL = 5.0  # seconds between looks at so many


class Processing:
    """Shared by all who look at the project. `listeners` hear of each new summary."""

    def __init__(self, project: Project, event_bytes: float = 0) -> None:
        self.project, self._event_bytes = project, event_bytes
        self.listeners = Listeners()
        self._makers = Cache(OPEN_STATIONS)
        self._in_use: WeakValueDictionary[tuple[str, str], ResultMaker] = WeakValueDictionary()
        self._curves = Cache(REMEMBERED_CURVES)
        self._file_dates = FileDates(project.folder)
        self._opened_with: dict[str, str] = {}  # the files' dates, by the station's repr
        self._computed_with: WeakKeyDictionary[TransferFunction, str] = WeakKeyDictionary()
        self._changed: set[str] = set()

    def maker(self, station: StationEntry) -> ResultMaker:
        """What gives its results, whether it is a recording or a finished result."""
        key = self._key(station)

        def find() -> ResultMaker:
            """Work on the other stations must not close the one that somebody is looking at."""
            self._in_use[key] = maker = self._in_use.get(key) or self._open(station)
            return maker

        maker = self._makers.get_or_compute(key, find)
        self._opened_with[key[0]] = key[1]
        self._changed.discard(key[0])
        return maker

    def require_unchanged(
        self, station: StationEntry, result: TransferFunction | None = None
    ) -> None:
        """Raises DataChanged if its files differ from those that `result`, or its latest, is of.

        Only their sizes and dates are looked at, unless the station was never opened.
        """
        if repr(station) not in self._opened_with:
            self.maker(station)
        then = self._opened_with[repr(station)]
        if result is not None:
            then = self._computed_with.get(result, then)
        if self._file_dates.now(station) != then:
            self._changed.add(repr(station))
            raise DataChanged(
                f"The files of {station.name} have changed since this curve was computed. Take "
                "today's data, and look at the new curve first."
            )

    def has_changed(self, station: StationEntry) -> bool:
        """Whether its files were found to have changed. It reads nothing."""
        return repr(station) in self._changed

    def cube(self, station: StationEntry) -> EventCube:
        """For what needs its events or its samples. Raises NoSamples."""
        if not isinstance(maker := self.maker(station), EventCube):
            raise NoSamples(station.name)
        return maker

    def transfer_function(
        self, variant: Variant, runner: Runner = DEFAULT_RUNNER
    ) -> TransferFunction:
        """As it is computed today."""
        return self._compute(self.project.station(variant.station), variant, runner)

    def published(self, variant: Variant, runner: Runner = DEFAULT_RUNNER) -> TransferFunction:
        """The stored numbers of an approved variant, and today's for any other."""
        approval = self.project.approvals.of(variant.id)
        if approval and approval.stands and approval.has_numbers:
            return self.project.approvals.result(approval)
        return self.transfer_function(variant, runner)

    def approve(
        self, seen: Variant, author: str, runner: Runner = DEFAULT_RUNNER,
        station: StationEntry | None = None,
    ) -> None:  # fmt: skip
        """Store today's numbers. `station` is as the reviewer saw it."""
        station = station or self.project.station(seen.station)
        self.approve_result(seen, station, self._compute(station, seen, runner), author)
        if approval := self.project.approvals.of(seen.id):
            self.project.approvals.mark_checked(approval, self._check_token(station))

    def approve_result(
        self, seen: Variant, station: StationEntry, result: TransferFunction, author: str,
        decision: Decision | None = None, reason: str = "",
    ) -> None:  # fmt: skip
        """`result` is what `seen` gives on `station`. `decision` is the one that was seen."""
        self.require_unchanged(station, result)
        with self.project.journal.changing():
            self.project.variants.require_station(station.id)
            if self.project.station(station.id) != station:
                raise ProjectError(f"{station.name} has just been changed. Look at it again first.")
            self.project.approvals.approve(seen, station, result, author, decision, reason)

    def is_checked(self, approval: Approval) -> bool:
        """Whether it has been compared with this program's numbers, from the files as they are."""
        station = self.project.station(approval.station)
        self._file_dates.now(station)
        return approval.checked == self._check_token(station)

    def check(self, approval: Approval, runner: Runner = DEFAULT_RUNNER) -> Approval:
        """Compute it again from the files as they are. Returns it, with whatever was found."""
        station = self.project.station(approval.station)
        self._file_dates.now(station)
        try:
            self._compute(station, self.project.variants.get(approval.variant), runner)
        except (Cancelled, ProjectError):
            raise
        except MtsiftError as error:
            self._flag_failure(approval, error)
        return self.project.approvals.of(approval.variant) or approval

    def take_note(self, station: StationEntry, variant: Variant, result: TransferFunction) -> None:
        """Of a result that was just computed: compare it with the approval, and summarize it."""
        if dates := self._opened_with.get(repr(station)):
            self._computed_with.setdefault(result, dates)
        approvals, database = self.project.approvals, self.project.database
        approval = approvals.of(variant.id)
        if approval and approval.stands and self._is_current(station, variant):
            if approval.has_numbers:
                self._compare(approval, station, result)
            else:
                self._carry_over(approval, station, variant, result)
            with suppress(ProjectError):  # a project that cannot be written is still read
                approvals.mark_checked(approval, self._check_token(station))
        # With the recipe as it is stored, which an earlier release may have spelled otherwise.
        known = "SELECT 1 FROM summaries JOIN variants ON id = variant AND variants.recipe = "
        known += "summaries.recipe WHERE id = ? AND program = ?"
        if not database.rows(known, variant.id, program_token()):
            summary = CurveSummary.of(result).to_json()
            with suppress(ProjectError), database.transaction():
                if self._is_current(station, variant):
                    database.rows(
                        "INSERT OR REPLACE INTO summaries "
                        "SELECT id, ?, recipe, ? FROM variants WHERE id = ?",
                        program_token(), summary, variant.id,
                    )  # fmt: skip
            self.listeners.tell()

    def try_out(self, station: StationEntry, recipe: Recipe, runner: Runner) -> TransferFunction:
        """It is remembered, but nothing is stored."""

        def compute() -> TransferFunction:
            result = self.maker(station).result(recipe, runner).transfer_function
            self._computed_with[result] = key[1]
            return result

        key = self._key(station)
        return self._curves.get_or_compute((key, recipe), compute)

    def _compute(self, station: StationEntry, variant: Variant, runner: Runner) -> TransferFunction:
        result = self.try_out(station, variant.recipe, runner)
        self.take_note(station, variant, result)
        return result

    def _open(self, station: StationEntry) -> ResultMaker:
        cache = CubeCache(self.project.cache_folder)
        try:
            maker, deployment = kind_of(station.source).open(station, cache, self._event_bytes)
        except MtsiftError as error:
            if isinstance(error, DataChanged):
                self._changed.add(repr(station))
            for approval in self.project.approvals.of_station(station.id):
                self._flag_failure(approval, error)
            raise
        with suppress(ProjectError):  # format 1 did not store where and when it recorded
            self.project.database.rows(
                "UPDATE stations SET deployment = ? WHERE id = ? AND deployment IS NULL",
                deployment.to_json(), station.id,
            )  # fmt: skip
        return maker

    def _compare(self, approval: Approval, station: StationEntry, result: TransferFunction) -> None:
        changes = result_changes(self.project.approvals.result(approval), result)
        cause = (
            "A calibration has changed"
            if approval.program == program_token()
            else f"The method has changed (it was approved with mtsift {approval.release}; this "
            f"is {'another build' if approval.version == VERSION else VERSION})"
        )
        if changes and isinstance(maker := self.maker(station), EventCube):
            cause = corrected_cause(approval, maker.site) or cause
        reason = f"{cause}, and gives other numbers: {'; '.join(changes)}."
        self.project.approvals.flag(approval, *((OTHER_NUMBERS, reason) if changes else ()))

    def _carry_over(
        self, approval: Approval, station: StationEntry, variant: Variant, result: TransferFunction
    ) -> None:
        """An approval of format 1 gets its numbers, unless they may not be the ones it was for."""
        causes = [
            cause
            for source in station.sources
            for cause in data_corrections(variant.recipe, source, source.open())
        ]
        causes += remote_corrections(variant.recipe, self.cube(station))
        causes += run_corrections(variant.recipe, self.cube(station))
        if causes:
            self.project.approvals.void(approval, CORRECTED, list(dict.fromkeys(causes)), PROGRAM)
        else:
            self.project.approvals.store_numbers(approval.id, station, result)

    def _flag_failure(self, approval: Approval, error: MtsiftError) -> None:
        if not approval.stands:
            return
        station = self.project.station(approval.station)
        if isinstance(error, DataChanged):
            found = OTHER_DATA, "Its raw data have changed since it was approved."
        elif not isinstance(error, DataMoved):
            found = OTHER_NUMBERS, f"It can no longer be computed: {for_page(error.message)}"
        elif reason := offline_reason(approval, station, self.project.approvals):
            found = OTHER_NUMBERS, reason
        elif approval.concern:  # what was found earlier is not undone by unplugging a disk
            return
        else:
            found = OFFLINE, "Its raw data are out of reach, so it could not be computed again."
        self.project.approvals.flag(approval, *found)
        with suppress(ProjectError):
            self.project.approvals.mark_checked(approval, self._check_token(station))

    def _is_current(self, station: StationEntry, variant: Variant) -> bool:
        recipes = {other.id: other.recipe for other in self.project.variants.of(station.id)}
        same_data = self.project.station(station.id) == station
        return same_data and recipes.get(variant.id) == variant.recipe

    def _key(self, station: StationEntry) -> tuple[str, str]:
        return repr(station), self._file_dates.lately(station)

    def _check_token(self, station: StationEntry) -> str:
        return f"{program_token()} {self._file_dates.last_seen(station)}"


@dataclass(frozen=True)
class _Look:
    token: str
    holds_until: float


class FileDates:
    """Each answer is a token that changes when any file of the station or its remotes does."""

    def __init__(self, project_folder: Path) -> None:
        self._project_folder = project_folder
        self._looks: dict[str, _Look] = {}

    def now(self, station: StationEntry) -> str:
        dates = [source.file_dates(self._project_folder) for source in station.sources]
        token = hashlib.sha256(repr(dates).encode()).hexdigest()[:16]
        interval = MANY_FILES_INTERVAL if sum(map(len, dates)) > MANY_FILES else 0
        self._looks[repr(station.sources)] = _Look(token, time.monotonic() + interval)
        return token

    def lately(self, station: StationEntry) -> str:
        """As `now`, but for a station of many files it may be a few seconds old."""
        look = self._looks.get(repr(station.sources))
        return look.token if look and time.monotonic() < look.holds_until else self.now(station)

    def last_seen(self, station: StationEntry) -> str:
        look = self._looks.get(repr(station.sources))
        return look.token if look else self.now(station)
