"""The ModEM data file, against earths whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest
from mtsift.core.recording.runs import Station
from mtsift.core.sounding.transfer_function import DOUBTFUL, NO_SIGNAL
from mtsift.core.support.errors import OutputError
from mtsift.data.survey.modem import ModemSettings, render_modem, station_codes
from mtsift.data.synthetic.demo import EARTH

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
    """As ModEM does: eight lines of header, and rows until one is no row."""
    lines, cells = render_modem(results, ModemSettings(**settings)).content.decode().split("\n"), {}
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
