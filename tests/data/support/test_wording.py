"""One message, in the words of Python, the terminal and the page."""

import ast
import copy
import pickle
import re
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest
import typer
from mtsift.cli.main import app
from mtsift.core.sounding.finding import Remedy, as_advice
from mtsift.core.support.errors import Key, Message, Setting, give
from mtsift.data.readers import InputOptions
from mtsift.data.support.wording import for_page, for_terminal

ROOT = Path(__file__).parents[3]
CLOCK = {"clock_offset": 18, "clock_drift": 2.5}
FLAG = re.compile(r"(?<![\w-])--[a-z]")


def nodes_of(*folders):
    files = (file for folder in folders for file in (ROOT / folder).rglob("*.py"))
    return [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]


@pytest.mark.parametrize(
    ("message", "python", "terminal", "page"),
    [
        (
            give(Setting("sample_rate", ...)),
            "Give sample_rate=HZ.", "Give --sample-rate HZ.", "Give the sample rate.",
        ),
        (
            Message(Setting("dipoles"), " is not used. ", give(Setting("responses", {"hx": ...}))),
            '`dipoles` is not used. Give responses={"hx": FILE}.',
            "--dipole is not used. Give --response hx=FILE.",
            "The dipole length is not used. Give the response of Hx.",
        ),
        (
            give(Setting("azimuths", {"hx": 45.0, "hy": 135.0})),
            'Give azimuths={"hx": 45, "hy": 135}.',
            "Give --azimuth hx=45 --azimuth hy=135.",
            "Give the azimuth of Hx as 45 and of Hy as 135.",
        ),
        (
            Message("Choose with ", Setting("station", remote="")),
            "Choose with `station`", "Choose with --remote-station",
            "Choose with the station's name",
        ),
        (
            as_advice(Remedy(action="Mend it", setup={"swap": [["ex", "ey"]], "flip": ["ex"]})),
            'Mend it: use swap=[["ex", "ey"]], flip=["ex"].',
            "Mend it: use --swap ex,ey --flip ex.", "Mend it.",
        ),
        (
            as_advice(Remedy(action="Mend it", setup=CLOCK, station="B")),
            "Mend it: use clock_offset=18, clock_drift=2.5 for B.",
            "Mend it: use --remote-clock B=18,2.5.", "Mend it.",
        ),
        (
            Message(Key("criteria", 0, "shortest_period"), ": no"),
            *["criteria[1].shortest_period: no"] * 2, "Criteria, shortest period: no",
        ),
        (
            "Note: " + Message(PurePosixPath("/srv/mt/line 1.txt")) + ": (mV/km)/nT, 01/02/2024",
            *["Note: /srv/mt/line 1.txt: (mV/km)/nT, 01/02/2024"] * 2,
            "Note: line 1.txt: (mV/km)/nT, 01/02/2024",
        ),
        (Message(PureWindowsPath(r"C:\data\a.txt")), r"C:\data\a.txt", r"C:\data\a.txt", "a.txt"),
        ("A crew's --flip in /a/b stays", *["A crew's --flip in /a/b stays"] * 3),
    ],
)  # fmt: skip
def test_each_words_it_in_its_own_way(message, python, terminal, page):
    for same in (message, pickle.loads(pickle.dumps(message)), copy.deepcopy(message)):
        assert (same, for_terminal(same), for_page(same)) == (python, terminal, page)


def test_no_sentence_below_the_command_line_spells_a_flag():
    texts = [node.value for node in nodes_of("core", "data") if isinstance(node, ast.Constant)]
    assert [text for text in texts if isinstance(text, str) and FLAG.search(text)] == []


def test_every_setting_that_is_named_is_a_flag_and_an_argument():
    calls = [node for node in nodes_of("core", "data") if isinstance(node, ast.Call)]
    firsts = [call.args[0] for call in calls if getattr(call.func, "id", "") == "Setting"]
    names = {first.value for first in firsts if isinstance(first, ast.Constant)}
    process = typer.main.get_command(app).commands["process"]
    flags = {flag for parameter in process.params for flag in parameter.opts}
    assert len(names) > 10 and {for_terminal(Message(Setting(name))) for name in names} <= flags
    others = {"remote", "base", "magnetic_from", "keep_unusable", "clock"}
    assert names <= {*InputOptions.model_fields, *others}
