"""Just enough of the WebDriver protocol to click through a page in Chromium."""

import json
import os
import re
import shutil
import subprocess
from contextlib import closing, contextmanager
from http.client import HTTPConnection

import pytest

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1200,2200"
)


class Browser:
    def __init__(self, port):
        self.port, self.session = port, "/session"

    def call(self, path, body=None, verb="POST"):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as driver:
            driver.request(verb, self.session + path, json.dumps(body or {}))
            reply = driver.getresponse()
            value = json.load(reply)["value"]
        assert reply.status == 200, value
        return value

    def open(self, file):
        self.call("/url", {"url": file.as_uri()})

    def evaluate(self, expression):
        return self.call("/execute/sync", {"script": f"return {expression}", "args": []})

    def visible(self, selector):
        """The text of each matching element that is on display."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        shown = ".filter(e => !e.closest('.frame, .story, .lesson') || getComputedStyle("
        shown += "e.closest('.frame, .story, .lesson')).display !== 'none')"
        return self.evaluate(f"{found}{shown}.map(e => e.textContent)")

    def click(self, selector):
        (element,) = self.call("/element", {"using": "css selector", "value": selector}).values()
        self.call(f"/element/{element}/click")

    def act(self, kind, *actions):
        """Perform input actions of one kind, "pointer" or "wheel"."""
        self.call("/actions", {"actions": [{"type": kind, "id": kind, "actions": actions}]})

    def boxes(self, selector):
        """The left, top, right and bottom on the screen of each matching element on display."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        boxes = ".map(e => e.getBoundingClientRect()).filter(b => b.width || b.height)"
        return self.evaluate(f"{found}{boxes}.map(b => [b.left, b.top, b.right, b.bottom])")

    def complaints(self):
        """Script errors, and anything that the page's policy had to block."""
        return self.call("/se/log", {"type": "browser"})


@contextmanager
def chromium(downloads=None):
    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("chromium and chromedriver are not on PATH")
    flags = FLAGS.split() + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    preferences = {"download.default_directory": str(downloads)} if downloads else {}
    wanted = {
        "goog:chromeOptions": {"binary": binary, "args": flags, "prefs": preferences},
        "goog:loggingPrefs": {"browser": "WARNING"},
    }
    with subprocess.Popen([driver, "--port=0"], stdout=subprocess.PIPE, text=True) as process:
        try:
            ports = (re.search(r"successfully on port (\d+)", line) for line in process.stdout)
            browser = Browser(int(next(filter(None, ports))[1]))
            session = browser.call("", {"capabilities": {"alwaysMatch": wanted}})
            browser.session += f"/{session['sessionId']}"
            try:
                yield browser
            finally:
                browser.call("", verb="DELETE")
        finally:
            process.terminate()
