"""The network as tables: looked at, changed, and converted."""

import pickle
import shlex
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
import typer
from helpers import IRELAND, ROOT, VALLEY, contents
from samples import DOW, NATIVE
from tables import LINKS, noted, optimum_of, saved
from typer.testing import CliRunner

import gdsearch
from gdsearch.cli.converting import convert
from gdsearch.formats.tables.writer import write_tables

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
RICH = {
    "links": "id,source,target,length,cost_per_km,directed\n=a,-1,B,3,0.1,no\nb c,B,C,1e-3,1,yes\nd,-1,C,7,1,no",
    "demands": "id,source,target,amount,scenario,revenue\nx,heat,C,0.30000000000000004,a,9\ny,-1,C,2,,\nx,heat,C,1,b,9",
    "sites": "node,group,capacity,fixed_cost\n-1,heat,5,1\nB,,unlimited,0",
    "modules": "link,name,capacity,cost\n,10G,10,2\nd,any,unlimited,5",
    "risks": "risk,link\nduct,=a\nduct,d",
    "paths": "demand,links,cost\ny,=a;b c,4\ny,d,",
    "scenarios": "scenario,weight\nb,3\na,1",
    "nodes": "id,lon,lat\n-1,-6.5,53\nB,,\nC,2,-1\nalone,0,0",
}


def everything(network):
    sites, scenarios = network.sites, network.scenarios
    more = [getattr(part, name) for part in (sites, scenarios) for name in part.__dataclass_fields__]
    return repr((contents(network), [list(column) for column in more], network.budget, network.geographic))


def converted(source, out, *flags):
    """What the command prints."""
    app = typer.Typer()
    app.command()(convert)
    return CliRunner().invoke(app, [str(source), "--out", str(out), *flags], catch_exceptions=False).output


@pytest.mark.parametrize("source", [None, VALLEY, IRELAND], ids=["rich", "valley", "ireland"])
def test_tables_give_the_same_network_again(source, tmp_path):
    network = gdsearch.read(source or saved(tmp_path, **RICH), bidirected=True, protection="shared", budget=1e6)
    assert isinstance(network, gdsearch.Network)
    assert everything(network.replace()) == everything(network.replace(**network.tables)) == everything(network)
    assert everything(pickle.loads(pickle.dumps(network))) == everything(network)


def test_tables_are_copies_and_replace_leaves_the_original(tmp_path):
    network = gdsearch.read(saved(tmp_path))
    links = network.tables["links"]
    links.loc[2, "fixed_cost"] = 5
    assert network.tables["links"]["fixed_cost"].tolist() == [3, 4, 9]
    assert (optimum_of(network.replace(links=links)), optimum_of(network)) == (5, 7)
    assert network.replace(demands={("A", "B"): 2}).demands.amount.tolist() == [2]
    graph = nx.DiGraph([("A", "C", {"capacity": 9, "fixed_cost": 1})])
    assert network.replace(links=graph).directed


def test_what_refers_to_a_removed_link_goes_with_it(tmp_path):
    network = gdsearch.read(saved(tmp_path, **RICH))
    fewer = network.replace(links=network.tables["links"].query("id != 'd'"))
    assert (fewer.links.ids, len(fewer.prices.modules.link), len(fewer.paths)) == (("=a", "b c"), 2, 2)
    assert (fewer.risks[0].links, network.replace(risks=None).risks) == ((0,), ())


