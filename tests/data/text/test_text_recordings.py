import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mtsift.core.support.errors import InputError
from mtsift.data.readers import InputOptions, MissingOption, open_recording
from support.logger_files import START_SECOND, physical

CLEAN = "hx,ex\n1.5,-2.25\n3.5,4.75\n-5.5,6.25\n"


def opened(folder, content, **options):
    path = folder / "site.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return open_recording(path, InputOptions(**options))


def timed(stamps, name="time"):
    return f"{name},hx\n" + "".join(f"{stamp},{i}.5\n" for i, stamp in enumerate(stamps))


def test_any_way_of_saving_gives_the_same_numbers(tmp_path):
    number = st.floats(-900, 900).map(lambda value: round(value, 2))

    @settings(max_examples=150, derandomize=True, deadline=None, database=None)
    @given(
        st.lists(st.tuples(number, number), min_size=3, max_size=9),
        st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
        st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
        st.sampled_from([[], ["Messung Süd"], ["# site 12, run 3", ""]]),
        st.sampled_from([("hx", "ex"), ("Bx", "E1"), ("H1 (nT)", "Ex [mV/km]")]),
    )
    def check(rows, marks, encoding, line_end, titles, names):
        cells = [names, *([f"{v:.2f}".replace(".", marks[1]) for v in row] for row in rows)]
        text = line_end.join([*titles, *map(marks[0].join, cells), ""])
        (run,) = opened(tmp_path, text.encode(encoding), sample_rate=1).runs
        found = [physical(run.channels[name]) for name in ("hx", "ex")]
        np.testing.assert_array_equal(np.transpose(found), rows)

    check()


def test_units_in_the_header_are_converted(tmp_path):
    (run,) = opened(tmp_path, CLEAN.replace("hx,ex", "hx [pT],ex (mV/m)"), sample_rate=1).runs
    assert physical(run.channels["hx"])[0] == pytest.approx(1.5e-3)
    assert physical(run.channels["ex"])[0] == pytest.approx(-2250)


@pytest.mark.parametrize("missing", ["99999", "-9999", "NaN", "", "#N/A", "#DIV/0!", "1e32"])
def test_a_missing_value_keeps_its_place(tmp_path, missing):
    (run,) = opened(tmp_path, CLEAN.replace("3.5", missing), sample_rate=1).runs
    np.testing.assert_array_equal(physical(run.channels["hx"]).real, [1.5, np.nan, -5.5])


@pytest.mark.parametrize(
    "form",
    ["2024-03-15T12:00:0{}Z", "2024-03-15 14:00:0{}+02:00", "15.03.2024 12:00:0{}",
     "3/15/2024 12:00:0{} PM", "15-Mar-2024 12:00:0{}", "15 Mar 2024 12:00:0{}",
     "171050400{}"],
)  # fmt: skip
def test_a_time_column_gives_the_start_and_the_rate(tmp_path, form):
    (run,) = opened(tmp_path, timed(form.format(i) for i in range(0, 10, 2))).runs
    assert (run.start_ns, run.sample_rate) == (START_SECOND * 10**9, 0.5)


@pytest.mark.parametrize("rate", [0.1, 2.5, 10.00064, 128])
def test_odd_rates_are_exact(tmp_path, rate):
    assert opened(tmp_path, timed(f"{i / rate:.6f}" for i in range(3000))).sample_rates == (rate,)


def test_a_short_gap_is_nan_and_a_long_one_ends_the_run(tmp_path):
    first, second = opened(tmp_path, timed([*range(9), *range(11, 20), *range(900, 920)])).runs
    assert np.flatnonzero(np.isnan(physical(first.channels["hx"]))).tolist() == [9, 10]
    assert second.start_ns == 900 * 10**9


def test_a_single_column_loses_no_sample_silently(tmp_path):
    (run,) = opened(tmp_path, "#NUM!\n1.5\n#REF!\n2.5\n", sample_rate=1, channels=("hx",)).runs
    np.testing.assert_array_equal(physical(run.channels["hx"]).real, [np.nan, 1.5, np.nan, 2.5])
    assert "skipped" in opened(tmp_path, "hx\n1.5\n\n2.5\n3.5\n", sample_rate=1).notes[0]


def test_a_folder_may_hold_a_file_for_each_channel(tmp_path):
    (tmp_path / "site_Hx.txt").write_text("1,5\n2,5\n3,5\n")
    (tmp_path / "site.ey").write_text("4\n5\n6\n")
    (run,) = open_recording(tmp_path, InputOptions(sample_rate=1)).runs
    assert {n: physical(c).tolist() for n, c in run.channels.items()} == {
        "hx": [1.5, 2.5, 3.5],
        "ey": [4, 5, 6],
    }


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (CLEAN, "sample_rate"),
        (CLEAN.removeprefix("hx,ex\n"), "channels"),
        ("time,hx,bx\n0,1,2\n1,3,4\n", "channels"),
        ("time,hx [counts]\n0,1\n1,3\n", "responses"),
        (timed(f"01/02/2024 12:00:0{i}" for i in range(4)), "date_order"),
    ],
)
def test_what_the_file_does_not_say_is_asked_for(tmp_path, content, option):
    with pytest.raises(MissingOption) as caught:
        opened(tmp_path, content)
    assert caught.value.settings[0].name == option


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN + "7.5,oops\n1.5,2.5\n", "line 5, column 2: 'oops'"),
        (CLEAN + "7.5\n1.5,2.5\n", "line 5 has 1 cells"),
        ("hx;ex\n1,234;2,345\n3,456;4,567\n", "decimal comma or a thousands mark"),
        ("hx,hy,ex\nabout 1,2,3\n4,5,6\n7,8,9\n", "line 2: 'about 1'"),
        ("hx,hy,ex\n1-,2,3\n1-,2-,3\n4,5,6\n7,8,9\n", "line 2: '1-'"),
        (timed([0, 1, 2, 1, 4]), "line 5: time goes backwards"),
        (timed([0, 2, 4, 6]), "times say 0.5 Hz"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        opened(tmp_path, content, sample_rate=1)
