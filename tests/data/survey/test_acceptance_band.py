import pytest
from mtsift import MtsiftError
from mtsift.data.survey.acceptance import error_in_words, reached_band, typed_band, typed_tolerance


@pytest.mark.parametrize(
    ("ranges", "band"),
    [
        ([], None),
        ([(0.01234, 987)], (0.013, 980)),
        ([(10.0000001, 999.9999999)], (10, 1000)),
        ([(1, 1000), (2, 500)], (2, 500)),
        ([(1, 1000), (1, 1000), (1, 20)], (1, 1000)),
        ([(1, 100), (1, 100), (1e-4, 1e5)], (1, 100)),
        ([(0.1, 100), (1, 1000), (5, 1000)], (5, 1000)),
        ([(0.001, 1), (10, 10_000)], None),
        ([(1, 5)], None),
    ],
)
def test_the_default_band_is_what_most_stations_reach(ranges, band):
    assert reached_band(ranges) == band


@pytest.mark.parametrize(
    "text", ["0.01,100", " 0.01, 100 ", "0.01 100", "0.01 s to 100 s", "1e-2-1E2", ".01 \u2013 100"]
)
def test_ways_to_type_a_band(text):
    assert typed_band(text) == (0.01, 100)


@pytest.mark.parametrize(
    "text", ["", "5", "100,1", "1,1", "0,1", "-1,5", "1,-5", "1,inf", "nan,1", "0,01 100", "1,9 Hz"]
)
def test_what_is_no_band_is_refused(text):
    with pytest.raises(MtsiftError, match="two periods in seconds"):
        typed_band(text)


def test_a_typed_tolerance():
    assert typed_tolerance(" 2.5 % ") == 2.5
    for text in ("", "0", "-1", "nan", "100", "2,5"):
        with pytest.raises(MtsiftError, match="percentage"):
            typed_tolerance(text)


def test_a_rounded_error_stays_on_its_side_of_the_tolerance():
    assert [error_in_words(error, 5) for error in (4.96, 5.004, 12.34)] == [
        "5.0 %",
        "5.004 %",
        "12.3 %",
    ]