def test_a_rule_overrides_those_that_it_contradicts(tmp_path):
    network = gdsearch.read(saved(tmp_path), directed=True, protection="dedicated", failures="nodes", budget=5)
    changed = network.replace(bidirected=True, protection=None, budget=None)
    assert (changed.variant, changed.budget) == (type(network.variant)("bidirected"), float("inf"))
    assert network.replace(protection="shared").variant == replace(
        network.variant, protection="shared", routing="split"
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"link": None}, "Did you mean 'links'"),
        ({"links": None}, "needs links"),
        ({"demands": {("A", "Z"): 1}}, "there is no node 'Z'"),
        ({"links": pd.DataFrame({"source": ["A"], "target": "C", "capacity": -1, "fixed_cost": 1})}, "capacity is -1"),
        ({"topology": "radial", "protection": "shared"}, "nothing in it can be protected"),
    ],
)
def test_changes_are_checked(changes, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        gdsearch.read(saved(tmp_path)).replace(**changes)


@pytest.mark.parametrize("model", ["D-B-L-N-C-A-N-N", "D-B-M-Y-C-A-N-N"])
def test_what_tables_cannot_hold_is_carried_over(model, tmp_path):
    (tmp_path / "n").write_text(NATIVE)
    network = gdsearch.read(tmp_path / "n", model=model)
    assert contents(network.replace(demands=network.tables["demands"])) == contents(network)
    undirected = gdsearch.read(tmp_path / "n", model=model.replace("D-B", "U-U"))
    assert contents(network.replace(bidirected=False)) == contents(undirected)


def test_a_notebook_shows_names_as_text(tmp_path):
    page = gdsearch.read(saved(tmp_path, links=LINKS.replace("B", "<b>")), routing="single")._repr_html_()
    assert "&lt;b&gt;" in page and "<b>" not in page and "3 links" in page and "--routing single" in page


def test_convert_prints_the_account_and_the_flags_that_give_the_same_network(tmp_path):
    flags = {"bidirected": True, "protection": "dedicated", "budget": 1234567.5}
    network = gdsearch.read(saved(tmp_path, **RICH), **flags)
    printed = converted(
        tmp_path, tmp_path / "clean one", "--bidirected", "--protection=dedicated", "--budget=1234567.5"
    )
    assert "How your input was read" in printed and "cost_per_km  cost_per_length (per km)" in printed
    command = shlex.split(printed.splitlines()[-1])
    assert command[2:-2] == [
        str(tmp_path / "clean one"),
        "--bidirected",
        "--protection",
        "dedicated",
        "--budget",
        "1234567.5",
    ]
    assert everything(gdsearch.read(tmp_path / "clean one", **flags)) == everything(network)


@pytest.mark.parametrize("example", ["ireland", "village"])
def test_convert_keeps_the_units(example, tmp_path):
    stated = noted(IRELAND.with_name(example))[0]
    converted(IRELAND.with_name(example), tmp_path)
    network, notes = noted(tmp_path)
    assert network.units == stated.units and network.units.money and not notes
    assert network.prices.setup_cost.tolist() == stated.prices.setup_cost.tolist()


@pytest.mark.parametrize(("sample", "flags"), [(DOW, {"directed": True}), (NATIVE, {})], ids=["canad", "sndlib"])
def test_convert_keeps_the_optimum(sample, flags, tmp_path):
    (tmp_path / "n").write_text(sample)
    assert ("--directed" in converted(tmp_path / "n", tmp_path / "out")) == bool(flags)
    assert optimum_of(noted(tmp_path / "out", **flags)[0]) == optimum_of(noted(tmp_path / "n")[0])


@pytest.mark.parametrize(
    ("sample", "flags", "message"),
    [
        (NATIVE, ["--model", "U-U-L-N-C-A-N-N"], "parts of modules"),
        (NATIVE, ["--bidirected"], "peak load"),
        ("min\n x\nst\n c: x >= 1\nend\n", [], "it is a model"),
    ],
)
def test_convert_refuses_what_tables_cannot_hold(sample, flags, message, tmp_path):
    (tmp_path / "n").write_text(sample)
    with pytest.raises(gdsearch.InputError, match=message):
        converted(tmp_path / "n", tmp_path / "out", *flags)
    assert not (tmp_path / "out").exists()


def test_convert_refuses_names_that_would_read_back_otherwise(tmp_path):
    links = "id,source,target,capacity,fixed_cost\na b,A,B,9,1\nc;d,B,C,9,1"
    saved(tmp_path, links=links, paths="demand,links\n1,a b|c;d")
    with pytest.raises(gdsearch.InputError, match="would not read back"):
        converted(tmp_path, tmp_path / "out")


def test_convert_mixes_its_tables_with_no_others(tmp_path):
    (tmp_path / "modules.csv").write_text("capacity,cost\n100,0")
    with pytest.raises(gdsearch.InputError, match=r"modules\.csv: it exists already"):
        converted(VALLEY, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["modules.csv"]


def test_a_plan_keeps_the_unit_of_its_coordinates(tmp_path):
    plan = gdsearch.read(ROOT / "tests/data/map-cases/plan-in-feet")
    write_tables(plan, tmp_path, verify=True)
    assert plan.units.coordinates == "ft" and gdsearch.read(tmp_path).units == plan.units
    nodes = [{"id": "A", "x (m)": 0, "y (m)": 0}, {"id": "B", "x (m)": 3, "y (m)": 4}]
    tables = gdsearch.read([{"from": "A", "to": "B", "fixed_cost": 1}], {("A", "B"): 1}, nodes=nodes)
    assert tables.units.coordinates == "m"
