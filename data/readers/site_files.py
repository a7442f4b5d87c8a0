"""Where a site's recordings are, and how to read them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.recording.runs import Recording
from ...core.recording.site import Site
from ...core.support.errors import Lack, MissingOption, OutputError
from ..support.faults import reading
from .missing_options import lacks_of
from .opening import (
    input_files,
    list_stations,
    open_recording,
    open_uncalibrated,
    open_with_spare_options,
)
from .options import InputOptions, checked_options

_INSTEAD_OF = {
    # These serve for miniSEED with no StationXML. A named coil never gets another's response.
    "calibration": ("gains", "units"),
    # Together they lead from the field to the numbers, so a remote borrows all or none of them.
    "responses": ("responses", "dipoles", "gains", "units"),
}


@dataclass(frozen=True)
class Partner:
    """Another station's files. `station` picks it from an archive.

    With no `options` of its own, it borrows the local ones where its files are silent. `changes`
    come on top either way.
    """

    path: Path
    station: str | None = None
    options: InputOptions | None = None
    changes: tuple[tuple[str, Any], ...] = ()

    @property
    def key(self) -> tuple[Path, str | None]:
        return self.path, self.options.station if self.options else self.station


@dataclass(frozen=True)
class SiteFiles:
    """`magnetic` is the neighbour that gives hx and hy."""

    path: Path
    options: InputOptions
    remotes: tuple[Partner, ...] = ()
    magnetic: Partner | None = None

    def open(self, base: Path | None = None) -> Site:
        from ...core.processing.pairing import site_of  # reading alone needs no numba or xarray

        others = (Partner(base) if base else None, self.magnetic)
        inputs, magnetic = (self.open_partner(other)[0] if other else None for other in others)
        return site_of(self.open_local(), self.open_remotes(), inputs, magnetic)

    def open_local(self) -> Recording:
        return open_recording(self.path, self.options)

    def open_remotes(self) -> list[Recording]:
        return [self.open_partner(remote)[0] for remote in self.remotes]

    def each_station(self) -> list["SiteFiles"]:
        """One for each station of an archive, unless the options name one."""
        names = () if self.options.station else list_stations(self.path)
        if len(names) < 2:
            return [self]
        serving = {remote.station for remote in self.remotes if remote.path == self.path}
        return [
            replace(self, options=self.options.model_copy(update={"station": name}))
            for name in names
            if name not in serving
        ]

    def files(self, *others: Path | None) -> list[Path]:
        """All that is read."""
        partners = [
            *filter(None, (*self.remotes, self.magnetic)),
            *(Partner(p) for p in others if p),
        ]
        theirs = [f for p in partners for f in input_files(p.path, p.options or InputOptions())]
        return [*input_files(self.path, self.options), *theirs]

    def refuse_to_overwrite(self, destinations: Sequence[Path], base: Path | None) -> None:
        for destination in filter(Path.exists, destinations):
            if any(file.exists() and destination.samefile(file) for file in self.files(base)):
                raise OutputError(destination, " is one of the inputs. Write to another file.")

    def absolute(self) -> "SiteFiles":
        """For workers, which have working folders of their own."""

        def moved(other: Partner) -> Partner:
            options = other.options and other.options.with_paths(Path.absolute)
            return replace(other, path=other.path.absolute(), options=options)

        remotes, magnetic = tuple(map(moved, self.remotes)), self.magnetic and moved(self.magnetic)
        options = self.options.with_paths(Path.absolute)
        return SiteFiles(self.path.absolute(), options, remotes, magnetic)

    def open_partner(self, other: Partner) -> tuple[Recording, InputOptions]:
        """With the options that it was read with."""
        recording, options = self.open_uncalibrated_partner(other)
        with reading(other.path):
            if lacks := lacks_of(recording):
                raise MissingOption(*lacks).of_remote()
        return recording, options

    def open_uncalibrated_partner(self, other: Partner) -> tuple[Recording, InputOptions]:
        if other.options:
            options = other.options.updated(dict(other.changes))
            return open_uncalibrated(other.path, options), options
        values: dict[str, Any] = {"station": other.station, "calibration": self.options.calibration}
        values |= other.changes
        while True:
            try:
                recording = open_with_spare_options(other.path, checked_options(**values))
            except MissingOption as error:
                if not (borrowed := self._to_borrow(error.lacks, values)):
                    raise error.of_remote() from None
            else:
                if not (borrowed := self._to_borrow(lacks_of(recording), values)):
                    break
            values |= borrowed
        for option in {"responses", "gains", "units"} & set(values):
            own = set(recording.channels) & set(values[option])
            values[option] = {name: values[option][name] for name in sorted(own)}
        return recording, checked_options(**values)

    def _to_borrow(self, lacks: Sequence[Lack], own: dict[str, Any]) -> dict[str, Any]:
        """For the first lack that the local options can supply: it may settle the others."""
        for lack in lacks:
            asked = [setting.name for setting in lack.settings]
            wanted = next((_INSTEAD_OF[name] for name in _INSTEAD_OF if name in asked), asked)
            if borrowed := {
                option: value
                for option in wanted
                if option not in own and (value := getattr(self.options, option, None))
            }:
                return borrowed
        return {}
