"""The history holds differences, and whatever deletes can be undone."""

import random

import pytest
from mtsift.core.support.errors import MtsiftError
from mtsift.data.store import revisions
from support.known_earth import ROBUST
from support.projects import approve, rejection, small_project
from support.result_files import write_edi

ONE, TWO = "reviewer-1", "reviewer-2"


@pytest.fixture
def project(tmp_path):
    return small_project(tmp_path)


def stored_letters(project):
    revised = project.database.rows("SELECT sum(length(middle)) FROM revisions")[0][0]
    steps = project.database.rows("SELECT * FROM history")
    return revised + sum(len(str(cell)) for step in steps for cell in step)


def test_the_600th_edit_stores_what_the_second_does(project):
    def cost_of_one_more(edits):
        many = ROBUST.changed(edits=[rejection(1000 + at) for at in range(edits)])
        variant = project.variants.add(1, f"with {edits:03}", many, ONE)
        before = stored_letters(project)
        project.variants.change(variant, many.with_edit(rejection(5000)), ONE)
        cost = stored_letters(project) - before
        project.undoing.take(ONE)
        assert project.variants.get(variant.id).recipe == many
        return cost

    assert cost_of_one_more(599) < 1.1 * cost_of_one_more(1) < 1000


def test_every_text_comes_back_from_its_differences(project):
    rng, rows = random.Random(0), project.database.rows
    text, known = revisions.text_of(rows, 1, revisions.latest(rows, 1)), {}
    with project.journal.changing():
        for _ in range(200):
            start, stop = sorted(rng.randint(0, len(text)) for _ in range(2))
            new = text[:start] + "".join(rng.choices("aaΩ\n😀", k=rng.randint(0, 9))) + text[stop:]
            known[revisions.append(rows, 1, text, new)] = text = new
    assert len(known) > 150
    assert known == {number: revisions.text_of(rows, 1, number) for number in known}


def test_undo_brings_back_a_deleted_variant_before_it_takes_back_an_edit(project):
    edited = project.variants.change(project.variants.get(1), ROBUST.with_edit(rejection(0)), ONE)
    other = project.variants.add(1, "other", ROBUST.with_criterion("md"), ONE)
    project.variants.delete(other.id, ONE)
    assert project.undoing.next_action(TWO) is None
    assert project.undoing.take(ONE).action.describe() == "site: deleted other"
    assert project.variants.of(1) == [edited, other]
    for _ in ("its making", "the edit"):
        project.undoing.take(ONE)
    assert [variant.recipe for variant in project.variants.of(1)] == [ROBUST]


def test_an_overlay_is_removed_and_brought_back_and_an_empty_one_is_refused(project, tmp_path):
    with pytest.raises(MtsiftError, match="empty"):
        project.overlays.add(1, "none.edi", b"", ONE)
    project.overlays.add(1, "old.edi", write_edi(tmp_path / "old.edi").read_bytes(), ONE)
    project.overlays.remove(1, 1, ONE)
    assert not project.overlays.of(1)
    project.undoing.take(ONE)
    assert project.overlays.of(1) == {1: "old.edi"} and project.overlays.get(1).period.size


def test_undo_takes_back_an_approval_but_no_station_that_another_worked_on(project):
    approve(project, author=ONE)
    project.comments.add(1, "Sound?", TWO)
    assert not project.undoing.take(ONE).refused and project.variants.get(1).state == "draft"
    assert project.undoing.take(ONE).refused == {1: "reviewer-2 worked on it since."}
    assert project.station_names() == {1: "site"}
    assert not [approval for approval in project.approvals.all() if approval.stands]
