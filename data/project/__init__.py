"""The shared project folder."""

from .database import ProjectError
from .opening import add_stations, demo_project, own_project_folder
from .project import Project
from .records import APPROVED, STATES, StationEntry, Variant
from .sources import DataMoved, ServedRoot, Source

__all__ = [
    "APPROVED",
    "STATES",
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
