"""A user's criteria and estimators: in Python, installed as a plug-in, and missing."""

import sys
import tomllib

import mtsift
import numpy as np
import pytest
from mtsift.core.recipes import registry
from support.known_earth import ROBUST, misses, simulated
from support.plugins import install_plugin

SITE = simulated(samples=2**14)
WITH_PLUGIN = """
[estimator]
kind = "equal-power"

[[criteria]]
kind = "balance"
ratio = 3
remark = "Upper Case"
"""


class Coherent(mtsift.Criterion):
    least: float = 0.9

    def keep(self, events, kept):
        return events.statistic("coherence") >= self.least


class AboveUsual(mtsift.Criterion):
    """Its limit is the median over all periods."""

    limit: float = 0

    def across_periods(self, all_events):
        every = [events.statistic("coherence") for events in all_events]
        return self.changed(limit=np.median(np.concatenate(every)))

    def excess(self, events, kept):
        return self.limit - events.statistic("coherence")


class Plain(mtsift.Estimator):
    scale: float = 1

    def estimate(self, events, chosen):
        names = (events.output, *events.inputs)
        output, *field = (events.coefficients(name)[chosen].ravel() for name in names)
        row = np.linalg.lstsq(np.transpose(field), output)[0]
        return mtsift.Estimate.of_row(events, chosen, self.scale * row, abs(row / 100) ** 2)


class Doubled(Plain):
    def across_periods(self, all_events):
        return self.changed(scale=len({events.output for events in all_events}) - 1)


