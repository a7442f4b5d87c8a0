"""A project folder: its stations, and the way to everything else in it."""

import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.recipes.builtin import builtin_recipe
from ...core.recipes.recipe import Recipe
from ...core.recording.site import Site
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.errors import InputError
from ..exports import safe_file_name, write_whole
from ..results import parse_result
from .comments import Comments
from .database import FILE_NAME, Database, ProjectError
from .journal import Journal
from .people import People
from .records import APPROVED, IN_REVIEW, StationEntry, checked_text, unused_name
from .sources import Source
from .variants import Variants

MOST_UPLOAD_BYTES = 64 * 2**20


class Project:
    """Every change is saved as it is made. Threads may share one."""

    def __init__(self, folder: Path, create: bool = False) -> None:
        self.folder = folder.absolute()
        self.database = Database(self.folder, create)
        self.journal = Journal(self.database)
        self.variants = Variants(self.journal)
        self.comments = Comments(self.journal)
        self.people = People(self.database)
        self.cache_folder = self.folder / "cache"
        self.uploads_folder = self.folder / "uploads"

    @staticmethod
    def is_at(folder: Path) -> bool:
        return (folder / FILE_NAME).is_file()

    def stations(self) -> list[StationEntry]:
        return [
            self._entry(row) for row in self.database.rows("SELECT * FROM stations ORDER BY id")
        ]

    def station(self, station: int) -> StationEntry:
        if not (rows := self.database.rows("SELECT * FROM stations WHERE id = ?", station)):
            raise ProjectError("There is no such station in this project.")
        return self._entry(rows[0])

    def site(self, station: int) -> Site:
        """Raises DataMoved."""
        entry = self.station(station)
        return Site(entry.source.open(), entry.remote.open() if entry.remote else None)

    def add_station(
        self,
        source: Source,
        author: str,
        remote: Source | None = None,
        *,
        variants: Mapping[str, Recipe] | None = None,
        description: str = "",
        synthetic: bool = False,
    ) -> StationEntry:
        source, remote, site = _checked(source, remote)
        with self.journal.changing():
            taken = {entry.name for entry in self.stations()}
            name = unused_name(checked_text(site.local.station.name[:100]), taken)
            station = self.database.insert(
                "stations", name=name, description=description, synthetic=synthetic,
                source=source.to_json(self.folder), remote=remote and remote.to_json(self.folder),
            )  # fmt: skip
            self.journal.record(station, author, "data", f"added {name} from {source.path.name}")
            for title, recipe in (
                variants or {n: builtin_recipe(n) for n in ("auto", "robust")}
            ).items():
                self.variants.add(station, title, recipe, author)
            return self.station(station)

    def set_data(self, station: int, source: Source, remote: Source | None, author: str) -> None:
        """Point to the raw data again, or change the remote. Other data void the approvals."""
        source, remote, _ = _checked(source, remote)
        with self.journal.changing():
            old = self.station(station)
            self.database.rows(
                "UPDATE stations SET source = ?, remote = ? WHERE id = ?",
                source.to_json(self.folder), remote and remote.to_json(self.folder), station,
            )  # fmt: skip
            with_remote = f"the remote {remote.path.name}" if remote else "no remote"
            self.journal.record(
                station, author, "data", f"pointed to {source.path.name}, with {with_remote}"
            )
            if [_content(s) for s in (source, remote)] != [
                _content(s) for s in (old.source, old.remote)
            ]:
                for variant in self.variants.of(station):
                    if variant.state == APPROVED:
                        self.variants.review(variant, IN_REVIEW, author)

    def overlays(self, station: int) -> dict[int, str]:
        return dict(self.database.rows("SELECT id, name FROM overlays WHERE station = ?", station))  # type: ignore[arg-type]

    def overlay(self, overlay: int) -> TransferFunction:
        rows = self.database.rows("SELECT content, name FROM overlays WHERE id = ?", overlay)
        return parse_result(rows[0][0], Path(rows[0][1]))

    def add_overlay(self, station: int, name: str, content: bytes, author: str) -> int:
        """Another program's result, kept in the project."""
        name = checked_text(name[-100:])
        parse_result(content, Path(name))
        with self.journal.changing():
            self.journal.record(station, author, "overlay", f"added the result {name}")
            return self.database.insert("overlays", station=station, name=name, content=content)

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
        source = Source.from_json(row["source"], self.folder)
        remote = Source.from_json(row["remote"], self.folder) if row["remote"] else None
        return StationEntry(
            row["id"], row["name"], row["description"], bool(row["synthetic"]), source, remote
        )


def require_within_limit(files: Mapping[str, bytes]) -> None:
    if (size := sum(map(len, files.values()))) > MOST_UPLOAD_BYTES:
        raise InputError(
            f"An upload may have {MOST_UPLOAD_BYTES // 2**20} MiB, and this has "
            f"{size / 2**20:.0f}. "
            "Copy larger files into the served folder."
        )


def _checked(source: Source, remote: Source | None) -> tuple[Source, Source | None, Site]:
    source, local = source.stamped()
    remote, reference = remote.stamped() if remote else (None, None)
    return source, remote, Site(local, reference)


def _content(source: Source | None) -> Any:
    """What decides the result, wherever the files are."""
    return source and (
        source.fingerprint,
        source.options.model_dump(exclude={"responses", "calibration"}),
    )
