"""Two people's tabs go through random actions, of which some arrive late."""

import os
import shutil
import tempfile
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from mtsift.dashboard.state import computing, roster
from mtsift.dashboard.state.masking import toggle_mask
from mtsift.dashboard.state.screen import Screens
from mtsift.data.project import Project
from mtsift.data.project.publishing import ApprovedSurvey
from mtsift.data.results import parse_result
from mtsift.data.review.approvals import Approvals
from mtsift.data.store import variants
from mtsift.data.survey.modem import ModemSettings
from support.projects import approve
from support.tabs import Office, survey

pytestmark = pytest.mark.slow
AT_A_STATION = (
    "edit", "edit", "mask", "approve", "approve", "reject", "answer", "rename", "remove", "next",
    "next", "survey", "undo", "undo", "export",
)  # fmt: skip
IN_THE_SURVEY = ("apply", "ask", "approve many", "approve many", "next", "mask", "undo", "export")
SEED, EXAMPLES = (int(os.environ.get(f"MTSIFT_{n}", d)) for n, d in (("SEED", 1), ("EXAMPLES", 5)))
DECIDES = {"approve": "approved", "approve many": "approved", "reject": "rejected"}


class Kept(NamedTuple):
    """All that a person can change of one station."""

    name: str
    decision: object
    variants: dict
    requests: list


@dataclass
class Made:
    """An action, with what its maker had in front of them."""

    kind: str
    number: int
    arriving: object
    stations: set
    variant: int | None
    decides: str | None


class Step(NamedTuple):
    action: str
    before: dict  # of the stations that it changed
    at: int


