"""How soon each method reaches the best known objective, and the end of its search. docs/trial.md has the reasons."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gdsearch.report.plots import styled
from gdsearch.study.tables.paired import mean_and_interval, p_columns, signed_rank_p
from gdsearch.study.tables.results import Results
from gdsearch.study.tables.typeset import Table

# What is added to both sides of a ratio, so that trivial solves do not decide.
SHIFT_S, SHIFT_NODES = 1.0, 100.0
LINE_STYLES = ("-", "--", "-.", ":")
TIMES = ("Time to the target", "Without sampling", "Time to within 1%", "Time to the proof")
NODES = ("Nodes to the target", "Nodes to the proof")
HEADER = ["Method", "Solves", "At the target", "Proofs", TIMES[0], "95% from", "95% to", "Wilcoxon p", "Holm p"]
NOTE = (
    "Ratios to mip, or else to the first method; below 1 is faster. The target is within 0.01% of the best objective "
    "known. Under fixings, a proof is that of the restricted problem, and counts only at the target. A solve that "
    "never gets there counts with the time limit, and is left out of the nodes. A problem counts once, by its mean "
    "log ratio, with times shifted by 1 s and nodes by 100. The interval and the tests are for the time to the target."
)


def efforts(results: Results) -> pd.DataFrame:
    """By label, problem and seed: each measure with its shift, and NaN where the solve never got there."""
    runs = results.runs[results.runs["target"].notna()].set_index(["label", "problem", "seed"])
    seconds = runs[["time_to_target_s", "time_to_near_s", "time_to_proof_s", "preprocessing_s"]].astype(float)
    target, near, proof, sampling = (seconds[column] for column in seconds)
    proof = proof.where(target.notna())
    times = dict(zip(TIMES, (target, target - sampling, near, proof), strict=True)) | {"limit": runs["time_limit"]}
    nodes = dict(zip(NODES, (runs["nodes_to_target"], runs["solver_nodes"].where(proof.notna())), strict=True))
    return (pd.DataFrame(times, dtype=float) + SHIFT_S).join(pd.DataFrame(nodes, dtype=float) + SHIFT_NODES)


def speed_table(results: Results) -> Table:
    rows, tests = [], []
    by_label = {str(label): own.droplevel("label") for label, own in efforts(results).groupby("label", sort=False)}
    for label, own in by_label.items():
        row: dict[str, object] = {"Method": label, "Solves": len(own)}
        row |= {"At the target": int(own[TIMES[0]].count()), "Proofs": int(own[TIMES[-1]].count())}
        tests.append(np.nan)
        if (baseline := results.baseline(label)) != label and baseline in by_label:
            logs = (_log_efforts(own) - _log_efforts(by_label[baseline])).groupby("problem").mean()
            main = logs[TIMES[0]].dropna().to_numpy(float)
            row |= {str(measure): ratio for measure, ratio in np.exp(logs.mean()).items()}
            row["95% from"], row["95% to"] = np.exp(mean_and_interval(main)[1:])
            tests[-1] = signed_rank_p(main)
        rows.append(row)
    frame = pd.DataFrame(rows, columns=[*HEADER, *TIMES[1:], *NODES]).assign(**p_columns(tests))
    return Table("speed", "Time and nodes", frame, NOTE)


def draw_profile(axes: Axes, values: "pd.Series[float]", least: float, right: float, tie: float = 0.0) -> None:
    """A line of Dolan and Moré's: the percentage of the values that are at most x. It has the name of the series."""
    steps = np.unique([least, *values[np.isfinite(values)], right])
    within = [100 * (values <= step + tie).mean() for step in steps]
    style = LINE_STYLES[len(axes.lines) % len(LINE_STYLES)]
    axes.step(steps, within, where="post", label=values.name, linestyle=style)


@styled
def speed_profiles(results: Results) -> Figure:
    """Dolan and Moré's profiles, over the pairs of a problem and a seed that every method has finished."""
    figure = Figure(figsize=(9, 6.5))
    measured = efforts(results)
    figure.subplots_adjust(0.08, 0.22, 0.98, 0.95, hspace=0.3)
    panels = figure.subplots(2, 2, sharey=True).ravel()
    labels = measured.index.unique("label")
    complete = measured[measured.groupby(["problem", "seed"])["limit"].transform("size") == len(labels)]
    for axes, measure in zip(panels, (TIMES[0], TIMES[-1], *NODES), strict=True):
        ratios = complete[measure] / complete[measure].groupby(["problem", "seed"]).transform("min")
        right = 1.2 * ratios.max() if ratios.max() > 2 else 2.4
        for label, own in ratios.groupby("label", sort=False):
            draw_profile(axes, own.rename(label), 1.0, right)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(title=measure, xlim=(1, right), ylim=(0, 103))
    for axes in panels[2:]:
        axes.set_xlabel("multiple of the least of any method")
    for axes in panels[::2]:
        axes.set_ylabel("% of the solves within that")
    if len(complete):
        figure.legend(*panels[0].get_legend_handles_labels(), frameon=False, loc="lower center", ncols=3)
    return figure


def _log_efforts(own: pd.DataFrame) -> pd.DataFrame:
    capped = own.fillna(dict.fromkeys(TIMES, own["limit"]))
    return capped[[*TIMES, *NODES]].map(np.log)
