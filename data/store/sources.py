"""Where a station's raw data are, and whether they are still what they were."""

import hashlib
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Self

from ...core.recording.runs import Recording
from ...core.support.errors import InputError
from ..readers import InputOptions, open_recording, sample_files, source_files
from ..readers.base import files_in
from ..readers.opening import head_of
from ..support.faults import reading
from ..text.decode import looks_like_text
from .database import FILE_NAME

HASHED_BYTES = 2**28  # of larger recordings, evenly spread blocks stand for the whole
BLOCK = 2**16


class DataMoved(InputError):
    """A station's raw data are not where they were, or not what they were."""


class DataChanged(DataMoved):
    """They are there, and differ."""


@dataclass(frozen=True)
class Source:
    path: Path
    options: InputOptions
    fingerprint: str = ""
    has_samples: ClassVar[bool] = True  # a finished result has none

    def fingerprinted(self) -> "Source":
        return self.stamped()[0]

    def files_read(self) -> list[Path]:
        return source_files(self.path, self.options)

    def stamped(self) -> tuple["Source", Recording]:
        """With absolute paths and the fingerprint of the data as they are now."""
        source = self.with_paths(Path.absolute)
        recording = open_recording(source.path, source.options)
        fingerprint = _fingerprint(source, sample_files(source.path))
        return replace(source, fingerprint=fingerprint), recording

    def open(self) -> Recording:
        if gone := next((path for path in self._named if not path.exists()), None):
            raise DataMoved(
                f"The raw data have moved: {gone.name} is not where it was. Point to them again."
            )
        now, recording = self.stamped()
        if now.fingerprint != self.fingerprint and not now._is_what_was(self):
            raise DataChanged(
                f"The raw data in {self.path.name} have changed since they were added. Take "
                "today's data, or point to the right files."
            )
        return recording

    def file_dates(self, project: Path) -> list[tuple[int, int]]:
        """Each file's size and time, but for those that a project among the data keeps changing."""
        own = (str(project / "cache") + os.sep, str(project / "project."))
        try:
            files = [file for path in self._named for file in files_in(path)]
            stats = [file.stat() for file in files if not str(file).startswith(own)]
        except (OSError, InputError):
            return []
        return [(stat.st_size, stat.st_mtime_ns) for stat in stats]

    @property
    def _named(self) -> list[Path]:
        named = [self.path, *self.options.responses.values(), self.options.calibration]
        return list(filter(None, named))

    def _is_what_was(self, stored: "Source") -> bool:
        """Notes may have come since; and a first-format project counted every text file.

        On Windows, release 0.1.0 took the files in an order that ignores case.
        """
        with reading(self.path):
            texts = [file for file in files_in(self.path) if _is_text(file)]
        return any(
            _fingerprint(self, files, spelling) == stored.fingerprint
            for files in (sample_files(self.path, self.options), sample_files(self.path), texts)
            for spelling in (str, str.lower)
        )

    def stored(self, folder: Path) -> dict[str, Any]:
        """Each path both from the project and absolute, so that either may move alone."""
        places: dict[str, str] = {}

        def relative(path: Path) -> Path:
            try:
                near = Path(os.path.relpath(path, folder))
            except ValueError:  # on another drive
                return path
            if ".." in near.parts:
                places[near.as_posix()] = str(path)
            return near

        source = self.with_paths(relative)
        # Pydantic's own JSON has no way to write a path that is not UTF-8.
        given = source.options.model_dump(exclude_defaults=True)
        options = json.loads(json.dumps(given, default=str))
        stored = {"path": source.path.as_posix(), "options": options, "absolute": places}
        return stored | {"fingerprint": self.fingerprint}

    @classmethod
    def from_stored(cls, stored: dict[str, Any], folder: Path) -> "Source":
        def found(path: Path) -> Path:
            name = path.as_posix().replace("\\", "/")
            near = Path(os.path.normpath(folder / name))
            return near if near.exists() else Path(stored["absolute"].get(name, near))

        options = InputOptions(**stored["options"])
        return cls(Path(stored["path"]), options, stored["fingerprint"]).with_paths(found)

    def with_paths(self, change: Callable[[Path], Path]) -> Self:
        return replace(self, path=change(self.path), options=self.options.with_paths(change))


@dataclass(frozen=True)
class ServedRoot:
    """The folder that the page may read in, and the project's own uploads."""

    folder: Path
    uploads: Path

    def inside(self, path: Path | str) -> Path:
        """The real place of a path that is given from the root."""
        try:
            real = (self.folder / path).resolve()
        except (OSError, RuntimeError, ValueError):
            real = None
        if real and any(real.is_relative_to(top.resolve()) for top in (self.folder, self.uploads)):
            return real
        raise InputError(f"{Path(path).name} is outside the served folder. Move it in first.")

    def confine(self, source: Source) -> Source:
        """Refuse it if anything that it would read lies outside, as through a link."""
        source = source.with_paths(self.inside)
        # The links first: finding the format already reads each file's first bytes.
        for top in filter(None, (source.path, source.options.calibration)):
            for link in filter(Path.is_symlink, top.rglob("*") if top.is_dir() else ()):
                self.inside(link)
        for file in source.files_read():
            self.inside(file)
        return source

    def listing(self, folder: Path) -> list[Path]:
        """Its folders, then its files."""
        with reading(folder):
            entries = [e for e in self.inside(folder).iterdir() if not e.name.startswith(".")]
        top = self.folder.resolve()
        within = [
            e
            for e in entries
            if not e.is_symlink() or Path(os.path.realpath(e)).is_relative_to(top)
        ]
        return sorted(within, key=lambda entry: (not entry.is_dir(), entry.name.lower()))


def require_no_link_out(project: Path, root: Path) -> None:
    """Of a project below the served folder, before anything in it is opened."""
    for name in (FILE_NAME, "cache", "uploads"):
        if not Path(os.path.realpath(project / name)).is_relative_to(root.resolve()):
            raise InputError(
                f"In {project.name}, {name} links to a place outside the served folder. Move it "
                "into the project, or serve a folder that holds both."
            )


def _is_text(path: Path) -> bool:
    return bool(head := head_of(path)) and looks_like_text(head)


def _fingerprint(source: Source, samples: list[Path], spelling: Callable[[str], str] = str) -> str:
    """By content, since a copy has other names and dates; in one order on every system."""
    digest = hashlib.sha256()
    ordered = sorted(samples, key=lambda file: (file != source.path, [*map(spelling, file.parts)]))
    files = [*ordered, *source.options.responses.values()]
    with reading(source.path):
        for file in files:
            size = file.stat().st_size
            step = max(BLOCK, size * len(files) * BLOCK // HASHED_BYTES)
            with file.open("rb") as stream:
                for at in range(0, size, step):
                    stream.seek(at)
                    digest.update(stream.read(BLOCK))
            digest.update(str(size).encode())
    return digest.hexdigest()
