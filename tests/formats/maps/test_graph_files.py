"""GraphML and GML, with the habits of the Internet Topology Zoo: parallel edges, repeated labels, stray ids."""

import re

import networkx as nx
import pytest
from towns import read

import gdsearch

TOWNS = [("Köln", 6.96, 50.94), ("Bonn", 7.10, 50.73), ("None", 7.0, 51.0), ("None", 7.2, 51.0)]
EDGES = [(0, 1), (0, 1), (1, 2), (2, 3)]
GML = 'graph [\n  Network "Rhine"\n{}{}]\n'.format(
    "".join(
        f'  node [ id {n} label "{t}" Longitude {x} Latitude {y} Internal 1 ]\n' for n, (t, x, y) in enumerate(TOWNS)
    ),
    "".join(f'  edge [ source {a} target {b} id "e0" LinkSpeedRaw 1{a}.0 ]\n' for a, b in EDGES),
)
GRAPHML = """<?xml version="1.0" encoding="utf-8"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key attr.name="label" attr.type="string" for="node" id="t"/>
<key attr.name="Longitude" attr.type="double" for="node" id="x"/>
<key attr.name="Latitude" attr.type="double" for="node" id="y"/>
<key attr.name="key" attr.type="int" for="edge" id="k"/>
<key attr.name="LinkSpeedRaw" attr.type="double" for="edge" id="s"><default>10</default></key>
<graph edgedefault="undirected">{}
<edge source="0" target="1"><data key="k">0</data></edge><edge source="0" target="1"><data key="k">1</data></edge>
<edge source="1" target="2"><data key="s">11</data></edge><edge source="2" target="3"><data key="s">12</data></edge>
</graph></graphml>""".format(
    "".join(
        f'<node id="{n}"><data key="t">{t}</data><data key="x">{x}</data><data key="y">{y}</data></node>'
        for n, (t, x, y) in enumerate(TOWNS)
    )
)
SECOND_KEY = '<key attr.name="LinkSpeedRaw" attr.type="int" for="edge" id="whole">'
FLAGS = {"table": "demands=traffic.csv", "column": "links.capacity=LinkSpeedRaw", "set": "links.cost_per_length=2"}


def read_graph(folder, text, demand, **flags):
    (folder / "rhine").write_text(text, encoding="utf-8")
    (folder / "traffic.csv").write_text(f"source,target,amount\n{demand}\n", encoding="utf-8")
    return read(folder / "rhine", **FLAGS | flags)


@pytest.mark.parametrize("text", [GML, GRAPHML], ids=["gml", "graphml"])
def test_a_graph_file_with_demands_and_a_price_is_a_network(tmp_path, text):
    network, notes = read_graph(tmp_path, text, "Köln,Bonn,3")
    assert network.nodes == ("Köln", "Bonn", "None (2)", "None (3)") and "'None (2)'" in notes
    assert network.prices.setup_capacity.tolist() == [10, 10, 11, 12] and network.geographic
    assert network.prices.setup_cost[:2].tolist() == pytest.approx([2 * 25.3] * 2, rel=0.01)
    assert read_graph(tmp_path, text, "0,3,5")[0].nodes == ("0", "1", "2", "3")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GML[:-30], "line 10: it ends before its brackets are closed"),
        (GML.replace("target 3", "target 9"), "line 10: the edge ends at '9'"),
        (GML.replace("id 3", "id 2"), "line 6: two nodes have the id '2'"),
        (GML.replace('"Köln"', "Bad Godesberg"), "line 3: '6.96' stands where a key belongs"),
        (GML + GML, "the file holds 2 graphs"),
        (GML.replace("Network", "unit_cost 4 Network"), "--set links.unit_cost=4"),
        ("graph [" + " a [" * 5000, "line 1: its parts are nested more than 100 deep"),
        (GRAPHML[:-30], "line 9: the XML is malformed"),
        (GRAPHML.replace("6.96", "east"), "line 7: x is 'east'"),
        (GRAPHML.replace("?>", '?><!DOCTYPE graphml [<!ENTITY a "b">]>'), "it declares XML entities"),
        (GRAPHML.replace("</graph>", "<hyperedge/></graph>"), "a hyperedge is no link"),
        (GRAPHML.replace('id="k"', 'id="s"').replace('key="k"', 'key="s"'), "'s' stands for both 'key' and 'LinkSp"),
        (GRAPHML.replace(">11<", '>11</data><data key="s">7<'), "line 9: 'LinkSpeedRaw' is given twice"),
        (GRAPHML.replace("<graph ", f"{SECOND_KEY}<default>7</default></key><graph "), "as '10.0' and as '7'"),
        (GML.replace("LinkSpeedRaw 12.0", "LinkSpeedRaw 12 LinkSpeedRaw 7"), "line 10: "),
        (GRAPHML.replace("Köln", "1").replace("Bonn", "0"), "--column nodes.id=label"),
    ],
    ids=lambda text: "file" if "graph" in text[:99] and len(text) > 99 else text,
)
def test_a_damaged_or_unclear_file_is_refused(tmp_path, text, words):
    with pytest.raises(gdsearch.InputError, match=f"rhine.*{re.escape(words)}"):
        read_graph(tmp_path, text, "0,1,3")


