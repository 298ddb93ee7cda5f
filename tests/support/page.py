"""The daemon's HTTP server, and its page in a browser."""

import http.client
import json
import os
import socket
import time

import pytest
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from support.live import free_port, wait_for
from support.programs import write_json

RING = {"name": "Ring", "speakers": [{"ring": {"center": [0, 0], "radius": 2, "count": 24}}]}
SOURCES = [{"id": 1, "name": "Voice", "position": [0, 3], "file": "builtin:drone"},
           {"id": 2, "name": "Bass", "position": [2.5, 1]},
           {"id": 3, "type": "plane", "direction": [1, 0]}]


class Site:
    """One wfsd with --web."""

    def __init__(self, live):
        self.live = live
        self.port = free_port(socket.SOCK_STREAM)
        self.url = f"http://127.0.0.1:{self.port}/"
        self.daemon = None

    def write(self, layout=RING, sources=SOURCES, **web):
        folder = self.live.folder
        (folder / "scenes").mkdir(exist_ok=True)
        write_json(folder / "layout.json", layout)
        write_json(folder / "scene.json", {"sources": sources})
        return write_json(folder / "config.json", {
            "layout": "layout.json", "scene": "scene.json", "scenes": "scenes", "sounds": "sounds",
            "sources": len(sources), "web": {"listen": f"127.0.0.1:{self.port}", **web}})

    def start(self, **files):
        self.live.jack(period=2048)
        self.daemon = self.live.daemon("--config", self.write(**files))
        return self.daemon

    def request(self, path, body=None, **headers):
        """Returns the status, the text and the headers. With a body it is a POST."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=20)
        try:
            connection.request("GET" if body is None else "POST", path, body, {
                "Content-Type": "application/json",
                **{name.replace("_", "-"): value for name, value in headers.items()}})
            response = connection.getresponse()
            return response.status, response.read().decode(), response.headers
        finally:
            connection.close()

    def get(self, path):
        status, text, _ = self.request(path)
        assert status == 200, text
        return json.loads(text)

    def command(self, address, *values, **headers):
        body = json.dumps({"address": address, "values": values})
        status, text, _ = self.request("/api/command", body, **headers)
        return status, json.loads(text)


def open_browser(profile):
    assert os.path.exists("/usr/bin/chromedriver"), "this needs the package chromium-driver"
    options = webdriver.ChromeOptions()
    for flag in ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                 "--disable-background-networking", "--disable-component-update", "--disable-sync",
                 f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)


def wait_value(daemon, address, values, tolerance=0.001):
    wait_for(lambda: daemon.ask(address) == pytest.approx(values, abs=tolerance),
             f"{address} to be {values}")


def retype(element, text):
    element.send_keys(Keys.CONTROL, "a")
    element.send_keys(text, Keys.ENTER)


class Page:
    def __init__(self, driver):
        self.driver = driver
        self.animate(False)

    def animate(self, wanted):
        """Without a graphics card, the moving wave takes much of a core."""
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [
            {"name": "prefers-reduced-motion", "value": "no-preference" if wanted else "reduce"}]})

    def open(self, url):
        self.driver.get(url)
        self.wait_online()

    def wait_online(self):
        wait_for(lambda: self.all(".marker[style]") and not self.all(".offline"), "the plan")

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def one(self, selector):
        return wait_for(lambda: self.all(selector), selector)[0]

    def wait_text(self, selector, text):
        script = "return document.querySelector(arguments[0])?.innerText ?? ''"
        wait_for(lambda: text in self.driver.execute_script(script, selector),
                 f"{text!r} in {selector}")

    def marker(self, source):
        return self.one(f'#plan .marker[data-source="{source}"]')

    def pixel(self, source):
        """The middle of a source's marker, as x + iy in the window."""
        return self.middle(f'#plan .marker[data-source="{source}"]')

    def middle(self, selector):
        """The middle of an element, as x + iy in the window."""
        return complex(*self.driver.execute_script("""
            arguments[0].scrollIntoView({ block: "nearest" });
            const { x, y, width, height } = arguments[0].getBoundingClientRect();
            return [x + width / 2, y + height / 2];""", self.one(selector)))

    def fingers(self, kind, *pixels):
        """One touch event: "touchStart", "touchMove" or "touchEnd"."""
        points = [{"id": i, "x": at.real, "y": at.imag} for i, at in enumerate(pixels)]
        self.driver.execute_cdp_cmd("Input.dispatchTouchEvent",
                                    {"type": kind, "touchPoints": points})

    def touch(self, *fingers, steps=2):
        """Each finger is a pair of pixels: where it lands and where it lifts."""
        self.fingers("touchStart", *[start for start, _ in fingers])
        for step in range(1, steps + 1):
            self.fingers("touchMove", *[start + step / steps * (end - start)
                                        for start, end in fingers])
        time.sleep(0.1)  # after a fling, the browser would take the next tap as only stopping it
        self.fingers("touchEnd")

    def tap(self, selector):
        wait_for(lambda: self.one(selector).is_displayed(), f"{selector} to show")
        self.fingers("touchStart", self.middle(selector))
        self.fingers("touchEnd")

    def become(self, width, height, pixel_ratio=1):
        """A touch screen of that size."""
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": pixel_ratio, "mobile": True})
        self.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def become_desktop(self):
        self.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        self.driver.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": False})
