"""From the field to the counts of a Phoenix MTU-5A or V5-2000."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ....core.recording.response import Gain, Stage, Table
from ....core.support.errors import InputError
from ...calibrations.mtu5a import SystemResponse, read_box, read_cts
from ...calibrations.sensors import dipole_stages, read_response
from ...support.faults import reading
from ...text.decode import read_text
from ..missing_options import unknown_coil, unknown_dipole
from ..options import InputOptions
from ..statements import Header

FULL_SCALE = 2**23


@dataclass(frozen=True)
class Calibration:
    """Of the recording whose table, at `path`, has `settings`. `files` are all that may help."""

    path: Path
    settings: Header
    files: Sequence[Path]
    options: InputOptions
    notes: list[str]

    @property
    def stem(self) -> str:
        return self.path.stem

    def stages(self, socket: str, level: int, name: str) -> list[Stage]:
        """Of what the table calls `socket`, which serves as the channel `name`."""
        given = self.options.response(name)
        with reading(self.path, "Phoenix table"):
            if given:
                stages = [read_response(given, name, "mV"), *self._box(socket)]
            else:
                stages = [*self._dipole(socket, name)] if name[0] == "e" else []
                system = self._from_system(socket, level)
                stages += system or [*self._coil(socket, name), *self._box(socket)]
            counts = FULL_SCALE * self._share_a_millivolt(socket)
            return [*stages, Gain(name="logger", factor=counts, units_in="mV", units_out="counts")]

    def column(self, name: str) -> int:
        """Its place in a scan, from 0; below 0 if it was not recorded."""
        return int(self.settings.get(f"CH{name.upper()}", 0)) - 1

    def _share_a_millivolt(self, name: str) -> float:
        """Of full scale: examples/testbench.m of dong-hao/MTU_utils, phx_files.py of
        tviti/phx_files, and a .cts that the vendor's SysCal made.
        """
        table = self.settings
        gain = table["EGN"] if name[0] == "e" else table["HGN"] * table["HATT"]
        return float(gain / (1000 * table["FSCV"]))

    def _dipole(self, socket: str, name: str) -> tuple[Stage, ...]:
        if (metres := self.options.dipole(name) or self.settings[f"{socket.upper()}LN"]) > 0:
            return dipole_stages(name, metres, "mV")
        return (unknown_dipole(name),)

    def _named(self, file_name: str) -> Path | None:
        return next((file for file in self.files if file.name.lower() == file_name.lower()), None)

    def _coil_file(self, name: str) -> Path | None:
        return self._named(f"{self.settings.get(f'{name.upper()}SN')}.clc")

    def _coil(self, socket: str, name: str) -> list[Stage]:
        if name[0] == "e":
            return []
        if file := self._coil_file(socket):
            return [read_response(file, name, "mV")]
        serial = self.settings.get(f"{socket.upper()}SN")
        return [unknown_coil(name, f"serial number {serial}", f"{serial}.CLC or {self.stem}.cts")]

    def _box(self, name: str) -> list[Stage]:
        if self.settings.get("ACDC") != self.settings.get("ACDH"):
            self.notes.append(
                "Only one of E and H was AC-coupled, which is not corrected: below 20 Hz the "
                f"result is wrong. Make {self.stem}.cts with SysCal."
            )
        if not (file := self._named(f"{self.settings.get('SNUM')}.clb")):
            self.notes.append(
                f"There is no {self.settings.get('SNUM')}.CLB, so the box's channels are taken to "
                "be alike. They may differ by a percent."
            )
            return []
        with reading(file, "box calibration"):
            return [
                Gain(name=file.name, factor=float(read_box(file.read_bytes())[self.column(name)]))
            ]

    @cached_property
    def _system(self) -> tuple[Path, SystemResponse] | None:
        """The recording's own .cts; failing that and the coils' files, another of the same box."""
        own = self._named(f"{self.stem}.cts")
        others = (
            [] if self._coil_file("hx") else [f for f in self.files if f.suffix.lower() == ".cts"]
        )
        for file in [own] if own else others:
            with reading(file, "SysCal file"):
                system = read_cts(file, read_text(file))
                if not system or self.column("ex") < 0:
                    continue
                if system.box == self.settings.get("SNUM") and self._fits(system):
                    if not own:
                        self.notes.append(
                            f"{file.name} is used, as it is of the same box and dipoles. It is "
                            "right only if the coils and their gain were the same too."
                        )
                    return file, system
                if own:
                    raise InputError(
                        f"it was made for another box, gain or dipole length than {self.stem}.TBL "
                        "has. Make it again with SysCal, or remove it."
                    )
        return None

    def _nominal(self, name: str) -> float:
        """What a .cts would hold for an ideal box, and a coil of 1 mV/nT."""
        millivolts = self.settings[f"{name.upper()}LN"] * 1000 if name[0] == "e" else 1e9
        return float(self._share_a_millivolt(name) * millivolts)

    def _fits(self, system: SystemResponse) -> bool:
        # The filters only take away, so the upper values are those of the passband.
        return all(
            abs(np.quantile(abs(system.values[:, self.column(n)]), 0.7) / self._nominal(n) - 1)
            < 0.05
            for n in ("ex", "ey")
            if self.column(n) >= 0
        )

    def _from_system(self, name: str, level: int) -> list[Stage]:
        """Relative to Ex: the shared digital filter turns the phase too fast to interpolate."""
        if not self._system:
            return []
        file, system = self._system
        with reading(file, "SysCal file"):
            own, shared = (
                system.values[:, self.column(n)] / self._nominal(n) for n in (name, "ex")
            )
            order = np.argsort(system.level != level, kind="stable")  # its own level's rows first
            frequency, first = np.unique(system.frequency[order], return_index=True)
            units = {"units_in": "nT" if name[0] == "h" else "mV", "units_out": "mV"}
            return [Table.of(file.name, frequency, (own / shared)[order][first], **units)]
