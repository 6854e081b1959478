"""Each kind of habit in a planner's files, in several spellings: read rightly, or named with its remedy."""

import datetime
import re

import networkx as nx
import openpyxl
import pandas as pd
import pytest
from helpers import contents
from tables import DEMANDS, LINKS, beside, demands_of, noted, saved

import gdsearch
from gdsearch.network.problem.account import ReadAs, Units

DIAMOND = ["Ash,Birch,10,1", "Birch,Dale,10,2", "Ash,Cedar,10,2", "Cedar,Dale,10,3", "Ash,Dale,10,10"]
MODULES = "name,capacity,cost\n10G,10,2"


def diamond(folder, heading="id", cells="L1|L2|L3|L4|L5", **tables):
    links = beside("\n".join(["source,target,capacity,fixed_cost", *DIAMOND]), heading, cells)
    return saved(folder, links=links, demands="source,target,amount\nAsh,Dale,5", **tables)


def shared(network):
    return sorted(tuple(sorted(risk.links)) for risk in network.risks if len(risk.links) > 1)


@pytest.mark.parametrize(
    "risks",
    [
        *(f'link,risk\nL1,"duct{gap}bridge"\nL3,duct\nL2,bridge' for gap in ("; ", ", ", "|", "/", " + ", " ", "\n")),
        "link,risks\nL1,\"['duct', 'bridge']\"\nL3,['duct']\nL2,['bridge']\nL4,[]",
        'link,risk\nL1,"duct, bridge"\nL3,"duct, river"\nL2,"bridge, rail"',
        "link,risk 1,risk 2\nL1,duct,bridge\nL3,duct,\nL2,,bridge\nL4,-,n/a\nL5,None,",
        "link,risk,,\nL1,duct,bridge\nL3,duct\nL2,bridge\nL4\nL5",
        "link,risk,second risk\nL1,duct,bridge\nL3,duct,\nL2,bridge,",
        "link,duct,bridge\nL1,x,x\nL2,,x\nL3,x,\nL4,,",
        "risk,links\nduct,L1,L3\nbridge,L1,L2",
        "risk,link 1,link 2\nduct,L1,L3\nbridge,L1,L2",
        "risk,link,link\nduct,L1,L3\nbridge,L1,L2",
        "risk,links\nNorth  Duct,L1\nnorth_duct,L3\nBRIDGE 1,L1\nBridge1,L2",
        "risk,links\nduct,Ash-Birch; Cedar - Ash\nbridge,Ash>Birch Birch->Dale",
        "srlg,Node A,Node Z\n1,Ash,Birch\n1.0,Cedar,Ash\n2,Birch,Ash\n2,Birch,Dale",
        "risk,link,from,to\nduct,L1 L3,here,there\nbridge,L1;L2,,",
        "risk,link,active\nduct,L1 L3,yes\nbridge,L1 L2,yes\nflood,L4 L5,no",
    ],
)
def test_a_duct_and_a_bridge(risks, tmp_path):
    assert shared(noted(diamond(tmp_path, risks=risks), protection="dedicated")[0]) == [(0, 1), (0, 2)]


def test_names_with_commas_and_spaces_stay_whole(tmp_path):
    risks = 'risk,links\n"Duct, north",L1 L3\n"Duct, south",L2 L4\nDuct 1-1,L1 L5\nDuct 11,L2 L5'
    network, notes = noted(diamond(tmp_path, risks=risks), protection="shared")
    assert ([risk.id for risk in network.risks], notes) == (["Duct, north", "Duct, south", "Duct 1-1", "Duct 11"], [])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("risks", "north||north||"),
        ("Shared Risk Group", "a;b|none|A|none|-"),
        ("SRLG IDs", "7|0|7|0|0"),
        ("duct_id", "D1|D2|D1|D3|D4"),
        ("srlg1,srlg2", "1,|2,|3,1|,|,"),
        ("duct,conduit", "1,|,1|1,|,|,"),
    ],
)
def test_risks_as_a_column_of_the_links(heading, cells, tmp_path):
    assert shared(noted(diamond(tmp_path, heading, cells), protection="shared")[0]) == [(0, 2)]


@pytest.mark.parametrize(("heading", "cells"), [("risk", "low|high|low|high|low"), ("duct type", "PE|PE|PVC|PE|PE")])
def test_a_grade_is_no_shared_risk(heading, cells, tmp_path):
    network, (note,) = noted(diamond(tmp_path, heading, cells), protection="shared")
    assert network.risks == () and heading in note


