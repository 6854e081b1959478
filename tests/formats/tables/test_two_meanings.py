"""Tables that could mean two networks are refused. Those that are like them, but have one meaning, are read."""

import openpyxl
import pytest
import towns
from helpers import contents
from tables import DEMANDS, LINKS, beside, noted, optimum_of, saved

import gdsearch
from gdsearch.formats.tables.writer import write_tables

HEADER = "source,target,capacity,fixed_cost"
ROUTES = "id,source,target\nab,A,B\nbc,B,C"
MODULES = "name,capacity,cost\n10G,10,2"
TO_C = {"demands": "target,amount\nC,6"}
PLACES = "id,lon,lat\nA,0,0\nB,0.01,0\nC,0.02,0"
SEASONS = "source,target,amount,scenario"


def prices(*cells):
    return {"links": "\n".join([HEADER, *(f"A,C,10,{cell}" for cell in cells)])}


def renamed(first, second):
    return {"links": f"{HEADER}\nA,{first},10,3\n{second},C,10,4\nA,C,10,9"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"links": LINKS.replace("10,4", ",4")}, "line 3: capacity is empty.*--set links.capacity=unlimited"),
        ({"links": beside(LINKS, "unit_cost", "1|n/a|3")}, "line 3: unit_cost is 'n/a'"),
        ({"demands": "from,to,amount,unit_cost\nA,C,6,\nA,B,1,2"}, "line 2: unit_cost is empty"),
        ({"sites": "node,fixed_cost\nA,\nB,3", **TO_C}, "line 2: fixed_cost is empty.*--set sites.fixed_cost="),
        ({"links": beside(ROUTES, "length,cost_per_km", "1,5|2,"), "modules": MODULES}, "cost_per_length is empty"),
        (
            {"links": beside(ROUTES, "length", "1|2"), "modules": "capacity,cost,cost_per_length\n5,2,1\n9,3,"},
            "line 3: cost_per_length is empty",
        ),
        (
            {"links": beside(ROUTES, "Länge,cost_per_length", "5,1|9,1"), "nodes": PLACES},
            "--column 'links.length=Länge'",
        ),
        ({"links": beside(ROUTES, "length,cost_per_length", "1200,1|,1"), "nodes": PLACES}, "in another unit"),
        ({"demands": "from,to,amount (kW)\n,,MW\nA,C,6"}, "in 'MW' here, but in 'kW' by its heading"),
        ({"sites": "node,group\nA,heat\nB,heat.", "demands": "from,to,qty\nheat,C,6"}, "the group 'heat.'"),
        ({"links": ROUTES, "modules": MODULES + "\n10G,10,9"}, "line 3: the module '10G' has another price in line 2"),
        ({"links": ROUTES, "modules": "capacity\n10"}, "no module has a cost"),
        ({"links": beside(LINKS, "length,unit cost (EUR/km)", "1,1|2,1|3,1")}, "price of building, or"),
        ({"links": beside(LINKS, "length,unit_cost,unit_cost_per_length", "2,2,1|3,3,1|4,9,1")}, "line 4: .*length"),
        (prices("1.125", "950"), "'1.125' could be 1.125 or 1125"),
        (prices("1.200", "12.500"), "'1.200' could be"),
        (prices('"1,125"', "2"), "'1,125' could be"),
        ({"links": beside(prices("1.200", "950")["links"], "unit_cost", "0.5|1")}, "'1.200' could be"),
        ({"links": f"{HEADER}\nA,C,2000,5", "demands": "from,to,amount\nA,C,1.200"}, "'1.200' could be"),
        ({"demands": f"{SEASONS}\nA,C,6,wet\nA,B,1,\nA,C,2,dry\nA,B,1,"}, "line 3: .* only in 'wet' above"),
        ({"demands": "from,to,amount\nA,C\0,6\n\n"}, "it is not text"),
        ({"junctions": "id,max_links\nB,1"}, "'junctions.csv' would be left out"),
        ({"demands": f"{SEASONS}\nA,C,6,a\nA,C,2,b", "odds": "scenario,weight\na,9\nb,1"}, "'odds.csv' would be left"),
        ({"demands new": "from,to,amount\nA,B,9"}, "may be more of the demands"),
        (
            {"links": beside(ROUTES, "cost_per_length", "1|1"), "nodes": "id,lon,lat\nA,9.1,50\nB,9.2,50\nC,0,0"},
            "line 4: 'C' lies at longitude and latitude 0",
        ),
        ({"demands": "from,to,amount\nA,C,1.500\nA,B,800"}, "'1.500' could be"),
        ({"links": LINKS.replace("cost", "cost (k€)").replace(",4", ",4 €")}, "written in '€'"),
        (
            {"links": beside(LINKS.replace("cost", "cost (k€)"), "unit_cost (€)", "1|1|1"), "modules": MODULES},
            "'cost' of the modules has no unit",
        ),
        ({"links": beside(LINKS, "enabled", "yes||yes")}, "line 3: 'enabled' is empty"),
        ({"links": beside(LINKS, "bidirectional", "x||x")}, "line 3: 'bidirectional' is empty"),
        ({"demands": "from,to,amount,protected\nA,C,6,x\nA,B,1,"}, "line 3: 'protected' is empty"),
        ({"links": "from,to,capacity,fixed\nA,B,10,1\nB,C,10,0"}, "'fixed' holds yes or no"),
        *((renamed(*pair), "could be the node") for pair in [("Zürich", "Zurich"), ("Cork", "cork"), ("007", "7")]),
        (renamed("Birch", "Brich") | {"nodes": "id\nA\nBirch\nC"}, "line 3: 'Brich' could be the node 'Birch'"),
        ({"demands": f"{SEASONS}\nA,C,6,winter\nA,C,6,wintr"}, "one scenario or two"),
        ({"sites": "id,node,group\nx,A,heat\ny,B,haet", "demands": "from,to,qty\nheat,C,6"}, "'haet' of the site 'y'"),
        ({"risks": "risk,link\nbridge,1 2\nbrigde,3"}, "'brigde' has only one link"),
        ({"demands": f"{SEASONS},revenue\nA,C,6,a,9\nA,C,2,b,9"}, "the same customer or a second revenue"),
        ({"winter": DEMANDS, "scenarios": "scenario\nwinter\nbase"}, "could add to or replace"),
        ({"demands": None, "demands north": DEMANDS, "demands south": DEMANDS}, "scenarios, or parts of one list"),
        ({"offers": "capacity,cost,supplier\n10,2,x"}, "'offers.csv' would be left out.*--table modules=offers.csv"),
        ({"modules": "Größe,Preis\n10,2"}, "modules.csv, line 1: the column .* is missing"),
        ({"sites": "node\nA", "demands": "id,source,target,amount\nx,,C,6\nTotal,,C,6"}, "line 3: 'Total' could be"),
        ({"sites": "node\nA", "demands": "target,amount\nC,6\nTotal Refinery,50"}, "no node 'Total Refinery'"),
        ({"links": ROUTES, "modules": MODULES + "\nMean,40,5"}, "line 3: 'Mean' could be a name"),
    ],
)
def test_two_meanings_are_refused(tables, message, tmp_path):
    with pytest.raises(gdsearch.InputError, match=message):
        noted(saved(tmp_path, **tables), protection="shared")


