"""The processors of a project's stations, shared by all who look at them."""

from dataclasses import replace

from ...core.memory import Memory
from ...core.processor import DEFAULT_RUNNER, Processor
from ...core.scheduling import Runner
from ...core.transfer_function import TransferFunction
from ..cube_cache import CubeCache
from .project import Project
from .records import Variant

OPEN_STATIONS = 4
REMEMBERED_CURVES = 2000


class Processing:
    def __init__(self, project: Project, event_bytes: float = 0) -> None:
        self._project, self._event_bytes = project, event_bytes
        self._processors = Memory(OPEN_STATIONS)
        self._curves = Memory(REMEMBERED_CURVES)

    def processor(self, station: int) -> Processor:
        def open_station() -> Processor:
            site, name = self._project.site(station), self._project.station(station).name
            local = replace(site.local, station=replace(site.local.station, name=name))
            cache = CubeCache(self._project.cache_folder)
            return Processor(replace(site, local=local), cache, self._event_bytes)

        return self._processors.recall(repr(self._project.station(station)), open_station)

    def transfer_function(
        self, variant: Variant, runner: Runner = DEFAULT_RUNNER
    ) -> TransferFunction:
        def compute() -> TransferFunction:
            return self.processor(variant.station).result(variant.recipe, runner).transfer_function

        data = repr(self._project.station(variant.station))
        return self._curves.recall((data, variant.recipe), compute)
