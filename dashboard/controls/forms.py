"""Forms. A field shows the value that is in use, or else says beside it why its entry is not.

A form is one pane of HTML. An entry is made by Enter, by leaving the field, or by a choice.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from ...core.support.errors import InputError, MtsiftError
from ...core.support.settings import Settings
from ...data.support.markup import Markup, tag
from ..look.theme import sheets
from ..state.jobs import sentence
from ..state.set_up_changes import Entry
from .html import Acts, Html
from .widgets import MARGIN, hint


@dataclass(frozen=True)
class Field:
    """Text; a list, if it has `options`, which give the words for each value; or a tick.

    `key` names it, with no blanks, and is its CSS class. `remark` is a warning about its `value`.
    """

    key: str
    label: str
    value: str | bool = ""
    options: Mapping[str, str] | None = None
    placeholder: str = ""
    help: str = ""
    remark: str = ""
    disabled: bool = False


class Form(Html):
    """`enter` hears each entry. `entries` are those that are not in use, by their fields' keys."""

    def __init__(
        self, name: str, enter: Callable[[Entry], object], acts: Acts | None = None, **layout: Any
    ) -> None:
        def entered(key: str, text: str) -> None:
            enter(Entry(key, self._labels.get(key, key), text))

        super().__init__(name, {"enter": entered, **(acts or {})}, **{"margin": MARGIN} | layout)
        self.pane.stylesheets = [*self.pane.stylesheets, *sheets("forms")]
        self.entries: dict[str, Entry] = {}
        self._labels: dict[str, str] = {}

    def cells(self, fields: Iterable[Field], kind: str = "") -> Markup:
        return tag("div", *map(self.cell, fields), kind=f"cells {kind}")

    def cell(self, field: Field) -> Markup:
        """With its label, its note and its help."""
        control = self.control(field, labelled=True)
        if isinstance(field.value, bool):
            parts = [tag("label", control, field.label, kind="tick")]
        else:
            parts = [tag("label", field.label, **{"for": field.key}), control]
        return tag("div", *parts, self.note(field), field.help and hint(field.help), kind="cell")

    def control(self, field: Field, labelled: bool = False) -> Markup:
        """Alone. Its `note` must be shown near it."""
        self._labels[field.key] = field.label
        entry = self.entries.get(field.key)
        value = entry.text if entry else field.value
        shared: dict[str, Any] = {
            "id": field.key,
            "data_act": "enter",
            "data_value": field.key,
            "aria_label": None if labelled else field.label,
            "aria_invalid": "true" if entry and entry.is_refused else None,
            "aria_describedby": f"{field.key}-note" if self.note(field) else None,
            "kind": "waiting" if entry and entry.waits else "",
            "disabled": field.disabled,
        }
        if isinstance(field.value, bool):
            control = tag("input", type="checkbox", checked=bool(value), **shared)
        elif field.options is None:
            shared |= {"placeholder": field.placeholder, "autocomplete": "off"}
            control = tag("input", type="text", value=value, **shared)
        else:
            # A browser shows the first option in place of a value that is not among them.
            options = dict(field.options)
            options.setdefault(str(value), "No longer offered")
            listed = (
                tag("option", words, value=each, selected=each == value)
                for each, words in options.items()
            )
            control = tag("select", *listed, title=options[str(value)], **shared)
        return tag("span", control, kind=f"field {field.key}")

    def note(self, field: Field) -> Markup:
        entry, kind = self.entries.get(field.key), "note"
        if entry and entry.waits:
            words = f"Not saved yet. {entry.reason}"
        elif entry and entry.is_refused:
            words, kind = f"Not accepted. {entry.reason}", "note refused"
        elif not (words := field.remark):
            return Markup("")
        return tag("p", words, id=f"{field.key}-note", kind=kind, role="alert")

    def require_accepted(self) -> None:
        """Before anything is made of the values, since the ones in sight are not those in use."""
        if labels := [entry.label for entry in self.entries.values() if entry.is_refused]:
            raise InputError(f"Correct what is marked first: {', '.join(labels)}.")


