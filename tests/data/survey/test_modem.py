"""The ModEM data file, against earths whose answer is known."""

import csv
from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.recording.runs import Station
from mtsift.core.sounding.finding import DOUBTFUL, NO_SIGNAL, Effect, Finding
from mtsift.core.support.errors import OutputError
from mtsift.data.project import Project
from mtsift.data.project.overview import Overview
from mtsift.data.survey.modem import ModemSettings, render_modem, station_codes
from mtsift.data.synthetic.demo import EARTH, STATIONS
from support.commands import run_mtsift
from support.projects import approve

DIMS = ("period", "output", "input")
PERIODS = 2 ** np.arange(0, 8.1, 0.5)
ELEMENTS = {"ZXX": (0, 0), "ZXY": (0, 1), "ZYX": (1, 0), "ZYY": (1, 1), "TX": (2, 0), "TY": (2, 1)}


def station(name, east=0.0, periods=PERIODS, verdicts=None, variance=1e-8):
    result = EARTH.transfer_function(periods)
    verdict = result.data["element_verdict"].astype(object).copy()
    for cell, rating in (verdicts or {}).items():
        verdict.values[cell] = rating
    data = result.data.assign(element_verdict=verdict, variance=result.data["variance"] + variance)
    return replace(result, station=Station(name, 50.0, 10.0 + east, 300.0), data=data)


def read(results, **settings):
    return parsed(render_modem(results, ModemSettings(**settings)).content.decode())


def parsed(text):
    """As ModEM does: eight lines of header, and rows until one is no row."""
    lines, cells = text.split("\n"), {}
    while lines[0]:
        header, lines, block = lines[:8], lines[8:], {}
        assert [line[:2] for line in header] == ["# "] * 2 + ["> "] * 6
        while lines[0][:1].isdigit():
            period, code, _, _, _, _, down, element, real, imag, error = lines.pop(0).split()
            value = complex(float(real), float(imag) * (-1 if "-" in header[3] else 1))
            block[code, float(period), element] = value, float(error), float(down)
        counts = [len({cell[at] for cell in block}) for at in (1, 0)]
        assert header[7].split()[1:] == list(map(str, counts))
        cells |= block
    return cells


def assert_is_the_earth(cells, tolerance):
    for (_, period, element), (value, *_) in cells.items():
        truth, (row, column) = EARTH.rows(np.array([1 / period]))[..., 0], ELEMENTS[element]
        assert abs(value - truth[row, column]) < tolerance * np.linalg.norm(truth[row])


@pytest.mark.parametrize("sign", ["exp(+iwt)", "exp(-iwt)"])
def test_turned_results_come_back_to_north_in_either_sign_convention(sign):
    cells = read([station("A"), station("B", 0.1).rotated(35)], time_dependence=sign)
    assert len(cells) == 2 * len(PERIODS) * 6 and {cell[2] for cell in cells.values()} == {0}
    assert_is_the_earth(cells, 1e-5)


@pytest.mark.parametrize("per_decade", [None, 4])
def test_other_periods_are_interpolated_and_never_extrapolated(per_decade):
    shifted = PERIODS[4:] * 1.19 * 2
    results = [station("A"), station("B", 0.1), station("C", 0.2, shifted)]
    cells = read(results, periods_per_decade=per_decade)
    assert_is_the_earth({cell: v for cell, v in cells.items() if cell[2][0] == "Z"}, 0.01)
    assert_is_the_earth(cells, 2 * np.log(2**0.5) ** 2 / 8)  # a chord's sag at the tipper's peak
    a, c = ({period for code, period, _ in cells if code == name} for name in "AC")
    assert min(c) >= shifted[0] and max(a) <= PERIODS[-1] < max(c) <= shifted[-1] * 1.000001
    assert {period for period in c if period <= max(a)} <= a
    expected = 10 ** (np.arange(10) / 4) if per_decade else PERIODS
    assert sorted(a) == pytest.approx(expected, rel=1e-6)


def test_unusable_values_are_left_out_and_not_bridged():
    spoilt = station("A", verdicts={(4, 0): NO_SIGNAL, (8, 1): DOUBTFUL})
    cells = read([spoilt])
    assert ("A", 4.0, "ZXY") not in cells and {("A", 4.0, "ZYX"), ("A", 16.0, "ZYX")} <= set(cells)
    assert ("A", 16.0, "ZYX") not in read([spoilt], doubtful_values=False)
    fine = [p for _, p, e in read([spoilt], periods_per_decade=20) if e == "ZXY"]
    assert len(fine) > 30 and not [period for period in fine if 2.83 < period < 5.65]


def test_an_error_is_the_larger_of_its_own_and_the_floor():
    cells = read(
        [station("A"), station("B", 0.1, variance=4.0)], impedance_floor=3, topography=True
    )
    size = np.sqrt(abs(cells["A", 4.0, "ZXY"][0] * cells["A", 4.0, "ZYX"][0]))
    assert cells["A", 4.0, "ZXX"][1:] == pytest.approx((0.03 * size, -300), rel=1e-5)
    assert (cells["A", 4.0, "TX"][1], cells["B", 4.0, "ZXY"][1]) == (0.03, 2.0)


