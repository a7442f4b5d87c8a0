"""Which station and variant an address stands for, in the project as it is now."""

from dataclasses import dataclass
from typing import Any

from ...data.project import Project, StationEntry, Variant
from ...data.project.overview import worked_on
from .view_state import View, ViewState


@dataclass(frozen=True)
class Located:
    """`lost` says what the address named that is no longer there."""

    view_state: ViewState
    station: StationEntry | None
    variant: Variant | None
    lost: str = ""


def first_view(station: StationEntry) -> View:
    return "events" if station.has_samples else "curves"


def locate(project: Project, wanted: ViewState, first_station: int | None) -> Located:
    """One station never stands in for another: the page goes to the Survey instead."""
    names, lost = project.station_names(), ""
    if wanted.station is not None and wanted.station not in names:
        lost = _why_gone(project, wanted.station) * wanted.is_at_station
        view, tab = ("survey", "") if wanted.is_at_station else (wanted.view, wanted.tab)
        wanted = ViewState(view=view, tab=tab, output=wanted.output, local_time=wanted.local_time)
    if not names:
        view = "survey" if wanted.view == "survey" and not lost else "data"
        return Located(wanted.changed(view=view), None, None, lost)
    ids = (wanted.station, first_station, *names)
    station = project.station(next(id_ for id_ in ids if id_ and id_ in names))
    variants = {variant.id: variant for variant in project.variants.of(station.id)}
    ids = (wanted.variant, *worked_on(project, station.id).values(), *variants)
    variant = next(variants[id_] for id_ in ids if id_ and id_ in variants)
    if wanted.variant not in (None, variant.id) and wanted.is_at_station:
        lost = f"That variant of {station.name} is no longer there, so this is {variant.label}."
    where: dict[str, Any] = {"station": station.id, "variant": variant.id}
    if "view" not in wanted.model_fields_set:  # the address named none
        where["view"] = first_view(station)
    return Located(wanted.changed(**where), station, variant, lost)


def _why_gone(project: Project, station: int) -> str:
    if (name := project.changes.removed().get(station)) is None:
        return "This project has no such station."
    step = next(step for step in project.journal.steps(station) if step.kind != "approval")
    name = name.rpartition(" (removed)")[0] or name
    return f"{step.author} has removed {name}. Add stations brings it back."
