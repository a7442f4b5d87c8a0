"""What can be compared at a station, and which of it a person has chosen.

`ViewState.compared` holds these keys. Links and comments have them, so they must keep working.

    open                  the open variant, whichever that is
    v7                    variant 7
    b7                    its baseline
    o3                    overlay 3
    r:platz               a built-in recipe, as a trial
    r:imported            an imported transfer function as its file has it
    s7:md:threshold:1.5   variant 7 with one setting changed, as a trial
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from ...core.processing.imported_curve import AS_IMPORTED
from ...core.recipes.builtin import DEFAULT, NAMES, builtin_recipe
from ...core.recipes.recipe import Recipe
from ...core.support.errors import RecipeError
from ...data.project import Project, StationEntry, Variant

OPEN, IMPORTED = "open", "r:imported"
MAX_AT_FIRST = 4  # variants and baselines, until a person chooses
MAX_SWEPT_VALUES = 12
_SWEPT = re.compile(r"(?P<variant>s\d+):(?P<kind>[\w-]+):(?P<setting>\w+):(?P<value>[\w.+-]+)")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_HOW_TO_LIST = "Separate the values with semicolons, as in 1,5; 2,5 or 1.5; 2.5."


@dataclass(frozen=True)
class Candidate:
    """An overlay has its id, and the others a recipe."""

    key: str
    kind: Literal["variant", "baseline", "trial", "overlay"]
    name: str
    recipe: Recipe | None = None
    overlay: int | None = None


@dataclass(frozen=True)
class Compared:
    """`chosen` has the open variant first, if at all. `missing` keys name nothing here."""

    opened: Variant
    offered: tuple[Candidate, ...]
    chosen: tuple[Candidate, ...]
    missing: tuple[str, ...]

    @classmethod
    def of(
        cls, project: Project, station: StationEntry, opened: Variant, keys: Iterable[str] | None
    ) -> "Compared":
        """With `keys` None, the default choice."""
        variants = {v.id: v for v in project.variants.of(station.id)} | {opened.id: opened}
        offered = {c.key: c for variant in variants.values() for c in _of_variant(variant)}
        overlays = [
            Candidate(overlay_key(id_), "overlay", name, overlay=id_)
            for id_, name in project.overlays.of(station.id).items()
        ]
        own = f"v{opened.id}"
        baseline = _baseline_for(opened, offered, station.has_samples)
        offered.setdefault(baseline.key, baseline)
        if keys is None:
            recent = (f"v{step.variant}" for step in project.journal.steps(station.id))
            ranked = dict.fromkeys((own, baseline.key, *recent))
            keys = [key for key in ranked if key in offered][:MAX_AT_FIRST]
            keys += [overlay.key for overlay in overlays]
        keys = list(dict.fromkeys(own if key == OPEN else key for key in keys))
        if station.has_samples:
            trials = [_trial(key, variants, opened) for key in keys if key not in offered]
            offered |= {trial.key: trial for trial in trials if trial}
        offered |= {overlay.key: overlay for overlay in overlays}
        chosen = sorted((c for c in offered.values() if c.key in keys), key=lambda c: c.key != own)
        missing = (key for key in keys if key not in offered)
        return cls(opened, tuple(offered.values()), tuple(chosen), tuple(missing))

    def keys(self, add: Iterable[str] = (), remove: Iterable[str] = ()) -> tuple[str, ...]:
        """Of this choice, after a change. It goes on to hold whichever variant is open."""
        gone = set(remove)
        keys = dict.fromkeys((*(c.key for c in self.chosen if c.key not in gone), *add))
        return (OPEN, *keys) if f"v{self.opened.id}" in keys else tuple(keys)

    def with_trials(self, trials: Iterable[str]) -> tuple[str, ...]:
        """They replace the earlier ones."""
        return self.keys(trials, (c.key for c in self.chosen if c.kind == "trial"))

    def with_built_in_recipes(self) -> tuple[str, ...]:
        """A variant or baseline that is one of them stands for it."""
        stored = {(c.name, c.recipe): c.key for c in self.offered if c.kind != "trial"}
        return self.with_trials(
            stored.get((name, builtin_recipe(name)))
            or stored.get((_baseline_name(name), builtin_recipe(name)))
            or f"r:{name}"
            for name in NAMES
        )

    def with_sweep(self, kind: str, setting: str, typed: str) -> tuple[str, ...]:
        """Of the open variant. Raises RecipeError unless it can take every value."""
        values = swept_values(typed)
        for value in values:
            _swept(self.opened.recipe, kind, setting, value)
        return self.with_trials(f"s{self.opened.id}:{kind}:{setting}:{v:.12g}" for v in values)


def overlay_key(overlay: int) -> str:
    return f"o{overlay}"


def swept_values(typed: str) -> list[float]:
    """A comma may separate the values or be their decimal mark, but never both."""
    text = typed.strip(" \t;").rstrip(",")
    if ";" in text:
        parts = [part.strip() for part in text.split(";")]
    else:
        has_tight_comma = bool(re.search(r"\S,\S", text))
        has_blank = bool(re.search(r"\s", text))
        commas_separate = "." in text or bool(re.search(r",\s|\s,", text))
        if has_tight_comma and has_blank == commas_separate:
            raise RecipeError(f"'{text}' can be read in more than one way. {_HOW_TO_LIST}")
        parts = (text.replace(",", " ") if commas_separate else text).split()
    for part in parts:
        if not _NUMBER.fullmatch(part):
            raise RecipeError(f"'{part}' is not a number. {_HOW_TO_LIST}")
        if _THOUSANDS.fullmatch(part):
            whole, decimal = part.replace(",", ""), part.replace(",", ".")
            raise RecipeError(
                f"'{part}' can be {whole} or {decimal}. Write it in one of these ways."
            )
    values = list(dict.fromkeys(float(part.replace(",", ".")) for part in parts))
    if not 2 <= len(values) <= MAX_SWEPT_VALUES:
        raise RecipeError(
            f"A sweep takes 2 to {MAX_SWEPT_VALUES} different values, such as 1.5; 3; 5."
        )
    return values


def _of_variant(variant: Variant) -> Iterator[Candidate]:
    yield Candidate(f"v{variant.id}", "variant", variant.label, variant.recipe)
    if variant.baseline:
        name = _baseline_name(variant.name)
        yield Candidate(f"b{variant.id}", "baseline", name, variant.baseline)


def _baseline_for(
    opened: Variant, offered: Mapping[str, Candidate], has_samples: bool
) -> Candidate:
    """An untouched recipe to judge it by, whatever the variants have been renamed or edited to."""
    if opened.baseline:
        return offered[f"b{opened.id}"]
    untouched = [builtin_recipe(name) for name in NAMES] if has_samples else [AS_IMPORTED]
    for candidate in (offered[f"v{opened.id}"], *offered.values()):
        if candidate.kind == "baseline" or candidate.recipe in untouched:
            return candidate
    if has_samples:
        return Candidate(
            f"r:{DEFAULT}", "baseline", _baseline_name(DEFAULT), builtin_recipe(DEFAULT)
        )
    return Candidate(IMPORTED, "baseline", _baseline_name("as imported"), AS_IMPORTED)


def _baseline_name(name: str) -> str:
    return f"{name} (baseline)"


def _trial(key: str, variants: Mapping[int, Variant], opened: Variant) -> Candidate | None:
    if key.startswith("r:") and (name := key[2:]) in NAMES:
        return Candidate(key, "trial", f"{name} (built-in)", builtin_recipe(name))
    match = _SWEPT.fullmatch(key)
    start = next((v for v in variants.values() if match and match["variant"] == f"s{v.id}"), None)
    if not (match and start):
        return None
    try:
        recipe = _swept(start.recipe, match["kind"], match["setting"], float(match["value"]))
    except (RecipeError, ValueError, TypeError):  # anything can be typed into an address
        return None
    title = getattr(recipe.criterion(match["kind"]), "title", match["kind"])
    words = [str(title), match["value"]]
    if match["setting"] != "threshold":
        words.insert(1, match["setting"].replace("_", " "))
    if start.id != opened.id:
        words.append(f"on {start.label}")
    return Candidate(key, "trial", " ".join(words), recipe)


def _swept(recipe: Recipe, kind: str, setting: str, value: float) -> Recipe:
    return recipe.with_criterion(kind, **{setting: value})
