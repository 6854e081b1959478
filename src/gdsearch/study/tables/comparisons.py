"""Comparisons of the methods beyond the paper's tables."""

import numpy as np
import pandas as pd
from scipy import stats

from gdsearch.study.tables.results import TIE, Results
from gdsearch.study.tables.typeset import Table, p_value

SCORES = ["Method", "Against", "Wins", "Ties", "Losses"]
TESTS = ["Sign test p", "Mean objective change %", "Time ratio on ties", "Wilcoxon p"]
STATUSES = {
    "optimal": "Optimal",
    "feasible": "Feasible",
    "no_solution": "No design",
    "infeasible": "Infeasible",
    "missing": "Missing",
}


def comparison_tables(results: Results) -> list[Table]:
    return [_objectives(results), _duels(results), _by_method(results)]


def ratios_to_best(results: Results) -> pd.DataFrame:
    """Problems by methods: the objective over the best of any method, and infinite without a design."""
    values = pd.DataFrame({label: results.values(label, "objective") for label in results.labels})
    values = values[values.notna().any(axis=1) & ~_unfinished(results, results.labels)]
    return (values + 1e-300).div(values.min(axis=1) + 1e-300, axis=0).fillna(np.inf)


def _unfinished(results: Results, labels: list[str]) -> "pd.Series[bool]":
    return pd.DataFrame({label: results.cells(label, "objective") == "missing" for label in labels}).any(axis=1)


def _objectives(results: Results) -> Table:
    frame = pd.DataFrame({label: results.cells(label, "objective") for label in results.labels})
    frame["Best bound"] = results.runs.groupby("problem")["lower_bound"].max()
    frame["Reference"], frame["Paper in 24 h"] = results.sizes["reference"], results.sizes["paper_objective"]
    note = "The paper's values stand only by problems 1 to 10, its own; their reference is the best known value."
    return Table("objectives", "Objectives", frame.dropna(axis=1, how="all").rename_axis("Problem").reset_index(), note)


def _duels(results: Results) -> Table:
    rows = []
    for first, second in results.pairs():
        pair = pd.DataFrame({label: results.values(label, "objective") for label in (first, second)})
        pair = pair[pair.notna().any(axis=1) & ~_unfinished(results, [first, second])].fillna(np.inf)
        wins, losses = pair[first] < pair[second] * (1 - TIE), pair[second] < pair[first] * (1 - TIE)
        change = 100 * (pair[first] / pair[second] - 1)[pair.max(axis=1) < np.inf]
        tied = pair.index[~wins & ~losses]
        slower = np.log(results.values(first, "time_to_best_s")[tied] / results.values(second, "time_to_best_s")[tied])
        n_wins, n_losses = int(wins.sum()), int(losses.sum())
        sign_p = stats.binomtest(n_wins, n_wins + n_losses).pvalue if n_wins + n_losses else np.nan
        time_p = stats.wilcoxon(slower).pvalue if slower.any() else np.nan
        tests = (p_value(sign_p), change.mean(), np.exp(slower.mean()), p_value(time_p))
        rows.append((first, second, n_wins, len(tied), n_losses, *tests))
    note = (
        "By objective, one pair a problem; a run without a design counts as a loss. The time ratio is the geometric "
        "mean of the times to the best design. Both tests are two-sided."
    )
    return Table("wins", "Wins, ties and losses", pd.DataFrame(rows, columns=SCORES + TESTS), note)


def _by_method(results: Results) -> Table:
    ratios = ratios_to_best(results)
    rows = []
    for label in results.labels:
        statuses = results.runs.loc[results.runs["label"] == label, "status"]
        counts = [int((statuses == status).sum()) for status in STATUSES]
        found = ratios[label][np.isfinite(ratios[label])]
        rows.append((label, *counts, 100 * (found - 1).mean(), 100 * results.values(label, "primal_integral").mean()))
    header = ["Method", *STATUSES.values(), "Mean % above the best", "Primal integral %"]
    note = "The primal integral is the mean gap to the best known objective over the time limit, 100% without a design."
    frame = pd.DataFrame(rows, columns=header)
    if (results.runs["method"] == "gds").any():
        fixing = results.runs[results.runs["method"] == "gds"].groupby("label")
        frame["Mean links fixed"] = frame["Method"].map(fixing["variables_fixed"].mean())
        frame["Fixings released"] = frame["Method"].map(fixing["fixings_released"].sum()).astype(float)
    if results.runs["seed"].nunique() > 1:
        objectives = results.runs.groupby(["label", "problem"])["objective"]
        spread = 100 * (objectives.max() / objectives.min() - 1)
        frame["Spread over seeds %"] = frame["Method"].map(spread.groupby("label").mean())
        note += " The spread is how far a problem's worst seed lies above its best, on average."
    return Table("methods", "Solves by method", frame, note)