class SettingsForm:
    """Derived from the settings' own definitions, so that a new setting needs no page code.

    `act` hears a setting's name and its new plain value, once the model has accepted it.
    """

    def __init__(
        self, model: type[Settings], act: Callable[[str, Any], object], names: Iterable[str] = ()
    ) -> None:
        self._model, self._act = model, act
        self.names = [name for name in names or model.model_fields if name != "kind"]
        self._settings: Settings | None = None
        self._subject: object = None
        self._form = Form("settings", self.enter)
        self.layout, self.require_accepted = self._form.pane, self._form.require_accepted

    def show(self, settings: Settings, subject: object = None) -> None:
        """A refused entry ends when its setting changes, or the `subject` that they belong to."""
        before, self._settings = self._settings, settings
        self._form.entries = {
            name: entry
            for name, entry in self._form.entries.items()
            if subject == self._subject and getattr(before, name) == getattr(settings, name)
        }
        self._subject = subject
        self._draw()

    def enter(self, entry: Entry) -> None:
        if self._try(entry):
            for other in list(self._form.entries.values()):  # this one may have been their cause
                self._try(other)
        self._draw()

    def _try(self, entry: Entry) -> bool:
        name = entry.key
        value = _parsed(self._model.model_fields[name], entry.text)
        self._form.entries.pop(name, None)
        try:
            if self._settings:
                self._settings.changed(**{name: value})
            self._act(name, value)
        except MtsiftError as error:
            self._form.entries[name] = entry.refused(sentence(error))
            return False
        return True

    def mark(self, name: str, reason: str) -> None:
        """Refuse the value that a setting has, for a reason that was found later."""
        field = self._field(name)
        self._form.entries[name] = Entry(name, field.label, str(field.value), reason)
        self._draw()

    def unmark(self, reason: str) -> None:
        entries = self._form.entries.items()
        self._form.entries = {name: entry for name, entry in entries if entry.reason != reason}
        self._draw()

    def _draw(self) -> None:
        names = dict.fromkeys([*self.names, *self._form.entries])
        self._form.show(self._form.cells(map(self._field, names)))

    def _field(self, name: str) -> Field:
        info, value = self._model.model_fields[name], getattr(self._settings, name)
        choices = _choices(info)
        return Field(
            name,
            name.replace("_", " ").capitalize(),
            value if info.annotation is bool else typed(value),
            choices and {text: text or "unset" for text in choices},
            _example(info),
            info.description or "",
        )


def summary_of(model: type[Settings]) -> str:
    return (model.__doc__ or "").split("\n")[0]


def typed(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}={typed(part)}" for key, part in value.items())
    if isinstance(value, tuple):
        return ", ".join(map(typed, value))
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _types(field: FieldInfo) -> tuple[list[Any], list[Any]]:
    """Its type and that type's arguments, and the origin of each."""
    parts = [field.annotation, *get_args(field.annotation)]
    return parts, [get_origin(part) for part in parts]


def _choices(field: FieldInfo) -> dict[str, Any] | None:
    """The values by their text, if they can be listed."""
    parts, origins = _types(field)
    extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    if not ((Literal in origins[:2] and dict not in origins) or "enum" in extra):
        return None
    listed: Any = extra.get("enum") or get_args(parts[origins.index(Literal)])
    return {typed(value): value for value in ([None, *listed] if type(None) in parts else listed)}


def _parsed(field: FieldInfo, text: str) -> Any:
    parts, origins = _types(field)
    if field.annotation is bool:
        return bool(text)
    if choices := _choices(field):
        return choices.get(text, text)
    if dict in origins:
        pairs = (item.partition("=") for item in text.split(",") if item.strip())
        return {key.strip(): value.strip() for key, _, value in pairs}
    if not text.strip():
        return None if type(None) in parts else field.default
    return tuple(text.replace(",", " ").split()) if tuple in origins else text.strip()


def _example(field: FieldInfo) -> str:
    parts, origins = _types(field)
    if dict in origins:
        keys = get_args(get_args(field.annotation)[0])
        keys = get_args(keys[0]) or keys  # a name with a validator has its choices within
        return ", ".join(f"{key}=…" for key in keys[:2])
    return "2024-05-31 22:00" if datetime in parts else "unset"
