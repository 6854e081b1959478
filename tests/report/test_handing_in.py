"""A planner orders from the report of a heat network, searches it, reads it on a phone and prints it."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from outputs import hamlet, hamlet_result, rows, text_of
from towns import layer, read

import gdsearch
from gdsearch.formats.stored.solution import solution_from
from gdsearch.methods.result import Point, Result
from gdsearch.report import page_tables
from gdsearch.report.colourings import by_size
from gdsearch.report.summary import summary
from gdsearch.report.words import Even

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
TAB, ENTER, ESCAPE, DOWN = "\ue004", "\ue007", "\ue00c", "\ue015"
HOUSES = ["2", "12", *(f"{number} High St" for number in range(1, 39))]


@pytest.fixture(scope="module")
def street():
    """40 houses of 10 kW, 10 m apart and 5 m from High St. Its last 60 m carry 60 kW at most, and take DN25."""
    pipes = {"name": ["DN25", "DN65"], "capacity (kW)": [60, 700], "cost_per_length (EUR/m)": [110.5, 220]}
    streets = [[(0, 0), (400, 0)], [(0, 0), (0, 80)]]
    layers = {
        "streets": layer(streets, id=["High St", "Åsgatan"], cost_per_length=100, max_modules=1),
        "buildings": layer([(10 * at + 10, 5) for at in range(40)], id=HOUSES, **{"amount (kW)": 10}),
        "sources": layer([(0, 0)], id=["Mill"], fixed_cost=9000, unit_cost=2),
    }
    network, _ = read(layers | {"modules": pd.DataFrame(pipes)}, topology="radial")
    pieces = [f"High St#{at + 1}" for at in range(40)]
    routes = [
        {"demand": house, "site": "Mill", "flow": 10, "links": [*pieces[: at + 1], f"to building {house}"]}
        for at, house in enumerate(HOUSES)
    ]
    built = sorted({link for route in routes for link in route["links"]})
    design = solution_from(network, {"open_links": built, "routes": routes}, "")
    return Result(network, "given", "none", design, (Point(0.0, design.cost(network)),))


def test_the_bill_has_the_metres_of_each_size_in_the_trades_words(street, tmp_path):
    gdsearch.write(street, tmp_path)
    bill = {item: float(length or "nan") for item, length in rows(tmp_path / "design_bill.csv", "item", "length")}
    assert bill == pytest.approx({"DN65": 340, "DN25": 260, "trenches": 600, "plants": np.nan}, 1e-4, nan_ok=True)
    for table in ("links", "modules"):
        metres = sum(float(length) for (length,) in rows(tmp_path / f"design_{table}.csv", "length"))
        assert metres == pytest.approx(600, 1e-4)
    facts, text = dict(summary(street)), text_of(tmp_path)
    assert facts["Pipes"] == "340 m of DN65, 260 m of DN25" and facts["Cost"].endswith("800.00 to run the plant")
    assert "DN65 700 340 74,800.00" in text and "There is no second way round any link" in text
    assert not re.search("module|to route|rerouted", text.split("How your input")[0], re.IGNORECASE)


def test_with_revenues_the_bound_and_the_gap_are_those_of_the_profit():
    network = hamlet()
    network = replace(network, demands=replace(network.demands, revenue=np.array([np.nan, np.nan, 100])))
    given = hamlet_result(network)  # It leaves the farm out.
    served = replace(hamlet_result(hamlet()), problem=network, bounds=(Point(0, 76),))
    assert "objective 85, profit 15, at most 24, gap 60.00%" in served.summary()
    assert dict(summary(served))["Upper bound"] == "a profit of 24 kEUR at most, which is 9 more: a gap of 60.00%"
    assert dict(summary(replace(given, bounds=served.bounds)))["Upper bound"].endswith("which is 87 more")


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1200, 3], ["1,200", "3"]),
        ([130412.9, 5.126, 7], ["130,412.90", "5.13", "7.00"]),
        ([0.00123456, 0.002, np.inf], ["0.00123", "0.00200", "unlimited"]),
    ],
)
def test_numbers_of_one_kind_have_even_decimals(values, texts):
    assert list(map(Even.of(np.array(values)), values)) == texts


def test_many_sizes_share_the_colours_in_their_order():
    _, _, scale, values = by_size([f"S{size}" for size in range(12, 0, -1)], np.arange(12.0, 0, -1))
    assert [meaning for *_, meaning in scale[:3]] == ["S1 to S2", "S3 to S4", "S5"] and values[0] == scale[-1][0]


def test_a_search_lists_the_users_own_ids_first_and_marks_them(opened, street):
    page = opened(street)
    matches = page.search("2")
    assert matches[:3] == ["2 (building)", "2 High St (building)", "12 (building)"] and "junction 2" in matches
    assert page.text("#matches [aria-current]") == "2 (building)" and page.marked_nodes() == ["building 2"]
    page.all("#matches button")[matches.index("junction 2")].click()
    assert page.marked_nodes() == ["junction 2"] and page.text("#matches [aria-current]") == "junction 2"
    assert page.search("high  st")[:2] == ["High St (street)", "1 High St (building)"]
    assert (
        len(page.marked_nodes()) == 38 and len(page.links("pickedLines")) == 40 and "DN65 340 m" in page.text("#card")
    )
    page.all("#show-unused")[0].click()
    assert page.search("asgatan") == ["Åsgatan (street)"]
    assert page.colours(page.on_link(page.links("pickedLines")[0])) != ["#fbfbf9"]
    assert page.search("nowhere") == [] and "Nothing on the map" in page.text("#matches")


def test_a_table_is_one_stop_of_the_tab_key_and_escape_leads_back(opened, street):
    page = opened(street)
    page.run("byId('links').parentNode.focus()")
    for key in (DOWN, DOWN, ENTER):
        page.press(key)
    assert "Link High St#2" in page.text("#card") and "Pipe DN65" in page.text("#card")
    page.press(ESCAPE)
    assert not page.all("#card")[0].is_displayed() and page.browser.switch_to.active_element.text == "High St#2"
    page.press(TAB)
    assert page.browser.switch_to.active_element.get_attribute("aria-label") == "Routes"


@pytest.mark.parametrize("width", [390, 800])
@pytest.mark.parametrize("protected", [False, True])
def test_nothing_is_cut_off_or_covered_on_a_narrow_screen(opened, street, width, protected):
    page = opened(size=(width, 800), protection="shared") if protected else opened(street, size=(width, 800))
    page.search("big" if protected else "38 High St")
    room, card = page.box("#map"), page.box("#card")
    ends = [page.on_node(node)[0] for node in page.run("return [routes.source[0], shown.pickedNodes.at(-1)]")]
    assert abs(ends[1] - ends[0]) > room["width"] / 4 and -1 < room["top"] < card["bottom"] < 801
    assert card["top"] >= room["bottom"] or max(ends) < card["left"]
    boxes = "[document.documentElement, ...document.querySelectorAll('.scroll, #side > *')]"
    assert page.run(f"return {boxes}.filter((box) => box.scrollWidth > box.clientWidth)") == []


def test_paper_gets_the_whole_map_in_colour_and_whole_tables(opened, street, tmp_path, monkeypatch):
    monkeypatch.setattr(page_tables, "MOST_PRINTED_ROUTES", 39)
    page = opened(street)
    page.search("to building 38 High St")  # The plant is now off the screen.
    text, picture = page.printed(tmp_path)

    def rows_with(colour):
        return np.flatnonzero((np.abs(picture - 255 * np.array(to_rgb(colour))).max(axis=2) < 6).any(axis=1))

    for colour in ("#f5b21b", "#4a2a6b"):  # The plant, and DN65: each on the map and, further down, in the legend.
        assert np.count_nonzero(np.diff(rows_with(colour)) > 20) == 1
    assert text.index("Status") < text.index("Size: DN25 DN65") < text.index("Bill of materials")
    assert all(re.search(rf"High St#{at} junction|High St#{at} source", text) for at in range(1, 41))
    assert text.count(" 17% 1,052.5") == 40 and "The 40 routes are not printed; design_routes.csv has them" in text
    assert "Full screen" not in text and page.links("pickedLines")