@pytest.fixture(scope="module")
def cube():
    return mtsift.event_cube(SITE.recording(), "robust")


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Gives what uninstalls it."""

    def uninstall():
        monkeypatch.undo()
        sys.modules.pop("mt_balance", None)
        registry._plugins.cache_clear()

    install_plugin(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    registry._plugins.cache_clear()
    yield uninstall
    uninstall()


def test_a_subclass_does_what_the_built_in_one_does(cube):
    own = ROBUST.with_criterion(Coherent()).with_criterion("coherent", least=0.99)
    built_in = ROBUST.with_criterion("limits", statistic="coherence", lower=0.99)
    found, expected = (cube.process(recipe).data.sel(output="ex") for recipe in (own, built_in))
    ample = expected["kept"] > ROBUST.minimum_events
    assert ample.sum() > 3 and (found["kept"] < found["events"]).any()
    assert found["value"][ample].equals(expected["value"][ample])
    assert "coherent(least=0.99)" in repr(own)


def test_a_criterion_may_look_across_periods(cube):
    tables = cube.statistics(ROBUST.with_criterion(AboveUsual()).changed(minimum_events=2)).leaves
    usual = np.median(np.concatenate([table["coherence"].values.ravel() for table in tables]))
    table = tables[0].to_dataset().sel(output="ex")
    assert ((table["rejected_by"] == 0) == (table["coherence"] >= usual)).all()
    assert 0 < (table["rejected_by"] == 0).mean() < 1


def test_an_estimator_of_ones_own(cube):
    plain, expected = cube.process(ROBUST.changed(estimator=Plain())), cube.process("least-squares")
    np.testing.assert_allclose(plain.impedance, expected.impedance, rtol=1e-4)
    np.testing.assert_allclose(plain.impedance_error, abs(plain.impedance) / 100)
    doubled = cube.process(ROBUST.changed(estimator=Doubled()))
    np.testing.assert_allclose(doubled.impedance, 2 * plain.impedance)


def test_an_estimate_that_says_it_is_unbiased_is_not_doubted_for_low_coherence():
    class Unbiased(mtsift.Estimator):
        claims: bool

        def estimate(self, events, chosen):
            row = SITE.earth.transfer_function([events.period]).rows(events.output).values[0, 0]
            return mtsift.Estimate.of_row(events, chosen, row, abs(row / 100) ** 2, self.claims)

    fields = dict(zip(("hx", "hy", "ex", "ey"), SITE.fields, strict=False))
    noise = np.random.default_rng(0).normal(size=SITE.fields.shape[1])
    fields["ex"] = fields["ex"] + 0.6 * np.diff(fields["ex"]).std() * noise
    cube = mtsift.event_cube(mtsift.Recording.from_arrays(fields, 8), "robust")
    doubted, trusted = (
        np.char.count(result.data["reason"].values, "may bias").sum()
        for result in (cube.process(ROBUST.changed(estimator=Unbiased(claims=c))) for c in (0, 1))
    )
    assert trusted < doubted


@pytest.mark.parametrize(
    ("methods", "words"),
    [
        ({}, "needs a method"),
        ({"excess": lambda _, events, kept: kept}, "must give a real number"),
        ({"keep": lambda _, events, kept: events.time}, "must give True or False"),
        ({"keep": lambda _, events, kept: kept[1:]}, "for each of the"),
        ({"keep": lambda _, events, kept: events.statistic("coherense")}, "Did you mean"),
        ({"across_periods": lambda _, events: None}, "must return self"),
    ],
)
def test_a_slip_in_a_criterion_is_named(cube, methods, words):
    own = type("Own", (mtsift.Criterion,), methods | {"__module__": __name__})
    with pytest.raises(mtsift.MtsiftError, match=words):
        cube.process(ROBUST.with_criterion(own()))


def test_a_criterion_cannot_spoil_the_cube_or_pass_for_a_built_in_one(cube):
    class Careless(mtsift.Criterion):
        def keep(self, events, kept):
            events.statistic("hx_power")[:] = events.coefficients("ex")[:] = 0
            kept[:] = True
            return kept

    before = cube.process("weckmann")
    after = cube.process(mtsift.load_recipe("weckmann").with_criterion(Careless()))
    assert after.data["value"].equals(before.data["value"])
    with pytest.raises(mtsift.MtsiftError, match="built-in kind"):
        ROBUST.with_criterion(Careless(kind="md"))


def test_a_result_of_a_class_that_is_not_installed_names_it_and_imports_nothing(cube, tmp_path):
    mtsift.write_result(cube.process(ROBUST.with_criterion(Coherent())), tmp_path / "a.edi")
    with pytest.raises(mtsift.MtsiftError, match="'coherent' needs the plug-in"):
        cube.process(tmp_path / "a.edi")
    recipe = mtsift.Recipe.from_toml('[[criteria]]\nkind = "zen"\nplugin = "this"')
    with pytest.raises(mtsift.MtsiftError, match="plug-in this, which is not installed"):
        cube.process(recipe)
    assert "this" not in sys.modules


def test_a_plugin_works_from_toml_and_is_kept_whole_once_it_is_gone(cube, installed, caplog):
    recipe = mtsift.Recipe.from_toml(WITH_PLUGIN)
    assert "broken of the plug-in mt-balance cannot be used" in caplog.text
    result = cube.process(recipe)
    assert misses(result, SITE.earth, 1, 10).max() < 0.05
    assert (result.data["kept"] < result.data["events"]).any()
    assert mtsift.Recipe.from_toml(result.recipe) == recipe
    with pytest.raises(mtsift.MtsiftError, match="ratio: should be greater than 1"):
        mtsift.Recipe.from_toml(WITH_PLUGIN.replace("3", "0"))
    outdated = mtsift.Recipe.from_toml(result.recipe.replace("ratio = 3.0", "share = [0.3]"))
    with pytest.raises(mtsift.MtsiftError, match="mt-balance, which refuses its settings"):
        cube.process(outdated)

    installed()
    stored, kept = tomllib.loads(result.recipe), mtsift.Recipe.from_toml(result.recipe)
    assert stored["criteria"][0]["remark"] == "Upper Case"
    assert tomllib.loads(kept.changed(rotation=5).to_toml()) == stored | {"rotation": 5}
    with pytest.raises(mtsift.MtsiftError, match="'balance' needs the plug-in mt-balance"):
        cube.process(kept)
    without = kept.with_criterion("balance", enabled=False).changed(estimator=ROBUST.estimator)
    assert cube.process(without).data.identical(cube.process().data)
    with pytest.raises(mtsift.MtsiftError, match=r"Unknown kind 'balance'.*If a plug-in"):
        mtsift.Recipe.from_toml(WITH_PLUGIN)
