"""Changing a project together, and going back."""

import shutil
import sys
import threading
import weakref

import mtsift
import numpy as np
import pytest
from mtsift.core.support.cache import Cache
from mtsift.core.support.errors import InputError
from mtsift.data.project import DataMoved, Project, ProjectError, ServedRoot, Source
from mtsift.data.readers import InputOptions
from mtsift.data.review.comments import News
from mtsift.data.store import revisions
from mtsift.data.store.merging import Conflict
from support.commands import run_mtsift
from support.known_earth import ROBUST
from support.projects import MARKUP, approve, rejection, small_project, write_site


@pytest.fixture
def project(tmp_path):
    return small_project(tmp_path)


def change(project, how, author="reviewer-1"):
    seen = project.variants.get(1)
    return project.variants.change(seen, how(seen.recipe), author)


def test_revisions_share_their_edits_and_old_ones_are_let_go(project, monkeypatch):
    monkeypatch.setattr(revisions, "_recipes", Cache(100, revisions._recipes._size))
    first = change(project, lambda recipe: recipe.with_edit(rejection(0))).recipe
    (edit,), first = first.edits, weakref.ref(first)
    for number in range(1, 6):
        last = change(project, lambda recipe, n=number: recipe.with_edit(rejection(n))).recipe
    assert last.edits == tuple(rejection(number) for number in range(6))
    assert last.edits[0] is edit and first() is None


