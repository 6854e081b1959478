"""Modules, risks and the columns that go with them, from every kind of source."""

import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import IRELAND, VALLEY, contents
from tables import LINKS, noted, saved

import gdsearch
from gdsearch.formats.tables.writer import write_tables

ROUTES = "id,source,target,length\nab,A,B,10\nbc,B,C,20\nac,A,C,50\n"
MODULES = "name,capacity,cost,cost_per_length\nsmall,4,1,0.1\n"
EVERYTHING = {
    "links": "id,source,target,capacity,fixed_cost,existing_capacity,max_modules,required\n"
    "a b,A,B,unlimited,3,,,yes\nbc,B,C,,,5,0,\nac,A,C,2,9,,3,no",
    "demands": "source,target,amount,max_hops,routing_unit,protected\nA,C,6,2,3,\nB,C,1,,,no",
    "modules": "link,name,capacity,cost\n,10G,10,2\nac,,40,5",
    "risks": "risk,link\nduct,a b\nduct,ac",
    "nodes": "id,lon,lat\nA,-6.5,53\nB,,\nC,2,-1",
    "paths": "demand,links,cost\n1,a b;bc,4\n1,ac,",
}


def offers(network):
    modules = network.prices.modules
    return [
        (network.links.ids[e], *rest) for e, *rest in zip(modules.link, modules.capacity, modules.cost, strict=True)
    ]


def test_every_column_arrives(tmp_path):
    network, notes = noted(saved(tmp_path, **EVERYTHING))
    prices, demands = network.prices, network.demands
    assert offers(network) == [("a b", 10, 2), ("bc", 10, 2), ("ac", 10, 2), ("ac", 40, 5)] and notes == []
    assert (prices.setup_cost.tolist(), prices.required.tolist()) == ([3, 0, 9], [True, False, False])
    assert network.greatest_capacity[1:].tolist() == [5, 122]
    assert (demands.routing_unit.tolist(), demands.protected.tolist()) == ([3, 1], [True, False])
    assert [(risk.id, risk.links) for risk in network.risks] == [("duct", (0, 2))] and network.geographic


@pytest.mark.parametrize("source", [None, VALLEY, IRELAND], ids=["everything", "valley", "ireland"])
def test_written_tables_read_back_the_same(source, tmp_path):
    network = gdsearch.read(source or saved(tmp_path, **EVERYTHING))
    write_tables(network, tmp_path / "again")
    again, notes = noted(tmp_path / "again")
    assert (contents(again), again.geographic, notes) == (contents(network), network.geographic, [])


def test_a_workbook_and_data_frames_give_the_same_as_the_folder(tmp_path):
    frames = {path.stem: pd.read_csv(path) for path in IRELAND.glob("*.csv")}
    with pd.ExcelWriter(tmp_path / "plan.xlsx") as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name.title(), index=False)
    expected = contents(gdsearch.read(IRELAND))
    assert contents(gdsearch.read(tmp_path / "plan.xlsx")) == expected
    assert contents(gdsearch.read(frames.pop("links"), **frames)) == expected


def test_edges_carry_modules_and_risks():
    graph = nx.Graph()
    graph.add_edge("A", "B", modules=[(10, 2), (40, 5, "40G")], risks=["duct", "bridge"])
    graph.add_edge("B", "C", modules=[{"capacity": 10, "cost_per_length": 0.5}], length=8, risk="duct", id="east")
    graph.add_edge("C", "D", modules={10: 7})
    every = pd.DataFrame({"Capacity": [1], "Price": [1]})
    network, notes = noted(graph, {("A", "D"): 1}, modules=every, risks={"flood": [1, 3]})
    own = [("1", 10, 2), ("1", 40, 5), ("east", 10, 4), ("3", 10, 7)]
    assert sorted(offers(network)) == sorted(own + [(link, 1, 1) for link in ("1", "east", "3")]) and notes == []
    assert {risk.id: risk.links for risk in network.risks} == {"flood": (0, 2), "duct": (0, 1), "bridge": (0,)}
    graph["C"]["D"]["modules"] = [10, 7]
    with pytest.raises(gdsearch.InputError, match=r"modules of edge \('C', 'D'\)"):
        gdsearch.read(graph, {("A", "D"): 1})


def test_the_optimum_buys_modules_by_length(tmp_path):
    result = gdsearch.solve(gdsearch.read(saved(tmp_path, links=ROUTES, modules=MODULES)), method="mip")
    assert result.objective == pytest.approx(2 * (1 + 1) + 2 * (1 + 2))


DEGREE_KM = 2 * math.pi * 6371.0088 / 360


@pytest.mark.parametrize(
    ("length", "price", "nodes", "cost"),
    [
        ("", "cost_per_length", "id,lat,lon\nA,0,179.5\nC,0,-179.5", DEGREE_KM),
        ("", "cost_per_length", "id,latitude,longitude\nA,60,0\nC,60,180", 60 * DEGREE_KM),
        ("", "cost_per_length", "id,x,y\nA,0,0\nC,3,4", 5),
        ("", "cost (EUR/km)", "id,x (m),y (m)\nA,0,0\nC,3000,4000", 5),
        ("", "price_per_mile", "id,lat,lon\nA,0,0\nC,1,0", DEGREE_KM / 1.609344),
        ("length (m):", "cost_per_km", "id,lat,lon\nA,0,0\nC,1,0", DEGREE_KM),
        ("length (m):2500", "Cost per km (EUR)", None, 2.5),
        ("distance_mi:10", "cost_per_length (€/km)", None, 16.09344),
        ("length:7", "cost/mile", None, 7),
    ],
)
def test_lengths_are_given_or_measured_in_the_unit_of_their_price(length, price, nodes, cost, tmp_path):
    heading, _, cell = length.partition(":")
    links, modules = f"from,to,{heading}\nA,C,{cell}", f"capacity,{price}\n10,1"
    network, notes = noted(saved(tmp_path, links=links, modules=modules, nodes=nodes))
    assert offers(network) == [("1", 10, pytest.approx(cost))]
    assert sum("have no length" in note for note in notes) == (not cell)


