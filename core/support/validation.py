"""Pydantic's findings as sentences that name the setting and the valid choices."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from .messages import Key, Message, joined


def explain(error: ValidationError, model: type[BaseModel]) -> Message:
    return joined(" ", *(_sentence(finding, model) for finding in error.errors()[:5]))


def unknown(what: str, name: str, choices: Iterable[str]) -> str:
    valid = list(choices)
    nearest = get_close_matches(name.lower(), valid, 1)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    return f"Unknown {what} '{name}'.{hint} Valid choices: {', '.join(valid)}."


def _sentence(finding: ErrorDetails, root: type[BaseModel]) -> Message:
    steps = finding["loc"]
    place = Message(Key(*steps), ": ") if steps else Message()
    match finding["type"]:
        case "extra_forbidden":
            owner = _model_at(root, steps[:-1])
            where = place if len(steps) > 1 else Message()
            return where + unknown("setting", str(steps[-1]), owner.model_fields)
        case "union_tag_invalid":
            kinds = finding["ctx"]["expected_tags"].replace("'", "").split(", ")
            return place + unknown("kind", finding["ctx"]["tag"], kinds)
        case "union_tag_not_found":
            return place + "the setting 'kind' is missing."
        case "missing":
            return place + "this setting is missing."
        case "value_error":
            cause = Message(*finding["ctx"]["error"].args[:1])
            return place + cause + "." * (not cause.endswith("."))
    text = finding["msg"].removeprefix("Input ")
    return place + f"{text}, not {finding['input']!r:.60}."


def _model_at(root: type[BaseModel], steps: tuple[int | str, ...]) -> type[BaseModel]:
    options = [root]
    for step in steps:
        tagged = [m for m in options if getattr(m.model_fields.get("kind"), "default", 0) == step]
        if tagged and isinstance(step, str):
            options = tagged
        elif step in options[0].model_fields:
            options = list(_models_in(options[0].model_fields[str(step)].annotation)) or options
    return options[0]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in get_args(annotation):
        yield from _models_in(part)
