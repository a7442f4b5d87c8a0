"""Controls derived from the settings' own definitions, so that a new setting needs no page code."""

from collections.abc import Callable, Iterable
from datetime import datetime
from functools import partial
from typing import Any, Literal, get_args, get_origin

import panel as pn
from pydantic.fields import FieldInfo

from ...core.support.settings import Settings
from .widgets import Control, Tick, column, hint, text

CELL = {"flex": "1 1 200px", "max-width": "320px"}


class SettingsForm:
    """`act` hears a setting's name and its new plain value, which the model then validates."""

    def __init__(
        self, model: type[Settings], act: Callable[[str, Any], object], names: Iterable[str] = ()
    ) -> None:
        fields = {name: model.model_fields[name] for name in names or model.model_fields}
        self._controls = {
            name: _control(name, field, partial(act, name))
            for name, field in fields.items()
            if name != "kind"
        }
        cells = [
            column(
                control,
                text(hint(fields[name].description or ""), margin=(0, 4, 6, 4)),
                styles=CELL,
            )
            for name, control in self._controls.items()
        ]
        self.layout = pn.FlexBox(*cells, sizing_mode="stretch_width", gap="0 8px")

    def show(self, settings: Settings) -> None:
        for name, control in self._controls.items():
            value = getattr(settings, name)
            as_text = value is None or isinstance(control.widget, pn.widgets.TextInput)
            control.show(value=typed(value) if as_text else value)


def summary_of(model: type[Settings]) -> str:
    return (model.__doc__ or "").split("\n")[0]


def kinds_in(union: Any) -> dict[str, type[Settings]]:
    """The members of a registry, by their kind."""
    return {model.model_fields["kind"].default: model for model in get_args(get_args(union)[0])}


def _control(name: str, field: FieldInfo, act: Callable[[Any], object]) -> Control:
    options = {"label": name.replace("_", " ").capitalize()}
    parts = [field.annotation, *get_args(field.annotation)]
    origins = [get_origin(part) for part in parts]
    extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    if field.annotation is bool:
        return Tick(options["label"], act)
    if (Literal in origins[:2] and dict not in origins) or "enum" in extra:
        listed: Any = extra.get("enum") or get_args(parts[origins.index(Literal)])
        choices = ({"unset": ""} if type(None) in parts else {}) | {str(c): c for c in listed}
        return Control(
            pn.widgets.Select, lambda v: act(None if v == "" else v), options=choices, **options
        )

    def parse(typed: str) -> None:
        if dict in origins:
            pairs = (item.partition("=") for item in typed.split(",") if item.strip())
            act({key.strip(): value.strip() for key, _, value in pairs})
        elif not typed.strip():
            act(None if type(None) in parts else field.default)
        else:
            act(tuple(typed.replace(",", " ").split()) if tuple in origins else typed.strip())

    example = "2024-05-31 22:00" if datetime in parts else "unset"
    if dict in origins:
        keys = get_args(get_args(field.annotation)[0])
        keys = get_args(keys[0]) or keys  # a name with a validator has its choices within
        example = ", ".join(f"{key}=…" for key in keys[:2])
    return Control(pn.widgets.TextInput, parse, placeholder=example, **options)


def typed(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}={typed(part)}" for key, part in value.items())
    if isinstance(value, tuple):
        return ", ".join(map(typed, value))
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