def test_a_graph_in_degrees_is_measured_in_km():
    graph = nx.Graph([("A", "C")])
    nx.set_node_attributes(graph, {"A": {"Longitude": 5, "Latitude": 0}, "C": {"Longitude": 5, "Latitude": 1}})
    network, _ = noted(graph, {("A", "C"): 1}, modules=[{"capacity": 10, "cost_per_length": 1}])
    assert offers(network) == [("1", 10, pytest.approx(DEGREE_KM))] and network.geographic


def test_units_apply_to_modules_and_routing_units(tmp_path):
    tables = {
        "links": "from,to,fixed_cost (k€),existing_capacity\nA,C,2,1",
        "demands": "from,to,amount (Mbps),routing_unit (Gbps)\nA,C,6000,2",
        "modules": "capacity (Gbps),cost (€)\n10,500",
    }
    network, (_,) = noted(saved(tmp_path, **tables), routing="integer")
    assert (offers(network), network.prices.setup_cost[0]) == ([("1", 10000, 500)], 2000)
    assert (network.links.existing_capacity[0], network.demands.routing_unit[0]) == (1000, 2000)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"modules": "capacity,cost\n10,1\n0,1"}, "modules.csv, line 3: the module has no capacity"),
        ({"modules": "capacity,cost\n,1"}, "line 2: capacity is empty"),
        ({"modules": "capacity,cost\n10,-1"}, "line 2: cost is -1"),
        ({"modules": "capacity,cost,cost_per_length\n10,90,-1"}, "line 2: cost_per_length is -1"),
        ({"modules": "link,capacity,cost\nabb,10,1"}, "line 2: there is no link 'abb'. Did you mean 'ab'"),
        ({"modules": "capacity,Preis\n10,1"}, "the column cost is missing.*'Preis'"),
        ({"modules": "from,capacity,cost\nA,10,1"}, "the column target is missing"),
        ({"modules": "link code,capacity,cost\nab,10,1"}, "the column link is missing"),
        ({"modules": "capacity,cost"}, "no rows below it"),
        ({"links": ROUTES.replace("20", "")}, "line 3: the link has no length, and 'B', 'C' have no position"),
        ({"links": ROUTES.replace("20", "-2")}, "line 3: length is -2"),
        ({"links": "from,to\nA,C", "nodes": "id,lat,lon\nA,139,35\nC,0,0"}, "nodes.csv, line 2: .*swapped"),
        ({"links": "from,to,length,fixd_cost\nA,C,1,1"}, "--column links.fixed_cost=fixd_cost"),
        ({"links": "from,to,length,max_modules\nA,C,1,1.5"}, r"line 2: .*1\.5"),
        ({"links": "from,to,length,required\nA,C,1,yes\nA,B,1,maybe"}, "line 3: required is 'maybe'. Write yes or no"),
        ({"demands": "from,to,amount,routing_unit\nA,C,6,0"}, "line 2: .*routing units of 0"),
        ({"risks": "risk,link\nduct,ab cd"}, "risks.csv, line 2: there is no link 'cd'"),
        ({"risks": "risk,link\n,ab"}, "line 2: risk is empty"),
        ({"risks": "risk,likelihood\nflood,high"}, "the column link is missing"),
    ],
)
def test_bad_input(tables, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(saved(tmp_path, **{"links": ROUTES, "modules": MODULES} | tables), protection="shared", routing="integer")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"links": ROUTES, "modules": "link,capacity,cost\nab;bc,10,1"}, "can carry nothing: 'ac'"),
        ({"links": ROUTES, "modules": "capacity,cost\n10,1\n40,"}, "line 3: the module has no cost"),
        ({"links": ROUTES, "modules": MODULES + "Total,4,1,0.1"}, "totals in the modules"),
    ],
)
def test_doubts(tables, message, tmp_path):
    assert [message in note for note in noted(saved(tmp_path, **tables))[1]] == [True]


def test_sheets_and_columns_that_are_about_something_else_change_nothing(tmp_path):
    expected = contents(gdsearch.read(saved(tmp_path)))
    links = "\n".join(
        row + more for row, more in zip(LINKS.split(), [",length,required"] + [",far,2027"] * 3, strict=True)
    )
    network, notes = noted(saved(tmp_path, links=links, risks="risk,owner\nflood,us", modules="module,author\nplan,us"))
    assert contents(network) == expected and len(notes) == 3


def test_the_example_can_be_protected_in_every_way():
    network, notes = noted(IRELAND)
    edges = np.column_stack([network.links.source, network.links.target])
    (duct,) = network.risks
    assert notes == [] and network.geographic and 20 <= len(network.nodes) <= 30
    for kept in duct.links:
        others = np.delete(edges, [link for link in duct.links if link != kept], axis=0)
        assert nx.is_biconnected(nx.Graph(others.tolist()))
