"""One frozen value that holds every setting, criterion, edit, mask and splice."""

import math
import tomllib
from typing import Any, Literal, Self, get_args

import tomli_w
from pydantic import Field, model_validator

from ..cleaning.settings import Cleaning
from ..estimators.m_estimators import HuberTukey
from ..selection.criteria.base import Criterion
from ..selection.edits import Edit
from ..spectra.settings import Spectra
from ..support.errors import Aside, RecipeError, counted, summary
from ..support.settings import PeriodRange, Settings
from .registry import PLUGIN, AnyCriterion, AnyEstimator, is_plugins

Element = Literal["xx", "xy", "yx", "yy", "zx", "zy"]
ELEMENTS: tuple[Element, ...] = get_args(Element)
OF_IMPEDANCE = ELEMENTS[:4]
FORMAT = 1
DEEPEST_SPLICE, MOST_SPLICES = 6, 200
# The recipe's lists of what a person does to values of the curve, in the order in which they act.
VALUE_EDITS = ("masks", "accepted", "error_floors", "phase_only")
_UNUSED = dict.fromkeys(VALUE_EDITS, ()) | {
    "splices": (), "subtract": "off", "spared_sources": (), "dipole_reference": False
}  # fmt: skip


class CurveEdit(PeriodRange):
    enabled: bool = Field(True, description="Switched off, it keeps its settings and does nothing.")
    note: str = Field("", max_length=2000, description="Why it was made.")

    def periods_in_words(self) -> str:
        shortest, longest = self.shortest_period, self.longest_period
        if shortest and shortest == longest:
            return f"at {shortest:.4g} s"
        since = f"from {shortest:.4g} s " if shortest else ""
        return f"{since}up to {longest:.4g} s" if longest else since.strip() or "at all periods"


class ValueEdit(CurveEdit):
    """Acts on some elements of the curve, as they are in its own axes."""

    elements: tuple[Element, ...] | None = Field(
        None, min_length=1, description="Of the impedance, or zx and zy of the tipper; unset, all."
    )
    azimuth: float | None = Field(
        None, ge=-360, le=360, description="Of the x that it means; unset, x before any rotation."
    )

    @property
    def named_elements(self) -> tuple[Element, ...]:
        return self.elements or ELEMENTS

    def values_in_words(self, whole: str = "everything") -> str:
        names = ", ".join("TZ"[name[0] != "z"] + name for name in self.elements or ())
        axes = f", with x at {self.azimuth:g}°" if names and self.azimuth else ""
        return f"{names or whole} {self.periods_in_words()}{axes}"

    def describe(self) -> str:
        raise NotImplementedError


class ValueMask(ValueEdit):
    """Leaves values out. In other axes than its own, they spoil each element by their weight."""

    def describe(self) -> str:
        return f"Mask {self.values_in_words()}"


class AcceptedRange(ValueEdit):
    """Overrules our verdicts: the values are good, with their own errors."""

    @model_validator(mode="after")
    def _has_a_reason(self) -> Self:
        if not self.note.strip():
            raise ValueError("an accepted range needs its reason, as the setting 'note'")
        return self

    def describe(self) -> str:
        return f"Accept {self.values_in_words()}"


class ErrorFloor(ValueEdit):
    """Raises smaller errors to the floor, and changes no verdict."""

    percent: float = Field(
        gt=0, le=100,
        description="Of |Z|; for Zxx and Zyy, at least of their row's Zxy or Zyx; for the tipper, "
        "of 1.",
    )  # fmt: skip

    def describe(self) -> str:
        return f"Error floor of {self.percent:g} % on {self.values_in_words()}"


class PhaseOnly(ValueEdit):
    """Rejects the apparent resistivity, and keeps the phase with its error and verdict."""

    @property
    def named_elements(self) -> tuple[Element, ...]:
        return self.elements or OF_IMPEDANCE

    @model_validator(mode="after")
    def _is_of_the_impedance(self) -> Self:
        if not set(self.named_elements) <= set(OF_IMPEDANCE):
            raise ValueError("the tipper has no resistivity to reject; name xx, xy, yx or yy")
        return self

    def describe(self) -> str:
        return f"Keep only the phase of {self.values_in_words('the impedance')}"


