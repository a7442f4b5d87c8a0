import pytest
from mtsift.core.recipes.builtin import NAMES, builtin_recipe
from mtsift.core.recipes.recipe import Recipe
from mtsift.core.support.errors import RecipeError

EVERYTHING = """
format = 1
minimum_events = 5

[[criteria]]
kind = "time-span"
start = 2024-05-01T22:00:00+02:00
outputs = ["ex"]

[[criteria]]
kind = "limits"
statistic = "hat"
upper = 5
longest_period = 30

[[edits]]
kind = "brush"
action = "keep-only"
drawn_at = 4.5
note = "<b>pump</b> \\" = on"
region = { kind = "polygon", x = "z2_real", y = "z2_imag", points = [[0, 0], [1, 0], [1, 1.5]] }

[[edits]]
kind = "cluster"
real = 1
imag = -2
"""


@pytest.mark.parametrize("recipe", [*map(builtin_recipe, NAMES), Recipe.from_toml(EVERYTHING)])
def test_a_recipe_comes_back_from_toml(recipe):
    again = Recipe.from_toml(recipe.to_toml())
    assert again == recipe and hash(again) == hash(recipe)


def test_times_are_kept_in_utc():
    assert Recipe.from_toml(EVERYTHING).criteria[0].start.isoformat() == "2024-05-01T20:00:00+00:00"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("minimum_event = 3", "Unknown setting 'minimum_event'. Did you mean 'minimum_events'"),
        ("[spectra]\ntapir = 'hann'", "spectra.tapir: Unknown setting.*Valid choices:.*overlap"),
        ("[spectra]\ntaper = 'box'", "spectra.taper: should be 'hann', 'hamming'.*not 'box'"),
        ("[spectra]\noverlap = 0.9", "spectra.overlap: should be less than or equal to 0.5"),
        ("[spectra]\nperiods_per_decade = 25", "fewer than 3 harmonics"),
        ("[[criteria]]\nkind = 'dd_pol'", r"criteria\[1\]: Unknown kind.*Did you mean 'dd-pol'"),
        ("[[criteria]]\nkind = 'md'\ntreshold = 2", "Did you mean 'threshold'.*support"),
        ("[[criteria]]\nkind = 'md'\nthreshold = nan", "threshold: should be a finite number"),
        ("[[criteria]]\nthreshold = 2", "'kind' is missing"),
        ("[[criteria]]\nkind = 'limits'\nstatistic = 'hut'", "Did you mean 'hat'"),
        ("[[criteria]]\nkind = 'limits'\nlower = 2\nupper = 1", r"lower \(2.0\) must not be above"),
        ("[estimator]\nkind = 'huber'", "Valid choices: huber-tukey"),
        ("format = 2", "has format 2.*Upgrade"),
        ("threshold = = 3", "not valid TOML.*line 1"),
        ("# nothing", "empty"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(text, message):
    with pytest.raises(RecipeError, match=message):
        Recipe.from_toml(text)


def test_a_criterion_is_added_before_md_or_changed_in_place():
    recipe = builtin_recipe("platz").with_criterion("dd-pol").with_criterion("md", threshold=2)
    assert [criterion.kind for criterion in recipe.criteria] == ["coherence", "mpd", "dd-pol", "md"]
    assert recipe.criterion("md").threshold == 2


def test_letter_case_counts_only_in_notes():
    text = """Format = "1"
    [[Criteria]]
    KIND = "MD"
    Outputs = ["Ex"]
    [[Criteria]]
    kind = "time-span"
    start = "2024-05-31T22:00:00Z"
    [[edits]]
    kind = "Cluster"
    real = 1
    imag = 2
    Note = "See The Map"
    """
    recipe = Recipe.from_toml(text)
    assert (recipe.criteria[0].kind, recipe.criteria[0].outputs) == ("md", ("ex",))
    assert (recipe.criteria[1].start.hour, recipe.edits[0].note) == (22, "See The Map")
    with pytest.raises(RecipeError, match="'minimum_events' is given twice"):
        Recipe.from_toml("minimum_events = 3\nMinimum_Events = 4")
