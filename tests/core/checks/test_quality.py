"""Quality ranks curves by the range of good periods, their precision, and what is still wrong."""

from dataclasses import replace

import mtsift
import numpy as np
import pytest
from mtsift.core.checks.quality import MAX_QUALITY_WITH_MISTAKE, quality
from mtsift.core.recording.runs import Station
from mtsift.core.sounding.finding import DOUBTFUL, GOOD, NO_SIGNAL, Effect, Finding
from mtsift.core.sounding.transfer_function import TransferFunction
from mtsift.data.synthetic.demo import STATIONS
from support.known_earth import curve_of, fields_of, recording_of, simulated
from support.real_sites import real_site

RATINGS = {"g": GOOD, "d": DOUBTFUL, "n": NO_SIGNAL, "?": ""}
LAYERED = np.array([[0, 1 + 1j], [-1 - 1j, 0]]) / np.sqrt(2)


def curve(letters, error=0.02, per_decade=6, findings=()):
    """A letter for each period's verdict; `?` is another program's, which gives none."""
    periods = 10 ** (np.arange(len(letters)) / per_decade)
    verdicts = np.array([RATINGS[letter] for letter in letters])[:, None]
    variance = np.reshape(error, (-1, 1, 1)) ** 2
    made = TransferFunction.from_arrays(
        Station(), periods, ("ex", "ey"), LAYERED, variance, verdict=verdicts,
        element_verdict=verdicts[..., None],
    )  # fmt: skip
    return replace(made, findings=tuple(findings))


def finding(**fields):
    return Finding(kind="any", title="", message="", **fields)


def test_two_perfect_decades_and_four():
    assert quality(curve("g" * 12, 1e-6)) == pytest.approx(100 * (1 - 1 / np.e))
    assert quality(curve("g" * 24, 1e-6)) == pytest.approx(100 * (1 - 1 / np.e**4))
    assert quality(curve("g" * 24, 0.1)) == pytest.approx(quality(curve("g" * 12, 1e-6)))
    assert quality(curve("n" * 12)) == 0


def test_how_densely_the_periods_lie_does_not_count():
    assert quality(curve("g" * 24, per_decade=12)) == pytest.approx(quality(curve("g" * 12)))


def test_periods_beyond_reach_do_not_count_but_a_gap_does():
    plain = quality(curve("g" * 12))
    assert quality(curve("n" * 5 + "g" * 12 + "n" * 6)) == pytest.approx(plain)
    assert quality(curve("g" * 12 + "ddnngn")) > plain
    gap, doubt = (quality(curve("g" * 6 + letter * 4 + "g" * 6)) for letter in "nd")
    assert gap == pytest.approx(plain * 14 / 16) and gap < doubt < plain


def test_what_a_source_took_was_within_reach():
    source = finding(effects=[Effect(verdict=NO_SIGNAL, periods=(1, 10 ** (5 / 6)))])
    assert quality(curve("n" * 6 + "g" * 12, findings=[source])) == pytest.approx(
        quality(curve("g" * 12)) * 15 / 18
    )


def test_a_sharp_value_that_is_doubted_is_worth_little():
    assert quality(curve("d" * 18, 0.001)) < 25


def test_masking_a_doubtful_value_costs_next_to_nothing():
    doubted, masked = (quality(curve("g" * 9 + letter * 3 + "g" * 9)) for letter in "dn")
    assert doubted - 2 < masked <= doubted


def test_the_error_in_a_band_is_the_mean_over_its_decades():
    def error(letters, band, errors=0.02):
        return mtsift.assess(curve(letters, errors), band).error

    half = 10 ** (1 / 12)  # of the step between two periods
    decade = (1 / half, 10 / half)
    assert error("g" * 12, decade) == pytest.approx(2)
    assert error("gggggdgggggg", decade) == pytest.approx((5 * 2 + 25) / 6)
    assert error("gggggdgggggg", decade, [*[0.02] * 5, 0.14, *[0.02] * 6]) == pytest.approx(4)
    assert error("ggngggnnnnnn", decade) == pytest.approx((5 * 2 + 50) / 6)
    assert error("g" * 6, (1 / half, 100 / half)) == pytest.approx((2 + 50) / 2)


def test_another_programs_errors_stand_for_verdicts():
    errors = [0.9, 0.3, *[0.02] * 18, 0.2, 0.7]
    assert quality(curve("?" * 22, errors)) == quality(curve("nd" + "g" * 18 + "dn", errors)) > 80
    assert quality(curve("?" * 18, np.nan)) == quality(curve("?" * 18, 0)) < 25
    assert quality(curve("?")) < 30


def test_an_unmended_mistake_counts_where_it_is_in_the_curve():
    fields = fields_of(simulated(samples=2**17))
    reversed_ = recording_of(fields | {name: -fields[name] for name in ("ex", "ey")})
    assert quality(curve_of(reversed_)) == MAX_QUALITY_WITH_MISTAKE
    assert quality(curve_of(reversed_.flipped(["ex", "ey"]))) > 80
    elsewhere = [
        finding(is_mistake=True, station="a remote that is set aside"),
        finding(is_mistake=True, times=[("2024-05-01T10:00Z", "2024-05-01T11:00Z")]),
    ]
    assert quality(curve("g" * 18, findings=elsewhere)) == quality(curve("g" * 18)) > 80


def test_the_demos_hopeless_station_is_rated_so_also_from_its_edi(tmp_path):
    (station,) = (station for station in STATIONS if station.name == "synthetic-b5")
    result = mtsift.process(mtsift.open_recording(station.write(tmp_path)))
    mtsift.write_result(result, tmp_path / "b5.edi")
    assert quality(result) <= 25
    assert quality(mtsift.read_result(tmp_path / "b5.edi")) == pytest.approx(quality(result), 1e-3)


@pytest.mark.slow
@pytest.mark.reference
def test_real_sites_rank_as_their_references_say(reference):
    def of(site, flip=(), remote=None):
        recording, other = real_site(reference, site), remote and real_site(reference, remote)
        return quality(mtsift.process(recording.flipped(flip), remote=other))

    both = ("ex", "ey")
    assert of("ST61", ["ey"], "ST62") > of("ST61", ["ey"]) and of("ST62", (), "ST61") > of("ST62")
    assert of("d05", both) > of("d05") == MAX_QUALITY_WITH_MISTAKE
    assert min(of("ST62"), of("HAD", both)) > 25 > 5 > max(of("BP02"), of("BP03"))
