"""A station's set-up, name and partners, as steps of the history."""

import itertools
from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.sounding.finding import Remedy
from mtsift.data.project import Project, ProjectError, Source
from mtsift.data.project.companion_files import uploaded_source
from mtsift.data.project.overview import Need, Overview
from mtsift.data.project.processing import Processing
from mtsift.data.project.set_up import columns_of, with_column, with_option, with_remedy
from mtsift.data.readers import InputOptions
from mtsift.data.report.survey_report import render_report
from support.known_earth import ROBUST, fields_of, misses, simulated
from support.projects import approve, rejection, small_project, write_site

ONE, TWO = "reviewer-1", "reviewer-2"


def set_option(project, name, value, key="", author=ONE):
    seen = project.station(1)
    project.set_up(seen, replace(seen, source=with_option(seen.source, name, value, key)), author)


def undo(project, redo=False, author=ONE):
    return project.undoing.take(author, redo)


def curve(project):
    return Processing(project).transfer_function(project.variants.get(1))


def write_channels(path, **channels):
    header = "# sample rate: 8 Hz\n" + " ".join(channels)
    np.savetxt(path, np.transpose(list(channels.values())), "%.7g", header=header, comments="")
    return Source(path, InputOptions())


def test_undo_takes_edits_and_set_up_back_in_their_order(tmp_path):
    project, states = small_project(tmp_path), []

    def state():
        return project.station(1), project.variants.get(1).recipe

    other = Source(write_site(tmp_path / "other.txt", seed=2), InputOptions())
    steps = (
        lambda: set_option(project, "gains", 2, "ex"),
        lambda: project.variants.change(
            project.variants.get(1), ROBUST.with_edit(rejection(9)), ONE
        ),
        lambda: project.set_data(1, project.station(1).source, [other], ONE),
        lambda: project.set_data(1, other, [], ONE),
        lambda: project.changes.rename(1, "North ridge", ONE),
    )
    for step in steps:
        states.append(state())
        step()
    states.append(state())
    for redo, expected in [(False, s) for s in states[-2::-1]] + [(True, s) for s in states[1:]]:
        undo(project, redo)
        assert state() == expected
    first = project.journal.steps(1)[-1]
    project.changes.restore(first.id, ONE)
    assert project.station(1) == replace(states[0][0], name="North ridge")


def test_nobody_undoes_or_overwrites_anothers_set_up(tmp_path):
    project = small_project(tmp_path)
    seen = project.station(1)
    set_option(project, "gains", 2, "ex")
    with pytest.raises(ProjectError, match="nothing to undo"):
        undo(project, author=TWO)
    with pytest.raises(ProjectError, match="just been changed"):
        project.set_up(seen, seen, TWO)
    set_option(project, "gains", 3, "ey", TWO)
    assert undo(project).refused == {1: "Someone has changed the same since."}
    assert project.station(1).source.options.gains == {"ex": 2, "ey": 3}


def test_a_change_of_set_up_voids_an_approval_but_a_new_name_does_not(tmp_path):
    project = small_project(tmp_path)
    approve(project)
    project.changes.rename(1, "North ridge", ONE)
    processing = Processing(project)
    assert processing.check(project.approvals.of(1)).concern == ""
    assert processing.published(project.variants.get(1)).station.name == "North ridge"
    set_option(project, "gains", 2, "ex")
    assert project.decisions.of(1).state == "undecided"
    approve(project)
    assert undo(project).refused and project.station(1).source.options.gains == {"ex": 2}


def test_a_removed_station_leaves_the_survey_and_comes_back_whole(tmp_path):
    project = small_project(tmp_path)
    project.add_station(project.station(1).source, ONE)
    approve(project)
    before = project.station(1)
    project.changes.remove(1, ONE)
    assert [row.id for row in Overview.of(project).rows] == [2] and not project.approvals.all()
    assert list(undo(project).action.stations) == [1]
    assert project.station(1) == before and project.approvals.of(1).stands
    project.changes.remove(1, ONE)
    project.changes.rename(2, "site", ONE)
    project.changes.bring_back(1, TWO)
    assert project.station_names() == {1: "site (2)", 2: "site"}