@pytest.mark.parametrize(
    ("heading", "cells", "links"),
    [
        ("Segment", "a|b|c|d|e", "a c"),
        ("id,name", "1,a|2,b|3,c|4,d|5,e", "a c"),
        ("Unnamed: 0", "0|1|2|3|4", "0 2"),
        ("No.", "2|3|4|5|6", "2 4"),
        ("name", "a|b|c|d|e", "1 3"),
        ("year", "3|2|1|5|4", "1 3"),
    ],
)
def test_links_go_by_the_names_that_other_tables_use(heading, cells, links, tmp_path):
    assert shared(noted(diamond(tmp_path, heading, cells, risks=f"risk,links\nduct,{links}"))[0]) == [(0, 2)]


def test_the_index_of_a_data_frame():
    links = pd.DataFrame([row.split(",") for row in DIAMOND], columns=["source", "target", "capacity", "fixed_cost"])
    demands = {("Ash", "Dale"): 5}
    assert shared(gdsearch.read(links, demands, risks={"duct": [0, 2]})) == [(0, 2)]
    assert shared(gdsearch.read(links.set_axis(list("abcde")), demands, risks={"duct": ["a", "c"]})) == [(0, 2)]
    network, (note,) = noted(links, demands, risks={"duct": [1, 3]})
    assert shared(network) == [(0, 2)] and "positions from 1, and not as the index" in note


def priced(folder, heading, cells, **tables):
    links = beside("source,target,length (km)\nA,B,10\nB,C,20\nA,C,50", heading, cells)
    return noted(saved(folder, links=links, modules=MODULES, **tables))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("fixed_cost", "CHF 1'000|2000 CHF|Fr. 5000.-"),
        ("fixed_cost", "₹1000|₹ 2k|5000 INR"),
        ("fixed_cost", "1000 zł|2000 PLN|5 000 zł"),
        ("fixed_cost", "$1000|USD 2000|$0.005M"),
        ("fixed_cost", "1k€|2000 €|5 kEUR"),
        ("fixed_cost", "€100/km|0.1 €/m|100 EUR per km"),
        ("fixed_cost,currency", "1000,EUR|2,kEUR|5000,EUR"),
        ("Investment (THB)", "1000|2000|5000"),
        ("fixed_cost (€/km)", "100|100|100"),
        ("Trench cost per m", "0.1|0.1|0.1"),
        ("EUR/km", "100|100|100"),
        ("fixed_cost,cost_per_length", "1000,|1000,50|,100"),
        ("cost,price per km", "1000,100|2000,100|5000,100"),
    ],
)
def test_prices_in_any_form(heading, cells, tmp_path):
    assert priced(tmp_path, heading, cells)[0].prices.setup_cost.tolist() == pytest.approx([1000, 2000, 5000])


@pytest.mark.parametrize(
    ("trench", "heading", "module", "expected"),
    [
        ({"fixed_cost": "5 kEUR"}, "cost (kEUR)", 2, (5000, 2000, "EUR")),
        ({"fixed_cost": "5k"}, "cost (kEUR)", 2, (5000, 2000, "EUR")),
        ({"fixed_cost": "5k"}, "cost (thousands)", 2, (5000, 2000, "")),
        ({"fixed_cost": "$0.005M"}, "cost", 2000, (5000, 2000, "$")),
        ({"fixed_cost": "$0.005M"}, "cost", "$2k", (5000, 2000, "$")),
        ({"fixed_cost": 5, "currency": "kEUR"}, "cost (kEUR)", 2, (5, 2, "kEUR")),
        ({"fixed_cost": 5, "currency": "kEUR"}, "cost", 2, (5, 2, "kEUR")),
        ({"fixed_cost": 5, "currency": "kEUR"}, "cost (EUR)", 2000, (5000, 2000, "EUR")),
        ({"fixed_cost": 5, "currency": "kEUR"}, "cost", "2 kEUR", (5000, 2000, "EUR")),
    ],
)
def test_thousands_in_cells_and_in_headings_come_to_one_unit(trench, heading, module, expected):
    links = pd.DataFrame([{"source": "A", "target": "B", **trench}])
    network, _ = noted(links, {("A", "B"): 1}, modules=pd.DataFrame([{"capacity": 10, heading: module}]))
    assert (network.prices.setup_cost[0], network.prices.modules.cost[0], network.units.money) == expected


