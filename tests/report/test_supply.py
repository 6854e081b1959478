"""Sites, units, revenues and scenarios in the summary, the tables and the page."""

from collections import Counter
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from networks import make_network, planners_network, with_revenues, with_scenarios, with_sites
from outputs import hamlet, hamlet_result, map_data_of, rows, solved, text_of

import gdsearch
from gdsearch.doe.rules import Rule
from gdsearch.methods.gds.ranking import Plan, rank
from gdsearch.methods.gds.sampling import Sampling
from gdsearch.methods.settings import Settings
from gdsearch.report import map_routes, route_tables, spreadsheets
from gdsearch.report.effect_files import write_ranking
from gdsearch.report.site_usage import site_peaks
from gdsearch.report.solution_files import write_result
from gdsearch.report.summary import summary

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")


def test_sites_come_with_their_loads_and_whom_they_serve(tmp_path):
    gdsearch.write(result := hamlet_result(hamlet()), tmp_path)
    facts = dict(summary(result))
    assert facts["Cost"] == "85 kEUR = 45 to build + 15 to run the sites + 25 to route"
    assert facts["Links built"] == "4 of 6, 400 m long"
    assert facts["Sites open"] == "2 of 2: mill (10 of 20 kW, 2 demands), weir (5 kW, 1 demand)"
    columns = ("id", "node", "open", "capacity", "load", "utilisation", "demands", "fixed_cost", "running_cost")
    assert rows(tmp_path / "design_sites.csv", *columns) == [
        ("mill", "Mill", "yes", "20", "10", "0.5", "2", "3", "10"),
        ("weir", "Weir", "yes", "unlimited", "5", "0", "1", "2", "5"),
    ]
    assert rows(tmp_path / "design_served.csv", "site", "demand", "node", "amount") == [
        ("mill", "inn", "Inn", "4"),
        ("mill", "school", "School", "6"),
        ("weir", "farm", "Farm", "5"),
    ]
    route = rows(tmp_path / "design_routes.csv", "source", "target", "nodes", "site")[1]
    assert route == ("Mill", "School", "Mill > Cross > School", "mill")
    text = text_of(tmp_path)
    assert (
        "mill Mill 20 10 50% 3 10 2 School, Inn" in text
        and "sites 5 kEUR (6%) running cost of sites 15 kEUR (18%)" in text
    )
    assert "Mill → Cross" in text and "Cross - Inn" in text


def test_units_are_shown_and_headings_stay(tmp_path):
    gdsearch.write(hamlet_result(hamlet()), tmp_path)
    assert {("load", "kW"), ("fixed_cost", "kEUR")} < set(rows(tmp_path / "design_units.csv", "column", "unit"))
    headings, first, *_ = openpyxl.load_workbook(tmp_path / "design.xlsx")["built links"].iter_rows()
    cells = {heading.value: (cell.value, cell.number_format) for heading, cell in zip(headings, first, strict=True)}
    assert cells["load"] == (10, 'General" kW"') and cells["fixed_cost"] == (10, '#,##0.00" kEUR"')
    assert cells["length"] == (100, '#,##0.00" m"')
    assert cells["utilisation"] == (0, "General") and "Load (kW) Full Cost to build (kEUR)" in text_of(tmp_path)


def test_the_page_says_how_the_input_was_read(tmp_path):
    gdsearch.write(hamlet_result(hamlet()), tmp_path)
    assert text_of(tmp_path).endswith("Read as Remark pipes.csv links <b>colour not used it changes nothing")


def test_who_is_left_out_the_profit_and_the_scenario_that_sizes_each_link(tmp_path):
    network = replace(hamlet(scenarios=True, revenue=True), budget=40.0)
    gdsearch.write(result := hamlet_result(network), tmp_path)
    facts = dict(summary(result))
    assert facts["Cost"] == "68.75 kEUR = 33.00 to build + 9.25 to run the site + 18.50 to route + 8.00 of revenue lost"
    assert facts["Profit"].startswith("-60.75 kEUR = 0.00 of revenue") and result.profit == -60.75
    assert (facts["Budget"], facts["Unserved"]) == ("33.00 of 40.00 kEUR spent", "1 demand: farm")
    assert facts["Served"] == "2 demands, 10 kW in the busiest scenario"
    assert rows(tmp_path / "design_unserved.csv", "demand", "target", "amount", "revenue") == [
        ("farm", "Farm", "5", "8")
    ]
    assert rows(tmp_path / "design_links.csv", "id", "load", "unserved_if_lost", "sizing_scenario") == [
        ("Mill-Cross", "10", "10", "winter"),
        ("Cross-Inn", "7", "7", "summer"),
        ("Cross-School", "6", "6", "winter"),
    ]
    assert rows(tmp_path / "design_sites.csv", "load", "demands", "running_cost") == [("10", "2", "9.25"), ("0",) * 3]
    assert rows(tmp_path / "design_routes.csv", "demand", "flow", "scenario")[-1] == ("inn", "7", "summer")
    assert "farm any site Farm 5 8.00" in text_of(tmp_path)