def test_codes_are_short_plain_and_distinct():
    assert station_codes(["Harz 2024 site 1", "Harz 2024 site 2"]) == ["1", "2"]
    codes = station_codes(
        ["a very long name 1", "a very long name 2", "ü/,>#\n", "U", "日本", "中国"]
    )
    assert len({code.lower() for code in codes}) == 6
    assert all(len(code) <= 12 and code.isascii() and code.isidentifier() for code in codes)


def test_what_cannot_be_written_is_named():
    unplaced = replace(station("A"), station=Station("lost", 0.0, 0.0))
    notes = render_modem(
        [station("A"), station("B"), station("far", 5), unplaced], ModemSettings()
    ).notes
    assert notes == (
        "lost is left out: it has no coordinates.",
        "The grid's north is up to 1.9 degrees from the data's true north.",  # 2.5 sin(50)
        "B and A are at the same place.",
    )
    with pytest.raises(OutputError, match="lost is left out"):
        render_modem([unplaced], ModemSettings())
    with pytest.raises(OutputError, match="at the periods asked"):
        render_modem([station("A")], ModemSettings(shortest_period=1e4))


def test_a_doubtful_value_says_so_by_its_error():
    doubted = station("A", verdicts={4: DOUBTFUL, (8, 1): DOUBTFUL, (8, 1, 0): NO_SIGNAL})
    before = doubted.data.copy(deep=True)
    cells = read([doubted])
    xy, yx = (abs(cells["A", 4.0, element][0]) for element in ("ZXY", "ZYX"))
    errors = [cells["A", 4.0, element][1] for element in ELEMENTS]
    assert errors == pytest.approx([xy / 4, xy / 4, yx / 4, yx / 4, 0.125, 0.125], rel=1e-5)
    assert cells["A", 16.0, "ZYY"][1] == pytest.approx(abs(cells["A", 16.0, "ZXY"][0]) / 4, 1e-5)
    assert cells["A", 8.0, "TX"][1] == 0.03 and doubted.data.identical(before)


def test_the_notes_say_how_many_values_are_left_out_or_widened_and_why():
    result = station("A", verdicts={(0, 0): NO_SIGNAL, (1, 2, 0): NO_SIGNAL, (2, 1): DOUBTFUL})
    reasons = result.data["element_reason"].values.astype(object)
    reasons[0, 0], reasons[1, 2, 0] = "near source; a note", "masked by hand: a fence"
    reasons[2, 1] = [f"the error is {share}% of the value" for share in (12, 9)]
    result = replace(result, data=result.data.assign(element_reason=(DIMS, reasons)))
    assert render_modem([result, station("B", 0.1)], ModemSettings()).notes == (
        "Left out, 3 of 204 values: near source (2); masked by hand (1).",
        "Doubtful, and so given an error of 25% of their size, 2 of the 201 values written: the "
        "error is 9 to 12% of the value (2).",
    )
    (note,) = render_modem([result], ModemSettings(doubtful_values=False)).notes
    assert note.startswith("Left out, 5 of 102 values: near source (2); the error is 9 to 12%")


def test_a_sources_tipper_that_an_earlier_release_only_doubted_is_left_out():
    effect = Effect(verdict=NO_SIGNAL, outputs=("ex",), periods=(1, 2))
    source = Finding(kind="near-source", title="near source", message="", effects=(effect,))
    approved = station("A", verdicts={(at, 2): DOUBTFUL for at in range(4)})
    cells = read([replace(approved, findings=(source,))])
    assert min(period for _, period, element in cells if element == "TY") == pytest.approx(8**0.5)


def share_within_two_errors(cells, code, earth):
    misses = [
        abs(value - earth.rows(np.array([1 / period]))[*ELEMENTS[element], 0]) / error
        for (name, period, element), (value, error, _) in cells.items()
        if name == code
    ]
    assert len(misses) > 40
    return np.mean(np.array(misses) <= 2)


def test_what_a_source_rules_goes_to_no_inversion(tmp_path):
    (site,) = (site for site in STATIONS if site.name == "synthetic-b5")
    recording = mtsift.open_recording(site.write(tmp_path), station="b5", latitude=1, longitude=2)
    result = mtsift.process(recording)
    assert set(result.data["element_verdict"].values[result.period < 60, 2].ravel()) == {NO_SIGNAL}
    assert share_within_two_errors(read([result]), "b5", site.earth) >= 0.95


@pytest.mark.slow
def test_the_tutorials_file_is_within_its_errors_of_the_true_earth(tmp_path):
    demo, folder, published = (tmp_path / name for name in ("demo", "survey", "published"))
    run_mtsift("demo", demo)
    run_mtsift("add", folder, "--sheet", demo / "stations.csv")
    project = Project(folder)
    for row in Overview.of(project).rows:
        assert row.variant_name == "auto"
        approve(project, row.variant)
    status, _, said = run_mtsift("export", folder, "-o", published, "--modem")
    assert status == 0 and "near source (" in said and "an error of 25%" in said
    cells = parsed((published / "modem.dat").read_text())
    with (published / "modem-stations.csv").open(encoding="utf-8-sig") as file:
        listed = {row["station"]: row for row in csv.DictReader(file)}
    for site in STATIONS:
        row = listed[site.name]
        assert share_within_two_errors(cells, row["code"], site.earth) >= 0.95, site.name
        assert sum(cell[0] == row["code"] for cell in cells) == int(row["written"])
    assert listed["synthetic-b5"]["why_left_out"].startswith("near source")
