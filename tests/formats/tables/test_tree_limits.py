"""The limits on a tree: read in any unit, written back, and refused where they lack what they need."""

import math

import numpy as np
import pytest
from helpers import contents
from tables import LINKS, beside, noted, saved

import gdsearch
from gdsearch.formats.options import options_of
from gdsearch.formats.tables.writer import write_tables
from gdsearch.network.problem.prices import NO_LIMIT

TREE = {
    "links": "source,target,length (m),existing_capacity,drop_per_length (Pa/m)\nA,B,100,5,300\nB,C,200,,\nA,C,500,,",
    "demands": "source,target,amount,max_length (km),max_drop (bar)\nA,C,6,0.4,2\nA,B,1,,unlimited",
    "modules": "capacity,cost,drop_per_length (bar/km)\n10,1,2",
    "nodes": "id,x,y,max_links\nA,0,0,1\nB,1,0,\nC,1,1,3",
}
FLAGS = {"topology": "radial", "no_crossings": True, "drop_exponent": 1.8, "diversity": 0.6, "diversity_exponent": 0.5}


def test_every_limit_arrives_in_the_units_of_the_others(tmp_path):
    network, _ = noted(saved(tmp_path, **TREE), **FLAGS)
    assert (network.demands.max_length.tolist(), network.demands.max_drop.tolist()) == ([400, math.inf], [2, math.inf])
    assert (network.links.length.tolist(), network.links.drop_per_length.tolist()) == ([100, 200, 500], [0.003, 0, 0])
    assert network.prices.modules.drop_per_length.tolist() == [0.002] * 3
    assert (network.prices.max_modules.tolist(), network.limits.max_links.tolist()) == ([1] * 3, [1, NO_LIMIT, 3])
    assert " ".join(options_of(network).as_flags()) == (
        "--topology radial --no-crossings --drop-exponent 1.8 --diversity 0.6 --diversity-exponent 0.5"
    )


def test_limits_outlast_convert_and_replace(tmp_path):
    network, _ = noted(saved(tmp_path, **TREE), **FLAGS)
    write_tables(network, tmp_path / "again", verify=True)
    for again in (gdsearch.read(tmp_path / "again", **FLAGS), network.replace(demands=network.tables["demands"])):
        assert (contents(again), repr(again.limits)) == (contents(network), repr(network.limits))
    assert not network.replace(diversity=None).has_diversity


@pytest.mark.parametrize(("nodes", "expected"), [(None, [2, 2, 2]), ("id,max_links\nA,1", [1, 2, 2])])
def test_a_limit_that_is_set_holds_for_nodes_without_a_row(nodes, expected, tmp_path):
    network, notes = noted(saved(tmp_path, nodes=nodes), topology="radial", set="nodes.max_links=2")
    assert network.limits.max_links.tolist() == expected and not any("lacks" in note for note in notes)


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"links": beside(LINKS, "length", "1.5||3")}, [1.5, np.nan, 3]),
        ({"nodes": "id,x,y\nA,0,0\nB,3,4\nC,,"}, [5, np.nan, np.nan]),
        ({"links": beside(LINKS, "length", "far|near|3")}, [np.nan] * 3),
    ],
)
def test_lengths_are_kept_where_nothing_needs_them(tables, expected, tmp_path):
    network, notes = noted(saved(tmp_path, **tables))
    np.testing.assert_array_equal(network.links.length, expected)
    assert notes == []


@pytest.mark.parametrize(
    ("tables", "flags", "message"),
    [
        ({}, {"topology": None}, "line 2: drop_per_length holds only in a radial design. Add --topology radial"),
        ({}, {"topology": None, "no_crossings": True}, "--no-crossings holds only in a radial"),
        ({}, {"topology": None, "diversity": 0}, "--diversity holds only in a radial"),
        ({}, {"drop_exponent": 0.5}, "--drop-exponent is 0.5"),
        ({}, {"diversity": 62}, "--diversity is 62"),
        ({}, {"diversity_exponent": 1}, "as in --diversity 0.62"),
        ({"demands": "source,target,amount,max_length\nA,C,6,-1"}, {}, "line 2: max_length is -1"),
        ({"nodes": "id,max_links\nA,1.5"}, {}, "line 2: max_links is 1.5"),
        ({"nodes": None}, {"set": "nodes.max_links=-1"}, "max_links is -1"),
        ({"nodes": None}, {"no_crossings": True}, "needs the place .* 'A' has none, nor have 2 more"),
        ({"nodes": None, "links": "source,target\nA,B\nB,C"}, {}, "line 2: the link has no length, and 'A', 'B', 'C'"),
        ({"modules": "capacity,cost\n10,1"}, {}, "modules.csv, line 2: max_drop needs the drop_per_length"),
        ({"links": "source,target,length,existing_capacity\nA,B,1,\nB,C,1,5"}, {}, "line 3: max_drop needs the drop"),
        ({"modules": "capacity,cost,drop_per_length\nunlimited,1,1"}, {}, "needs the size of each module"),
        ({"links": beside(TREE["links"], "max_modules", "1|2|")}, {}, "line 3: max_modules is 2"),
        ({"demands": "source,target,amount\nA,C,6\nA,B,1\nB,C,1"}, {"diversity": 0.5}, "all come from"),
        ({"paths": "demand,links\n1,3"}, {}, "listed paths"),
        ({"sites": "node,max_links\nA,2", "demands": "target,amount\nC,6"}, {}, "Give it in the nodes table"),
    ],
)
def test_a_limit_that_cannot_hold_is_refused(tables, flags, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(saved(tmp_path, **TREE | tables), **{"topology": "radial"} | flags)