def test_the_ranking_names_sites_and_optional_demands(tmp_path):
    network = hamlet(revenue=True)
    write_ranking(network, rank(network, Settings(), Sampling(), Plan("foldover", 3, ()), Rule(), None), tmp_path)
    page = (tmp_path / "effects.html").read_text()
    assert all(f"<td>{label}<" in page for label in ("site mill", "leave out farm", "Cross-Inn (Cross - Inn)"))


def test_a_design_that_serves_nobody_is_written(tmp_path):
    network = hamlet()
    network = replace(network, demands=replace(network.demands, revenue=np.ones(3)), coordinates=None, shapes=None)
    gdsearch.write(result := hamlet_result(replace(network, geographic=False)), tmp_path)
    assert dict(summary(result))["Sites open"] == "0 of 2" and len(rows(tmp_path / "design_unserved.csv")) == 3
    assert result.tables["links"].empty and "<svg" in result._repr_html_()


@pytest.mark.parametrize("protection", ["dedicated", "shared"])
def test_a_sites_load_is_its_greatest_in_any_state_and_scenario(protection, tmp_path):
    raised = 0
    for seed in range(8):
        network = with_sites(planners_network(seed, protection=protection, n_demands=2, sharing="undirected"), seed)
        network = with_scenarios(network, seed) if seed % 2 else network
        if (result := solved(network)).solution is None:
            continue
        states = [result.routes + result.backup_routes]
        for failure in result.failures:
            moved = {(route["demand"], route.get("scenario")) for route in failure["routes"]}
            spared = [route for route in result.routes if set(route["links"]).isdisjoint(failure["links"])]
            states.append(failure["routes"] + [r for r in spared if (r["demand"], r.get("scenario")) not in moved])
        most = Counter()
        for routes in states:
            load = Counter()
            for route in routes:
                load[route.get("site"), route.get("scenario")] += route["flow"]
            for (site, _), amount in load.items():
                most[site] = max(most[site], amount)
        working, peak = site_peaks(network, result.solution)
        assert peak == pytest.approx([most[site] for site in network.sites.ids])
        raised += (peak > working).any()
        write_result(result, tmp_path)
    assert raised


@pytest.mark.parametrize("seed", range(8))
def test_the_map_can_trace_every_route(seed, tmp_path):
    network = with_revenues(with_sites(planners_network(seed, n_nodes=6, n_links=8, n_demands=6), seed), seed)
    demands = replace(network.demands, revenue=np.full(6, 500.0))
    write_result(result := solved(replace(network, demands=demands)), tmp_path, deadline=0.0)
    lines, routes = (map_data_of(tmp_path)[part] for part in ("lines", "routes"))
    traced = []
    for route, (name, line) in enumerate(zip(routes["demand"], routes["last"], strict=True)):
        course = routes["listed"].get(str(route), [])
        while line >= 0:
            course.append(line)
            line = routes["before"][line]
        traced.append((name, sorted(lines["id"][line] for line in course)))
    assert traced and sorted(traced) == sorted((route["demand"], sorted(route["links"])) for route in result.routes)


def test_what_is_too_large_is_left_out_and_said_to_be(tmp_path, monkeypatch):
    monkeypatch.setattr(route_tables, "MOST_HOPS_IN_ALL", 40)
    monkeypatch.setattr(spreadsheets, "MAX_SHEET_ROWS", 44)
    monkeypatch.setattr(map_routes, "MAX_ROUTES", 1)
    result = solved(make_network([(node, node + 1, 9, 1, 0) for node in range(45)], [(45, 0, 1), (0, 2, 1)]))
    left_out = write_result(result, tmp_path).left_out
    assert rows(tmp_path / "design_routes.csv", "hops", "nodes", "links") == [
        (
            "45",
            "46 > 45 > 44 > 43 > 42 > 41 > (34 more) > 6 > 5 > 4 > 3 > 2 > 1",
            "45; 44; 43; 42; 41; (35 more); 5; 4; 3; 2; 1",
        ),
        ("2", "1 > 2 > 3", "1; 2"),
    ]
    book = openpyxl.load_workbook(tmp_path / "design.xlsx")
    assert book["built links"].max_row == 45 and len(rows(tmp_path / "design_links.csv")) == 45
    assert len(left_out) == 2 and [sentence for (sentence,) in book["left out"].values][1:] == left_out
    assert all(sentence in text_of(tmp_path) for sentence in [*left_out, "cannot trace 1 small route"])