def test_several_remotes_keep_their_own_clocks_and_a_remedy_finds_its_remote(tmp_path):
    fields, noise = fields_of(simulated()), np.random.default_rng(0).normal
    local = write_channels(tmp_path / "local.txt", **fields)
    remotes = [
        write_channels(
            tmp_path / f"{name}.txt",
            **{
                c: np.roll(fields[c] + noise(0, 0.02 * np.diff(fields[c]).std(), 2**16), late)
                for c in ("hx", "hy")
            },
        )
        for name, late in (("near", 0), ("late", 400))
    ]
    project = Project(tmp_path / "project", create=True)
    seen = project.add_station(local, ONE, remotes, variants={"robust": ROBUST})
    remedies = [r for f in curve(project).findings for r in f.remedies if r.setup]
    assert [remedy.station for remedy in remedies] == ["late"]
    project.set_up(seen, with_remedy(seen, remedies[0]), ONE)

    again = Project(project.folder)
    offsets = [remote.options.clock_offset for remote in again.station(1).remotes]
    assert offsets == [0, pytest.approx(50, abs=0.01)]
    assert curve(again).remote == "late, near"
    assert misses(curve(again), simulated().earth, 0, 10).max() < 0.05
    with pytest.raises(ProjectError, match="no longer a remote"):
        with_remedy(seen, Remedy(action="", setup={"clock_offset": 1}, station="gone"))


def test_a_neighbour_gives_the_magnetic_field(tmp_path):
    fields = fields_of(simulated(samples=2**15))
    dipoles = write_channels(tmp_path / "dipoles.txt", ex=fields["ex"], ey=fields["ey"])
    coils = write_channels(tmp_path / "coils.txt", hx=fields["hx"], hy=fields["hy"])
    project = Project(tmp_path / "project", create=True)
    project.add_station(dipoles, ONE, magnetic=coils, variants={"robust": ROBUST})
    set_option(project, "latitude", 5)
    found = curve(Project(project.folder))
    assert "H is that of coils" in [finding.title for finding in found.findings]
    assert misses(found, simulated(samples=2**15).earth, 0, 10).max() < 0.05


def test_any_order_of_the_columns_can_be_chosen(tmp_path):
    names = ("hx", "hy", "ex")
    path = write_channels(
        tmp_path / "s.txt", **{n: np.arange(20) + 100 * i for i, n in enumerate(names)}
    ).path
    for order in itertools.permutations(names):
        source = Source(path, InputOptions())
        for channel, column in zip(names, order, strict=True):
            source = with_column(source, channel, column)
        channels = source.stamped()[1].runs[0].channels
        assert [channels[n].samples.read(0, 1)[0] for n in names] == [
            100 * names.index(c) for c in order
        ]
        assert tuple(columns_of(source)[name] for name in names) == order


def test_files_dropped_together_are_named_for_the_recording(tmp_path):
    project, samples = small_project(tmp_path), b"\n".join(b"%d" % (n * n % 17) for n in range(99))
    table = b"frequency_hz,amplitude,phase_deg\n0.001,2,0\n1,2,0\n100,2,0\n"
    site = (tmp_path / "raw" / "site.txt").read_bytes()
    source = uploaded_source(
        project.store_upload({"d05.txt": site, "hx.csv": table, "coil_hy.csv": table})
    )
    assert source.path.name == "d05.txt"
    assert {n: f.name for n, f in source.options.responses.items()} == {
        "hx": "hx.csv",
        "hy": "coil_hy.csv",
    }
    files = {f"K7_{name}.txt": samples for name in ("ex", "ey", "hx", "hy")}
    assert uploaded_source(project.store_upload(files)).options.station == "K7"


def test_the_survey_and_its_report_name_a_mistake_in_words(tmp_path):
    fields = fields_of(simulated(samples=2**15))
    source = write_channels(tmp_path / "s.txt", **fields | {"ey": -fields["ey"]})
    project = Project(tmp_path / "project", create=True)
    project.add_station(source, ONE, variants={"robust": ROBUST})
    report = render_report(Processing(project)).decode()
    (row,) = Overview.of(project).rows
    assert row.need[0] == Need.MISTAKE and "reversed or swapped cables" in row.summary.findings
    assert any("flip=" in note for note in mtsift.process(source.stamped()[1], ROBUST).notes)
    assert "If Ey is reversed." in report and "--flip" not in report
