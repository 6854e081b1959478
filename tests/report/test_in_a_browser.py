"""A reader explores the map and picks failures on it, in a real Chromium."""

import math
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from helpers import wait_for
from matplotlib.image import imsave
from outputs import BEND, PLACES, degrees, hamlet, hamlet_result

import gdsearch
from gdsearch.network.problem.shapes import Gap
from gdsearch.report import failure_picker

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
PALE, BLUE, RED = "#7fb2dc", "#2166ac", "#d7191c"
CTRL, ESCAPE = 2, "\ue00c"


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
    page.mouse("mouseWheel", cross, deltaX=0, deltaY=-120, modifiers=CTRL)
    wait_for(lambda: page.run("return window.rests") == 1, 20)
    after, cross = agree()
    page.run("map.options.inertia = false")
    page.mouse("mousePressed", cross, button="left", clickCount=1)
    page.mouse("mouseMoved", [cross[0] + 90, cross[1] + 40], button="left", buttons=1)
    page.mouse("mouseReleased", [cross[0] + 90, cross[1] + 40], button="left")
    wait_for(lambda: page.run("return window.rests") == 2, 20)
    assert after > 1.2 * before and agree()[1] == pytest.approx([cross[0] + 90, cross[1] + 40], abs=2)


@pytest.mark.parametrize(("stated", "shown", "factor"), [("m", "km", 1000), ("ft", "ft", 1), ("", "units", 1)])
def test_the_scale_bar_of_a_plan_has_the_unit_of_its_coordinates(opened, stated, shown, factor):
    network, places = hamlet(), 1000.0 * np.array(list(PLACES.values()))
    units = replace(network.units, coordinates=stated)
    page = opened(hamlet_result(replace(network, geographic=False, shapes=None, coordinates=places, units=units)))
    length, unit = page.text(".scale-bar").replace(",", "").split()
    bars = math.dist(page.on_node(0), page.on_node(1)) / page.all(".scale-bar")[0].size["width"]
    assert (bars * float(length) * factor, unit) == (pytest.approx(math.dist(*places[:2]), rel=0.02), shown)


def test_the_wheel_and_a_finger_scroll_the_page_over_the_map(opened):
    page = opened(hamlet_result(hamlet()), size=(800, 600))
    where = "return [map.getZoom(), map.getCenter().lat, map.getCenter().lng]"
    before, top = page.run(where), page.run("return scrollY")
    page.mouse("mouseWheel", (400, 300), deltaX=0, deltaY=50)
    wait_for(lambda: page.run("return scrollY") == top + 50, 20)
    for kind, heights in (("touchStart", [300]), ("touchMove", [260]), ("touchMove", [220]), ("touchEnd", [])):
        touches = [{"x": 400, "y": y} for y in heights]
        page.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
    wait_for(lambda: page.run("return scrollY") > top + 80, 20)
    assert page.run(where) == before


def test_a_search_and_the_tables_lead_to_the_map(opened):
    page = opened(hamlet_result(hamlet(scenarios=True, revenue=True)))
    assert page.search("cross-inn") == ["Cross-Inn (link)"] and page.links("pickedLines") == [1]
    assert "Load 7 kW Sized in summer" in page.text("#card") and "left out" in page.text("#legend")
    page.all("#unserved button")[0].click()
    assert page.text("#card").endswith("Demand farm Served no Revenue lost 8.00 kEUR")
    page.all("#sites button")[1].click()
    assert "Site weir Open no" in page.text("#card")


def test_the_base_map_is_off_at_first_and_then_has_a_credit_and_a_referer(opened, tmp_path):
    referers = []

    class Server(SimpleHTTPRequestHandler):
        def end_headers(self):
            self.send_header("Referrer-Policy", "no-referrer")  # As many an intranet does.
            super().end_headers()

        def log_request(self, *_):
            referers.extend([self.headers["Referer"]] * (".png" in self.path))

    def turn_on():
        page.run("byId('tiles').value = arguments[0]", site + "openstreetmap.png?{z}/{x}/{y}")
        page.all("#show-base")[0].click()
        assert page.all(".leaflet-control-attribution a")[0].get_attribute("href").endswith("map.org/copyright")

    page = opened(hamlet_result(hamlet()))
    imsave(tmp_path / "openstreetmap.png", np.zeros((2, 2)))
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Server, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        site = f"http://127.0.0.1:{server.server_port}/"
        turn_on()
        assert "opened as a file cannot" in page.text("#tile-trouble") and not page.all("img")
        page.browser.get(site + "report.html")
        assert not page.all("img") and page.run("return performance.getEntriesByType('resource')") == []
        turn_on()
        wait_for(lambda: len(page.all("img.leaflet-tile-loaded")) == len(page.all("img")) > 0, 20)
        page.all("#show-base")[0].click()
        server.shutdown()
    assert set(referers) == {site}


