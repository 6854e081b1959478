"""GraphML and GML, with the habits of the Internet Topology Zoo: parallel edges, repeated labels, stray ids."""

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
FLAGS = {"table": "demands=traffic.csv", "column": "links.capacity=LinkSpeedRaw", "set": "links.cost_per_length=2"}


def read_graph(folder, text, demand):
    (folder / "rhine").write_text(text, encoding="utf-8")
    (folder / "traffic.csv").write_text(f"source,target,amount\n{demand}\n", encoding="utf-8")
    return read(folder / "rhine", **FLAGS)


@pytest.mark.parametrize("text", [GML, GRAPHML], ids=["gml", "graphml"])
def test_a_graph_file_with_demands_and_a_price_is_a_network(tmp_path, text):
    network, notes = read_graph(tmp_path, text, "Köln,Bonn,3")
    assert network.nodes == ("Köln", "Bonn", "None (2)", "None (3)") and "'None (2)'" in notes
    assert network.prices.setup_capacity.tolist() == [10, 10, 11, 12] and network.geographic
    assert network.prices.setup_cost[:2].tolist() == pytest.approx([2 * 25.3] * 2, rel=0.01)
    assert read_graph(tmp_path, text, "0,3,5")[0].nodes == ("0", "1", "2", "3")


@pytest.mark.parametrize(
    "text",
    [
        GML[:-30],
        GML.replace("target 3", "target 9"),
        GRAPHML[:-30],
        GRAPHML.replace("6.96", "east"),
        GRAPHML.replace("?>", '?><!DOCTYPE graphml [<!ENTITY a "b">]>'),
    ],
    ids=["cut gml", "no such node", "cut graphml", "no number", "entity"],
)
def test_a_damaged_file_is_refused(tmp_path, text):
    with pytest.raises(gdsearch.InputError, match="rhine: the graph cannot be read"):
        read_graph(tmp_path, text, "Köln,Bonn,3")
