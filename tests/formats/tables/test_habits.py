"""The habits of people who keep tables: totals, merged cells, blanks, labels and slips."""

import re

import openpyxl
import pytest
from helpers import VALLEY, contents
from tables import DEMANDS, LINKS, demands_of, ends, noted, saved

import gdsearch

HEADER = "source,target,capacity,fixed_cost"


@pytest.fixture
def triangle(tmp_path_factory):
    return contents(gdsearch.read(saved(tmp_path_factory.mktemp("triangle"))))


@pytest.mark.parametrize(
    "tables",
    [
        {"links": LINKS + "TOTAL:,,30,16"},
        {"links": LINKS + ",Sum,30,16"},
        {"links": LINKS + ",,30,16"},
        {"links": LINKS + "Total,Total,30,16"},
        {"links": LINKS + "Total,all links,30,16"},
        {"links": LINKS + "Gesamt,-,,16\nAverage,,10,5.3"},
        {"links": LINKS.replace("A,C", "Subtotal north,,20,7\nA,C") + "Grand total,,30,16"},
        {"links": f"id,{HEADER}\n1,A,B,10,3\n2,B,C,10,4\n3,A,C,10,9\nTotal,,,30,16"},
        {"demands": DEMANDS + "A,Total,6\nAll,C,6\nAll,All,6"},
        {"demands": ",A,B,C,Total\nA,,,6,6\nB,,,,0\nTotal,0,0,6,6"},
        {"demands": ",C,Row total\nA,6,6\nColumn total,6,6"},
        {"demands": ",A,B,C,\nA,,,6,6\nB,,,,0\n,0,0,6,6"},
        {"nodes": "id\nA\nB\nC\nTotal"},
    ],
)
def test_totals_are_left_out_with_one_note(tables, triangle, tmp_path):
    network, (note,) = noted(saved(tmp_path, **tables))
    assert contents(network) == triangle and "ignoring the totals" in note


def test_a_place_called_total_stays(tmp_path):
    links, demands = LINKS + "C,Total,10,2\nSum,A,5,5", ",C,Total\nA,6,6\nSum,1,"
    network, notes = noted(saved(tmp_path, links=links, demands=demands))
    assert (len(network.links), notes) == (5, [])
    assert demands_of(network) == {("A", "C"): 6, ("A", "Total"): 6, ("Sum", "C"): 1}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, (rows, merged) in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cells in merged.split():
            sheet.merge_cells(cells)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        (
            [["Plan"], HEADER.split(","), ["A", "B", 10, 3], ["B", "C", None, 4], ["A", None, None, 9]],
            "A1:D1 B4:B5 C3:C5",
        ),
        (
            [HEADER.split(","), [None, None, "Gbps", "EUR"], ["A", "B", 10, 3], ["B", "C", 10, 4], ["A", "C", 10, 9]],
            "A1:A2 B1:B2",
        ),
        (
            [
                ["from", "to", "cap", None, "fixed"],
                ["A", "B", 10, None, 3],
                [],
                ["B", "C", 10, None, 4],
                ["A", "C", 10, None, 9],
            ],
            "C1:D1 A2:A3 B2:B3 C2:D3 E2:E3 C4:D4 C5:D5",
        ),
    ],
    ids=["down", "two-row header", "only for looks"],
)
def test_merged_cells(rows, merged, triangle, tmp_path):
    matrix = [[None, None, "To"], [None, None, "B", "C"], ["From", "A", 0, 6], [None, "B", None, 0]]
    network, notes = noted(workbook(tmp_path / "a.xlsx", links=(rows, merged), demands=(matrix, "C1:D1 A3:A4")))
    assert (contents(network), notes) == (triangle, [])


def test_a_number_merged_across_a_matrix_holds_for_each_destination(tmp_path):
    links = [line.split(",") for line in LINKS.split()]
    path = workbook(tmp_path / "a.xlsx", links=(links, ""), demands=([[None, "B", "C"], ["A", 2]], "B2:C2"))
    assert demands_of(gdsearch.read(path)) == {("A", "B"): 2, ("A", "C"): 2}


