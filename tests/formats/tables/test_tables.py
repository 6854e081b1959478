import io
import warnings

import networkx as nx
import openpyxl
import pandas as pd
import pytest
from helpers import contents

import gdsearch

LINKS = "source,target,capacity,fixed_cost,unit_cost\nNA,007,1200,2500.5,0.25\n007,Zürich,40,12000,1\n"
DEMANDS = "source,target,amount\nNA,Zürich,12.5\n007,Zürich,3\n"


@pytest.fixture
def read(tmp_path):
    def read(links=LINKS, demands=DEMANDS, saved_as="utf-8", nodes=None, paths=None, **options):
        for name, text in {"links": links, "demands": demands, "nodes": nodes, "paths": paths}.items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_bytes(text.encode(saved_as))
        return gdsearch.read(tmp_path, **options)

    return read


def test_a_clean_folder(read):
    network = read()
    assert (network.nodes, network.links.ids) == (("NA", "007", "Zürich"), ("1", "2"))
    assert (network.prices.setup_cost.tolist(), network.demands.amount.tolist()) == ([2500.5, 12000], [12.5, 3])


def continental(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.mark.filterwarnings("ignore::gdsearch.Notice")
@pytest.mark.parametrize(
    "saved",
    [
        *({"saved_as": encoding} for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        {"saved_as": "cp850", "encoding": "cp850"},
        {"links": LINKS.replace("\n", "\r\n"), "demands": DEMANDS.replace("\n", "\r")},
        {"links": LINKS.replace(",", "\t")},
        {"links": "sep=;\n" + continental(LINKS), "demands": continental(DEMANDS)},
        {"links": continental(LINKS).replace("1200;", "1.200;").replace("2500", "2.500")},
        {"links": LINKS.replace("1200,", '"1,200",').replace("12000", "12 000").replace("2500", "$2'500")},
        {
            "links": "Plan 2027, draft\n\n From , TO ,Capacity (Gbit/s),Fixed Cost,unit-cost,\n,,,\n"
            + LINKS.split("\n", 1)[1]
        },
        {"demands": DEMANDS.replace("source,target,amount", "Origin,Destination,Volume").replace("ü", "u\u0308")},
        {"demands": "Traffic\n,NA,007,Zürich\nNA,-,,12.5\n007,0,-,3\nZürich,,,\n"},
    ],
)
def test_files_as_they_are_really_saved(read, saved):
    assert contents(read()) == contents(read(**saved))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"links": LINKS.replace("capacity", "capasity")},
            "links.csv, line 1: the column 'capasity' .* misspelling of capacity",
        ),
        ({"links": LINKS.replace("40", "-40")}, "line 3: capacity is -40"),
        ({"links": LINKS.replace("12000", "inf")}, "line 3: fixed_cost is 'inf'"),
        ({"links": LINKS.replace("40", "1e999")}, "line 3: capacity is '1e999'"),
        ({"links": LINKS.replace("0.25", "0,25")}, "line 2: the row has 6 cells"),
        ({"links": LINKS[:-12]}, "line 3: .* is empty"),
        ({"links": LINKS.replace("007,Z", '"007,Z')}, "line 3: a quote is never closed"),
        (
            {"links": "id,from,to,capacity,fixed_cost\na,NA,007,1,1\na,007,Zürich,1,1"},
            "line 3: the link id 'a' is used twice",
        ),
        ({"links": "from;to;capacity;fixed_cost\nNA;007;1.200;5"}, "line 2: '1.200' could be 1.2 or 1200.*--decimal"),
        ({"links": "from;to;capacity;fixed_cost\nNA;007;1.5;2,5"}, "decimal mark is '.'"),
        ({"links": "from,origin,to,capacity,fixed_cost\n"}, "both 'from' and 'origin'"),
        (
            {"demands": DEMANDS.replace("NA,Zürich", "NA,Zurich")},
            "demands.csv, line 2: there is no node 'Zurich'. Did you mean 'Zürich'",
        ),
        ({"demands": "source,target,amount\nNA,NA,1"}, "starts and ends"),
        ({"demands": "source,target,amount,max_hops\nNA,007,1,1.5"}, "hop limit is 1.5"),
        ({"demands": "source,target,amount\n"}, "has no demands"),
        ({"demands": ""}, "demands.csv: it is empty"),
        ({"demands": None}, "no demands table"),
        ({"paths": "demand,links\n1,2"}, "paths.csv, line 2: these links are no walk from 'NA' to 'Zürich'"),
        ({"paths": "demand,links\n1,2 1", "directed": True}, "no walk"),
        ({"paths": "demand,links\n1,1 7"}, "no link '7'"),
    ],
)
def test_bad_input_names_file_line_and_cause(read, given, message):
    with pytest.raises(gdsearch.InputError, match=message):
        read(**given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"saved_as": "cp1252"}, "read as Windows-1252, giving 'Zürich'"),
        ({"demands": "source,target,amount,colour\nNA,007,1,red"}, "unknown column 'colour'"),
        ({"demands": ",NA,007\nNA,,1\n007,1,"}, "both halves"),
        ({"nodes": "id,x,y\nNA,1,2"}, "lacks nodes.*'007'"),
    ],
)
def test_what_is_assumed_is_said(read, given, message):
    with pytest.warns(gdsearch.Notice, match=message):
        read(**given)


