"""What a text recording says of its units, rate and times, and what the user adds."""

import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from mtsift.data.readers import InputOptions, MissingOption, open_recording
from support import logger_files as files

SECONDS = np.arange(600)


def opened(folder, header, *columns, **options):
    rows = ("\t".join(map(str, row)) for row in zip(*columns, strict=True))
    (folder / "site.txt").write_text("\n".join([header, *rows, ""]), "utf-8")
    return open_recording(folder / "site.txt", InputOptions(**options))


def timed(folder, title, stamps, **options):
    return opened(folder, f"{title}\thx", stamps, np.arange(len(stamps)) + 0.5, **options)


def first_value(recording, name):
    return files.physical(recording.runs[0].channels[name])[0]


@pytest.mark.parametrize(
    ("unit", "seconds"),
    [("hours", 3600), ("hr", 3600), ("minutes", 60), ("day", 86400), ("msec", 1e-3), ("µs", 1e-6)],
)
def test_a_times_unit_is_heeded(tmp_path, unit, seconds):
    recording = timed(tmp_path, f"time [{unit}]", [f"{t:.9f}" for t in SECONDS / seconds])
    assert (recording.sample_rates, recording.notes) == ((1,), ())


@pytest.mark.parametrize(("day", "words"), [(739326.5, "MATLAB"), (45366.5, "spreadsheet")])
def test_a_count_of_days_is_known_by_its_size(tmp_path, day, words):
    recording = timed(tmp_path, "time", [f"{day + t / 86400:.9f}" for t in SECONDS])
    assert (recording.sample_rates, recording.start_ns) == ((1,), files.START_SECOND * 10**9)
    assert words in recording.notes[0]


def test_a_time_with_no_unit_or_an_unknown_one_is_not_guessed_silently(tmp_path):
    assert "taken as seconds, which gives 0.5 Hz" in timed(tmp_path, "t", 2 * SECONDS).notes[0]
    with pytest.raises(InputError, match="'ticks', which is no unit"):
        timed(tmp_path, "time [ticks]", SECONDS)


@pytest.mark.parametrize("rate", [150, 512, 900, 1024, 2400, 4096])
def test_times_that_are_rounded_to_the_millisecond(tmp_path, rate):
    (run,) = timed(tmp_path, "time [s]", [f"{i / rate:.3f}" for i in range(8192)]).runs
    assert run.sample_rate == rate
    np.testing.assert_array_equal(files.physical(run.channels["hx"]), np.arange(8192) + 0.5)


def test_a_rate_that_overrules_the_header_is_pointed_out(tmp_path):
    header = "sample rate: 16 Hz\nhx"
    assert opened(tmp_path, header, [1.5, 2.5]).sample_rates == (16,)
    recording = opened(tmp_path, header, [1.5, 2.5], sample_rate=8)
    assert recording.sample_rates == (8,) and "says 16 Hz, but 8 Hz is used" in recording.notes[0]


@pytest.mark.parametrize(
    "header",
    [
        "Hx\xa0[nT]\tEx\xa0[V/m]",
        "Hx\t\tEx [V/m]",
        "Hx = [nT]\tEx = [V/m]",
        "Hx\tEx\n-\tV/m",
        "E in V/m\nHx\tEx",
    ],
)
def test_untidy_headers_name_their_columns_and_units(tmp_path, header):
    recording = opened(tmp_path, header, [1.5, 2.5], [3.5, 4.5], sample_rate=1)
    assert [first_value(recording, n) for n in ("hx", "ex")] == pytest.approx([1.5, 3.5e6])


def test_millivolts_in_a_title_do_not_become_nanotesla(tmp_path):
    with pytest.raises(MissingOption, match=r"hx is in 'mV'.*gains=..hx"):
        opened(tmp_path, "unit = [mV]\nHx", [1.5, 2.5], sample_rate=1)


@pytest.mark.parametrize(
    ("options", "name", "value"),
    [
        ({"gains": {"hx": -4}}, "hx", -250),
        ({"gains": {"hx": 4}, "units": {"hx": "pT"}}, "hx", 0.25),
        ({"gains": {"ex": 10}, "units": {"ex": "mV"}, "dipoles": {"ex": 50}}, "ex", 2000),
    ],
)
def test_a_gain_and_a_unit_calibrate_counts(tmp_path, options, name, value):
    counts = 1000 + SECONDS
    assert "only whole numbers" in opened(tmp_path, name, counts, sample_rate=1).notes[0]
    recording = opened(tmp_path, name, counts, sample_rate=1, **options)
    assert first_value(recording, name) == pytest.approx(value) and not recording.notes


@pytest.mark.parametrize(
    ("content", "values"), [("hx,\n1.5,\n2.5,\n", [1.5, 2.5]), ("hx\nn/a\n2.5\n", [np.nan, 2.5])]
)
def test_one_channels_file_from_a_spreadsheet(tmp_path, content, values):
    (tmp_path / "site_hx.csv").write_text(content)
    (run,) = open_recording(tmp_path, InputOptions(sample_rate=1)).runs
    np.testing.assert_array_equal(files.physical(run.channels["hx"]).real, values)