class Splice(CurveEdit):
    """Takes a range of periods from another recipe, from one sample rate, or both."""

    sample_rate: float | None = Field(None, gt=0, description="In Hz; unset, the usual choice.")
    recipe: "Recipe | None" = Field(None, description="Unset, the recipe that holds the splice.")

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if not (self.sample_rate or self.recipe):
            raise ValueError("a splice needs a recipe or a sample rate")
        return self

    def describe(self) -> str:
        parts = [self.note or "another recipe"] if self.recipe else []
        parts += [f"the {self.sample_rate:g} Hz data"] if self.sample_rate else []
        return f"Splice in {', '.join(parts)} {self.periods_in_words()}"


class Recipe(Settings):
    """A result is a pure function of a site and a recipe."""

    cleaning: Cleaning = Field(default_factory=Cleaning)
    spectra: Spectra = Field(default_factory=Spectra)
    criteria: tuple[AnyCriterion, ...] = Field((), max_length=100)
    edits: tuple[Edit, ...] = Field((), max_length=10_000)
    estimator: AnyEstimator = Field(default_factory=HuberTukey)
    minimum_events: int = Field(
        10, ge=2, description="Where a criterion would leave fewer, it keeps its best so many."
    )
    use_remote: bool = Field(True, description="Use the remote site, if one is given.")
    interstation: bool = Field(
        False, description="Also estimate the local Hx and Hy from the remote site's."
    )
    rotation: float | None = Field(
        None, ge=-360, le=360, description="Turn x this many degrees east of north."
    )
    splices: tuple[Splice, ...] = Field((), max_length=100)
    masks: tuple[ValueMask, ...] = Field((), max_length=10_000)
    accepted: tuple[AcceptedRange, ...] = Field((), max_length=1000)
    error_floors: tuple[ErrorFloor, ...] = Field((), max_length=1000)
    phase_only: tuple[PhaseOnly, ...] = Field((), max_length=1000)

    def __repr__(self) -> str:
        """What differs from `robust`, in short. It does not tell two recipes apart."""
        lists = {name: getattr(self, f"{name}s") for name in ("edit", "splice", "mask")}
        lists |= {
            "accepted range": self.accepted,
            "error floor": self.error_floors,
            "phase-only range": self.phase_only,
        }
        own = ("minimum_events", "use_remote", "interstation", "rotation")
        lines = {
            "cleaning": _in_short(self.cleaning),
            "spectra": _in_short(self.spectra),
            "criteria": ", ".join(map(_in_short, self.criteria)) or "none",
            "estimator": _in_short(self.estimator),
            "by hand": ", ".join(counted(len(some), name) for name, some in lists.items() if some),
            "other": _in_short(self, set(own)),
        }
        return summary("Recipe", lines)

    __str__ = __repr__

    @classmethod
    def from_toml(cls, text: str) -> Self:
        """Settings that the text leaves out take their defaults, which are those of `robust`."""
        try:
            values = _in_lower_case(tomllib.loads(text))
        except ValueError as error:  # a number of thousands of digits raises a bare one
            raise RecipeError(f"The recipe is not valid TOML: {error}.") from None
        except RecursionError:
            raise RecipeError("The recipe nests its lists or tables too deeply.") from None
        if not values:
            raise RecipeError(
                "The recipe is empty.", Aside(" `mtsift recipe robust` prints one to start from.")
            )
        version = values.pop("format", FORMAT)
        if str(version) != str(FORMAT):
            raise RecipeError(
                f"The recipe has format {version!r}, and this mtsift reads format {FORMAT}. "
                "Upgrade mtsift."
            )
        return cls.checked(values)

    def to_toml(self) -> str:
        """With every setting spelled out, so that it means the same if a default changes."""
        return tomli_w.dumps({"format": FORMAT} | _kind_first(self.model_dump(exclude_none=True)))

    @property
    def takes_remote(self) -> bool:
        return self.use_remote and self.estimator.takes_remote

    def criterion(self, kind: str) -> Criterion | None:
        """The first of this kind."""
        return next((criterion for criterion in self.criteria if criterion.kind == kind), None)

    def with_criterion(self, kind: str | Criterion, **settings: Any) -> Self:
        """Change the first criterion of this kind, or add one: last, but before MD.

        Args:
            kind: Such as "md", "dd-pol" or "coherence"; or a criterion of your own.
            settings: Its own, such as `threshold=2.5`. It is switched on, unless they say
                otherwise. Limits on another `statistic` are another criterion.
        """
        if isinstance(kind, type):
            raise RecipeError(f"Give {kind.__name__}(), with the brackets.")
        criteria: list[Any] = list(self.criteria)
        kinds = [criterion.kind for criterion in criteria]
        given = None if isinstance(kind, str) else kind.changed(**settings)
        name, statistic = given.kind if given else kind, settings.get("statistic")
        same = [
            place
            for place, criterion in enumerate(criteria)
            if criterion.kind == name
            and (name != "limits" or statistic in (None, criterion.statistic))
        ]
        if not same:
            at = kinds.index("md") if "md" in kinds else len(kinds)
            criteria.insert(at, given or {"kind": kind} | settings)
        else:
            criteria[same[0]] = given or criteria[same[0]].changed(**{"enabled": True} | settings)
        return self.changed(criteria=criteria)

    def updated(self, **settings: Any) -> Self:
        """As `changed`, but a dict changes only the settings that it names in its group.

        `updated(cleaning={"subtract": "off"})` keeps the notch and the despiker.
        """
        for name, value in settings.items():
            group = getattr(self, name, None)
            if isinstance(value, dict) and isinstance(group, Settings):
                is_other = value.get("kind") not in (None, getattr(group, "kind", None))
                settings[name] = value if is_other else group.changed(**value)
        return self.changed(**settings)

    def with_changes(self, changes: dict[str, Any]) -> Self:
        """As a remedy gives them: its criteria add to the others."""
        criteria = (*self.criteria, *changes.get("criteria", ()))
        return self.updated(**changes | {"criteria": criteria})

    def with_edit(self, edit: Edit) -> Self:
        return self.changed(edits=(*self.edits, edit))

    def without_finishing(self) -> Self:
        """Without the rotation and the `VALUE_EDITS`, which need no samples. Splices stay."""
        return self.changed(rotation=None, **dict.fromkeys(VALUE_EDITS, ()))

    def without_hand_edits(self) -> Self:
        """Without all that was drawn or picked on one station's events and curve."""
        return self.changed(edits=(), splices=(), **dict.fromkeys(VALUE_EDITS, ()))

    def require_few_splices(self) -> None:
        """Each is processed in full. Not a validation, so that a project with more still opens."""
        level, count = [self], 0
        for _ in range(DEEPEST_SPLICE + 1):
            level = [s.recipe for one in level for s in one.splices if s.recipe and s.enabled]
            count += len(level)
        if level or count > MOST_SPLICES:
            raise RecipeError(
                f"The recipe's splices may hold {MOST_SPLICES} recipes in all, nested up to "
                f"{DEEPEST_SPLICE} deep. Splice from recipes that have no splices of their own."
            )


