"""Field sheets with a crew's own headings and cells, as text and as workbooks."""

import csv
import io
from datetime import datetime, time, timedelta
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from mtsift import MtsiftError
from mtsift.data.project.companion_files import field_sheets
from mtsift.data.readers import InputOptions
from mtsift.data.readers.site_files import SiteFiles
from mtsift.data.sheet.reading import Sheet
from mtsift.data.sheet.table import MOST_BYTES, MOST_ROWS
from mtsift.data.sheet.writing import render_sheet
from openpyxl import Workbook, load_workbook
from openpyxl.styles import Font

PLACE = {"station": "A", "latitude": -30.25, "longitude": -70.5}
LAYOUT = {"station": "A", "dipoles": {"ex": 50, "ey": 48}, "azimuths": {"ex": 345, "ey": 75}}


def workbook(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


def read(folder, content):
    if isinstance(content, Workbook):
        content.save(path := folder / "sheet.xlsx")
    else:
        (path := folder / "sheet.csv").write_text(content, encoding="utf-8")
    return Sheet.read(path)


@pytest.fixture(params=["csv", "xlsx"])
def sheet_of(request, tmp_path):
    def of(text):
        rows = csv.reader(io.StringIO(text))
        return read(tmp_path, text if request.param == "csv" else workbook(*rows))

    return of


@pytest.mark.parametrize(
    ("text", "setup"),
    [
        ("SiteName,Latitude,Longitude\nA,-30.25,-70.5", PLACE),
        ("Site name,Lat. (WGS84),Long [decimal degrees]\nA,30 15 S,W70.5", PLACE),
        ("STATION_ID,lat_dd,LON_DEG\nA,-30.25,-70.5", PLACE),
        ("Estación,Latitud (°S),Longitud (°W)\nA,30.25,70.5", PLACE),
        ("Site,Lat,N/S,Lon,\nA,30.25,S,70.5,W", PLACE),
        ("Site,North ridge\nCrew,2\n\nSite,Lat,Lon\nA,-30.25,-70.5", PLACE),
        ("site,lat,lon,Latitude (DMS),lon\nA,-30.25,,30°15' S,-70.5", PLACE),
        ("Site,Lat,Lon,elevation\nA,-30.25,-70.5,NaN", PLACE),
        ("SiteName,ExDipole,ExAzimuth,EyDipole,EyAzimuth\nA,50,N15W,48,N75E", LAYOUT),
        ("SITENAME,EXDIPOLE,EXAZIMUTH,lengthey,AZEY (deg)\nA,50,N15W,48,N75E", LAYOUT),
        ("site,dipole_length_ex,azimuth_ex,ey_len_m,ey_az_deg\nA,50 m,345°,48m,75", LAYOUT),
        ("name,e_xaxis_length,E_Xaxis_azimuth,E-y length,Ey bearing\nA,50,345,48,75", LAYOUT),
        ("Site,Ex,,Ey,\n,Length (m),Azimuth,Length (m),Azimuth\nA,50,345,48,75", LAYOUT),
        ("Site,Bx azimuth\nA,S30W", {"station": "A", "azimuths": {"hx": 210}}),
        ("Site,Elevation (ft)\nA,1000", {"station": "A", "elevation": 304.8}),
        ("Site,Elev\n,ft\nA,1000", {"station": "A", "elevation": 304.8}),
        ("Site,Altitude (m a.s.l.)\nA,120", {"station": "A", "elevation": 120}),
        ("Site,SampleRate [kHz]\nA,2.4", {"station": "A", "sample_rate": 2400}),
        ("Site,sample_rate_hz\nA,10", {"station": "A", "sample_rate": 10}),
        ("Site,Magnetic declination\nA,9°30' W", {"station": "A", "declination": -9.5}),
    ],
)
def test_headings_and_cells(sheet_of, text, setup):
    sheet = sheet_of(text)
    assert [row.setup for row in sheet.rows] == [setup] and not sheet.notes


def test_spare_columns_are_named(sheet_of):
    spare = "No.,site_name,declination_model,inclination,hz_azimuth,ex_n_m,BxCoil,lat_error,Height"
    sheet = sheet_of(f"{spare},site,elevation,\n1,The mill,IGRF,60,0,25,119,3,1.5,A,80,wet")
    assert sheet.rows[0].setup == {"station": "A", "elevation": 80}
    assert sheet.notes[0].endswith(f"not used: {spare.replace(',', ', ')}, column 12.")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("site,latitude\nA,30.5E", "line 2, latitude '30.5E': its letter must be N or S"),
        ("site,longitude\nA,-70.5 E", "its sign and its letter disagree"),
        ("site,ex_azimuth\nA,S15", "it is no direction"),
        ("site,ex_length\nA,50 50", "it is not a number"),
        ("site,ex_length\nA,48+2", "it is not a number"),
        ("site,ex_length\nA,150'", "it is not a number"),
        ("site,ex_length\nA,150 yd", "it is not a number of m"),
        ("site,hx_gain\nA,1_000", "it is not a number"),
        ("site,hx_gain\nA,inf", "it is not a number"),
        ("site,elevation (m)\nA,300 ft", "its heading names another unit"),
        ("site,hx_gain (dB)\nA,20", "must be a plain factor"),
        ("site,Lat deg,Lat min\nA,30,15", "'Lat min' must be in deg"),
        ("site,Lat (NAD27)\nA,30", "must be in deg"),
        ("site,Lattitude (deg)\nA,30", "Did you mean 'latitude'"),
        ("site,lat\n#REF!,30", "its formula has failed"),
        ("site,lat,lon\nA,x,y\nB,z,1", "line 3, latitude 'z'"),
    ],
)
def test_what_is_not_understood_whole_is_refused(sheet_of, text, cause):
    with pytest.raises(MtsiftError, match=r"sheet\.") as caught:
        sheet_of(text)
    assert cause in str(caught.value)


