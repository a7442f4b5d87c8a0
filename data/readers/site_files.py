"""Where a site's recordings are, and how to read them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...core.recording.runs import Recording
from ...core.recording.site import Site
from ...core.support.errors import InputError, OutputError
from ...core.support.validation import explain
from .opening import input_files, list_stations, open_recording, open_with_spare_options
from .options import InputOptions, MissingOption

_INSTEAD_OF = {
    # Together they lead from the field to the numbers, so a remote borrows all or none of them.
    "responses": ("responses", "dipoles", "gains", "units"),
    # These serve for miniSEED with no StationXML. A named coil never gets another's response.
    "calibration": ("gains", "units"),
}


def checked_options(**values: Any) -> InputOptions:
    try:
        return InputOptions(**values)
    except ValidationError as error:
        raise InputError(explain(error, InputOptions)) from None


@dataclass(frozen=True)
class SiteFiles:
    """With `remote_station` alone, the remote site is in the same archive as the local one."""

    path: Path
    options: InputOptions
    remote: Path | None = None
    remote_station: str | None = None

    def open(self, base: Path | None = None) -> Site:
        inputs = self._open_partner(base, None)[0] if base else None
        return Site(self.open_local(), self.open_remote(), inputs)

    def open_local(self) -> Recording:
        return open_recording(self.path, self.options)

    def open_remote(self) -> Recording | None:
        if not (self.remote or self.remote_station):
            return None
        return self._open_partner(self.remote or self.path, self.remote_station)[0]

    def each_station(self) -> list["SiteFiles"]:
        """One for each station of an archive, unless the options name one."""
        names = () if self.options.station else list_stations(self.path)
        if len(names) < 2:
            return [self]
        return [
            replace(self, options=self.options.model_copy(update={"station": name}))
            for name in names
            if self.remote or name != self.remote_station
        ]

    def files(self, *others: Path | None) -> list[Path]:
        """All that is read."""
        partners = [path for path in (self.remote, *others) if path]
        theirs = [file for path in partners for file in input_files(path)]
        return [*input_files(self.path, self.options), *theirs]

    def refuse_to_overwrite(self, destinations: Sequence[Path], base: Path | None) -> None:
        for destination in filter(Path.exists, destinations):
            if any(file.exists() and destination.samefile(file) for file in self.files(base)):
                raise OutputError(f"{destination} is one of the inputs. Write to another file.")

    def remote_input(self) -> tuple[Path, InputOptions] | None:
        if not (self.remote or self.remote_station):
            return None
        path = self.remote or self.path
        return path, self._open_partner(path, self.remote_station)[1]

    def _open_partner(self, path: Path, station: str | None) -> tuple[Recording, InputOptions]:
        """It borrows from the local options only what its own files do not say."""
        values: dict[str, Any] = {"station": station, "calibration": self.options.calibration}
        while True:
            try:
                recording = open_with_spare_options(path, checked_options(**values))
            except MissingOption as error:
                wanted = _INSTEAD_OF.get(error.option, (error.option,))
                borrowed = {
                    option: value
                    for option in wanted
                    if option not in values and (value := getattr(self.options, option, None))
                }
                if not borrowed:
                    raise InputError(str(error).replace("--station", "--remote-station")) from None
                values |= borrowed
            else:
                for option in {"responses", "gains", "units"} & set(values):
                    own = set(recording.channels) & set(values[option])
                    values[option] = {name: values[option][name] for name in sorted(own)}
                return recording, checked_options(**values)
