"""Writes a study's tables and figures from its runs.csv and figure1.csv."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gdsearch.formats.atomic import write_text
from gdsearch.report.plots import histogram, new_figure, save_figure, styled
from gdsearch.study.rows import PAPER_SIGMA
from gdsearch.study.tables.benchmarks import benchmark_tables
from gdsearch.study.tables.comparisons import comparison_tables, ratios_to_best
from gdsearch.study.tables.paired import paired_table
from gdsearch.study.tables.paper_tables import paper_tables
from gdsearch.study.tables.results import TIE, Results, read_versioned
from gdsearch.study.tables.speed import draw_profile, speed_profiles, speed_table
from gdsearch.study.tables.typeset import Table


def tables_of(results: Results) -> list[Table]:
    return [
        *comparison_tables(results),
        paired_table(results),
        speed_table(results),
        *benchmark_tables(results),
        *paper_tables(results),
    ]


def publish(folder: Path, has_what_ifs: bool = False) -> None:
    results = Results(read_versioned(folder / "runs.csv"))
    effects = read_versioned(folder / "figure1.csv")
    tables = tables_of(results)
    for table in tables:
        for suffix, text in (("csv", table.csv()), ("md", table.markdown()), ("tex", table.latex())):
            write_text(folder / "tables" / f"{table.name}.{suffix}", text)
    save_figure(_figure1(effects), folder, "figure1")
    save_figure(_profile(ratios_to_best(results)), folder, "profile")
    save_figure(speed_profiles(results), folder, "speed")
    parts = [f"# Results\n\n{conditions(results.runs)}"]
    if has_what_ifs:
        parts.append("This page compares methods. The cases are compared in [what-if](what-if/README.md).\n")
    parts.append("Every row is in [runs.csv](runs.csv), and every table in `tables/` as CSV, Markdown and LaTeX.\n")
    parts += [table.markdown() for table in tables if len(table.frame)]
    if len(effects):
        parts.append("## Figure 1. Effects, with the three-sigma lines\n\n![](figure1.png)\n")
    parts.append("## Performance profile\n\n![](profile.png)\n")
    if results.runs["target"].notna().any():
        parts.append("## Profiles of time and nodes\n\n![](speed.png)\n")
    write_text(folder / "README.md", "\n".join(parts))


def conditions(runs: pd.DataFrame) -> str:
    """What the rows were measured with, in Markdown."""
    done = runs[runs["status"] != "missing"]
    seeds = runs["seed"].nunique()
    lines = []
    if len(done) < len(runs):
        lines.append(f"**Unfinished:** {len(runs) - len(done)} of {len(runs)} solves are missing.")
    columns = ["gdsearch_version", "solver", "solver_version", "time_limit", "clock", "threads", "cpu"]
    for _, row in done[columns].drop_duplicates().iterrows():
        clock = "of processor time " if row["clock"] == "cpu" else ""
        lines.append(
            f"gdsearch {row['gdsearch_version']} on {row['solver']} {row['solver_version']}, {row['time_limit']:g} s "
            f"{clock}a solve, {row['threads']:g} thread(s), {row['cpu']}."
        )
    if seeds > 1:
        lines.append(f"Values are means over {seeds} seeds.")
    return "\n".join(lines) + "\n"


@styled
def _figure1(effects: pd.DataFrame) -> Figure:
    if len(effects):
        title = f"Effects in problem {effects['problem'].iloc[0]}"
        return histogram(effects["effect"].to_numpy(float), PAPER_SIGMA, title)
    figure = new_figure()
    figure.axes[0].set_title("No effects have been sampled")
    return figure


@styled
def _profile(ratios: pd.DataFrame) -> Figure:
    """Dolan and Moré's profile, on the objective."""
    figure = new_figure()
    axes = figure.axes[0]
    above = 100 * (ratios - 1)
    right = 1.5 * above.to_numpy()[np.isfinite(above.to_numpy())].max(initial=1.0)
    if len(above):
        for label in above.columns:
            draw_profile(axes, above[label], 0.0, right, tie=100 * TIE)
        axes.legend(frameon=False, loc="lower right")
    axes.set_xscale("symlog", linthresh=1)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="% above the best objective of any method", xlim=(0, right))
    axes.set(ylabel="% of the problems within that", ylim=(0, 103))
    return figure