@pytest.mark.parametrize(
    "heading", ["unit_cost_per_length", "unit_cost (€/t/km)", "cost (€/tkm)", "unit_cost (€/(kg·m))"]
)
def test_a_price_for_flow_and_length(heading, tmp_path):
    cell = "1e-6" if "kg" in heading else "1"
    network, _ = priced(tmp_path, heading, "|".join([cell] * 3), demands="from,to,amount (t)\nA,C,6")
    assert network.links.unit_cost.tolist() == pytest.approx([10, 20, 50])


@pytest.mark.parametrize(
    ("heading", "cells", "message"),
    [
        ("fixed_cost", "300 EUR|400 USD|5 EUR", "line 3: a price is in 'USD', but others are in 'EUR'"),
        ("fixed_cost,currency", "3,SEK|4,NOK|5,SEK", "one currency"),
        ("fixed_cost (€),unit_cost", "3,$1|4,$1|5,$1", "one currency"),
        ("fixed_cost", "300 €|4 €/km|5 €", "cannot be converted"),
        ("fixed_cost", "300 TBD|4|5", "not a finite number"),
        ("Baukosten", "3|4|5", "looks like a price.*--column links.fixed_cost=Baukosten"),
        ("civil works (€)", "3|4|5", "looks like a price"),
        ("digging", "3|4|5", "looks like a price"),
        ("EUR", "3|4|5", "looks like a price"),
        ("dig", "€3|€4|€5", "looks like a price"),
        ("opex per km", "3|4|5", "--column 'links.cost_per_length=opex per km'"),
    ],
)
def test_prices_that_cannot_be_taken_as_they_are(heading, cells, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        priced(tmp_path, heading, cells)


@pytest.mark.parametrize(
    ("capacities", "demands"),
    [
        ("1G|10GbE|100M", "amount\nA,C,600M"),
        ("1 Gbps|10Gb/s|100 Mbit/s", "amount,Units\nA,C,0.6,Gbps"),
        ("1 t|10 tonnes|100 kg", "amount (kg)\nA,C,600"),
        ("1k|10k|100", "amount\nA,C,600"),
        ("1 m3|10 m³|100 l", "amount\nA,C,6 hl"),
    ],
)
def test_units_in_cells(capacities, demands, tmp_path):
    links = beside("source,target,fixed_cost\nA,B,3\nB,C,4\nA,C,1", "capacity", capacities)
    network, _ = noted(saved(tmp_path, links=links, demands=f"source,target,{demands}"))
    assert (network.prices.setup_capacity / network.demands.amount[0] * 600).tolist() == pytest.approx([1e3, 1e4, 100])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demands": "from,to,amount,unit\nA,C,6,Mbps\nA,B,1,Gbps"}, "'capacity' of the links has no unit"),
        ({"demands": "from,to,amount,unit\nA,C,6,Mbps\nA,B,1,t"}, "line 3: amount is in 't'"),
        ({"demands": "from,to,amount\nA,C,6\nA,B,500 Mbps"}, "line 2: amount has no unit here"),
        ({"demands": "from,to,amount\nA,C,2M"}, "amount is in 'M'"),
        (
            {"demands": "Nr,von,nach,Menge\n0,1,3,4\n1,1,2,2\n2,2,3,1", "links": LINKS + "1,2,1,1\n3,4,1,1"},
            "is missing",
        ),
        ({"demands": "from,to,peak\nA,C,6"}, "amount is missing.*--column demands.amount=HEADING"),
        ({"links": LINKS.replace("B", "#REF!")}, "is #REF!, the error of a formula"),
        ({"links": beside(LINKS, "active", "yes|maybe|no")}, "line 3: active is 'maybe'"),
        ({"links": beside(LINKS, "active", "1|1|0"), "paths": "demand,links\n1,3"}, "has a link that is not active"),
        (
            {
                "links": beside(LINKS, "directed", "1|1|1"),
                "demands": "from,to,qty\nC,A,1",
                "paths": "demand,links\n1,3",
            },
            "no walk",
        ),
        ({"links": LINKS + "B,A,40,8", "risks": "risk,from,to\nduct,A,B"}, "there are 2 links between 'A' and 'B'"),
        ({"links": beside(LINKS, "bridge", "north||north")}, "a risk that links share.*--column links.risks=bridge"),
        ({"modules": "capacity,cost\n10,-\n40,n/a"}, "no module has a cost"),
        ({"modules": "capacity,cost,unit\n10,3,km"}, "prices are for a length"),
    ],
)
def test_what_would_give_a_wrong_answer_is_refused(tables, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(saved(tmp_path, **tables), protection="shared")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("active", "TRUE|FALSE|"),
        ("Enabled", "1|0|1"),
        ("disabled", "|x|"),
        ("Status", "in service|Out of service|active"),
    ],
)
def test_a_link_that_is_switched_off_keeps_its_number_and_needs_no_values(heading, cells, tmp_path):
    links = beside(LINKS.replace("10,4", "?,#N/A"), heading, cells)
    network, _ = noted(
        saved(tmp_path, links=links, risks="risk,links\nduct,1 2 3", modules="link,capacity,cost\n2 3,5,1")
    )
    assert (network.links.ids, network.risks[0].links, network.prices.modules.link.tolist()) == (
        ("1", "3"),
        (0, 1),
        [1],
    )


