"""A real Chromium on a real server, driven as a person would."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlparse

from playwright.sync_api import sync_playwright

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
PATIENCE = int(
    os.environ.get("MTSIFT_PATIENCE", 120)
)  # seconds; the first start compiles the kernels
DIRECTION = "magnetic_bearing of time"  # the plot that most tests brush in
# Bokeh 3.9 logs this when a tab is closed while it is being written to. Nothing follows from it.
_CLOSED_TWICE = re.compile(
    r"Traceback.*\n(  .*\n)+? +assert self._session is not None\n( +\^+\n)?AssertionError\n"
)
_RUNNING = set()  # servers
_SOURCE = """name => Object.fromEntries(
  Object.entries(window.Bokeh?.documents[0]?.get_model_by_name(name)?.data ?? {})
    .map(([column, values]) => [column, Array.from(values)]))"""
# The page takes two clicks on one button within 0.3 s for a double-click, which acts once.
_NOTE_CLICKS = """addEventListener("click", (event) => {
  const button = event.composedPath().find((part) => part.matches?.("button"))
  if (button) button.clickedAt = performance.now()
}, true)"""
_NO_DOUBLE_CLICK = """(part) => new Promise((go) =>
  setTimeout(go, (part.closest("button")?.clickedAt ?? -1e3) + 350 - performance.now()))"""
# As on a distant server: each message waits, both ways, and their order is kept.
_DELAY = """{
  const send = WebSocket.prototype.send
  const {set} = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage")
  WebSocket.prototype.send = function (data) { setTimeout(() => send.call(this, data), DELAY) }
  Object.defineProperty(WebSocket.prototype, "onmessage", {set(hear) {
    window.isDelayed = true
    set.call(this, (event) => setTimeout(() => hear(event), DELAY))
  }})
}"""
PLOT = """name => {
  const model = window.Bokeh?.documents[0]?.get_model_by_name(name)
  const view = model && Bokeh.index.find_one(model)
  if (!view || (model.x_range.start == 1 && model.x_range.end == 10)) return null  // no data yet
  const canvas = view.canvas_view.el.getBoundingClientRect(), frame = view.frame.bbox
  return {left: canvas.left + frame.left, top: canvas.top + frame.top, width: frame.width,
          height: frame.height, x: [model.x_range.start, model.x_range.end],
          y: [model.y_range.start, model.y_range.end],
          tools: model.toolbar.tools.filter(tool => tool.active).map(tool => tool.type),
          log: [model.x_scale.type == "LogScale", model.y_scale.type == "LogScale"]}
}"""


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("MTSIFT_BROWSER") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        yield browser
        browser.close()


class Server:
    """`mtsift serve` with these arguments, or any other command that prints its address."""

    def __init__(self, *arguments, program=("-m", "mtsift.cli"), command=None, cwd=None, env=None):
        self._log = Path(tempfile.mkstemp(prefix="mtsift-server-")[1])
        command = command or [sys.executable, *program, "serve", "--port", "0", "--no-browser"]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, *map(str, arguments)], stdout=log, stderr=log, cwd=cwd, env=env
            )

    @property
    def log(self):
        return _CLOSED_TWICE.sub("", self._log.read_text())

    def __enter__(self):
        def address():
            assert self.process.poll() is None, self.log
            return re.search(r"http://localhost:\d+\S*", self.log)

        try:
            self.url = until(address)[0]
        except BaseException:
            self.__exit__()
            raise
        _RUNNING.add(self)
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        _RUNNING.discard(self)
        self._log.unlink()


def until(condition, pause=time.sleep):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        pause(0.03)
    return found


class Person:
    """One browser window. `faults` collects errors, and requests that leave this machine."""

    def __init__(self, browser, url, size=(1440, 900), wait=True, theme="light", delay=0):
        self.faults = []
        self.page = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, color_scheme=theme
        ).new_page()
        self.page.set_default_timeout(PATIENCE * 1000)
        self.page.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._check_request)
        self.page.add_init_script(_NOTE_CLICKS)
        if delay:
            self.page.add_init_script(_DELAY.replace("DELAY", str(1000 * delay)))
        self.page.goto(url)
        if delay:
            self.page.wait_for_function("window.isDelayed")
        if wait:
            self.settle()

    def _check_request(self, request):
        if urlparse(request.url).hostname not in (None, "localhost"):
            self.faults.append(f"asked for {request.url}")

    def until(self, condition):
        try:
            return until(condition, lambda seconds: self.page.wait_for_timeout(1000 * seconds))
        except AssertionError as error:
            said = {name: self.read(name) for name in ("status", "message", "verdict", "approval")}
            error.add_note(f"At {self.page.url} the page said {said}; its faults: {self.faults}")
            for server in _RUNNING:
                error.add_note(f"The log of {server.url} ends: {server.log[-2000:]}")
            raise

    def read(self, name):
        """The text of the part of the page with this name or CSS class."""
        if name == "status":  # of the open station
            return " ".join(map(self.read, ("progress", "standing", "about")))
        parts = self.page.locator(f"[data-part={name}], .{name} > div")
        return " ".join(parts.all_text_contents())

    def sees(self, name, text):
        try:
            self.until(lambda: text in self.read(name))
        except AssertionError as error:
            error.add_note(f"Its {name} had {self.read(name)!r}, and not {text!r}")
            raise

    def settle(self, text="events kept"):
        """Until the verdict has this text, and the whole curve is up to date."""
        self.until(lambda: text in (said := self.read("verdict")) and "being computed" not in said)

    def sign_in(self, name, password):
        self.page.get_by_label("Name").fill(name)
        self.page.get_by_label("Password").fill(password)
        self.press("Sign in")

    def press(self, label):
        self.click(self.page.get_by_role("button", name=label, exact=True).first)

    def click(self, part):
        part.evaluate(_NO_DOUBLE_CLICK)
        part.click()

    def key(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def choose(self, name, label):
        self.page.locator(f".{name} select").select_option(label=label)

    def dock(self, panel):
        """Open it, unless it is open."""
        button = self.page.locator(f".rail [data-value={panel.lower()}]")
        if button.get_attribute("aria-pressed") == "false":
            self.click(button)
        self.sees("dock-title", panel)

    def open_station(self, name):
        self.page.locator(f".station-list button[title^='{name}.']").click()
        self.page.get_by_role("heading", name=name, exact=True).wait_for()

    def slide(self, kind, value):
        """Move the mouse to where this criterion's slider has the value."""
        slider = self.page.locator(f".slider-{kind}")
        box, knob = slider.bounding_box(), 14
        low, high = (float(slider.get_attribute(end)) for end in ("min", "max"))
        x = box["x"] + knob / 2 + (value - low) / (high - low) * (box["width"] - knob)
        self.page.mouse.move(x, box["y"] + box["height"] / 2, steps=4)

    def threshold(self, kind):
        return float(self.page.locator(f".slider-{kind}").input_value())

    def enter(self, name, text):
        field = self.page.locator(f".{name} input")
        field.fill(text)
        field.press("Enter")

    def model(self, name, expression):
        """The value of a JavaScript expression in `model`, the Bokeh model of this name."""
        found = "Bokeh.documents[0].get_model_by_name(name)"
        return self.page.evaluate(f"name => (model => {expression})({found})", name)

    def source(self, name):
        return self.until(lambda: self.page.evaluate(_SOURCE, name))

    def plot(self, name):
        return self.until(lambda: self.shown_plot(name))

    def shown_plot(self, name):
        return (found := self.page.evaluate(PLOT, name)) and found["width"] and found

    def pixel(self, name, x, y):
        """Of a point in a plot's data coordinates."""
        import numpy as np

        plot, shares = self.plot(name), []
        for value, span, log in zip((x, y), (plot["x"], plot["y"]), plot["log"], strict=True):
            value, low, high = np.log([value, *span]) if log else (value, *span)
            shares.append(float((value - low) / (high - low)))
        return plot["left"] + shares[0] * plot["width"], plot["top"] + (1 - shares[1]) * plot[
            "height"
        ]

    def click_period(self, period):
        low, high = self.plot("resistivity")["y"]
        self.page.mouse.click(*self.pixel("resistivity", period, low * (high / low) ** 0.02))

    def drag(self, name, *corners):
        """Through these points in a plot's data coordinates."""
        first, *rest = (self.pixel(name, *corner) for corner in corners)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for pixel in rest:
            self.page.mouse.move(*pixel, steps=4)
        self.page.mouse.up()

    def download(self, label):
        with self.page.expect_download() as caught:
            self.click(self.page.get_by_text(label, exact=True))
        return Path(caught.value.path())
