"""The shared project folder: its stations, their processing, and what is published of it."""

from ..store.database import ProjectError
from ..store.records import APPROVED, StationEntry, Variant
from ..store.sources import DataMoved, ServedRoot, Source
from .adding import add_stations
from .opening import demo_project, own_project_folder
from .project import Project

__all__ = [
    "APPROVED",
    "DataMoved",
    "Project",
    "ProjectError",
    "ServedRoot",
    "Source",
    "StationEntry",
    "Variant",
    "add_stations",
    "demo_project",
    "own_project_folder",
]