def test_demands_and_modules_can_be_switched_off(tmp_path):
    tables = {"demands": "from,to,amount,active\nA,B,1,no\nA,C,6,yes", "modules": "capacity,cost,active\n5,0,no\n9,1,"}
    network, notes = noted(saved(tmp_path, **tables, paths="demand,links\n1,1"))
    assert (network.demands.ids, network.prices.modules.capacity.tolist(), len(network.paths)) == (("2",), [9] * 3, 0)
    assert notes == []


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("directed", "no|yes|"), ("One-way", "0|1|0"), ("bidirectional", "y|n|y"), ("direction", "both|one way|two-way")],
)
def test_one_way_links(heading, cells, tmp_path):
    assert noted(saved(tmp_path, links=beside(LINKS, heading, cells)))[0].one_way.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"links2": LINKS}, "'links2.csv' is not read.*--table links=links2.csv"),
        ({"forecast": DEMANDS}, "--table demands=forecast.csv"),
        ({"modules_old": MODULES}, "--table modules=modules_old.csv"),
        ({"shared": "risk,link\nduct,1 2"}, "--table risks=shared.csv"),
        ({"equipment": MODULES}, "is read as the modules table"),
        ({"cities": "name,lat,lon\nA,1,1"}, "--table nodes=cities.csv"),
    ],
)
def test_a_sheet_under_another_name_gets_one_note(tables, message, tmp_path):
    (note,) = noted(saved(tmp_path, **tables))[1]
    assert re.search(message, note)


def test_files_that_are_no_tables_are_harmless(tmp_path):
    expected = contents(gdsearch.read(saved(tmp_path)))
    (tmp_path / "notes.txt").write_bytes(b'caf\xe9 "never closed\n\0')
    (tmp_path / "photo.jpg").write_bytes(b"\xff\xd8")
    network, notes = noted(saved(tmp_path, design_links=LINKS, contacts="name,phone\nfront desk,1"))
    assert (contents(network), notes) == (expected, [])
    unused = {entry.table for entry in network.read_as if not entry.role}
    assert unused == {"notes.txt", "photo.jpg", "design_links.csv", "contacts.csv"}


def test_flags_say_what_files_mean_and_the_account_shows_it(tmp_path):
    (folder := tmp_path / "in").mkdir()
    links = "Von;Nach;Meter (m);Kosten;cost\nA;B;1000,5;;1\nB;C;2000;7;1"
    saved(folder, links=None, demands=None, kanten=links, last="wo,peak_kw\nC,6", risks="risk,link\nduct,9")
    pd.DataFrame({"capacity (MW)": [1], "cost (€)": [2]}).to_excel(tmp_path / "a.xlsx", sheet_name="2027", index=False)
    network, notes = noted(
        folder,
        table={"links": "kanten", "demands": "last.csv", "modules": f"{tmp_path / 'a.xlsx'}:2027"},
        column=[
            "links.source=von",
            "links.target=Nach",
            "links.length=Meter",
            "links.fixed_cost=Kosten",
            "demands.target=wo",
            "demands.amount=peak_kw",
        ],
        set={"links": {"fixed_cost": 0.5, "cost_per_length": "2 €/km"}, "demands.source": "A"},
        ignore=["risks", "links.cost"],
    )
    assert network.prices.setup_cost.tolist() == [2.501, 11] and demands_of(network) == {("A", "C"): 6}
    assert (network.units, len(notes)) == (Units("€", "kw", "m"), 1)
    assert {
        ReadAs("kanten.csv", "", "links", "2 rows; decimal commas"),
        ReadAs("kanten.csv", "Kosten", "fixed_cost", "set to 0.5 in 1 of 2 rows"),
        ReadAs("kanten.csv", "cost", "", "left out by --ignore"),
        ReadAs("a.xlsx:2027", "capacity (MW)", "capacity", "in MW; multiplied by 1000"),
        ReadAs("risks.csv", "", "", "left out by --ignore"),
    } <= set(network.read_as)


