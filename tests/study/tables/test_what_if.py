"""What a what-if study writes, on a network small enough to be worked out by hand."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest
from studies import make_here, planned, run_here, table_rows, write_hamlet

from gdsearch.errors import Notice
from gdsearch.study.tables.what_if.curves import Measure, curves
from gdsearch.study.tables.what_if.outcomes import Case, Outcome, outcomes_of

FOLDER = Path("results/mine/what-if/hamlet")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_hamlet()


def study_of(entry, methods="mip", solver="highs"):
    entry = f"{{path: hamlet, set: {{links.cost_per_length: 100}}, {entry}}}"
    return planned(f"networks: {entry}\nmethods: {methods}\nsolver: {solver}\ntime_limit: 60\n")


def finish(study):
    make_here(study, "solve", study.solves)
    run_here(study.what_if_command(None, {}, SimpleNamespace(stamp=study.what_ifs.stamp)))


def cases_in(study):
    files = zip(study.what_ifs.settings[0]["cases"], study.what_ifs.inputs["networks"], study.solves, strict=True)
    return [Case(case["label"], case["values"], Path(network), [Path(solve)]) for case, network, solve in files]


def shares(kind):
    return {row["id"]: float(row["share"]) for row in table_rows(FOLDER / f"{kind}_shares.csv")}


def test_losses_are_no_part_of_the_cost_to_build():
    Path("hamlet/links.csv").write_text("id,source,target,length\nPA,P,A,1\nAB,A,B,1\nBC,B,C,1\n")
    Path("hamlet/modules.csv").write_text("capacity,cost,loss_per_length\n9,1,1\n")
    finish(study_of("years: [1, 2], interest: 0, loss_price: 1"))
    cases = table_rows(FOLDER / "cases.csv")
    assert [float(case["fixed_cost"]) for case in cases] == pytest.approx([50 + 3 * 101] * 2)
    assert [float(case["cost_of_losses"]) for case in cases] == pytest.approx([3 * 8.76, 6 * 8.76])
    assert float(cases[0]["profit"]) == pytest.approx(450 - 353 - 3 * 8.76)


def test_budgets_with_profit_who_is_served_and_the_one_that_is_too_small():
    finish(study_of("budget: [100, 150, 250, unlimited]"))
    cases = table_rows(FOLDER / "cases.csv")
    headings = ("budget", "status", "profit", "fixed_cost", "demands_served", "amount_served", "links_built")
    assert [[case[heading] for heading in headings] for case in cases] == [
        ["100", "infeasible", "", "", "", "", ""],
        ["150", "optimal", "-150", "150", "1", "1", "1"],
        ["250", "optimal", "50", "250", "2", "3", "2"],
        ["no limit", "optimal", "100", "350", "3", "7", "3"],
    ]
    assert [float(case["profit_bound"]) for case in cases[1:]] == pytest.approx([-150, 50, 100], abs=1e-3)
    assert json.loads(Path(cases[2]["solution"]).read_text())["unserved"] == ["C"]
    assert shares("link") == pytest.approx({"PA": 1, "AB": 2 / 3, "BC": 1 / 3, "PC": 0})
    assert shares("site") == {"plant": 1, "spare": 0}
    assert shares("demand") == pytest.approx({"A": 1, "B": 2 / 3, "C": 1 / 3})
    assert [row["budget 250"] for row in table_rows(FOLDER / "demand_shares.csv")] == ["1", "1", "0"]
    page = FOLDER.with_name("README.md").read_text()
    assert "budget 100: infeasible" in page and "The least that does is 150" in page
    features = json.loads((FOLDER / "shares.geojson").read_text())["features"]
    never = {
        own["properties"]["id"]: own["geometry"]["coordinates"] for own in features if not own["properties"]["share"]
    }
    assert never == {"PC": [[8, 50], [8.002, 50.001]], "spare": [8.002, 50.001]}


def test_an_unfinished_study_marks_its_holes_and_leaves_no_file_of_earlier_settings():
    study = study_of("budget: [150, 250]")
    make_here(study, "solve", study.solves[1:])
    FOLDER.mkdir(parents=True)
    for name in ("by-protection.png", "my notes.txt"):
        (FOLDER / name).touch()
    run_here(study.unfinished_command(None, {}))
    assert [case["status"] for case in table_rows(FOLDER / "cases.csv")] == ["missing", "optimal"]
    assert not (FOLDER / "by-protection.png").exists() and (FOLDER / "my notes.txt").exists()


@pytest.mark.parametrize(("worse", "objective", "bound"), [(0, 450 + 150, 250 + 150), (1, 250 + 150, 0)])
def test_designs_pass_to_larger_budgets_and_bounds_to_smaller_ones(worse, objective, bound):
    study = study_of("budget: [250, 260]")
    make_here(study, "solve", study.solves)
    poor = study_of("budget: 150")
    make_here(poor, "solve", poor.solves)
    # As if this case's search had run out of time.
    record = json.loads(Path(poor.solves[0]).read_text()) | {"status": "feasible", "lower_bound": 0}
    Path(study.solves[worse]).write_text(json.dumps(record))
    case = [outcome for outcome, _, _ in outcomes_of(cases_in(study))][worse]
    assert (case.status, case.figures["objective"], case.figures["lower_bound"]) == ("feasible", objective, bound)


def test_a_price_that_the_table_overrides_is_pointed_out_and_the_remedy_works():
    def page(ignore):
        prices = "{links.cost_per_length: 100, sites.fixed_cost: [10, 20]}"
        study = planned(f"networks: {{path: hamlet, set: {prices}, ignore: {ignore}}}")
        make_here(study, "network", study.what_ifs.inputs["networks"])
        run_here(study.unfinished_command(None, {}))
        return FOLDER.with_name("README.md").read_text()

    with pytest.warns(Notice, match="changes nothing"):
        assert "sites.fixed_cost changes nothing" in page("[]").replace("\\", "")
    assert "changes nothing" not in page("sites.fixed_cost")


@pytest.mark.filterwarnings("ignore:The effects were sampled")
def test_every_method_takes_sites_revenues_scenarios_and_a_radial_topology():
    rows = ["A,A,1,,", "B,B,2,300,winter", "B,B,1,300,summer", "C,C,4,150,summer"]
    Path("hamlet/demands.csv").write_text("\n".join(["id,target,amount,revenue,scenario", *rows]))
    study = study_of("topology: radial, budget: [250]", "[mip, gds, gds-exact, hybrid]", "scip")
    finish(study)
    assert [json.loads(Path(path).read_text())["objective"] for path in study.solves] == [250 + 150] * 4
    (case,) = table_rows(FOLDER / "cases.csv")
    assert (case["status"], case["profit"], case["demands_served"], case["amount_served"]) == (
        "optimal",
        "50",
        "2",
        "2.5",
    )


def test_the_plot_has_numbers_to_scale_in_order_and_never_draws_across_an_infeasible_case():
    def outcome(budget, cost):
        figures = {"objective": cost} if cost else {}
        return Outcome(Case("", {"budget": budget}, Path(), []), "optimal" if cost else "infeasible", figures)

    outcomes = [outcome("no limit", 5.0), outcome("40", 6.0), outcome("10", 9.0), outcome("20", None)]
    figure = curves("$x^", "budget", outcomes, [Measure("objective", "cost")])
    figure.draw_without_rendering()
    axes = figure.axes[0]
    assert str(axes.lines[0].get_xydata().tolist()) == "[[10.0, 9.0], [20.0, nan], [40.0, 6.0]]"
    assert [label.get_text() for label in axes.get_xticklabels()] == ["10", "20", "40", "no limit"]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["infeasible"]
