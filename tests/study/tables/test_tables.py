import io
import runpy
import shutil

import pandas as pd
import pytest
from helpers import ROOT

from gdsearch.errors import InputError
from gdsearch.study.jobs.measures import primal_integral
from gdsearch.study.tables.comparisons import comparison_tables
from gdsearch.study.tables.paper_tables import paper_tables
from gdsearch.study.tables.publish import publish
from gdsearch.study.tables.results import Results, read_versioned
from gdsearch.study.tables.typeset import Table

REFERENCE = ROOT / "results/reference"
# The CPLEX time and the two objective columns of the paper's Table 7.
TABLE_7 = {
    "10 nodes": (24, 308, 308),
    "20 nodes": (2792, 867, 864),
    "30 nodes": (8245, 2112, 2104),
    "40 nodes": (9711, 3622, 3541),
    "50 nodes": (21504, 6225, 6251),
    "Fully connected": (8152, 2353, 2350),
    "50% connected": (8087, 2726, 2700),
    "Capacity 12": (6586, 1829, 1825),
    "Capacity 48": (9578, 3205, 3181),
    "Full demands": (9014, 3485, 3467),
    "50% demands": (7272, 1632, 1622),
}


@pytest.fixture
def tables():
    paper = pd.read_csv(ROOT / "tests/data/lewis_2004.csv", dtype={"problem": str})
    runs = pd.concat(
        paper.assign(method=method, objective=paper[f"{theirs}_objective"], time_to_best_s=paper[f"{theirs}_time_s"])
        for method, theirs in (("mip", "cplex"), ("gds", "gds"))
    ).reset_index()
    runs["status"] = runs["objective"].isna().map({True: "infeasible", False: "feasible"})
    results = Results(
        runs.assign(
            seed=0,
            **dict.fromkeys(["rule", "reference", "paper_objective", "primal_integral", "lower_bound"], float("nan")),
        )
    )
    return {table.name: table for table in [*paper_tables(results), *comparison_tables(results)]}


def test_the_papers_rows_give_its_table_7(tables):
    ours = pd.read_csv(io.StringIO(tables["table7"].csv()), index_col="Setting")
    assert list(ours.index) == list(TABLE_7)
    for setting, printed in TABLE_7.items():
        assert list(ours.loc[setting, ["MIP time", "MIP objective", "GDS objective"]]) == pytest.approx(
            printed, abs=0.5
        )


def test_the_papers_rows_fall_into_its_tables_3_to_6(tables):
    for number, first, total in ((3, "1", -10), (4, "11", -336), (5, "21", -156), (6, "31", -48)):
        frame = tables[f"table{number}"].frame
        assert (len(frame), frame["Problem"].iloc[0], frame["Objective difference"].iloc[-1]) == (11, first, total)
    assert "infeasible" in tables["table4"].markdown()


def test_wins_ties_and_losses(tables):
    row = tables["wins"].frame.iloc[0]
    assert list(row[:6]) == ["gds", "mip", 10, 28, 1, "0.012"]


def test_the_spread_over_seeds():
    runs = read_versioned(REFERENCE / "runs.csv").query("problem in ['1', '2']")
    runs = pd.concat([runs.assign(seed=seed) for seed in (0, 1)], ignore_index=True)
    runs["objective"] = 100.0 + 10 * ((runs["seed"] == 1) & (runs["problem"] == "1") & (runs["method"] == "mip"))
    frame = comparison_tables(Results(runs))[2].frame
    assert list(frame["Spread over seeds %"]) == pytest.approx([5, 0, 0])


def test_the_published_tables_follow_from_their_rows(tmp_path):
    for name in ("runs.csv", "figure1.csv"):
        shutil.copy(REFERENCE / name, tmp_path)
    publish(tmp_path)
    for path in (tmp_path / "README.md", *(tmp_path / "tables").iterdir()):
        assert path.read_text() == (REFERENCE / path.relative_to(tmp_path)).read_text()


def test_the_figures_in_the_docs_follow_from_the_published_rows(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    script = runpy.run_path(ROOT / "benchmarks/publish.py")
    assert any(script["BLOCK"].search(page.read_text()) for page in script["PAGES"])
    for page in script["PAGES"]:
        assert script["filled"](page) == page.read_text(), "run python benchmarks/publish.py"


def test_text_stays_text():
    table = Table("t", "T", pd.DataFrame({"Problem": ["=a|b_\\input{x}%"], "Value": [-1.5]}))
    assert table.csv().split("\n")[1] == "'=a|b_\\input{x}%,-1.5"
    assert r"=a\|b\_\\input{x}%" in table.markdown()
    assert r"=a\textbar{}b\_\textbackslash{}input\{x\}\% & -1.50" in table.latex()


def test_the_primal_integral():
    assert primal_integral([(1, 200), (3, 100), (20, 50)], best=100, horizon=10) == pytest.approx((1 + 2 * 0.5) / 10)


@pytest.mark.parametrize(
    ("text", "message"), [("problem,x,format_version\n1,2", "cut short"), ("problem,format_version\n1,2\n", "Upgrade")]
)
def test_damaged_or_newer_rows_make_no_table(text, message, tmp_path):
    (tmp_path / "runs.csv").write_text(text)
    with pytest.raises(InputError, match=f"runs.csv.*{message}"):
        read_versioned(tmp_path / "runs.csv")
