"""Paired tests and confidence intervals. Seeds of one problem are not independent, so a problem counts once."""

import numpy as np
import pandas as pd
from scipy import stats

from gdsearch.arrays import Floats
from gdsearch.study.tables.results import TIE, Results
from gdsearch.study.tables.typeset import Table, p_value

CONFIDENCE = 0.95
HEADER = [
    *("Method", "Against", "Problems", "Better", "Same", "Worse", "Objective change %", "95% from", "95% to"),
    *("Wilcoxon p", "Holm p", "Only it has a design", "Only the other"),
]


def paired_table(results: Results) -> Table:
    rows, tests = [], []
    for method, against in results.pairs():
        both = pd.concat([_objectives(results, label) for label in (method, against)], axis=1, join="inner")
        ours, theirs = both.iloc[:, 0], both.iloc[:, 1]
        ratios = ((ours + 1e-300) / (theirs + 1e-300)).dropna()
        logs = ratios.map(np.log).groupby("problem").mean().to_numpy(float)
        logs = np.where(np.abs(logs) > TIE, logs, 0.0)
        change, low, high = 100 * np.expm1(mean_and_interval(logs))
        row: dict[str, object] = {"Method": method, "Against": against, "Problems": len(logs)}
        row |= {"Better": np.sum(logs < 0), "Same": np.sum(logs == 0), "Worse": np.sum(logs > 0)}
        row |= {"Objective change %": change, "95% from": low, "95% to": high}
        row["Only it has a design"] = np.sum(ours.notna() & theirs.isna())
        row["Only the other"] = np.sum(ours.isna() & theirs.notna())
        rows.append(row)
        tests.append(signed_rank_p(logs))
    frame = pd.DataFrame(rows, columns=HEADER).assign(**p_columns(tests))
    note = (
        "Solves are paired by problem and seed where both have a design. A problem counts once, by its mean log "
        "ratio. The change is the geometric mean, with Student's interval; below zero, the method is better. The "
        "signed-rank test is two-sided, and Holm's correction is for all rows. The last two columns count solves."
    )
    return Table("paired", "Paired comparisons", frame, note)


def p_columns(tests: list[float]) -> dict[str, list[str]]:
    return {"Wilcoxon p": list(map(p_value, tests)), "Holm p": list(map(p_value, holm(np.array(tests))))}


def holm(p: Floats) -> Floats:
    """Adjusted for the number of tests. NaN is a test that could not be made."""
    order = np.argsort(p)[: np.isfinite(p).sum()]
    adjusted = np.full(len(p), np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)), 1.0)
    return adjusted


def _objectives(results: Results, label: str) -> "pd.Series[float]":
    runs = results.runs[(results.runs["label"] == label) & (results.runs["status"] != "missing")]
    return runs.set_index(["problem", "seed"])["objective"].astype(float)


def signed_rank_p(differences: Floats) -> float:
    """Wilcoxon's two-sided test, without the ties. NaN if there is nothing else."""
    return float(stats.wilcoxon(differences[differences != 0]).pvalue) if differences.any() else np.nan


def mean_and_interval(values: Floats) -> Floats:
    if len(values) < 2:
        return np.array([values[0] if len(values) else np.nan, np.nan, np.nan])
    margin = float(stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * stats.sem(values))
    return np.array([values.mean(), values.mean() - margin, values.mean() + margin])
