"""The processors of a project's stations, shared by all who look at them."""

from dataclasses import replace

from ...core.processing.processor import DEFAULT_RUNNER, Processor
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.cache import Cache
from ...core.support.scheduling import Runner
from ..running.cube_cache import CubeCache
from .project import Project
from .records import Variant

OPEN_STATIONS = 4
REMEMBERED_CURVES = 2000


class Processing:
    def __init__(self, project: Project, event_bytes: float = 0) -> None:
        self._project, self._event_bytes = project, event_bytes
        self._processors = Cache(OPEN_STATIONS)
        self._curves = Cache(REMEMBERED_CURVES)

    def processor(self, station: int) -> Processor:
        def open_station() -> Processor:
            site, name = self._project.site(station), self._project.station(station).name
            local = replace(site.local, station=replace(site.local.station, name=name))
            cache = CubeCache(self._project.cache_folder)
            return Processor(replace(site, local=local), cache, self._event_bytes)

        return self._processors.get_or_compute(repr(self._project.station(station)), open_station)

    def transfer_function(
        self, variant: Variant, runner: Runner = DEFAULT_RUNNER
    ) -> TransferFunction:
        def compute() -> TransferFunction:
            return self.processor(variant.station).result(variant.recipe, runner).transfer_function

        data = repr(self._project.station(variant.station))
        return self._curves.get_or_compute((data, variant.recipe), compute)
