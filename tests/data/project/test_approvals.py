"""Approved numbers stay as they are, and whatever changes around them is told."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import mtsift
import numpy as np
import pytest
from mtsift.core.sounding.transfer_function import NO_SIGNAL
from mtsift.data.project import Project, ProjectError, Source
from mtsift.data.project.overview import Overview
from mtsift.data.project.processing import Processing
from mtsift.data.readers import InputOptions
from mtsift.data.review.errata import data_corrections, method_corrections
from mtsift.data.review.provenance import result_changes
from mtsift.data.store import database
from mtsift.data.synthetic.earth import Earth
from mtsift.data.synthetic.simulation import ROWS
from support.commands import run_mtsift
from support.known_earth import ROBUST, simulated
from support.logger_files import write_mth5
from support.projects import (
    approve,
    later_release,
    mtsift_command,
    rejection,
    small_project,
    whole_history,
    write_site,
)

FORMAT_1 = Path(__file__).parent / "format_1_approved"


@pytest.fixture
def project(tmp_path):
    return small_project(tmp_path)


@pytest.fixture
def old_folder(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "old", ignore=shutil.ignore_patterns("exported"))


def assert_same_values(one, other):
    np.testing.assert_allclose(one.impedance, other.usable().impedance, rtol=1e-6)


def test_an_approval_holds_the_numbers_and_all_that_they_rest_on(project):
    approval, station = approve(project), project.station(1)
    expected = mtsift.process(mtsift.open_recording(station.source.path), "robust")
    reopened = Project(project.folder).approvals
    np.testing.assert_array_equal(reopened.result(approval).data["value"], expected.data["value"])
    assert (reopened.recipe(approval), approval.version) == (ROBUST, mtsift.__version__)
    assert reopened.inputs(approval)["data"]["fingerprint"] == station.source.fingerprint
    assert Processing(project).check(approval) == approval and not approval.concern
    with pytest.raises(ProjectError, match="together with its result"):
        project.decisions.decide(project.decisions.of(1), project.variants.get(1), "approved", "a")


def test_nobody_approves_a_recipe_or_data_that_they_have_not_seen(project):
    seen, station = project.variants.get(1), project.station(1)
    project.set_data(1, Source(station.source.path, InputOptions(flip=("ex",))), (), "reviewer-2")
    with pytest.raises(ProjectError, match="has just been changed"):
        Processing(project).approve(seen, "reviewer-1", station=station)
    project.variants.change(seen, ROBUST.with_criterion("md"), "reviewer-2")
    with pytest.raises(ProjectError, match="has just been changed"):
        Processing(project).approve(seen, "reviewer-1")
    assert not project.approvals.all()


def test_the_export_keeps_the_approved_numbers_when_the_method_changes(project, tmp_path):
    approved = project.approvals.result(approve(project))
    later = later_release(tmp_path / "later")
    done = mtsift_command("export", project.folder, "-o", tmp_path / "out", env=later)
    assert done.returncode == 0 and "site, robust needs a new review" in done.stderr
    assert "The method has changed" in done.stderr and "values differ" in done.stderr
    assert_same_values(mtsift.read_result(tmp_path / "out" / "site.edi"), approved)
    assert "The method has changed" in (tmp_path / "out" / "report.html").read_text()
    assert Overview.of(project).rows[0].review == "review again"

    assert not Processing(project).check(project.approvals.of(1)).concern  # the old method is back


@pytest.mark.parametrize(
    ("spoil", "words", "flagged"),
    [
        (Path.unlink, "out of reach", False),
        (lambda path: write_site(path, seed=2), "raw data have changed", True),
    ],
)
def test_the_export_needs_no_raw_data(project, tmp_path, spoil, words, flagged):
    approved = project.approvals.result(approve(project))
    spoil(project.station(1).source.path)
    shutil.rmtree(project.cache_folder)
    done = run_mtsift("export", project.folder, "-o", tmp_path / "out")
    assert done.returncode == 0 and words in done.stderr
    assert_same_values(mtsift.read_result(tmp_path / "out" / "site.edi"), approved)
    assert "data:image/png" in (tmp_path / "out" / "report.html").read_text()
    assert project.approvals.of(1).needs_review == flagged


def test_a_running_server_notices_raw_data_that_change(project):
    processing = Processing(project)
    processing.approve(project.variants.get(1), "reviewer-1")
    assert processing.is_checked(project.approvals.of(1))
    write_site(project.station(1).source.path, seed=2)
    assert not processing.is_checked(project.approvals.of(1))
    assert processing.check(project.approvals.of(1)).needs_review


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda p, s: p.set_data(1, replace(s, options=InputOptions(flip=("ex",))), (), "a"),
            "reversed channels: unset to ex",
        ),
        (
            lambda p, s: p.set_data(
                1, s, [replace(s, path=write_site(s.path.with_stem("far"), seed=2))], "a"
            ),
            "remote: none to far.txt",
        ),
        (
            lambda p, s: p.set_data(
                1, Source(s.path, InputOptions(latitude=1, longitude=2)), (), "a"
            ),
            "latitude: unset to 1",
        ),
    ],
)
def test_another_set_up_sends_the_station_back_into_review(project, change, words):
    approved = project.approvals.result(approve(project))
    change(project, project.station(1).source)
    approval = project.approvals.of(1)
    assert project.decisions.of(1).state == "undecided" and words in approval.reason
    assert project.approvals.result(approval).data.identical(approved.data)
    assert (
        not approve(project).concern and len(project.database.rows("SELECT 1 FROM approvals")) == 2
    )


def test_differences_are_told_by_their_size_in_errors():
    old = Earth().transfer_function(np.array([1.0, 10.0, 100.0]))
    old = replace(old, data=old.data.assign(variance=(0.02 * abs(old.data["value"])) ** 2))

    def changed(name, at, how):
        data = old.data.copy(deep=True).assign(
            element_verdict=old.data["element_verdict"].astype(object)
        )
        data[name].values[at] = how(data[name].values[at])
        return result_changes(old, replace(old, data=data))

    assert changed("value", (1, 0, 1), lambda z: z * 1.0001) == []
    assert changed("value", (1, 0, 1), lambda z: z * 1.06) == [
        "1 of 18 values differ, most of all Zxy at 10 s, by 3 times its error (6.0%)"
    ]
    assert changed("variance", (0, 1, 0), lambda v: 1.5 * v) == ["error bars that differ: 1"]
    assert "values that are no longer usable: 2" in changed(
        "element_verdict", (2, 1), lambda _: NO_SIGNAL
    )
    (words,) = result_changes(old, replace(old, data=old.data.isel(period=[0, 1])))
    assert words == "the periods were 3 from 1 to 100 s and are 2 from 1 to 10 s"


def rows_of(file, query):
    with closing(sqlite3.connect(file)) as connection:
        return connection.execute(query).fetchall()


def test_the_migration_keeps_a_copy_and_loses_nothing(old_folder):
    old = FORMAT_1 / "project.sqlite"
    project = Project(old_folder)
    copy = project.database.copy_kept
    assert rows_of(copy, "PRAGMA user_version") == [(1,)]
    for table in ("stations", "variants", "history", "comments", "people"):
        assert rows_of(copy, f"SELECT * FROM {table}") == rows_of(old, f"SELECT * FROM {table}")
    for query in (
        "SELECT id, name, description, source FROM stations",
        "SELECT id, station, name, recipe FROM variants",
        "SELECT * FROM comments",
    ):
        assert rows_of(project.database.path, query) == rows_of(old, query)
    assert set(rows_of(old, "SELECT * FROM history")) <= whole_history(project)
    assert not project.database.rows("PRAGMA foreign_key_check")
    assert [remote.path.name for remote in project.station(2).remotes] == ["remote.txt"]
    assert project.people.verify("reviewer-1", "format one password")
    assert {approval.author for approval in project.approvals.all()} == {"reviewer-2"}
    assert Project(old_folder).database.copy_kept is None


def test_a_migration_that_fails_leaves_the_old_file(old_folder, monkeypatch):
    first, second = database.MIGRATIONS[:2]
    monkeypatch.setattr(database, "MIGRATIONS", (first, f"{second};\nSELECT * FROM nowhere"))
    with pytest.raises(ProjectError, match="Nothing was changed"):
        Project(old_folder)
    file = "project.sqlite"
    assert (old_folder / file).read_bytes() == (FORMAT_1 / file).read_bytes()


@pytest.mark.slow
def test_an_old_approval_gives_the_numbers_it_gave_or_goes_back_into_review(old_folder, tmp_path):
    done = run_mtsift("export", old_folder, "-o", tmp_path / "out")
    assert done.returncode == 1 and "project.format-1.sqlite" in done.stderr
    written = {file.stem: file for file in (tmp_path / "out").glob("*.edi")}
    assert {"plain-robust", "plain-edited", "plain-md-off", "referenced", "dated"} <= set(written)
    for name, file in written.items():
        then, now = map(mtsift.read_result, (FORMAT_1 / "exported" / file.name, file))
        both = np.isfinite(then.data["value"].values * now.data["value"].values)
        assert both.mean() > 0.5, name
        for part in ("value", "variance"):
            np.testing.assert_allclose(
                now.data[part].values[both], then.data[part].values[both], 1e-4, err_msg=name
            )
    for title, why in {
        "automatic, auto": "auto has a new method",
        "plain, platz": "the MD criterion",
        "plain, smirnov": "the repeated median",
        "titled, robust": "units in the title lines",
        "radians, robust": "radians of response tables",
    }.items():
        (line,) = (line for line in done.stderr.splitlines() if f" {title} " in line)
        assert "is back in review, and is not exported" in line and why in line
    assert "its verdicts, which decide what is exported, were made anew" in done.stderr

    shutil.rmtree(old_folder / "raw")  # the numbers are stored now
    mtsift_command("export", old_folder, "-o", tmp_path / "again")
    assert {file.stem for file in (tmp_path / "again").glob("*.edi")} == set(written)


def test_an_old_approval_waits_for_raw_data_that_are_offline(old_folder, tmp_path):
    (old_folder / "raw").rename(tmp_path / "away")
    done = run_mtsift("export", old_folder, "-o", tmp_path / "out")
    assert done.returncode == 1 and "dated, robust is not exported. Its raw data" in done.stderr
    (tmp_path / "away").rename(old_folder / "raw")
    project = Project(old_folder)
    approval = Processing(project).check(*project.approvals.of_station(3))
    assert approval.stands and approval.has_numbers and not approval.concern


@pytest.mark.parametrize(
    ("recipe", "touched"),
    [
        (ROBUST.with_criterion("dd-pol"), False),
        (ROBUST.with_criterion("dd-pol").changed(interstation=True), True),
        (ROBUST.with_criterion("dd-pol").with_edit(rejection(0)), True),
        (ROBUST.with_criterion("hours"), True),
        (ROBUST.with_criterion("limits", statistic="md", upper=3), True),
        (ROBUST.with_criterion("limits", statistic="phase", upper=80), True),
        (ROBUST.with_criterion("limits", statistic="hx_power", upper=80), False),
        (ROBUST.changed(estimator={"kind": "admittance"}), True),
        (ROBUST.changed(cleaning={"notch": "mains"}), True),
        (ROBUST.changed(cleaning={"despike": "auto"}), True),
    ],
)
def test_which_recipes_the_corrections_touch(recipe, touched):
    assert bool(method_corrections(recipe)) == touched


def test_which_files_the_corrections_touch(tmp_path):
    import h5py

    def touched(path, **options):
        return bool(data_corrections(ROBUST, *Source(path, InputOptions(**options)).stamped()))

    fields = simulated("quiet", 1, 2**12).fields
    archive = write_mth5(tmp_path / "a.h5", {"S1": dict(zip(ROWS, fields, strict=True))}, rate=8.0)
    assert not touched(archive)
    with h5py.File(archive, "r+") as file:
        file.visititems(
            lambda name, d: d.attrs.update(measurement_tilt=-90.0) if name[-2:] == "hz" else None
        )
    assert touched(archive)
    for rate, rounded in ((8, False), (400, True)):
        rows = np.vstack([np.arange(2**12) / rate, fields]).T
        np.savetxt(tmp_path / "t.txt", rows, ["%.3f", *["%g"] * 5], header="time hx hy ex ey hz")
        assert touched(tmp_path / "t.txt") == rounded


def test_no_statement_needs_a_recent_sqlite():
    """Each came after 3.8, which systems that run Python 3.11 may still have."""
    recent = ("RETURNING", "DROP COLUMN", "RENAME COLUMN", "ON CONFLICT", "NULLS LAST", " OVER (")
    for file in Path(database.__file__).parents[1].rglob("*.py"):
        assert not [word for word in recent if word in file.read_text(encoding="utf-8")], file


def test_a_recipe_that_an_earlier_release_spelled_gets_its_summary(project):
    project.database.rows("UPDATE variants SET recipe = 'format = 1\nminimum_events = 10'")
    Processing(project).transfer_function(project.variants.get(1))
    assert Overview.of(project).rows[0].summary


def test_the_export_names_a_mistake_that_was_approved_unmended(project, tmp_path):
    reversed_ = Source(project.station(1).source.path, InputOptions(flip=("ex", "ey")))
    project.set_data(1, reversed_, (), "reviewer-1")
    approve(project)
    _, _, said = run_mtsift("export", project.folder, "-o", tmp_path / "out")
    assert "was approved with an unmended mistake" in said and "reversed" in said
