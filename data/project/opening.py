"""The projects that mtsift makes by itself, and where a new one may be."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

from ...core.recipes.builtin import builtin_recipe
from ...core.support.errors import InputError
from ..readers import InputOptions
from ..store.records import PROGRAM
from ..store.sources import Source
from ..support.folders import home
from ..support.safe_text import safe_file_name
from ..synthetic import demo
from .project import Project


def demo_project(folder: Path | None = None) -> Project:
    """Computed on first use. What people change in it stays, as in any project."""
    project = Project(folder or home() / "demo", create=True)
    robust = builtin_recipe("robust")
    variants = {
        "robust": robust,
        "MD + DD_pol": robust.with_criterion("dd-pol").with_criterion("md"),
        "auto": builtin_recipe("auto"),
    }
    # By the order of adding, since a person may have renamed or removed them.
    ids = sorted([*project.station_names(), *project.changes.removed()])
    there = iter([entry for entry in map(project.station, ids) if entry.synthetic])
    for station in demo.STATIONS:
        place = station.place.model_dump()
        source = Source(station.write(project.folder / "raw"), InputOptions(**place))
        if (known := next(there, None)) is None:
            about = station.description
            project.add_station(
                source, PROGRAM, variants=variants, description=about, synthetic=True
            )
        elif known.source.path == source.path and known.source.options.latitude is None:
            # The first release's demo had no places.
            placed = Source(source.path, known.source.options.changed(**place))
            with suppress(InputError):  # its remote may be gone, which its page will say
                project.set_data(known.id, placed, known.remotes, PROGRAM)
    return project


def own_project_folder(path: Path) -> Path:
    """For a recording that was given no project: never beside the raw data."""
    real = path.resolve()
    key = hashlib.sha256(bytes(real)).hexdigest()[:8]
    return home() / "projects" / f"{safe_file_name(real.stem)}-{key}"


def is_vacant(folder: Path) -> bool:
    """Whether a new project may go there. A name with an extension is rather a mistyped file."""
    if folder.is_dir():
        return not any(not entry.name.startswith(".") for entry in folder.iterdir())
    is_file_name = re.fullmatch(r"\.\w{1,5}", folder.suffix) and not folder.suffix[1:].isdigit()
    return not (folder.exists() or is_file_name) and folder.absolute().parent.is_dir()
