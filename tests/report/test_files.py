"""The tables, the map and the page of a design."""

import csv
import json
import math
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from networks import make_network, planners_network
from outputs import map_data_of, rows, text_of
from searches_here import solve_here

import gdsearch
from gdsearch.methods.result import Result
from gdsearch.network.problem.variant import Variant
from gdsearch.report import drawing, failure_picker, layout
from gdsearch.report.folder import SHEETS, TABLE_FILES
from gdsearch.report.map_data import leaflet
from gdsearch.report.summary import summary
from gdsearch.report.usage import usage_of

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")


def test_the_bill_adds_up_and_each_link_has_its_modules(square, tmp_path, nasty):
    result = square()
    assert rows(tmp_path / "design_bill.csv", "item", "capacity", "count", "links", "cost") == [
        ("10G", "10", "1", "1", "5"),
        (f"'{nasty}", "4", "2", "2", "6"),
        ("setup of links", "", "3", "3", "21"),
    ]
    assert rows(tmp_path / "design_modules.csv", "link", "capacity") == [("AB", "10"), ("AB", "4"), ("BC", "4")]
    assert rows(tmp_path / "design_links.csv", "id", "capacity", "load", "utilisation", "modules")[:2] == [
        ("AB", "14", "12", "0.857142857143", f"1 \u00d7 10G + 1 \u00d7 {nasty}"),
        ("BC", "4", "3", "0.75", f"1 \u00d7 {nasty}"),
    ]
    assert dict(summary(result))["Cost"] == "47 = 32 to build + 15 to route" and "In all 32" in text_of(tmp_path)
    data = map_data_of(tmp_path)
    assert data["widthBy"] == "capacity" and data["lines"]["capacity"] == [14, 4, 0]


def test_the_workbook_has_every_table_and_text_stays_text(square, tmp_path, nasty):
    square(protection="shared")
    book = openpyxl.load_workbook(tmp_path / "design.xlsx")
    assert book.sheetnames == ["built links", "routes", "bill of materials", "modules", "backup routes", "units"]
    for name, title in SHEETS.items():
        if title not in book:
            continue
        with (tmp_path / TABLE_FILES[name]).open() as file:
            expected = list(csv.reader(file))
        assert not any(cell.startswith("=") for row in expected for cell in row)
        for row, cells in zip(expected, book[title].iter_rows(), strict=True):
            for text, cell in zip(row, cells, strict=True):
                if cell.data_type == "s":
                    assert openpyxl.utils.escape.unescape(cell.value) == text.removeprefix("'")
                else:
                    assert cell.data_type == "n" and cell.value == (pytest.approx(float(text)) if text else None)
    page = (tmp_path / "report.html").read_text()
    own = page.replace(leaflet()["script"], "")
    assert "<img" not in own and own.count("</script>") == 4 and not re.search(r'(src|href)="(?!data:)', own)


def test_an_unlimited_capacity_is_called_so_everywhere(square, tmp_path):
    square(capacity=math.inf, protection="reroute")
    assert ("AB", "unlimited", "unlimited") in rows(tmp_path / "design_links.csv", "id", "capacity", "spare_capacity")
    for file in tmp_path.iterdir():
        if file.suffix != ".xlsx":
            without_code = re.sub("(?s)<script>.*?</script>", "", file.read_text())
            assert not re.search(r"e\+?30|0{12}|000,000|Infinity|\binf\b", without_code)


def test_shared_protection_names_the_failure_that_sizes_each_link(square, tmp_path, nasty):
    square(protection="shared")
    columns = ("id", "working_load", "load", "spare_capacity", "sized_by", "unserved_if_lost", "extra_cost_if_lost")
    assert rows(tmp_path / "design_links.csv", *columns) == [
        ("AB", "12", "12", "2", "no failure", "0", "12"),
        ("BC", "3", "15", "17", "link AB", "3", ""),
        (f"'{nasty}", "0", "12", "14", "risk duct", "0", "0"),
        ("XA", "0", "12", "14", "risk duct", "0", "0"),
        ("AC", "0", "12", "14", "link AB", "0", "0"),
    ]
    assert rows(tmp_path / "design_backups.csv", "failure", "demand", "flow", "nodes") == [
        ("link AB", "big", "12", "A > C > B"),
        ("risk duct", "big", "12", f"A > {nasty} > C > B"),
    ]
    assert "working 15 (20%) spare, needed in some failure 48 (63%) spare, never needed 13 (17%)" in text_of(tmp_path)


def test_dedicated_backups_hold_their_capacity_always(square, tmp_path):
    result = square(protection="dedicated")
    assert rows(tmp_path / "design_backups.csv", "failure", "demand", "cost") == [("always", "big", "36")]
    assert rows(tmp_path / "design_links.csv", "working_load", "load")[1] == ("3", "15")
    assert dict(summary(result))["Protection"].endswith("any one link or risk; 1 demand unprotected")
    square()
    assert not (tmp_path / "design_backups.csv").exists()


