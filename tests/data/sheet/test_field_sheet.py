"""A field sheet as people and spreadsheets save it."""

from pathlib import Path

import pytest
from mtsift import MtsiftError
from mtsift.data.readers import InputOptions
from mtsift.data.readers.site_files import SiteFiles
from mtsift.data.sheet.reading import Sheet
from mtsift.data.sheet.writing import render_sheet

USUAL = SiteFiles(Path(), InputOptions(sample_rate=4, dipoles={"ey": 80}))
TABLE = [
    [
        "Site",
        "File",
        "Lat",
        "Longitude [deg]",
        "Ex dipole (m)",
        "Hx gain",
        "Ey reversed",
        "Remote",
        "Weather",
    ],
    ["007", "raw\\a.txt", "-30.125", "1.365E+02", "50.5", "400000", "yes", "Süd\xa02", "wet"],
    ["Süd 2", "b.txt", "30°07'30\" S", "136 30 E", "1200", "2.5e-3", "no", "", ""],
]


def stations(folder, text, encoding="utf-8"):
    (folder / "sheet.csv").write_bytes(text.encode(encoding))
    sheet = Sheet.read(folder / "sheet.csv")
    return sheet.stations(USUAL, []), sheet.notes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    ("delimiter", "mark"), [(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ",")]
)
def test_it_may_come_in_any_ordinary_form(tmp_path, encoding, delimiter, mark):
    def cell(column, text):
        text = text.replace(".", mark) if column > 1 else text
        return '"' + text.replace('"', '""') + '"' if delimiter in text or '"' in text else text

    rows = [delimiter.join(cell(*pair) for pair in enumerate(row)) for row in TABLE]
    text = "\r\n".join([f"Field sheet 2024{delimiter * 8}", "", *rows, delimiter * 8, "# checked"])
    (first, second), notes = stations(tmp_path, text, encoding)
    assert first.path == tmp_path / "raw" / "a.txt" and notes[0] == "sheet.csv: not used: Weather."
    assert len(notes) == 1 + (encoding == "cp1252")
    assert first.options == InputOptions(
        station="007", latitude=-30.125, longitude=136.5, dipoles={"ex": 50.5, "ey": 80},
        gains={"hx": 4e5}, flip=("ey",), sample_rate=4,
    )  # fmt: skip
    assert (second.options.latitude, second.options.longitude) == (-30.125, 136.5)
    assert (second.options.gains, second.options.flip) == ({"hx": 0.0025}, ())
    assert [(r.path, r.options) for r in first.remotes] == [(second.path, second.options)]


@pytest.mark.parametrize(
    ("text", "gain"),
    [
        ('station,hx_gain\nA,"400,000"', 4e5),
        ("station;hx_gain\nA;400.000", 4e5),
        ("station;hx_gain;elevation\nA;400.000;12.5", 400),
        ("station;hx_gain\nA;1.234,5", 1234.5),
        ("station\thx_gain\nA\t1\xa0234,5", 1234.5),
        ('station,hx_gain\nA,"1,234,567"', 1234567),
    ],
)
def test_thousands_are_not_taken_for_decimals(tmp_path, text, gain):
    assert stations(tmp_path, text)[0][0].options.gains == {"hx": gain}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("station\thx_gain\nA\t1,200", "line 2, hx_gain '1,200': its mark may be"),
        ("station,declinaton\nA,5", "Did you mean 'declination'"),
        ("station,ex_length [ft]\nA,5", "must be in m"),
        ("station,ex_length_ft\nA,5", "Did you mean 'ex_length'"),
        ("station,latitude\nA,95", "line 2: latitude"),
        ("station,latitude\nA,47,5", "line 2 has more cells"),
        ("station,ex_length\nA,fifty", "line 2, ex_length 'fifty'"),
        ("station,remotes\nA,\nB,C", "line 3: Unknown station 'C'"),
        ("station,lat\nA,1\na,2", "lines 2 and 3"),
        ("station,lat,latitude\nA,1,2", "twice"),
        ("station,lat\n", "no stations"),
        ("1,2\n3,4", "no line names the columns"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, text, cause):
    with pytest.raises(MtsiftError, match=r"sheet\.csv") as caught:
        stations(tmp_path, text)
    assert cause in str(caught.value)


def test_what_is_written_is_read_back_and_stays_text(tmp_path):
    options = InputOptions(
        station="=S1", sample_rate=1.125, channels=("-", "hx", "hy", "ex"), gains={"ex": -2.5},
        responses={"hx": tmp_path / "c" / "x.csv"}, swap=(("hx", "hy"),), flip=("ex",),
        clock_offset=-18, header={"operator": "@crew, 2"},
    )  # fmt: skip
    written = render_sheet([SiteFiles(tmp_path / "s.txt", options)], tmp_path)
    (tmp_path / "sheet.csv").write_bytes(written)
    (back,) = Sheet.read(tmp_path / "sheet.csv").stations(SiteFiles(Path(), InputOptions()), [])
    assert back.options == options and b"'=S1" in written and b"'@crew" in written