def test_a_station_finds_its_file_however_the_accents_are_stored(tmp_path):
    (file := tmp_path / "Pen\u0303a.txt").touch()
    sheet = read(tmp_path, "site,lat\nPe\u00f1a,30")
    (station,) = sheet.stations(SiteFiles(Path(), InputOptions()), [file])
    assert (station.path, station.options.latitude) == (file, 30)


def test_a_list_that_is_lined_up_with_blanks(tmp_path):
    assert read(tmp_path, "# site   lat    lon\n A   -30.25  -70.5\n").rows[0].setup == PLACE
    with pytest.raises(MtsiftError, match="line 2 does not have one cell for each heading"):
        read(tmp_path, "site lat lon elev\nA      -70.5 80")


def test_an_open_quotation_mark_does_not_swallow_stations(tmp_path):
    with pytest.raises(MtsiftError, match="quotation mark after line 1 is left open"):
        read(tmp_path, 'site,notes\nA,"wet\nB,dry\n')


def test_a_workbooks_cells_mean_what_they_show(tmp_path):
    book = workbook(
        ["Field sheet 2024"],
        ["Site", "Lat", "Lon", "Ex length", "Declination", "Ey reversed", "Start"],
        [7, timedelta(hours=30, minutes=15), 70.5, 1.125, -9.5, True, datetime(2024, 3, 1)],
        [8.0, -1, -2, "50,5"],
    )
    cells = book.active
    cells["A3"].number_format, cells["C3"].number_format = "000", '0.00" W"'
    cells.merge_cells("A1:G1")
    cells.merge_cells("E3:E4")
    cells["A1048576"].number_format = "0.0"  # formatted, and empty
    book.create_sheet("Notes", 0).append(["Name"])
    sheet = read(tmp_path, book)
    assert [row.setup for row in sheet.rows] == [
        {"station": "007", "latitude": 30.25, "longitude": -70.5, "dipoles": {"ex": 1.125},
         "declination": -9.5, "flip": ["ey"]},
        {"station": "8", "latitude": -1, "longitude": -2, "dipoles": {"ex": 50.5},
         "declination": -9.5},
    ]  # fmt: skip
    assert sheet.notes == ["sheet.xlsx: the worksheet Notes is not read."]