@pytest.mark.parametrize("protection", ["dedicated", "shared", "reroute"])
def test_the_pages_loads_are_those_of_the_stored_routes(protection):
    checked = 0
    for seed in range(20, 27):
        result = solve_here(network := planners_network(seed, protection=protection, n_demands=2))
        if result.solution is None:
            continue
        usage = usage_of(network, result.solution)
        data = failure_picker.picker_data(network, result.solution, usage, usage.states)
        for failure in data["failures"]:
            expected = replayed(result, failure["number"])
            shown = [failure["loads"].get(link, usage.working[link]) for link in range(len(network.links))]
            assert shown == pytest.approx(expected, abs=1e-4)
            assert expected[usage.sized_by == failure["number"]] == pytest.approx(
                usage.peak[usage.sized_by == failure["number"]]
            )
            checked += 1
    assert checked > 10


def replayed(result, failure):
    network, load = result.problem, np.zeros((2, len(result.problem.links)))
    links, demands = network.links, network.demands
    down, node = {links.ids[link] for link in network.lost_links(failure)}, network.failed_node[failure]
    hit = {route["demand"] for route in result.routes if down & set(route["links"])}
    moved = [route for route in result.backup_routes if route["demand"] in hit]
    for entry in result.failures:
        kind = "node" if node >= 0 else "risk" if failure >= len(links) else None
        same = set(entry["links"]) == down and next((key for key in ("node", "risk") if key in entry), None) == kind
        moved += entry["routes"] * same
    for route in moved + [route for route in result.routes if route["demand"] not in {m["demand"] for m in moved}]:
        at = demands.source[demands.ids.index(route["demand"])]
        for link in map(links.ids.index, route["links"] if down.isdisjoint(route["links"]) else ()):
            load[int(network.ways == 2 and at != links.source[link]), link] += route["flow"]
            at = links.source[link] + links.target[link] - at
    return load.max(axis=0)


@pytest.mark.parametrize(
    ("split_bound", "words"),
    [
        (None, "is not known"),
        (40.0, "at most 7 (14.89% of the cost), since the bound for split flows is 40"),
        (47.0, "costs nothing"),
    ],
)
def test_a_routing_rule_is_priced(square, tmp_path, split_bound, words):
    gdsearch.write(replace(square(routing="single"), split_bound=split_bound), tmp_path)
    assert words in text_of(tmp_path)


def test_the_losses_say_that_they_ignore_the_routing_rule(tmp_path):
    network = make_network([(0, 1, 6, 1, 1), (0, 1, 6, 1, 1)], [(0, 1, 4), (0, 1, 4)])
    gdsearch.write(solve_here(replace(network, variant=Variant(routing="single"))), tmp_path)
    assert "does not respect the routing rule" in text_of(tmp_path) and "2 unserved" in text_of(tmp_path)


def test_geojson_has_longitude_first_and_is_cut_at_the_date_line(square, tmp_path):
    result = square()
    features = {f["properties"]["id"]: f for f in json.loads((tmp_path / "design.geojson").read_text())["features"]}
    assert features["B"]["geometry"] == {"type": "Point", "coordinates": [-170, 10]} and "XA" not in features
    assert features["BC"]["geometry"] == {"type": "LineString", "coordinates": [[-170, 10], [-170, 20]]}
    assert features["AB"]["geometry"]["coordinates"] == [[[170, 0], [180, 5]], [[-180, 5], [-170, 10]]]
    assert (features["AB"]["properties"]["capacity"], features["AB"]["properties"]["load"]) == (14, 12)
    x = layout.plane_of(result.problem, np.ones(5, dtype=bool), np.arange(4)).places[:, 0]
    assert x[1] - x[0] == pytest.approx(20 / 360 * 40_075_017)
    gdsearch.write(replace(result, problem=replace(result.problem, geographic=False)), tmp_path)
    assert not (tmp_path / "design.geojson").exists()


def test_a_large_network_is_laid_out_by_its_shape():
    side = math.isqrt(layout.MAX_BY_STRESS) + 2
    grid = np.arange(side * side).reshape(side, side)
    ends = np.hstack([np.stack([one[:-1].ravel(), one[1:].ravel()]) for one in (grid, grid.T)])
    network = make_network([(*pair, 1, 1, 1) for pair in ends.T], [(0, 1, 1)])
    points = layout.plane_of(network, np.ones(len(network.links), dtype=bool), np.arange(2)).places
    assert np.hypot(*(points[ends[0]] - points[ends[1]]).T).mean() < 2 / side


def test_the_page_says_what_it_leaves_out(square, tmp_path, monkeypatch):
    monkeypatch.setattr(drawing, "MAX_DRAWN", 3)
    monkeypatch.setattr(failure_picker, "MAX_NUMBERS", 0)
    square(protection="shared")
    assert "The 2 least busy links are left out" in text_of(tmp_path)
    assert "The 5 failures that move least are only in design_backups.csv" in text_of(tmp_path)


def test_no_design_found_is_not_called_infeasible(square, tmp_path):
    gdsearch.write(Result(square(routing="single").problem, "hybrid", "highs"), tmp_path := tmp_path / "none")
    assert "there may be one" in text_of(tmp_path) and "infeasible" not in text_of(tmp_path)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["report.html", "solution.json"]