def test_edits_made_at_the_same_moment_all_survive(project):
    seen = project.variants.get(1)
    threads = [
        threading.Thread(
            target=project.variants.change,
            args=(seen, seen.recipe.with_edit(rejection(n)), f"reviewer-{n}"),
        )
        for n in range(8)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert set(project.variants.get(1).recipe.edits) == set(map(rejection, range(8)))


def test_the_later_of_two_changes_to_one_setting_is_told(project):
    seen = change(project, lambda r: r.with_criterion("md"))
    project.variants.change(seen, seen.recipe.with_criterion("md", threshold=2), "reviewer-1")
    project.variants.change(seen, seen.recipe.with_criterion("md", robust=False), "reviewer-2")
    with pytest.raises(
        Conflict, match="MD threshold was changed by someone else meanwhile, and is now 2"
    ):
        project.variants.change(seen, seen.recipe.with_criterion("md", threshold=4), "reviewer-2")
    assert project.variants.get(1).recipe == ROBUST.with_criterion("md", threshold=2, robust=False)


def test_undo_takes_back_ones_own_step_only(project):
    for number, author in enumerate(("reviewer-1", "reviewer-1", "reviewer-2")):
        change(project, lambda r, n=number: r.with_edit(rejection(n)), author)

    def take(redo=False):
        project.undoing.take("reviewer-1", redo)
        return project.variants.get(1).recipe.edits

    assert take() == (rejection(0), rejection(2))
    assert take() == (rejection(2),)
    assert set(take(redo=True)) == {rejection(0), rejection(2)}
    change(project, lambda r: r.with_criterion("md"))
    with pytest.raises(ProjectError, match="nothing to redo"):
        take(redo=True)


def test_an_approved_variant_is_frozen_and_a_change_makes_a_copy(project):
    stale = project.variants.get(1)
    change(project, lambda r: r.with_criterion("md"))
    approve(project)
    copy = change(project, lambda r: r.with_edit(rejection(5)))
    assert (copy.name, copy.state, len(copy.recipe.edits)) == ("robust copy", "draft", 1)
    assert project.variants.get(1).recipe == ROBUST.with_criterion("md")
    with pytest.raises(ProjectError, match="frozen"):
        project.variants.delete(1, "reviewer-1")
    with pytest.raises(ProjectError, match="has just been changed"):
        project.decisions.decide(project.decisions.of(1), stale, "rejected", "reviewer-1")


def test_any_earlier_state_can_be_restored_even_of_a_deleted_variant(project):
    first = change(project, lambda r: r.with_criterion("md")).recipe
    step = project.journal.steps(1)[0]
    assert (step.author, step.summary) == ("reviewer-1", "robust: MD: added")
    change(project, lambda r: r.with_edit(rejection(1)))
    assert project.variants.restore(step.id, "reviewer-2").recipe == first
    project.variants.add(1, "other", ROBUST, "reviewer-1")
    project.variants.delete(1, "reviewer-1")
    back = project.variants.restore(step.id, "reviewer-1")
    assert (back.name, back.recipe) == ("robust", first)


@pytest.mark.parametrize("moved", ["both", "project"])
def test_the_folder_can_move_with_its_data_or_without(tmp_path, moved):
    small_project(tmp_path / "old").database.close()
    part = "" if moved == "both" else "project"
    (tmp_path / "new" / part).parent.mkdir(exist_ok=True)
    shutil.move(tmp_path / "old" / part, tmp_path / "new" / part)
    assert (
        len(Project(tmp_path / "new" / "project").site(1).local.runs[0].channels["ex"].samples)
        == 2**15
    )


def test_moved_or_changed_data_are_noticed_and_can_be_pointed_to(project, tmp_path):
    approve(project)
    elsewhere = (tmp_path / "raw" / "site.txt").rename(tmp_path / "renamed.txt")
    with pytest.raises(DataMoved, match="have moved"):
        project.site(1)
    project.set_data(1, Source(elsewhere, InputOptions()), (), "reviewer-1")
    assert project.site(1) and project.variants.get(1).state == "approved"

    write_site(elsewhere, seed=2)
    with pytest.raises(DataMoved, match="have changed"):
        project.site(1)
    project.set_data(1, Source(elsewhere, InputOptions()), (), "reviewer-1")
    assert project.decisions.of(1).state == "undecided"


def test_the_export_has_the_approved_edi_whose_recipe_repeats_it(tmp_path):
    project = small_project(tmp_path, station=f"../{MARKUP}")
    variant = change(
        project, lambda r: r.with_criterion("md").with_edit(rejection(900, MARKUP + "\n>END é"))
    )
    approve(project, variant.id)
    project.variants.add(1, "a draft", ROBUST, MARKUP)
    project.comments.reply(project.comments.add(1, MARKUP, MARKUP, MARKUP), "yes", "reviewer-2")
    assert run_mtsift("export", project.folder, "-o", tmp_path / "out").returncode == 0

    (edi,) = (tmp_path / "out").glob("*.edi")
    again = tmp_path / "again.edi"
    assert (
        run_mtsift(
            "process", tmp_path / "raw" / "site.txt", "--recipe", edi, "-o", again
        ).returncode
        == 0
    )
    np.testing.assert_array_equal(
        mtsift.read_result(again).impedance, mtsift.read_result(edi).impedance
    )
    report = (tmp_path / "out" / "report.html").read_text()
    assert (
        report.count("data:image/png") == 1 and "<img src=x" not in report and "://" not in report
    )
    for part in ("approved, by reviewer-2", "Events kept", "kind = &#34;md&#34;", "<td>yes</td>"):
        assert part in report


@pytest.mark.skipif(sys.platform == "win32", reason="links need special rights there")
def test_nothing_outside_the_served_root_is_reached(tmp_path):
    secret = write_site(tmp_path / "outside" / "secret.txt")
    inside = write_site(tmp_path / "root" / "site" / "site.txt")
    root = ServedRoot(tmp_path / "root", tmp_path / "uploads")
    (root.folder / "link.txt").symlink_to(secret)
    (root.folder / "linked").mkdir()
    (root.folder / "linked" / "hx.txt").symlink_to(secret)
    assert root.confine(Source(inside, InputOptions())).path == inside
    assert [entry.name for entry in root.listing(root.folder)] == ["linked", "site"]
    for path, options in [
        (secret, {}),
        ("../outside/secret.txt", {}),
        ("link.txt", {}),
        ("linked", {}),
        (inside, {"responses": {"hx": "../outside/secret.txt"}}),
        (inside, {"calibration": "linked"}),
    ]:
        with pytest.raises(InputError, match="outside the served folder"):
            root.confine(Source(path, InputOptions(**options)))
    with pytest.raises(InputError, match="outside the served folder"):
        root.listing(root.folder / "..")


def test_an_upload_stays_in_its_folder(project):
    folder = project.store_upload({"../../evil.txt": b"1", "C:\\x\\y.txt": b"2"})
    assert len(list(folder.iterdir())) == 2 and folder.parent == project.uploads_folder


def test_others_comments_and_changes_are_news_until_they_are_read(project):
    project.comments.add(1, "Noisy?", "reviewer-2")
    change(project, lambda r: r.with_criterion("md"), "reviewer-2")
    change(project, lambda r: r.with_criterion("dd-pol"), "reviewer-1")
    assert project.unread.of("reviewer-1") == {1: News(comments=1, changes=1)}
    assert project.unread.of("reviewer-2") == {1: News(changes=1)}
    project.unread.mark_read("reviewer-1", 1)
    assert not Project(project.folder).unread.of("reviewer-1") and project.unread.of("reviewer-2")
    project.comments.reply(1, "Very", "reviewer-3")
    assert project.unread.of("reviewer-1")[1].describe() == "1 comment"


def test_a_survey_folder_is_added_whole_and_only_once(tmp_path):
    line, folder = tmp_path / "line", tmp_path / "line" / "project"
    write_site(line / "A1.txt", samples=2**11)
    write_site(line / "A2" / "run.txt", samples=2**11, seed=2)
    write_site(line / "A0.txt", samples=2**11, rows=3, rate_line="")
    for _ in range(2):
        done = run_mtsift("add", folder, line, "--survey")
        assert done.returncode == 1 and done.stderr.count("not added") == 1 and "A0" in done.stderr
        assert list(Project(folder).station_names().values()) == ["A1", "A2"]


def test_the_command_writes_a_modem_file_and_names_what_it_leaves_out(project, tmp_path):
    placed = Source(project.station(1).source.path, InputOptions(latitude=-20, longitude=30))
    project.add_station(placed, "reviewer-1")
    for variant in (1, 2, 3):
        approve(project, variant)
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "withdrawn.edi").touch()
    done = run_mtsift("export", project.folder, "-o", tmp_path / "out", "--minus-iwt")
    assert done.returncode == 0 and "site is left out: it has no coordinates" in done.stderr
    assert "holds withdrawn.edi" in done.stderr
    assert "> exp(-i" in (tmp_path / "out" / "modem.dat").read_text()
    last = mtsift.read_result(tmp_path / "out" / "site_2.edi")  # it took the other's place
    assert last.station.latitude == -20 and mtsift.Recipe.from_toml(last.recipe) == ROBUST
