"""A headless Chromium that keeps off the network, and a reader's ways with a report in it."""

import base64
import io
import os
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread
from outputs import degrees

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--disable-dev-shm-usage"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
IN_WINDOW = """
const corner = byId("map").getBoundingClientRect();
const { x, y } = map.latLngToContainerPoint(%s);
return [corner.left + x, corner.top + y];
"""


def start_chromium(profile):
    webdriver = pytest.importorskip("selenium.webdriver")
    program, driver = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    if not program or not driver:
        pytest.skip("chromium and chromedriver are not on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox does not start then.
    for flag in (*FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Page:
    """Places are pixels of the window."""

    def __init__(self, browser):
        self.browser, self.run = browser, browser.execute_script
        self.run("byId('map').scrollIntoView({block: 'center'})")

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def text(self, selector):
        return " ".join(self.all(selector)[0].text.split())

    def place(self, hamlet_place):
        longitude, latitude = degrees(hamlet_place)
        return self.run(IN_WINDOW % f"[{latitude}, {longitude}]")

    def on_link(self, link, share=0.3):
        return self.run(IN_WINDOW % f"toLatLng(...Object.values(onLine(lineOfLink.get({link}), {share})))")

    def on_node(self, node):
        return self.run(IN_WINDOW % f"toLatLng(nodes.x[{node}], nodes.y[{node}])")

    def mouse(self, kind, place, **more):
        self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": kind, "x": place[0], "y": place[1], **more})

    def click(self, place):
        self.mouse("mouseMoved", place)
        for kind in ("mousePressed", "mouseReleased"):
            self.mouse(kind, place, button="left", clickCount=1)

    def choose(self, words):
        next(option for option in self.all("option") if option.text.startswith(words)).click()

    def links(self, kind):
        return self.run(f"return [...shown.{kind}].map((line) => lines.number[line]).sort()")

    def colours(self, *places):
        """As they are on the screen."""
        shot = self.browser.execute_cdp_cmd("Page.captureScreenshot", {"optimizeForSpeed": True})
        screen = imread(io.BytesIO(base64.b64decode(shot["data"])))
        return ["#" + (screen[int(y), int(x), :3] * 255).round().astype(np.uint8).tobytes().hex() for x, y in places]

    def table(self, name):
        return [[cell.text for cell in row.find_elements("tag name", "td")] for row in self.all(f"#{name} tr")]

    def search(self, text):
        box = self.all("#find input")[0]
        box.clear()
        box.send_keys(text + "\n")
        return [match.text for match in self.all("#matches button")]

    def press(self, key):
        self.browser.switch_to.active_element.send_keys(key)

    def marked_nodes(self):
        return sorted(self.run("return shown.pickedNodes.map((node) => nodes.name[node])"))

    def box(self, selector):
        return self.run("return arguments[0].getBoundingClientRect().toJSON()", self.all(selector)[0])

    def printed(self, folder):
        """The text on A4, and the picture of the first page."""
        if not shutil.which("pdftoppm"):
            pytest.skip("Poppler's pdftoppm is not on the PATH")
        pdf = self.browser.execute_cdp_cmd("Page.printToPDF", {"paperWidth": 8.27, "paperHeight": 11.69})
        (path := folder / "report.pdf").write_bytes(base64.b64decode(pdf["data"]))
        text = subprocess.check_output(["pdftotext", "-layout", path, "-"], text=True)
        picture = subprocess.check_output(["pdftoppm", "-png", "-singlefile", "-r", "110", path])
        return " ".join(text.split()), (imread(io.BytesIO(picture))[..., :3] * 255).round()
