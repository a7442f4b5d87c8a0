"""A project folder: its stations, and the way to everything else in it."""

import json
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...core.recipes.recipe import Recipe
from ...core.recording.site import Site
from ...core.support.errors import InputError
from ..review.approvals import CORRECTED, Approvals
from ..review.client_terms import ClientTerms
from ..review.comments import Comments, Unread
from ..review.decisions import Decisions
from ..review.errata import method_corrections
from ..review.people import People
from ..store.database import FILE_NAME, Database, ProjectError
from ..store.journal import Journal
from ..store.merging import Conflict
from ..store.overlays import Overlays
from ..store.records import PROGRAM, StationEntry, checked_text, unused_name
from ..store.result_files import stored_source
from ..store.sources import Source
from ..store.variants import Variants
from ..support.safe_text import safe_file_name
from ..support.whole_files import write_whole
from .station_changes import StationChanges
from .station_kinds import kind_of, open_site
from .undoing import Undoing

MOST_UPLOAD_BYTES = 64 * 2**20


class Project:
    """Every change is saved as it is made. Threads may share one."""

    def __init__(self, folder: Path, create: bool = False, trial: bool = False) -> None:
        self.folder = folder.absolute()
        self.database = Database(self.folder, create, trial)
        self.journal = Journal(self.database)
        self.variants = Variants(self.journal, self._require_suitable)
        self.decisions = Decisions(self.journal, self.variants)
        self.approvals = Approvals(self.journal, self.variants, self.decisions)
        self.changes = StationChanges(self.journal, self.approvals, self.station)
        self.overlays = Overlays(self.journal)
        self.terms = ClientTerms(self.journal)
        self.undoing = Undoing(
            self.journal, self.variants, self.changes, self.approvals, self.station, self.terms
        )
        self.unread = Unread(self.database)
        self.comments = Comments(self.journal)
        self.people = People(self.database)
        self.cache_folder = self.folder / "cache"
        self.uploads_folder = self.folder / "uploads"
        self._void_corrected_approvals()

    @staticmethod
    def is_at(folder: Path) -> bool:
        return (folder / FILE_NAME).is_file()

    def stations(self) -> list[StationEntry]:
        return [
            self._entry(row)
            for row in self.database.rows("SELECT * FROM stations WHERE NOT removed ORDER BY id")
        ]

    def station(self, station: int) -> StationEntry:
        if not (rows := self.database.rows("SELECT * FROM stations WHERE id = ?", station)):
            raise ProjectError("There is no such station in this project.")
        return self._entry(rows[0])

    def station_names(self) -> dict[int, str]:
        return {
            row[0]: row[1]
            for row in self.database.rows(
                "SELECT id, name FROM stations WHERE NOT removed ORDER BY id"
            )
        }

    def site(self, station: int) -> Site:
        """Raises DataMoved."""
        return open_site(self.station(station))

    def add_station(
        self,
        source: Source,
        author: str,
        remotes: Sequence[Source] = (),
        *,
        variants: Mapping[str, Recipe] | None = None,
        description: str = "",
        synthetic: bool = False,
        magnetic: Source | None = None,
    ) -> StationEntry:
        name, columns = self._read(source, remotes, magnetic)
        with self.journal.changing():
            taken = {*self.station_names().values(), *self.changes.removed().values()}
            name = unused_name(checked_text(name[:100]), taken)
            station = self.database.insert(
                "stations", name=name, description=description, synthetic=synthetic, **columns
            )
            self.changes.record_new(station, author, f"added {name} from {source.path.name}")
            for title, recipe in (variants or kind_of(source).first_variants()).items():
                self.variants.add(station, title, recipe, author, kind="new")
            return self.station(station)

    def set_data(
        self, station: int, source: Source, remotes: Sequence[Source], author: str
    ) -> None:
        """Point to the raw data again, or change the set-up or the remotes."""
        seen = self.station(station)
        self.set_up(seen, replace(seen, source=source, remotes=tuple(remotes)), author)

    def set_up(self, seen: StationEntry, wanted: StationEntry, author: str) -> None:
        """Store another set-up, once the files have been read with it. Raises Conflict."""
        if wanted.source.has_samples != seen.has_samples:
            raise ProjectError(
                "A recording and a finished result cannot take each other's place, since their "
                f"variants differ. Add {wanted.source.path.name} as a new station."
            )
        _, columns = self._read(wanted.source, wanted.remotes, wanted.magnetic)
        with self.journal.changing():
            if self.station(seen.id).sources != seen.sources:
                raise Conflict(f"{seen.name} has just been changed. Make your change again.")
            self.changes.write(seen.id, columns, author)

    def _read(
        self, source: Source, remotes: Sequence[Source], magnetic: Source | None
    ) -> tuple[str, dict[str, str | None]]:
        """The station's name, and its columns with the fingerprints as they are now."""
        found = kind_of(source).inspect(tuple(remotes), magnetic)
        return found.name, {
            "source": json.dumps(found.source.stored(self.folder)),
            "remotes": json.dumps([remote.stored(self.folder) for remote in found.remotes]),
            "magnetic": json.dumps(found.magnetic.stored(self.folder)) if found.magnetic else None,
            "deployment": found.deployment.to_json(),
        }

    def _require_suitable(self, station: int, recipe: Recipe) -> None:
        entry = self.station(station)
        kind_of(entry.source).require_suitable(recipe, entry.name)

    def _void_corrected_approvals(self) -> None:
        """On every opening, since a later release may have corrected more."""
        for approval in self.approvals.all():
            unstored = approval.stands and not approval.has_numbers
            if unstored and (causes := method_corrections(self.approvals.recipe(approval))):
                self.approvals.void(approval, CORRECTED, causes, PROGRAM)

    def store_upload(self, files: Mapping[str, bytes]) -> Path:
        """In a new folder of their own, which is returned."""
        require_within_limit(files)
        folder = self.uploads_folder / uuid.uuid4().hex[:12]
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            raise ProjectError(
                f"The upload cannot be kept in {folder.parent}: {error.strerror}."
            ) from None
        for name, content in files.items():
            path = Path(name)
            write_whole(folder / safe_file_name(path.stem[:48] + path.suffix), content)
        return folder

    def _entry(self, row: Any) -> StationEntry:
        source = partial(stored_source, folder=self.folder)
        return StationEntry(
            row["id"], row["name"], row["description"], bool(row["synthetic"]),
            source(json.loads(row["source"])), tuple(map(source, json.loads(row["remotes"]))),
            source(json.loads(row["magnetic"])) if row["magnetic"] else None,
        )  # fmt: skip


def require_within_limit(files: Mapping[str, bytes]) -> None:
    if (size := sum(map(len, files.values()))) > MOST_UPLOAD_BYTES:
        raise InputError(
            f"An upload may have {MOST_UPLOAD_BYTES // 2**20} MiB, and this has "
            f"{size / 2**20:.0f}. "
            "Copy larger files into the served folder."
        )