def as_toml_item(name: str, item: Settings) -> str:
    """To follow a recipe's text, as one more of the list of this name."""
    table = tomli_w.dumps({name: _kind_first(item.model_dump(exclude_none=True))})
    return table.replace(f"[{name}]", f"\n[[{name}]]", 1)


def with_rotation(text: str, azimuth: float) -> str:
    """For a text that `to_toml` wrote. Parsing one with many edits would take too long."""
    if not text.startswith("format = "):
        return text
    head, mark, tables = text.partition("\n[")
    lines = [line for line in head.rstrip().split("\n") if not line.startswith("rotation = ")]
    return "\n".join([*lines, f"rotation = {math.fmod(azimuth, 360.0)!r}", mark + tables])


def _in_short(settings: Settings, names: set[str] | None = None) -> str:
    changed = settings.model_dump(include=names, exclude={"kind"}, exclude_defaults=True)
    listed = ", ".join(f"{name}={value!r}" for name, value in changed.items())
    kind = getattr(settings, "kind", "")
    return f"{kind}({listed})" if kind and listed else kind or listed


def _in_lower_case(value: Any) -> Any:
    """Every name and choice; a person's note and a plug-in's settings stay as they are."""
    if isinstance(value, list):
        return [_in_lower_case(item) for item in value]
    if not isinstance(value, dict):
        return value.lower() if isinstance(value, str) else value
    if PLUGIN in value or is_plugins(value.get("kind")):
        return value
    lowered = {}
    for key, item in value.items():
        if (name := key.lower()) in lowered:
            raise RecipeError(f"The setting '{name}' is given twice. Remove one.")
        lowered[name] = item if name == "note" else _in_lower_case(item)
    return lowered


def _kind_first(value: Any) -> Any:
    """Without later settings that are not in use, so that the first release reads the rest."""
    if isinstance(value, dict):
        unused = {} if PLUGIN in value else _UNUSED
        keys = [key for key in value if key not in unused or value[key] != unused[key]]
        return {key: _kind_first(value[key]) for key in sorted(keys, key=lambda key: key != "kind")}
    return [_kind_first(item) for item in value] if isinstance(value, tuple | list) else value