def test_ids_that_became_decimals_are_found_in_every_table(tmp_path):
    links = f"id,{HEADER}\n7.0,1.0,2,10,3\n8.0,2.00,3,10,4"
    tables = {"demands": ",3.0\n1,6", "nodes": "id,x,y\n1,0,0\n2.0,1,0\n3,2,0", "paths": "demand,links\n1.0,7 8"}
    network, (note,) = noted(saved(tmp_path, links=links, **tables))
    assert (network.nodes, network.links.ids, network.paths.links.tolist()) == (("1", "2", "3"), ("7.0", "8.0"), [0, 1])
    assert "is taken as the node" in note


@pytest.mark.parametrize(
    ("links", "nodes"),
    [
        ("1.1,1.10,1,1\n1.10,2.0,1,1", None),
        ("1.1,2,1,1\n2,2.0,1,1", None),
        ("1.1,2,1,1\n1.1,2.0,1,1", "id\n1.1\n2\n2.0"),
    ],
)
def test_numbers_that_are_different_names_stay_so(links, nodes, tmp_path):
    network, notes = noted(saved(tmp_path, links=f"{HEADER}\n{links}", demands="from,to,qty\n1.1,2.0,1", nodes=nodes))
    assert (len(network.nodes), network.nodes[-1], notes) == (3, "2.0", [])


@pytest.mark.parametrize(
    ("row", "limit", "cost", "note"),
    [
        ("No limit,3,", None, 3, None),
        ("∞,3,0", None, 3, None),
        (",3,", None, 3, "no limit"),
        ("NA,3,NA", None, 3, "no limit"),
        (",,10", 10, 0, None),
        ("-,-,10", 10, 0, None),
        (",0,10", 10, 0, None),
        ("0,,10", 10, 0, None),
        (",,unlimited", None, 0, None),
    ],
)
def test_capacities_that_are_unlimited_absent_or_only_exist(row, limit, cost, note, tmp_path):
    tables = {"links": f"{HEADER},existing_capacity\nA,C,{row}", "demands": "from,to,amount\nA,C,5000"}
    network, notes = noted(saved(tmp_path, **tables))
    assert network.greatest_capacity[0] == limit if limit else network.greatest_capacity[0] >= 5000
    assert network.prices.setup_cost[0] == cost
    assert [note in text for text in notes] == [True] * bool(note)


def test_a_table_of_links_that_all_exist_needs_no_costs(tmp_path):
    network, notes = noted(saved(tmp_path, links="from,to,existing_capacity,unit_cost\nA,C,10,2"))
    assert (network.greatest_capacity.tolist(), notes) == ([10], [])


def test_a_list_keeps_its_ids_when_its_diagonal_goes(tmp_path):
    network, notes = noted(saved(tmp_path, demands="from,to,amount,hops\nA,A,,\nA,B,-,\nA,C,6,unlimited\nZ,Z,0,"))
    assert (network.demands.ids, network.demands.amount.tolist(), notes) == (("2", "3"), [0, 6], [])


def test_a_label_is_an_id_where_it_does_not_repeat(tmp_path):
    links = f"link,{HEADER}\nfibre,A,B,10,3\nfibre,B,C,10,4"
    network, (note,) = noted(saved(tmp_path, links=links, demands="commodity,from,to,qty\noil,A,C,1\ngas,A,C,2"))
    assert (network.links.ids, network.demands.ids) == (("1", "2"), ("oil", "gas")) and "'fibre' repeats" in note


def renamed(first, second):
    return {"links": f"{HEADER}\nA,{first},10,3\n{second},C,10,4\nA,C,10,9"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (renamed("Hamburg", "Hambrg"), "'Hambrg' is a dead end"),
        (renamed("New Haven", "New Havven"), "'New Havven' is a dead end"),
        ({"links": LINKS + "B,A,10,3\nC,B,10,4"}, "both directions.*--directed"),
        ({"demands": DEMANDS + "C,A,6\nA,B,1\nB,A,1"}, "both directions of every demand"),
    ],
)
def test_an_odd_table_is_read_as_it_stands_with_one_note(tables, message, tmp_path):
    network, (note,) = noted(saved(tmp_path, **tables))
    assert re.search(message, note)
    assert ends(network, network.links) == [
        tuple(r.split(",")[:2]) for r in tables.get("links", LINKS).splitlines()[1:]
    ]


