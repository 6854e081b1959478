"""The flags that set a network's rules hold for every format."""

import json
from dataclasses import astuple

import networkx as nx
import pytest
from helpers import VALLEY, command
from samples import DOW, NATIVE, XML
from tables import noted, saved

import gdsearch

LP = "min\n x\nst\n c: x >= 1\nend\n"


@pytest.mark.parametrize("sample", [None, DOW, NATIVE, XML], ids=["tables", "canad", "native", "xml"])
@pytest.mark.parametrize(
    ("flags", "variant"),
    [
        ({"bidirected": True, "routing": "single"}, ("bidirected", "single", "none", "links", "any")),
        ({"directed": True, "protection": "dedicated"}, ("directed", "single", "dedicated", "links", "any")),
        (
            {"directed": True, "protection": "reroute", "failures": "nodes"},
            ("directed", "split", "reroute", "nodes", "any"),
        ),
        ({"directed": True, "topology": "radial"}, ("directed", "single", "none", "links", "radial")),
    ],
)
def test_flags_give_the_variant(sample, flags, variant, tmp_path):
    (tmp_path / "network").write_text(sample or "")
    assert astuple(noted(tmp_path / "network" if sample else VALLEY, **flags)[0].variant) == variant


def test_a_flag_overrides_a_model_or_a_directed_graph(tmp_path):
    (tmp_path / "network").write_text(NATIVE)
    network, _ = noted(tmp_path / "network", model="D-B-M-N-S-A-N-P", protection="shared", directed=True)
    assert astuple(network.variant) == ("directed", "single", "shared", "links", "any")
    with pytest.raises(gdsearch.InputError, match="--routing split cannot hold"):
        noted(tmp_path / "network", model="D-B-M-N-S-A-N-P", routing="split")
    graph = nx.DiGraph([("A", "B", {"capacity": 1, "fixed_cost": 1})])
    assert gdsearch.read(graph, {("A", "B"): 1}, bidirected=True).variant.sharing == "bidirected"


@pytest.mark.parametrize(
    ("sample", "flags", "message"),
    [
        (DOW, {"directed": True, "bidirected": True}, "either --directed or --bidirected"),
        (DOW, {"protection": "dedicated", "routing": "integer"}, "--routing integer cannot hold"),
        (DOW, {"failures": "nodes"}, "there is no protection"),
        (DOW, {"topology": "radial", "protection": "shared"}, "nothing in it can be protected"),
        (DOW, {"topology": "radial", "routing": "split"}, "--routing split cannot hold"),
        (DOW, {"routing": "singel"}, "Did you mean 'single'"),
        (DOW, {"protection": ""}, "Choose from: none, dedicated"),
        (DOW, {"model": "U-U-M-N-C-A-N-N"}, "no SNDlib network"),
        (LP, {"protection": "shared"}, "--protection does not apply"),
        (LP, {"budget": 0}, "--budget does not apply"),
        (DOW, {"set": "links.unit_cost=1"}, "no tables, so --set does not apply"),
    ],
)
def test_flags_that_contradict_or_do_not_apply(sample, flags, message, tmp_path):
    (tmp_path / "problem").write_text(sample)
    with pytest.raises(gdsearch.InputError, match=message):
        gdsearch.read(tmp_path / "problem", **flags)


def test_check_follows_its_own_flags_and_says_if_solve_had_others(tmp_path):
    saved(tmp_path, demands="source,target,amount\nA,C,8\nC,A,7")
    command("solve", tmp_path, "--out", tmp_path / "out", "--method", "mip", "--bidirected")
    solution = tmp_path / "out" / "solution.json"
    assert json.loads(solution.read_text())["objective"] == 7
    assert "Note" not in command("check", tmp_path, solution, "--bidirected")
    assert "made with --bidirected" in command("check", tmp_path, solution, code=1)


def test_an_unknown_element_of_sndlib_xml_gets_a_note_unless_it_is_a_slip(tmp_path):
    (tmp_path / "network").write_text(XML.replace("<networkStructure>", "<meta><a/></meta><owner/><networkStructure>"))
    _, (note,) = noted(tmp_path / "network", model="U-U-M-N-C-A-N-N")
    assert "ignoring the unknown element <owner>" in note
    (tmp_path / "network").write_text(XML.replace("routingCost", "routingcost"))
    with pytest.raises(gdsearch.InputError, match=r"line 4: the element <routingcost>.*Did you mean 'routingCost'"):
        noted(tmp_path / "network")
