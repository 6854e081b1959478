"""A reader explores the map and picks failures on it, in a real Chromium."""

import base64
import io
import math
from dataclasses import replace

import numpy as np
import pytest
from browser import start_chromium
from helpers import wait_for
from matplotlib.image import imread, imsave
from outputs import BEND, PLACES, degrees, hamlet, hamlet_result

import gdsearch
from gdsearch.network.problem.shapes import Gap

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
PALE, BLUE, RED = "#7fb2dc", "#2166ac", "#d7191c"
IN_WINDOW = """
const corner = byId("map").getBoundingClientRect();
const { x, y } = map.latLngToContainerPoint(%s);
return [corner.left + x, corner.top + y];
"""


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = start_chromium(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.quit()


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


@pytest.fixture
def opened(chromium, square, tmp_path):
    def opened(result=None, **rules):
        gdsearch.write(result, tmp_path) if result else square(**rules)
        chromium.get((tmp_path / "report.html").as_uri())
        return Page(chromium)

    yield opened
    assert chromium.get_log("browser") == [] and not chromium.find_elements("tag name", "img")


def test_a_click_shows_a_links_figures_or_a_buildings_route(opened):
    page = opened(hamlet_result(hamlet()))
    page.click(page.place(BEND))
    assert page.text("#card").endswith(
        "Link Cross-School Ends Cross - School Length 100 m Capacity unlimited Load 6 kW Cost to build 10 kEUR "
        "Site mill If it is lost 6 kW unserved"
    )
    page.click(page.place((6, 0)))  # Where the link would be if it were straight.
    assert not page.all("#card")[0].is_displayed()
    page.click(page.place(PLACES["School"]))
    assert "Flow 6 kW Way Mill to School Site mill Route 2 links, 200 m" in page.text("#card")
    assert page.links("traced") == [0, 2]
    page.click(page.place(PLACES["Mill"]))
    assert "Load 10 kW, 50% full Serves 2 demands" in page.text("#card") and page.links("traced") == [0, 1, 2]


def test_the_picture_and_the_scale_bar_follow_the_wheel_and_a_drag(opened):
    page = opened(hamlet_result(hamlet()))
    page.choose("site")
    assert page.text("#legend").startswith("mill weir")

    def agree():
        mill, cross = page.place(PLACES["Mill"]), page.place(PLACES["Cross"])
        length, unit = page.text(".scale-bar").split()
        metres = math.dist(mill, cross) / page.all(".scale-bar")[0].size["width"] * float(length)
        assert (metres, unit) == (pytest.approx(445, rel=0.02), "m")  # 0.008° of longitude at 60° north.
        assert page.colours(page.place((3.5, 0))) == [BLUE]
        return math.dist(mill, cross), cross

    before, cross = agree()
    page.run("map.on('moveend', () => { window.rests = (window.rests ?? 0) + 1; })")
    page.mouse("mouseWheel", cross, deltaX=0, deltaY=-120)
    wait_for(lambda: page.run("return window.rests") == 1, 20)
    after, cross = agree()
    page.run("map.options.inertia = false")
    page.mouse("mousePressed", cross, button="left", clickCount=1)
    page.mouse("mouseMoved", [cross[0] + 90, cross[1] + 40], button="left", buttons=1)
    page.mouse("mouseReleased", [cross[0] + 90, cross[1] + 40], button="left")
    wait_for(lambda: page.run("return window.rests") == 2, 20)
    assert after > 1.2 * before and agree()[1] == pytest.approx([cross[0] + 90, cross[1] + 40], abs=2)


def test_a_search_and_the_tables_lead_to_the_map(opened):
    page = opened(hamlet_result(hamlet(scenarios=True, revenue=True)))
    page.all("#find input")[0].send_keys("cross-inn\n")
    assert "Load 7 kW Sized in summer" in page.text("#card") and "left out" in page.text("#legend")
    page.all("#unserved button")[0].click()
    assert page.text("#card").endswith("Demand farm Served no Revenue lost 8 kEUR")
    page.all("#sites button")[1].click()
    assert "Site weir Open no" in page.text("#card")


def test_the_base_map_is_off_until_it_is_turned_on(opened, tmp_path):
    page = opened(hamlet_result(hamlet()))
    assert not page.all("img") and page.run("return performance.getEntriesByType('resource')") == []
    imsave(tmp_path / "tile.png", np.zeros((2, 2)))
    page.run("byId('tiles').value = 'tile.png?{z}/{x}/{y}'")
    page.all("#show-base")[0].click()
    assert wait_for(lambda: page.all("img.leaflet-tile-loaded"), 20)
    page.all("#show-base")[0].click()


def test_a_building_that_cannot_be_reached_is_marked(opened):
    network = hamlet()
    gap = Gap("A gap of 2 m cuts off the school.", degrees([(5, 0.7), (5.1, 0.8)]), np.array([3]))
    network = replace(network, shapes=replace(network.shapes, gaps=(gap,)))
    page = opened(gdsearch.Result(network, "mip", "highs", proven_infeasible=True))
    assert page.colours(page.place(PLACES["School"])) == [RED] and "cannot be reached" in page.text("#legend")
    page.click(page.place((5, 0.7)))
    assert page.text("#card").endswith(gap.message)


def test_a_click_on_a_link_shows_what_moves_and_how_full_each_link_gets(opened):
    page = opened(protection="shared")
    assert page.text("#outcome") == "" and page.colours(page.on_link(4)) == [BLUE]
    page.click(page.on_link(0))
    outcome = page.text("#outcome")
    assert outcome.startswith("When link AB (A - B) fails, 1 demand moves a flow of 12 to other paths. All demand")
    assert page.links("down") == [0] and page.links("gains") == [1, 4]
    assert page.colours(*map(page.on_link, (1, 3, 4))) == [BLUE, PALE, BLUE]
    assert page.table("moves") == [["big", "12: A > B", "12: A > C > B"]]
    assert page.table("loads")[:2] == [["AC (A - C)", "0", "12", "14", "86%"], ["BC (B - C)", "3", "15", "20", "75%"]]
    page.click(page.on_link(0, 0.6))
    assert page.text("#outcome") == "" and page.links("down") == [] and page.colours(page.on_link(4)) == [PALE]


def test_the_list_offers_risks_and_the_table_leads_to_the_failure_that_sizes_a_link(opened, nasty):
    page = opened(protection="reroute")
    page.choose("the loss of risk duct")
    assert page.links("down") == [0, 4] and page.table("moves")[0][2] == f"12: A > {nasty} > C > B"
    page.all("#moves tr")[0].click()
    assert page.links("traced") == [1, 2, 3]
    page.choose("the loss of link BC")
    assert "nothing moves. 1 demand loses a flow of 3" in page.text("#outcome")
    assert page.table("moves")[0][2] == "3 lost"
    next(button for button in page.all("#links button") if button.text == "risk duct").click()
    assert page.text("#outcome").startswith("When risk duct fails") and page.links("gains") == [1, 2, 3]


def test_a_node_fails_and_dedicated_backups_take_over(opened, nasty):
    page = opened(protection="dedicated", failures="nodes")
    page.click(page.on_node(1))
    assert "When node B fails, nothing moves. 2 demands lose a flow of 15" in page.text("#outcome")
    assert page.links("down") == [0, 1] and page.run("return shown.downNode") == 1
    page.click(page.on_link(0))
    assert page.links("gains") == [1, 2, 3] and page.run("return shown.downNode") == -1
    page.mouse("mouseMoved", page.on_node(3))
    assert wait_for(lambda: page.all(".leaflet-tooltip") and page.text(".leaflet-tooltip") == nasty, 20)