def test_a_heading_that_is_named_keeps_its_amperes(tmp_path):
    saved(tmp_path, links=ROUTES, modules="rating_A,cost\n142,1", demands="from,to,amount_kw\nA,C,120")
    with pytest.raises(gdsearch.InputError, match="from 'A' to 'kw'"):
        noted(tmp_path, column="modules.capacity=rating_A")


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in {
        "links": [["from", "to", "length (km)"], ["A", "C", 1], ["A", "C", 2]],
        "modules": [["capacity", "cost", "drop_per_length (%/km)"], [6, 1, 4], [12, 5, 4]],
        "demands": [["from", "to", "amount", "max_drop"], ["A", "C", 6, 0.02]],
    }.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["demands"]["D2"].number_format = "0%"
    book.save(tmp_path / "plan.xlsx")
    assert optimum_of(noted(tmp_path / "plan.xlsx", topology="radial")[0]) == 5
    book["links"]["A2"].font = openpyxl.styles.Font(strike=True)
    book.save(tmp_path / "plan.xlsx")
    with pytest.raises(gdsearch.InputError, match=r"line 2 .* struck through"):
        noted(tmp_path / "plan.xlsx", topology="radial")


@pytest.mark.parametrize(
    ("shape", "terms", "role"),
    [
        ((9, 9), {"amount_kw": [5]}, "buildings"),
        ((9, 9), {"unit_cost": [5]}, "sources"),
        ([(0, 0), (9, 9)], {"existing_capacity": [5]}, "streets"),
    ],
)
def test_a_layer_with_a_demand_or_a_price_is_not_left_out(shape, terms, role, tmp_path):
    towns.saved(towns.hamlet() | {"more": towns.layer([shape], **terms)}, tmp_path, "geojson")
    with pytest.raises(gdsearch.InputError, match=f"'more.geojson' could be the {role}"):
        noted(tmp_path)


