"""Sites, groups and supplies, from files, DataFrames and graphs."""

import networkx as nx
import pandas as pd
import pytest
from tables import noted, optimum_of, saved

import gdsearch
from gdsearch.network.problem.sites import ANY_SITE, group_end

SITES = "id,node,group,capacity,fixed_cost,unit_cost\nnorth,A,heat,4,1,0\nmid,B,,unlimited,20,0.5\n"
TO_C = "target,amount\nC,6"


def test_every_column_arrives(tmp_path):
    demands = "source,target,amount\n,C,1\nheat,C,2\nC,any,3\nC,heat,1\nA,B,5"
    network, notes = noted(saved(tmp_path, sites=SITES, demands=demands))
    sites = network.sites
    assert (sites.ids, sites.node.tolist(), sites.group, notes) == (("north", "mid"), [0, 1], ("heat", ""), [])
    assert (sites.capacity[0], sites.fixed_cost.tolist(), sites.unit_cost.tolist()) == (4, [1, 20], [0, 0.5])
    assert network.demands.source.tolist() == [ANY_SITE, group_end(0), 2, 2, 0]
    assert network.demands.target.tolist() == [2, 2, ANY_SITE, group_end(0), 1]


@pytest.mark.parametrize(
    "tables",
    [
        {"sites": "node\nA", "demands": TO_C},
        {"sites": "site,capacity (MW)\nA,0.006", "demands": "customer,demand (kW)\nC,6"},
        {"sites": "node,active\nA,yes\nB,no", "demands": "source,amount\nC,6"},
        {"sites": "node\nA", "demands": "source,target,amount\n-,C,6\nTotal,,6"},
        {"plants": "node,capacity\nA,10", "demands": TO_C},
        {"nodes": "id,supply\nA,6\nC,-6", "demands": None},
        {"nodes": "id,demand\nA,-9\nB,0\nC,6", "demands": None},
        {"nodes": "id,supply,demand\nA,6,\nC,,6", "demands": None},
        {"nodes": "id,supply\nA,unlimited", "demands": TO_C},
        {"sites": "id,supply\nA,6\nC,-6", "demands": None},
        {"balance": "node,supply\nA,6\nC,-6", "demands": None},
    ],
)
def test_one_source_in_any_form(tables, tmp_path):
    network, _ = noted(saved(tmp_path, **tables))
    assert (network.sites.node.tolist(), network.demands.amount.tolist()) == ([0], [6])
    assert network.sites.capacity[0] >= 6
    assert network.nodes[max(network.demands.source[0], network.demands.target[0])] == "C"


def test_capacities_prices_and_the_topology_reach_the_optimum(tmp_path):
    saved(tmp_path, sites="node,capacity,fixed_cost\nA,4,1\nB,4,2\nB,6,20", demands=TO_C)
    assert optimum_of(gdsearch.read(tmp_path)) == 1 + 2 + 3 + 4
    assert optimum_of(gdsearch.read(tmp_path, topology="radial")) == 20 + 4


def test_supplies_have_their_nodes_ids_unless_these_are_taken(tmp_path):
    links = "source,target,capacity,fixed_cost\n1,2,10,3"
    network, _ = noted(saved(tmp_path, links=links, nodes="id,supply\n1,-2\n2,9", demands="target,amount\n1,1"))
    assert (network.sites.ids, network.demands.ids) == (("2",), ("1", "1 (supply)"))


@pytest.mark.parametrize("sites", ["name,lat,lon\nA,0,0\nB,1,1\nC,1,0", "node,x,y,staff\nA,0,0,1\nB,1,1,1\nC,1,0,1"])
def test_nodes_may_still_be_called_sites(sites, tmp_path):
    network, _ = noted(saved(tmp_path, sites=sites))
    assert (len(network.sites), network.coordinates.shape) == (0, (3, 2))


def test_data_frames_and_graphs():
    graph = nx.Graph([("A", "B", {"fixed_cost": 3, "capacity": 9}), ("B", "C", {"fixed_cost": 4, "capacity": 9})])
    links = nx.to_pandas_edgelist(graph)
    amounts = pd.Series({"C": 6}, name="amount")
    for demands in ({"C": 6}, {(None, "C"): 6}, amounts, amounts.to_frame(), [{"target": "C", "amount": 6}]):
        network, notes = noted(links, demands, sites=pd.DataFrame({"capacity": [7]}, index=["A"]))
        assert (network.sites.node.tolist(), network.demands.target.tolist(), notes) == ([0], [2], [])
    for attribute, sign in (("supply", 1), ("demand", -1)):
        own = graph.copy()
        nx.set_node_attributes(own, {"A": 7 * sign, "C": -6 * sign}, attribute)
        network, notes = noted(own)
        assert (network.sites.ids, network.sites.capacity[0], network.demands.ids, notes) == (("A",), 7, ("C",), [])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demands": "source,target,amount\nA,C,1\n,,6"}, "line 3: both ends of the demand are left to sites"),
        ({"demands": "source,target,amount\nA,C,1\nheat,heat,6"}, "line 3: both ends"),
        ({"demands": "source,target,amount\n,C,1\nhaet,C,6"}, "no node or group 'haet'. Did you mean 'heat'"),
        ({"demands": "von,target,amount\nA,C,6"}, "'von' names nodes.*--column demands.source=von"),
        ({"sites": "node,group\nA,B", "demands": "source,target,amount\nB,C,6\n,C,1"}, "both a node and a group"),
        ({"sites": "node\nZ"}, "sites.csv, line 2: there is no node 'Z'"),
        ({"sites": "node,capacity\nA,-1"}, "capacity is -1"),
        ({"paths": "demand,links\n1,3"}, "one of its ends is left to sites"),
        ({"sites": None}, "the column source is missing"),
        ({"sites": "id,x,y\nA,0,0\nB,1,0\nC,1,1", "demands": "source,target,amount\n,C,6"}, "source is empty"),
        ({"sites": None, "demands": None, "nodes": "id,supply\nC,-6"}, "no site to serve it"),
        ({"sites": None, "demands": None, "nodes": "id,supply\nA,3\nA,3\nC,-6"}, "'A' is used twice"),
        ({"sites": None, "demands": None, "nodes": "id,supply,demand\nA,6,\nC,,-6"}, "demand is negative"),
    ],
)
def test_bad_input(tables, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(saved(tmp_path, **{"sites": SITES, "demands": TO_C} | tables))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"sites": SITES, "nodes": "id\nA\nB\nC"}, "the sites serve none"),
        ({"nodes": "id,demand\nA,1\nB,1\nC,6"}, "unknown column 'demand'"),
    ],
)
def test_doubts(tables, message, tmp_path):
    assert [message in note for note in noted(saved(tmp_path, **tables))[1]] == [True]
