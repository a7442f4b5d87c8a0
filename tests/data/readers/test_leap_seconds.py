"""Each sample's value is its UTC second after 23:59:00, and -1 within the leap second."""

import struct

import numpy as np
import pytest
from mtsift.core.support.errors import InputError
from mtsift.data.readers import open_recording
from support.logger_files import patch, physical, write_ats_file

NOTE = "The leap second at the end of 2016-12-31 is left out."
LAST_MINUTE = 1_483_228_740


def seconds(leap, year=2016):
    """The date, hour, minute and second that a logger stamps, and the true second."""
    old, new = (f"{year}-12-31", 23, 59), (f"{year + 1}-01-01", 0, 0)
    inserted = (*new, 0) if leap == 0 else (*old, leap)
    return [
        *((*old, s, s) for s in range(60)),
        (*inserted, None),
        *((*new, s, 60 + s) for s in range(60)),
    ]


def write_table(path, rows, rate, digits=3):
    lines = ["time,hx,hy"]
    for day, hour, minute, second, true in rows:
        for part in np.arange(rate) / rate:
            value = -1 if true is None else true + part
            fraction = f"{part:.3f}"[1:] * bool(digits)
            lines.append(f"{day}T{hour:02}:{minute:02}:{second:02}{fraction},{value},0.5")
    path.write_text("\n".join(lines) + "\n")
    return path


def assert_on_utc(recording, rate):
    (run,) = recording.runs
    assert run.start_ns == LAST_MINUTE * 10**9 and run.sample_rate == rate
    np.testing.assert_allclose(
        physical(run.channels["hx"]), np.arange(120 * rate) / rate, atol=1e-3
    )
    assert any(note.endswith(NOTE) for note in recording.notes)


@pytest.mark.parametrize("leap", [60, 59, 0])
@pytest.mark.parametrize(("rate", "digits"), [(1, 0), (8, 3), (4, 0)])
def test_rows_of_a_leap_second_are_left_out(tmp_path, leap, rate, digits):
    assert_on_utc(
        open_recording(write_table(tmp_path / "a.csv", seconds(leap), rate, digits)), rate
    )


def test_another_new_year_has_none(tmp_path):
    with pytest.raises(InputError, match="repeats the time before it"):
        open_recording(write_table(tmp_path / "a.csv", seconds(60, 2018), 1))


def test_daily_tables(tmp_path):
    rows = seconds(60)
    write_table(tmp_path / "a.csv", rows[:61], 8)
    write_table(tmp_path / "b.csv", rows[61:], 8)
    assert_on_utc(open_recording(tmp_path), 8)


def test_lemi424(tmp_path):
    lines = (
        f"{day.replace('-', ' ')} {hour:02} {minute:02} {second:02} {-1 if true is None else true}"
        " 1 1 20 21 1 1 0 0 12.5 150.0 0030.00000 S 07015.00000 W 12 2 0\n"
        for day, hour, minute, second, true in seconds(60)
    )
    (tmp_path / "201612312359.TXT").write_text("".join(lines))
    assert_on_utc(open_recording(tmp_path), 1)


@pytest.mark.parametrize("second_file", [60, 90])
def test_a_file_that_counts_on_through_it(tmp_path, second_file):
    true = np.arange(120 * 8) / 8
    counted = np.insert(true[: second_file * 8], 480, [-1] * 8)
    for start, values in ((0, counted), (second_file, true[second_file * 8 :])):
        (folder := tmp_path / str(start)).mkdir()
        path = write_ats_file(folder, "ex", values * 0.08, rate=8)
        patch(path, struct.calcsize("<HhIf"), "<I", LAST_MINUTE + start)
    recording = open_recording(tmp_path)
    first, second = recording.runs  # each file has its own gain
    assert first.end_ns == second.start_ns == (LAST_MINUTE + second_file) * 10**9
    values = np.concatenate([physical(run.channels["ex"]) for run in recording.runs])
    np.testing.assert_allclose(abs(values), true, atol=1e-3)
    assert NOTE in recording.notes and not any("different" in note for note in recording.notes)