DEGREES = timedelta(hours=30, minutes=15, seconds=18)  # 30.255


def formatted(folder, column, value, form):
    book = workbook([column, "path"], [value, "a.txt"])
    book.active["A2"].number_format = form
    return read(folder, book).rows[0].setup.get(column)


@pytest.mark.parametrize(
    ("column", "value", "form", "meant"),
    [
        ("latitude", DEGREES, '[h]\\°mm\\\'ss\\"" S"', -30.255),
        ("latitude", DEGREES, '"S "[hh]:mm', -30.255),
        ("latitude", DEGREES, "[h]:mm:ss.00", 30.255),
        ("latitude", time(0, 30, 15, 300_000), "mm:ss.0", 30.255),
        ("latitude", time(9, 0, 36), "h:mm:ss", 9.01),
        ("latitude", 301518, "00°00\\'00\\\"\\S", -30.255),
        ("latitude", -3015.3, '00"° "00.0\\\'', -30.255),
        ("latitude", -30.255, '0.0" N";0.0" S"', -30.255),
        ("latitude", -30.255, '[<0]0.0" S";0.0" N"', -30.255),
        ("latitude", 30.255, '[<0]0.0" S";0.0" N"', 30.255),
        ("latitude", -30.255, "0.00_);[Red]\\-0.00", -30.255),
        ("latitude", "30 15 18", '@" S"', -30.255),
        ("elevation", 1200, 'General" ft"', 365.76),
        ("elevation", 1200, "#,##0\\ [$ft-409]", 365.76),
        ("elevation", -1200, '_-* #,##0.00_-;\\-* #,##0.00_-;_-* "-"??_-;_-@_-', -1200),
        ("elevation", 0, '0;-0;"-"', None),
        ("elevation", 1200, "0.00E+00", 1200),
        ("elevation", 12.5, "# ?/?", 12.5),
        ("elevation", 0.5, "#.00", 0.5),
        ("elevation", 1200, "@", 1200),
        ("sample_rate", 2400, '0.0," kHz"', 2400),
        ("station", 7, '"MT"000', "MT007"),
        ("station", 1203, '\\L00\\-00"a"', "L12-03a"),
        ("station", 1.1, "0.00", "1.10"),
        ("station", "7b", '"MT"@', "MT7b"),
    ],
)
def test_a_number_format_is_part_of_the_meaning(tmp_path, column, value, form, meant):
    assert formatted(tmp_path, column, value, form) == pytest.approx(meant)


@pytest.mark.parametrize(
    ("column", "value", "form", "cause"),
    [
        ("latitude", -30.255, "0.0;[Red]0.0", "hides part of its value"),
        ("latitude", 30.255, ";;;", "hides part of its value"),
        ("latitude", time(1, 30, 15), "mm:ss", "hides part of its value"),
        ("latitude", 30.1518, "00.00\\'00", "hides part of its value"),
        ("latitude", 30.255 / 24, "h:mm:ss", "held as a date"),
        ("latitude", time(21, 30), "h:mm AM/PM", "held as a date"),
        ("elevation", 0.5, "0%", "'50%': it is not a number"),
        ("elevation", 12, '0" fathoms"', "it is not a number of m"),
        ("station", datetime(2024, 3, 1), "mmm-yy", "held as a date"),
    ],
)
def test_a_format_that_misleads_is_refused(tmp_path, column, value, form, cause):
    with pytest.raises(MtsiftError, match=f"line 2, {column} .*{cause}"):
        formatted(tmp_path, column, value, form)


def test_what_is_hidden_or_struck_through_is_named(tmp_path):
    book = workbook(["Site", "Lat"], ["A", 1], ["B", 2], ["C", 3], ["D", 4])
    cells = book.active
    cells.row_dimensions[3].hidden = cells.column_dimensions["B"].hidden = True
    cells["A5"].font = Font(strike=True)
    book.create_sheet("Old").append(["Site", "Lat", "Lon"])
    book["Old"].sheet_state = "hidden"
    sheet = read(tmp_path, book)
    assert [row.setup["latitude"] for row in sheet.rows] == [1, 2, 3, 4]
    assert [note.split(".")[1] for note in sheet.notes] == [
        "xlsx: the worksheet Old is not read",
        "xlsx: line 3: hidden, but read",
        "xlsx: line 5: struck through, but read",
        "xlsx: hidden, but read: Lat",
    ]