def test_keys_may_share_a_name_or_an_id_where_no_value_is_lost(tmp_path):
    text = GRAPHML.replace("<graph ", f"{SECOND_KEY}</key><graph ").replace('"s">12', '"whole">12')
    network, _ = read_graph(tmp_path, text.replace('"t"', '"s"'), "Köln,Bonn,3")
    assert network.prices.setup_capacity.tolist() == [10, 10, 11, 12] and network.nodes[0] == "Köln"


def test_flags_choose_between_ids_and_labels(tmp_path):
    text = GRAPHML.replace("Köln", "1").replace("Bonn", "0")
    by_label = read_graph(tmp_path, text, "0,1,3", column=[FLAGS["column"], "nodes.id=label"])[0]
    assert by_label.nodes[:2] == ("1", "0")
    assert read_graph(tmp_path, text, "0,1,3", ignore="nodes.label")[0].nodes[:2] == ("0", "1")


def test_nodes_without_a_place_matter_only_where_a_length_is_needed(tmp_path):
    text = re.sub(r"Longitude 7.[02] Latitude 51.0", "", GML)
    assert read_graph(tmp_path, text, "Köln,Bonn,3", set="links.fixed_cost=2")[0].prices.setup_cost.sum() == 8
    with pytest.raises(gdsearch.InputError, match=r"rhine, line 9: .*'None \(2\)'"):
        read_graph(tmp_path, text, "Köln,Bonn,3")
    (tmp_path / "places.csv").write_text("id;lat;lon\nNone (2);51,0;7,0\nNone (3);51,0;7,2\n")
    placed, _ = read_graph(tmp_path, text, "Köln,Bonn,3", table=[FLAGS["table"], "nodes=places.csv"])
    whole, _ = read_graph(tmp_path, GML, "Köln,Bonn,3")
    assert placed.prices.setup_cost.tolist() == whole.prices.setup_cost.tolist()


def test_edges_keep_their_way_and_their_order_and_groups_are_read(tmp_path):
    (tmp_path / "net.graphml").write_text(
        """<graphml><graph edgedefault="undirected"><node id="A"/><node id="group"><graph><node id="B"/><node id="C"/>
        <edge source="C" target="B"/></graph></node><edge source="B" target="A" directed="true"/></graph></graphml>"""
    )
    (tmp_path / "demands.csv").write_text("source,target,amount\nC,A,1\n")
    network, _ = read(tmp_path / "net.graphml", table="demands=demands.csv", set="links.fixed_cost=1")
    assert [network.nodes[node] for node in network.links.source] == ["C", "B"]
    assert network.links.one_way.tolist() == [False, True]


def test_an_object_keeps_its_keys_and_must_know_the_way_of_a_one_way_link():
    graph = nx.MultiGraph([("A", "B", 7, {"fixed_cost": 1}), ("B", "C", 3, {"fixed_cost": 1})])
    assert read(graph, demands={("A", "C"): 1})[0].links.ids == ("7", "3")
    graph.edges["A", "B", 7]["directed"] = True
    with pytest.raises(gdsearch.InputError, match="Give a DiGraph"):
        read(graph, demands={("A", "C"): 1})


@pytest.mark.parametrize(("crs", "step"), [("epsg:4326", 0.001), ("EPSG:3857", 111.3195)])
def test_a_street_graph_of_osmnx(tmp_path, crs, step):
    graph = nx.MultiDiGraph(crs=crs)
    graph.add_nodes_from((n, {"x": str(n * step), "y": "0.0", "street_count": "3"}) for n in range(3))
    street = {"osmid": "[4, 5]", "highway": "residential", "maxspeed": "30", "lanes": "2", "length": "120.125"}
    graph.add_edges_from([(0, 1), (1, 0)], **street, oneway="False")
    graph.add_edge(2, 1, oneway="True")
    nx.write_graphml(graph, tmp_path / "streets.graphml")
    (tmp_path / "demands.csv").write_text("source,target,amount\n0,2,1\n")
    flags = {"table": {"demands": tmp_path / "demands.csv"}, "ignore": "links.oneway"}
    for source in (graph, tmp_path / "streets.graphml"):
        network, _ = read(source, **flags, set=["links.cost_per_length=1", "links.directed=no"])
        assert not network.one_way.any() and network.prices.setup_cost.tolist() == pytest.approx([120.125, 111.3195])