def test_a_file_of_mixed_encodings_is_refused(read, tmp_path):
    read()
    (tmp_path / "demands.csv").write_bytes(DEMANDS.encode() + "NA,Zürich,1".encode("cp1252"))
    with pytest.raises(gdsearch.InputError, match="it is partly UTF-8"):
        gdsearch.read(tmp_path)


def test_the_decimal_mark_can_be_named(read):
    links, demands = "from;to;capacity;fixed_cost\nNA;007;1.200;5", "from;to;amount\nNA;007;1"
    assert [read(links, demands, decimal=mark).prices.setup_capacity[0] for mark in ("point", "comma")] == [1.2, 1200]


def test_listed_paths_have_their_own_cost_or_their_links(read):
    paths = read(paths="demand,links,cost\n2,2,9\n1,1;2,\n").paths
    assert (paths.demand.tolist(), paths.links.tolist(), paths.cost.tolist()) == ([0, 1], [0, 1, 1], [1.25, 9])


def frame(text):
    return pd.read_csv(io.StringIO(text), dtype={"source": str, "target": str}, keep_default_na=False)


def test_data_frames_graphs_and_workbooks_give_the_same_network(read, tmp_path):
    expected, links, demands = contents(read()), frame(LINKS), frame(DEMANDS)
    matrix = demands.pivot(index="source", columns="target", values="amount").loc[["NA", "007"]].rename_axis(None)
    graph = nx.from_pandas_edgelist(links, edge_attr=True, create_using=nx.MultiGraph)
    with pd.ExcelWriter(tmp_path / "plan.bin", engine="openpyxl") as book:
        pd.DataFrame({"notes": ["draft"]}).to_excel(book, sheet_name="About")
        links.to_excel(book, sheet_name="Candidates", index=False, startrow=2, startcol=1)
        demands.to_excel(book, sheet_name="Demands", index=False)
    triples = {("NA", "Zürich"): 12.5, ("007", "Zürich"): 3}
    with warnings.catch_warnings(action="error"):
        for given in (
            (links, demands),
            (links.set_index(["source", "target"]), matrix),
            (graph, triples),
            (tmp_path / "plan.bin",),
        ):
            assert contents(gdsearch.read(*given)) == expected
    assert gdsearch.read(nx.DiGraph(graph), triples).directed


def test_a_workbook_shows_names_as_displayed_and_refuses_uncomputed_formulas(tmp_path):
    book = openpyxl.Workbook()
    links, demands = book.create_sheet("links"), book.create_sheet("demands")
    for sheet, rows in (
        (links, [("from", "to", "capacity", "fixed_cost"), (7, 8, 1, 1)]),
        (demands, [("from", "to", "amount"), ("007", 8.0, 1)]),
    ):
        for row in rows:
            sheet.append(row)
    links["A2"].number_format = "000"
    book.save(tmp_path / "a.xlsx")
    assert gdsearch.read(tmp_path / "a.xlsx").nodes == ("007", "8")
    links["C2"] = "=1+1"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(gdsearch.InputError, match="sheet links, line 2: the formula in C2"):
        gdsearch.read(tmp_path / "a.xlsx")