def test_set_fills_only_empty_cells(tmp_path):
    network, (note,) = noted(saved(tmp_path), set="links.fixed_cost=1")
    assert network.prices.setup_cost.tolist() == [3, 4, 9] and "--ignore links.fixed_cost" in note
    network, notes = noted(tmp_path, set="links.fixed_cost=1", ignore="links.fixed_cost")
    assert (network.prices.setup_cost.tolist(), notes) == ([1, 1, 1], [])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"table": "risks"}, "Write ROLE=FILE"),
        ({"table": "riks=a.csv"}, "Did you mean 'risks'"),
        ({"table": "risks=a.csv"}, "no such file or sheet"),
        ({"table": ["links=a", "links=b"]}, "given twice"),
        ({"column": "links.fixd_cost=capacity"}, "Did you mean 'fixed_cost'"),
        ({"column": "links.unit_cost=capacty"}, "does not have. Did you mean 'capacity'"),
        ({"set": "modules.cost=1"}, "no such table is read"),
        ({"set": "links.unit_cost=dear"}, "unit_cost is 'dear'"),
        ({"ignore": "links.colour"}, "does not have"),
        ({"ignore": "nothing"}, "no such table, file or sheet"),
        ({"ignore": 3}, "Give texts"),
    ],
)
def test_a_flag_that_cannot_be_followed_is_refused(flags, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(saved(tmp_path), **flags)


def test_candidates_get_the_values_that_are_set(tmp_path):
    saved(tmp_path, links=None, nodes="id,x,y\nA,0,0\nB,3,0\nC,3,4")
    network, _ = noted(tmp_path, candidates="all", set={"links.cost_per_length": 2, "links.capacity": 7})
    assert (network.prices.setup_cost.tolist(), network.prices.setup_capacity.tolist()) == ([6, 10, 8], [7] * 3)


def test_a_graph_file_takes_its_demands_from_a_table(tmp_path):
    nx.write_graphml(nx.Graph([("A", "C", {"capacity": 9, "weight": 2})]), tmp_path / "net.graphml")
    network = gdsearch.read(
        saved(tmp_path) / "net.graphml", table="demands=demands.csv", column="links.fixed_cost=weight"
    )
    assert (network.prices.setup_cost.tolist(), demands_of(network)) == ([2], {("A", "C"): 6})


def test_longitudes_up_to_360_are_wrapped(tmp_path):
    network = gdsearch.read(saved(tmp_path, nodes="id,lon,lat\nA,218,40\nB,360,41\nC,180,42"))
    assert network.geographic and network.coordinates[:, 0].tolist() == [-142, 0, 180]


def edited_workbook(path, **cells):
    """The triangle, with these cells of the links set to a value, or to a value and its number format."""
    book = openpyxl.Workbook()
    for title, text in (("links", LINKS), ("demands", DEMANDS)):
        sheet = book.create_sheet(title)
        for row in text.split():
            sheet.append([int(cell) if cell.isdigit() else cell for cell in row.split(",")])
    for name, content in cells.items():
        cell = book["links"][name]
        cell.value, cell.number_format = content if isinstance(content, tuple) else (content, "General")
    book["links"].row_dimensions[3].hidden = not cells
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"B2": (datetime.date(2027, 1, 2), "d-mmm")}, "line 2: the cell B2 holds a date"),
        ({"C3": (datetime.date(2027, 5, 1), "d.m")}, "line 3: the cell C3 holds a date"),
        ({"D3": "#DIV/0!"}, "fixed_cost is #DIV/0!"),
        ({"D2": (3, '"$"#,##0.00'), "D3": (4, "[$£-809]#,##0")}, "one currency"),
    ],
)
def test_cells_of_a_workbook_that_are_refused(cells, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(edited_workbook(tmp_path / "a.xlsx", **cells))


def test_a_workbook_with_hidden_rows_or_with_faults_that_do_not_matter(tmp_path):
    with pytest.raises(gdsearch.InputError, match="line 3 are hidden"):
        gdsearch.read(edited_workbook(tmp_path / "a.xlsx"))
    network = gdsearch.read(saved(tmp_path))
    harmless = {
        "E1": "checked",
        "E2": "#REF!",
        "E3": (datetime.date(2027, 1, 2), "d-mmm"),
        "A5": "Total",
        "D5": "=SUM(D2:D4)",
    }
    assert contents(noted(edited_workbook(tmp_path / "b.xlsx", **harmless))[0]) == contents(network)