@pytest.mark.parametrize(
    ("text", "names", "said"),
    [
        ("site,lat\n#1,1\n#2,2\n# moved to the ridge\n#3 was never laid", ["#1", "#2"], ""),
        ("No,site\n#1,A\n#2,B", ["A", "B"], "not used: No"),
        ("site,lat\nA,1\n#B,2\n# 3,3", ["A"], "lines 3, 4: left out, as a comment"),
        ("site,lat\nA,80\nB,80\nTotal,160", ["A", "B"], "line 4: left out, as a total"),
        ("site,lat\nA,1\nAverage:,1\nSummit,2", ["A", "Summit"], "line 3: left out, as a total"),
        ("notes,site,lat\n,A,1\nSum,,1", ["A"], "line 3: left out, as a total"),
        ("site,path\nTotal,t.txt", ["Total"], ""),
        ("site,notes\nA,\n,flooded", ["A"], "line 3: left out, for lack of a station"),
        ("site,lat\nA,1\nChecked on Monday", ["A", "Checked on Monday"], "line 3: read as a"),
        ("site,lat\nA,1\nsite,lat,lon\nB,1,2", ["B"], "lines 1 to 2: left out"),
    ],
)
def test_no_row_is_dropped_or_added_in_silence(sheet_of, text, names, said):
    sheet = sheet_of(text)
    assert [row.name for row in sheet.rows] == names
    assert len(sheet.notes) == bool(said) and said in "".join(sheet.notes)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_written_sheet_keeps_stations_that_look_like_comments_or_totals(tmp_path, suffix):
    names = ["#1", "#A", "# the old mill", "Total"]
    stations = [
        SiteFiles(tmp_path / f"{i}.txt", InputOptions(station=n)) for i, n in enumerate(names)
    ]
    (path := tmp_path / f"sheet{suffix}").write_bytes(render_sheet(stations, tmp_path, suffix))
    sheet = Sheet.read(path)
    assert [row.name for row in sheet.rows] == names and not sheet.notes


def repacked(book, path, old, new):
    book.save(source := io.BytesIO())
    with ZipFile(source) as parts, ZipFile(path, "w", ZIP_DEFLATED) as packed:
        for name in parts.namelist():
            packed.writestr(name, parts.read(name).replace(old, new))
    return path


def test_a_formula_gives_its_stored_value_or_is_refused(tmp_path):
    book = workbook(["Site", "Ex length"], ["A", "=48+2"])
    with pytest.raises(MtsiftError, match=r"line 2, ex_length.* a formula with no value"):
        read(tmp_path, book)
    calculated = repacked(book, tmp_path / "a.xlsx", b"</f>", b"</f><v>50</v>")
    assert Sheet.read(calculated).rows[0].setup["dipoles"] == {"ex": 50}