def test_a_building_that_cannot_be_reached_is_marked(opened):
    network = hamlet()
    gap = Gap("A gap of 2 m cuts off the school.", degrees([(5, 0.7), (5.1, 0.8)]), np.array([3]))
    network = replace(network, shapes=replace(network.shapes, gaps=(gap,)))
    page = opened(gdsearch.Result(network, "mip", "highs", proven_infeasible=True))
    assert page.colours(page.place(PLACES["School"])) == [RED] and "cannot be reached" in page.text("#legend")
    page.click(page.place((5, 0.7)))
    assert page.text("#card").endswith(gap.message)
    assert page.search("school")[1] == "school (demand)" and "Reached no" in page.text("#card")


def test_a_click_on_a_link_shows_what_moves_and_how_full_each_link_gets(opened):
    page = opened(protection="shared")
    assert page.text("#outcome").startswith("Nothing has failed") and page.colours(page.on_link(4)) == [PALE]
    page.click(page.on_link(0))
    outcome = page.text("#outcome")
    assert outcome.startswith("When link AB (A - B) fails, 1 demand moves a flow of 12 to other paths. All demand")
    assert page.links("down") == [0] and page.links("gains") == [1, 4]
    assert page.colours(*map(page.on_link, (1, 3, 4))) == [BLUE, PALE, BLUE]
    assert page.text("#moves") == "big: A to B Now 12 by A > C > B Normally 12 by A > B"
    assert page.table("loads")[:2] == [["AC", "0", "12", "14", "86%"], ["BC", "3", "15", "20", "75%"]]
    page.click(page.on_link(0, 0.6))
    assert page.links("down") == [] and page.colours(page.on_link(4)) == [PALE]
    page.choose("each link at its peak")
    assert page.colours(page.on_link(4)) == [BLUE]


def test_routes_are_those_of_the_failure_that_is_shown(opened, monkeypatch):
    page = opened(protection="shared")
    page.choose("the loss of link AB")
    page.click(page.on_node(1))
    assert page.links("traced") == [1, 4]
    page.all("#card button.link")[0].click()
    assert page.text("#card").endswith("Route 2 links, 4,224 km, in this failure") and page.links("traced") == [1, 4]
    page.choose("the loss of risk duct")
    assert page.links("traced") == [1, 2, 3]
    page.choose("the loss of link BC")
    assert page.links("traced") == [0]
    page.search("small")
    assert "it is lost in this failure" in page.text("#card") and page.links("traced") == []
    page.press(ESCAPE)
    assert not page.all("#card")[0].is_displayed() and page.links("down") == [1]
    page.press(ESCAPE)
    assert page.links("down") == []

    monkeypatch.setattr(failure_picker, "LISTED_DEMANDS", 0)
    monkeypatch.setattr(failure_picker, "FEWEST_LISTED", 0)
    page = opened(protection="shared")
    page.choose("the loss of link AB")
    page.search("big")
    assert "only in design_backups.csv" in page.text("#card") and page.links("traced") == []


def test_a_failure_fits_on_a_laptop_and_keeps_its_controls_in_full_screen(opened):
    page = opened(protection="shared", size=(1280, 800))
    page.choose("the loss of link AB")
    for part in ("#failure", "#map", "#outcome", "#moves", "#loads", "#legend"):
        assert -1 < page.box(part)["top"] < page.box(part)["bottom"] < 801
    page.all("#full-screen")[0].click()
    wait_for(
        lambda: page.run("return document.fullscreenElement?.querySelectorAll('#failure, #moves').length") == 2, 20
    )


def test_the_list_offers_risks_and_the_table_leads_to_the_failure_that_sizes_a_link(opened, nasty):
    page = opened(protection="reroute")
    page.choose("the loss of risk duct")
    assert page.links("down") == [0, 4] and f"Now 12 by A > {nasty} > C > B" in page.text("#moves")
    page.all("#moves button")[0].click()
    assert page.links("traced") == [1, 2, 3]
    page.choose("the loss of link BC")
    assert "nothing moves. 1 demand loses a flow of 3" in page.text("#outcome")
    assert "Now 3 lost" in page.text("#moves")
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
