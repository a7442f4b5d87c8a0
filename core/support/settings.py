"""What every group of settings has in common, and its faults as sentences."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from .errors import Key, Message, RecipeError, joined

Output = Literal["ex", "ey", "hz", "hx", "hy"]
PERIOD_SLACK = 1.005  # so that a period typed to three digits names itself


class Settings(BaseModel):
    """A frozen, validated, hashable value. Field descriptions are the help that the page shows."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, values: dict[str, Any]) -> Self:
        """Build from plain values; a fault is a RecipeError that names the setting."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise RecipeError(explain(error, cls)) from None

    def changed(self, **changes: Any) -> Self:
        """A validated copy with these settings replaced, each as a whole."""
        return self.checked(dict(self) | changes)


class PeriodRange(Settings):
    shortest_period: float | None = Field(None, gt=0, description="From this period on, in s.")
    longest_period: float | None = Field(None, gt=0, description="Up to this period, in s.")

    @model_validator(mode="after")
    def _periods_in_order(self) -> Self:
        require_order(
            self.shortest_period, self.longest_period, "shortest_period", "longest_period"
        )
        return self

    def spans(self, period: float) -> bool:
        shortest, longest = self.shortest_period or 0, self.longest_period or float("inf")
        return shortest / PERIOD_SLACK <= period <= longest * PERIOD_SLACK


class Scoped(PeriodRange):
    """A rule that can be switched off, or hold for some periods and outputs only."""

    enabled: bool = Field(True, description="Switched off, it keeps its settings and does nothing.")
    outputs: tuple[Output, ...] | None = Field(
        None, min_length=1, description="The outputs that it holds for; unset, all."
    )

    def holds_for(self, period: float, output: str) -> bool:
        return self.enabled and self.spans(period) and output in (self.outputs or (output,))


def require_order(low: Any, high: Any, low_name: str, high_name: str) -> None:
    if low is not None and high is not None and low > high:
        raise ValueError(
            Message(Key(low_name), f" ({low}) must not be above ", Key(high_name), f" ({high})")
        )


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
            return place + cause + ("." if not cause.endswith(".") else "")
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