@pytest.mark.parametrize(
    "tables",
    [
        *(renamed(*pair) for pair in [("Node1", "Node2"), ("Hub A", "Hub B"), ("SiteA", "SiteB"), ("East", "West")]),
        *(renamed(*pair) for pair in [("FRA", "FAR"), ("1-11", "11-1"), ("B", "B'"), ("Depot", "Depot2")]),
        renamed("Bolton", "Boston") | {"nodes": "id,x,y\nA,0,0\nC,1,1\nBolton,1,0\nBoston,0,1"},
        {"links": LINKS + "B,A,40,8"},
        {"links": f"```csv\n{LINKS}```\n"},
        {"links": "from,to,capacity,fixed_cost,existing\nA,B,10,3,5\nB,C,10,4,1"},
        {"links": "from,to,capacity,fixed_cost,existing_capacity\nA,B,10,3,0\nB,C,10,4,1"},
        {"demands": DEMANDS + "C,A,2\nA,B,1\nB,A,1"},
        {"nodes": "id,x,y\nA,0,0\nB,1,1\nA,0,0\nC,,"},
        {"nodes": "id,x,y\n,-,-\nA,0,0\nB,1,1\nC,1,0"},
        {"nodes": "id,lat,lon\n,deg,deg\nA,0,0\nB,1,1\nC,1,0"},
    ],
)
def test_a_clean_table_gets_no_note(tables, tmp_path):
    assert noted(saved(tmp_path, **tables))[1] == []


def test_the_example_and_arcs_that_are_called_so_get_no_note(tmp_path):
    assert noted(VALLEY)[1] == noted(saved(tmp_path, links=LINKS + "B,A,1,1\nC,B,1,1"), directed=True)[1] == []


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"links": HEADER}, "links.csv, line 1: there is a header but no rows"),
        ({"links": LINKS.split("\n", 1)[1]}, "line 1: the column source is missing. The header has 'A', 'B', '10'"),
        ({"links": "Plan\nvon,nach,Menge,Kosten\nA,B,1,1"}, "line 2: the column source is missing.*'von', 'nach'"),
        ({"links": LINKS.replace("capacity", "Kapazität")}, "'Kapazität' would be left out"),
        ({"links": LINKS.replace("fixed_cost", "cost per km")}, "line 2: the link has no length"),
        ({"links": LINKS.replace("fixed_cost", "Baukosten")}, "fixed_cost is missing.*--column links.fixed_cost="),
        ({"links": LINKS.replace("10,4", "-,4")}, "line 3: capacity is empty or a dash"),
        ({"links": LINKS.replace("10,4", "10,")}, "line 3: fixed_cost is empty. Write 0"),
        ({"links": LINKS + ",,30,17"}, "line 5: source is empty"),
        ({"links": f"{HEADER},existing\nA,C,10,3,yes"}, "line 1: the column 'existing' holds yes or no"),
        ({"demands": "node,demand\nA,-6\nC,6"}, "'demand' gives a supply or demand for each node"),
        ({"demands": None, "traffic": "from,to,load\nA,C,6"}, "no demands table; neither the name nor.*'traffic.csv'"),
        ({"demands": DEMANDS + "A,Total Refinery,2"}, "line 3: there is no node 'Total Refinery'"),
        ({"demands": ",B,C,Total Refinery\nA,1,2,9"}, "there is no node 'Total Refinery'"),
        ({"nodes": "id,x,y\nA,0,0\nA,1,1"}, "line 3: the node id 'A' is used twice"),
    ],
)
def test_an_error_names_the_cause_and_no_later_symptom(tables, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(saved(tmp_path, **tables))


def test_links_with_a_column_of_volumes_are_not_also_the_demands(tmp_path):
    tables = {"links": None, "demands": None, "net": f"{HEADER},volume\nA,C,10,3,0", "traffic": DEMANDS}
    assert demands_of(noted(saved(tmp_path, **tables))[0]) == {("A", "C"): 6}
