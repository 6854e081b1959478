import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gdsearch.study.tables.benchmarks import benchmark_tables
from gdsearch.study.tables.paired import holm, paired_table
from gdsearch.study.tables.paper_tables import paper_tables
from gdsearch.study.tables.results import Results
from gdsearch.study.tables.speed import speed_table


def results(*rows):
    runs = pd.DataFrame(rows)
    defaults = {"seed": 0, "method": "hybrid", "status": "feasible"}
    runs = runs.assign(
        **{key: runs.get(key, pd.Series(value, runs.index)).fillna(value) for key, value in defaults.items()}
    )
    return Results(runs.assign(time_to_best_s=1.0, preprocessing_s=0.0, variables_fixed=0, primal_integral=0.0))


def test_a_problem_counts_once_in_the_interval_and_the_test():
    ratios = [0.9, 0.95, 0.8, 0.99, 0.85, 0.7]
    rows = [
        {"problem": str(problem), "seed": seed, "method": method, "objective": 100 * (ratio * noise) ** power}
        for problem, ratio in enumerate(ratios)
        for seed, noise in enumerate((1.5, 1 / 1.5))
        for power, method in enumerate(("mip", "gds"))
    ]
    row = paired_table(results(*rows)).frame.iloc[0]
    assert list(row[:6]) == ["gds", "mip", 6, 6, 0, 0]
    interval = stats.ttest_1samp(np.log(ratios), 0).confidence_interval()
    assert list(row[6:9]) == pytest.approx([100 * (stats.gmean(ratios) - 1), *(100 * np.expm1(interval))])
    assert row["Wilcoxon p"] == f"{2 / 2**6:.2g}"


def test_only_solves_under_one_preset_are_paired_and_holes_are_counted_apart():
    cells = {("mip", None): 10, ("gds", None): None, ("mip", "vintage"): 20, ("gds", "vintage"): 30}
    rows = [{"problem": "a", "method": m, "preset": preset, "objective": cost} for (m, preset), cost in cells.items()]
    rows += [{"problem": "b", "method": "mip", "objective": 5}, {"problem": "b", "method": "gds", "status": "missing"}]
    frame = paired_table(results(*rows)).frame
    assert frame[["Method", "Against", "Problems", "Only the other"]].to_numpy().tolist() == [
        ["gds", "mip", 0, 1],
        ["gds, vintage", "mip, vintage", 1, 0],
    ]
    assert frame["Objective change %"].iloc[1] == pytest.approx(50)


def test_holms_correction():
    assert holm(np.array([0.04, np.nan, 0.01, 0.03])) == pytest.approx([0.06, np.nan, 0.03, 0.06], nan_ok=True)


@pytest.fixture
def benchmark():
    plain, protected = "U-U-M-N-C-A-N-N", "D-B-M-N-S-A-N-P"
    rows = [
        {"problem": "a", "model": plain, "status": "optimal", "objective": 100, "lower_bound": 100, "reference": 100},
        {"problem": "b", "model": protected, "objective": 110, "lower_bound": 77, "reference": 100},
        {"problem": "c", "model": protected, "status": "no_solution", "lower_bound": 5, "reference": 9},
        {"problem": "d", "model": protected, "status": "infeasible"},
        {"problem": "e", "model": plain, "objective": 7},
        {"problem": "f", "objective": 7},
    ]
    return {table.name: table.frame.set_index(table.frame.columns[0]) for table in benchmark_tables(results(*rows))}


def test_sndlib_by_kind_of_model(benchmark):
    table = benchmark["models"]
    assert list(table.loc["All"]) == pytest.approx([5, 3, 1, 1, 130 / 3, 2, 5])
    assert list(table.loc["Dedicated protection"]) == pytest.approx([3, 1, 0, 1, 30, 1, 10])
    assert "Bidirected links" in table.index and "Directed links" not in table.index


def test_the_distance_from_the_references(benchmark):
    expected = {"a": 0, "b": 10, "c": "no design", "Mean": 5, "Worst": 10}
    assert benchmark["references"]["hybrid % above"].to_dict() == pytest.approx(expected)


def test_time_and_nodes_to_the_target_and_to_the_proof():
    columns = ("problem", "method", "time_to_target_s", "time_to_proof_s", "nodes_to_target", "solver_nodes")
    solves = [("a", "mip", 3, 7, 300, 700), ("a", "gds", 1, 1, 100, 100), ("b", "mip", 0, 3, 0, 5)]
    solves += [("b", "gds", None, 0.5, None, 1)]  # Its fixings cut the best design off, so its proof is worth nothing.
    rows = [dict(zip(columns, solve, strict=True), target=1, time_limit=7) for solve in solves]
    row = speed_table(results(*rows)).frame.iloc[1]
    assert list(row[:4]) == ["gds", 2, 1, 1]
    assert row["Time to the target"] == pytest.approx(stats.gmean([2 / 4, 8 / 1]))
    assert row["Time to the proof"] == pytest.approx(stats.gmean([2 / 8, 8 / 4]))
    assert [row["Nodes to the target"], row["Nodes to the proof"]] == pytest.approx([200 / 400, 200 / 800])


def test_swept_settings_are_never_averaged_together():
    shared = {"problem": "11", "objective": 1, "solver": "highs"}
    rows = [shared | {"method": "mip", "time_limit": limit, "instance_seed": 0} for limit in (5.0, 60.0)]
    gds = shared | {"method": "gds", "rule": "sigma 3", "time_limit": 5.0, "instance_seed": 1}
    swept = results(*rows, gds | {"penalty": "100.0"}, gds | {"penalty": "auto", "design": "focused"})
    assert swept.labels == ["mip, 5 s", "mip, 60 s", "gds (penalty 100), 5 s", "gds (focused, penalty auto), 5 s"]
    assert list(swept.sizes.index) == ["11 (instance 0)", "11 (instance 1)"]
    assert [earlier for later, earlier in swept.pairs() if "100" in later or "60" in later] == ["mip, 5 s"] * 2


@pytest.mark.parametrize(("rules", "name"), [(["random 3", "sigma 3"], "GDS"), (["random 3"], "gds (random 3)")])
def test_only_the_papers_rule_is_called_gds(rules, name):
    size = {"problem": "1", "nodes": 10, "links": 45, "demands": 45, "capacity": 12}
    rows = [size | {"method": "gds", "rule": rule, "objective": len(rule)} for rule in rules]
    table = paper_tables(results(size | {"method": "mip", "objective": 1}, *rows))[2]
    assert table.frame[f"{name} objective"].iloc[0] == len(rules[-1])
    assert all(part in table.latex() for part in (r"\toprule", r"\caption{", r"\label{tab:table3}"))