def test_a_date_is_no_length(tmp_path):
    with pytest.raises(MtsiftError, match="line 2, ex_length '2024-05-12"):
        read(tmp_path, workbook(["Site", "Ex length"], ["A", datetime(2024, 5, 12)]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls"), (b"PK\x03\x04" + bytes(60), "not a sound")],
    ids=["old", "damaged"],
)
def test_other_workbooks_are_said_to_be_that(tmp_path, content, cause):
    (tmp_path / "sheet.xlsx").write_bytes(content)
    with pytest.raises(MtsiftError, match=cause):
        Sheet.read(tmp_path / "sheet.xlsx")


def test_what_lies_beyond_the_limits_is_refused(tmp_path):
    for text, cause in (
        ("site\n" + "A\n" * 2_000_000, "too many rows"),
        ("site\n" + "".join(f"{n}\n" for n in range(MOST_ROWS + 1)), "too many rows"),
        ("site,lat\n" + "A," * 600, "too many columns"),
        ("site\n" + " " * MOST_BYTES, "it has 16 MiB"),
    ):
        with pytest.raises(MtsiftError, match=f"{cause}. A field sheet may have 10,000 rows"):
            read(tmp_path, text)
    book, end = workbook(["Site"], ["A"]), b"</sheetData>"
    for new, cause in (
        (b" " * MOST_BYTES + end, "unpacks to 16 MiB"),
        (b'<row r="999999999"><c r="A999999999"/></row>' + end, "too many rows"),
        (end + b'<mergeCells><mergeCell ref="A2:XFD1048576"/></mergeCells>', "too many cells"),
    ):
        with pytest.raises(MtsiftError, match=cause):
            Sheet.read(repacked(book, tmp_path / "a.xlsx", end, new))


def test_the_limit_is_on_what_is_unpacked_whatever_its_name(tmp_path):
    workbook(["Site"], ["A"]).save(source := io.BytesIO())

    def sheet_with(padding):
        with ZipFile(source) as parts, ZipFile(tmp_path / "a.xlsx", "w", ZIP_DEFLATED) as packed:
            for name in parts.namelist():
                content = parts.read(name).replace(b"sheet1.xml", b"sheet1.png")
                content = content.replace(b"</sheetData>", padding + b"</sheetData>")
                packed.writestr(name.replace("sheet1.xml", "sheet1.png"), content)
            packed.writestr("xl/media/photograph.heic", bytes(MOST_BYTES))
        return Sheet.read(tmp_path / "a.xlsx")

    assert sheet_with(b"").rows[0].name == "A"
    with pytest.raises(MtsiftError, match="unpacks to 16 MiB"):
        sheet_with(b" " * MOST_BYTES)


def test_a_written_workbook_is_read_back_found_and_holds_no_formula(tmp_path):
    options = InputOptions(station="=S1", sample_rate=1.125, latitude=-30.125, flip=("ex", "ey"))
    path = tmp_path / "crew.xlsx"
    path.write_bytes(render_sheet([SiteFiles(tmp_path / "s.txt", options)], tmp_path, ".xlsx"))
    (back,) = Sheet.read(path).stations(SiteFiles(Path(), InputOptions()), [])
    assert (back.path, back.options) == (tmp_path / "s.txt", options)
    assert load_workbook(path).active["A2"].data_type == "s"
    workbook(["Receipts"], [12]).save(tmp_path / "costs.xlsx")
    assert field_sheets(tmp_path) == [path]


def test_a_workbook_that_was_written_without_openpyxl(tmp_path):
    """The least that ECMA-376 asks for, with a number format that carries the hemisphere."""
    base = "http://schemas.openxmlformats.org"
    main, related = f'xmlns="{base}/spreadsheetml/2006/main"', f"{base}/officeDocument/2006"
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml"
    heads = "".join(f'<c t="inlineStr"><is><t>{t}</t></is></c>' for t in ("site", "lat", "lon"))
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{base}/package/2006/content-types">'
        f'<Override PartName="/xl/workbook.xml" ContentType="{kind}.sheet.main+xml"/></Types>',
        "xl/workbook.xml": f'<workbook {main} xmlns:r="{related}/relationships"><sheets>'
        '<sheet name="A" sheetId="1" r:id="r1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{base}/package/2006/relationships">'
        f'<Relationship Id="r1" Type="{related}/relationships/worksheet" Target="a.xml"/>'
        "</Relationships>",
        "xl/styles.xml": f'<styleSheet {main}><numFmts><numFmt numFmtId="164" '
        'formatCode="0.00&quot; S&quot;"/></numFmts><fonts><font/></fonts>'
        '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>',
        "xl/a.xml": f'<worksheet {main}><sheetData><row r="1">{heads}</row><row r="2">'
        '<c t="inlineStr"><is><t>A</t></is></c><c s="1"><v>30.25</v></c><c><v>-70.5</v></c>'
        "</row></sheetData></worksheet>",
    }
    with ZipFile(tmp_path / "a.xlsx", "w") as packed:
        for name, text in parts.items():
            packed.writestr(name, text)
    assert [row.setup for row in Sheet.read(tmp_path / "a.xlsx").rows] == [PLACE]