def test_a_table_in_a_form_that_a_folder_does_not_read_is_refused(tmp_path):
    (saved(tmp_path) / "modules.xlsx").touch()
    with pytest.raises(gdsearch.InputError, match=r"--table modules=modules\.xlsx"):
        gdsearch.read(tmp_path)


@pytest.mark.parametrize(
    ("tables", "optimum"),
    [
        (prices("1.125", "2"), 1.125),
        (prices("1.125", "2.375"), 1.125),
        (prices("1.2", "950"), 1.2),
        ({"links": "Lengths in m\nfrom,to,length,fixed_cost,cost (EUR/km)\nA,C,500,1,4"}, 3),
        ({"links": f"All costs in kEUR\n{LINKS}", "demands": beside(DEMANDS, "unit_cost (EUR)", "1")}, 7006),
        ({"links": f"Links (2030)\nFor a plant of 5 MW\n{LINKS}", "demands": "from,to,amount (kW)\nA,C,6"}, 7),
        (prices("\uff11\uff0e\uff15", "950"), 1.5),
        ({"links": "from,to,length (m),cost (EUR/km)\n,,m,€\nA,C,500,4"}, 2),
        ({"links": f"{HEADER}\nA,C,10.000,3.500"}, 3.5),
        ({"links": beside(LINKS, "length", "1.200|950|800")}, 7),
        (prices('"1,200"', "950"), 950),
        ({"links": beside(LINKS, "unit_cost", "0||0")}, 7),
        ({"links": beside(LINKS, "unit_cost", "||")}, 7),
        ({"links": beside(LINKS, "active", "|no|")}, 9),
        ({"links": beside(ROUTES, "LENGTH_M,COST (EUR/M)", "2,1|3,1")}, 5),
        ({"links": beside(ROUTES, "length,cost_per_length,fixed_cost", "2,1,|3,1,50")}, 55),
        ({"links": beside(LINKS, "length,cost_per_length", "3,1|2,2|3,3")}, 7),
        ({"links": beside(ROUTES, "fixed_cost,existing_capacity", "5,|,9"), "modules": MODULES}, 7),
        ({"links": beside(ROUTES, "capacity,fixed_cost,required", "0,5,yes|0,1,no"), "modules": MODULES}, 10),
        ({"links": ROUTES, "modules": "link,capacity,cost\nbc,10,30\n*,10,5"}, 35),
        ({"links": ROUTES, "modules": "link,name,capacity,cost\n,ours,10,5\nbc,theirs,10,30"}, 10),
        ({"links": ROUTES, "modules": "link,name,capacity,cost\n,10G,10,5\n,40G,40,8\nbc,10g,10,-"}, 13),
        ({"links": ROUTES, "modules": "capacity,cost,supplier\n10,2,Total"}, 4),
        (renamed("b", "B") | {"nodes": "id\nA\nb\nB\nC"}, 9),
        ({"links": LINKS + "B,b,10,1"}, 7),
        ({"sites": "node,group\nA,Heat-Net", "demands": "from,to,qty\nheat net,C,6"}, 7),
        ({"sites": "node,capacity\nA,\nB,1", **TO_C}, 7),
    ],
)
def test_one_meaning_is_read(tables, optimum, tmp_path):
    assert optimum_of(noted(saved(tmp_path, **tables))[0]) == pytest.approx(optimum)


def test_our_own_tables_have_one_meaning(tmp_path):
    network = gdsearch.read(saved(tmp_path, **prices("1.125", "950")), decimal="point")
    write_tables(network, tmp_path / "again", verify=True)
    assert contents(gdsearch.read(tmp_path / "again")) == contents(network)
