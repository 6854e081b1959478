"""A file that holds demand or prices is never passed over: it is read, or refused until a flag says what it is."""

import re
import shlex

import networkx as nx
import pandas as pd
import pytest
from helpers import contents
from tables import DEMANDS, LINKS, noted, saved

import gdsearch

MODULES = "capacity,cost\n10,2"
SITES = "node,fixed_cost\nA,5"


def flags_offered(path, **flags):
    """The refusal's --table and its --ignore."""
    with pytest.raises(gdsearch.InputError) as refusal:
        noted(path, **flags)
    return [shlex.split(re.search(rf"--{flag} (.+?)(;|\.$)", str(refusal.value))[1])[0] for flag in ("table", "ignore")]


@pytest.mark.parametrize(
    ("kind", "name", "text", "others"),
    [
        ("demands", "demands new", DEMANDS + "A,B,9", {}),
        ("demands", "forecast", "from,to,amount\nA,C,7", {}),
        ("demands", "demands 2030", ",A,B,C\nA,,1,6\nB,,,2", {}),
        ("links", "quotes", LINKS.replace(",9", ",5"), {}),
        ("modules", "offers", "capacity,cost\n10,1", {"modules": MODULES}),
        ("sites", "plants", SITES + "\nB,1", {"sites": SITES, "demands": "target,amount\nC,6"}),
        ("nodes", "towns", "id,supply\nA,7\nC,-7", {"nodes": "id,supply\nA,6\nC,-6", "demands": None}),
        ("risks", "ducts", "risk,link\nduct,1 3", {"risks": "risk,link\nbridge,1 2"}),
    ],
)
def test_a_second_table_with_the_same_places_is_refused(kind, name, text, others, tmp_path):
    saved(tmp_path, **{name: text}, **others)
    table, ignore = flags_offered(tmp_path, protection="shared")
    assert (table, ignore) == (f"{kind}={name}.csv", f"{name}.csv")
    second, first = (noted(tmp_path, **flag)[0] for flag in ({"table": table}, {"ignore": ignore}))
    assert contents(first) != contents(second)


@pytest.mark.parametrize("tables", [{"demands old": DEMANDS + "A,B,9"}, {"distances": "from,to,km\nA,B,2"}])
def test_an_old_version_or_a_table_without_prices_gets_a_note(tables, tmp_path):
    network, (note,) = noted(saved(tmp_path, **tables))
    assert "is not read" in note and network.demands.amount.tolist() == [6]


@pytest.mark.parametrize("source", ["net.graphml", "links.csv"])
@pytest.mark.parametrize(("kind", "text"), [("modules", MODULES), ("risks", "risk,link\nduct,1")])
def test_a_table_beside_a_file_is_refused_until_a_flag_decides(source, kind, text, tmp_path):
    nx.write_graphml(nx.Graph([("A", "C", {"capacity": 9, "fixed_cost": 2})]), tmp_path / "net.graphml")
    path, demands = saved(tmp_path, **{kind: text}) / source, "demands=demands.csv"
    table, ignore = flags_offered(path, table=demands, protection="shared")
    assert kind in noted(path, table=[demands, table], protection="shared")[0].tables
    assert kind not in noted(path, table=demands, ignore=ignore, protection="shared")[0].tables


@pytest.mark.parametrize(
    ("name", "save"),
    [("nodes.csv", pd.DataFrame.to_csv), ("nodes.csv.gz", pd.DataFrame.to_csv), ("nodes.xlsx", pd.DataFrame.to_excel)],
)
def test_nodes_beside_a_file_are_refused_only_if_they_hold_more_than_places(name, save, tmp_path):
    links = saved(tmp_path) / "links.csv"
    save(pd.DataFrame({"id": ["A"], "x": [0], "y": [0]}), tmp_path / name, index=False)
    assert noted(links, table="demands=demands.csv")[0].coordinates is None
    save(pd.DataFrame({"id": ["A", "B"], "supply": [2, -2]}), tmp_path / name, index=False)
    assert flags_offered(links, table="demands=demands.csv") == [f"nodes={name}", "nodes"]


def test_nodes_beside_a_file_are_refused_if_their_format_cannot_be_read(tmp_path):
    (saved(tmp_path) / "nodes.ods").write_bytes(b"")
    _, ignore = flags_offered(tmp_path / "links.csv", table="demands=demands.csv")
    assert noted(tmp_path / "links.csv", table="demands=demands.csv", ignore=ignore)[0].demands.amount.tolist() == [6]


def test_a_workbook_in_a_folder_can_be_left_out_as_the_refusal_says(tmp_path):
    (saved(tmp_path) / "modules.xlsx").write_bytes(b"")
    assert "modules" not in noted(tmp_path, ignore=flags_offered(tmp_path)[1])[0].tables