class TwoPeople(RuleBasedStateMachine):
    template = None

    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        shutil.copytree(self.template, self.folder, dirs_exist_ok=True)
        self.office = Office(project := Project(self.folder / "project"))
        self.project, self.desks = project, [self.office.desk(f"reviewer-{n}") for n in (1, 2)]
        self.on_the_way, self.steps, self.touched = ([], []), ([], []), []

    def teardown(self):
        self.office.close()
        shutil.rmtree(self.folder)

    def state(self):
        project = self.project
        return {
            id_: Kept(
                name, project.decisions.of(id_), {v.id: v for v in project.variants.of(id_)},
                project.decisions.requests(id_),
            )
            for id_, name in project.station_names().items()
        }  # fmt: skip

    @rule(who=st.integers(0, 1), dice=st.randoms(use_true_random=True))
    def act(self, who, dice):
        """Once, or a few times before the first arrives. The other person may be quicker."""
        for _ in range(dice.choice([1, 1, 2, 3])):
            self.make(who, dice)
        if dice.random() < 0.75:
            while self.on_the_way[who]:
                self.deliver(who, self.on_the_way[who].pop(0))

    def make(self, who, dice):
        desk = self.desks[who]
        tab, number = desk.tab, dice.randrange(1, 1000)
        is_at_station = tab.view_state.is_at_station
        kind = dice.choice(AT_A_STATION if is_at_station else IN_THE_SURVEY)
        if (kind == "remove" and len(tab.overview.rows) < 3) or not tab.station:
            kind = "undo"
        elif tab.question and dice.random() < 0.7:
            kind = "answer"
        stations, variant = set(), None
        if kind in ("apply", "ask", "approve many"):
            stations = {row.id for row in tab.overview.rows if dice.random() < 0.7}
        elif is_at_station and kind not in ("next", "survey", "undo", "export"):
            stations, variant = {tab.station.id}, tab.variant.id
        decides = tab.question.state if kind == "answer" and tab.question else DECIDES.get(kind)
        self.on_the_way[who].append(Made(kind, number, desk.frozen(), stations, variant, decides))

    def perform(self, desk, made):
        tab, many, number = desk.tab, desk.many, made.number

        def rename():
            with tab.reporting():
                self.project.changes.rename(tab.seen.station.id, f"N{number}", tab.user)

        def go_on():
            if ids := list(self.project.station_names()):
                desk.roster.open(ids[number % len(ids)])

        if made.kind in ("apply", "ask", "approve many"):
            many.tick(made.stations, only=True)
        {
            "edit": lambda: tab.change(lambda r: r.with_criterion("md", threshold=3 + number % 3)),
            "mask": lambda: toggle_mask(tab),
            "approve": lambda: desk.deciding.decide("approved", and_next=bool(number % 2)),
            "reject": lambda: desk.deciding.decide("rejected", and_next=bool(number % 2)),
            "answer": lambda: desk.deciding.confirm("as asked"),
            "rename": rename,
            "remove": tab.remove_station,
            "next": go_on,
            "survey": lambda: tab.look(view="survey"),
            "apply": lambda: many.apply("least-squares"),
            "ask": many.ask_for_review,
            "approve many": many.approve,
            "undo": tab.undo,
            "export": self.check_the_files,
        }[made.kind]()

    def deliver(self, who, made):
        desk, before = self.desks[who], self.state()
        with made.arriving():
            self.perform(desk, made)
        after = self.state()
        assert "mtsift failed" not in desk.tab.message
        changed = {id_ for id_ in before | after if before.get(id_) != after.get(id_)}
        following = self.project.undoing.next_action(desk.tab.user)
        steps, newest = self.steps[who], following and following.id
        if made.kind == "undo":
            self.check_undo(who, newest, changed, after)
            return
        assert changed <= made.stations, f"{made.kind} changed another station than it named"
        for id_ in changed & set(after):
            self.check_within(made, before[id_], after[id_])
        if newest and newest not in [step.action for step in steps]:
            assert changed <= set(following.stations) <= made.stations
            steps.append(
                Step(newest, {n: before[n] for n in following.stations}, len(self.touched))
            )
            self.touched.append((who, set(following.stations)))
        else:
            assert not changed, f"{made.kind} cannot be undone"

    def check_within(self, made, before, after):
        assert (before.name != after.name) == (made.kind == "rename")
        if before.decision != after.decision:
            assert after.decision.state == made.decides, f"{made.kind} changed a decision"
            assert made.variant in (None, after.decision.variant)
            assert made.kind == "answer" or before.decision.state != "rejected" or (
                made.decides == "rejected"
            )  # fmt: skip
        for id_, variant in before.variants.items():
            is_named = id_ == made.variant and variant.state != "approved"
            # A change to an approved variant goes into its copy, and so does one that follows it.
            is_copy = made.kind == "edit" and "copy" in variant.name and id_ > (made.variant or id_)
            assert after.variants[id_].recipe == variant.recipe or is_named or is_copy

    def check_undo(self, who, newest, changed, after):
        steps = self.steps[who]
        if not steps or steps[-1].action == newest:
            assert not changed
            return
        step = steps.pop()
        assert newest == (steps[-1].action if steps else None) and changed <= set(step.before)
        for id_, before in step.before.items():
            if not any(person != who and id_ in at for person, at in self.touched[step.at :]):
                assert after.get(id_) == before, "Undo did not restore the state before"
        self.touched.append((who, set(step.before)))

    def approved(self):
        return [one.name for one in self.state().values() if one.decision.state == "approved"]

    @invariant()
    def the_exports_hold_what_both_pages_call_approved(self):
        assert self.office.exported() == self.approved(), "the exports are not the approved ones"
        for desk in self.desks:
            rows = desk.tab.overview.rows
            assert [row.name for row in rows if row.review == "approved"] == self.approved()

    def check_the_files(self):
        found = ApprovedSurvey.of(self.office.workspace.processing)
        edis = {n: parse_result(edi, Path(n)).station.name for n, edi in found.edi_files().items()}
        assert edis == {f"{name}.edi": name for name in self.approved()}
        if found.results:
            lines = found.modem_files(ModemSettings())[0]["modem.dat"].decode().splitlines()
            assert {line.split()[1] for line in lines if line[0] not in "#>"} == set(edis.values())


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    project = survey(folder := tmp_path_factory.mktemp("two"), ("S1", "S2", "S3", "S4"))
    approve(project, author="crew")
    project.database.close()
    return folder


@pytest.fixture
def run(template, monkeypatch):
    monkeypatch.setattr(roster, "SETTLING", 0)
    monkeypatch.setattr(computing, "CURVE_DELAY", 0)
    monkeypatch.setattr(roster.Roster, "_get_ready", lambda self: None)
    monkeypatch.setattr(variants, "ONE_GESTURE", timedelta(0))  # or the clock would join steps
    monkeypatch.setattr(TwoPeople, "template", template)

    def run(examples):
        chosen = settings(
            max_examples=examples, stateful_step_count=40, deadline=None, database=None,
            phases=[Phase.generate], suppress_health_check=list(HealthCheck),
            report_multiple_bugs=False,
        )  # fmt: skip
        run_state_machine_as_test(seed(SEED)(TwoPeople), settings=chosen)

    return run


def test_every_action_does_what_its_maker_saw(run):
    run(EXAMPLES)


def test_it_fails_if_an_action_takes_whatever_is_open_when_it_arrives(run, monkeypatch):
    monkeypatch.setattr(Screens, "seen", lambda screens: screens.latest)
    with pytest.raises(AssertionError, match="changed another station than it named"):
        run(examples=20)


def test_it_fails_if_an_approval_keeps_its_stations_old_name(run, monkeypatch):
    def as_stored(approvals, approval):
        return parse_result(approvals._column(approval, "result"), Path("The approved result"))

    monkeypatch.setattr(Approvals, "result", as_stored)
    with pytest.raises(AssertionError, match="the exports are not the approved ones"):
        run(examples=20)
