"""The sentences of docs/results.md that depend on the rows."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gdsearch.study.tables.comparisons import ratios_to_best
from gdsearch.study.tables.paired import paired_table
from gdsearch.study.tables.results import Results
from gdsearch.study.tables.speed import speed_table
from gdsearch.study.tables.typeset import Table

SIGNIFICANCE = 0.05


def findings(studies: Mapping[str, Results]) -> str:
    """The first lines of the page."""
    speed = speed_table(studies["trial"]).frame.set_index("Method")
    count = len(studies["trial"].sizes)

    def ratio(label: str, measure: str = "Time to the target") -> str:
        return f"{speed[measure][label]:.2f}"

    def to_target(label: str) -> str:
        row = speed.loc[label]
        interval = f"95%: {row['95% from']:.2f} to {row['95% to']:.2f}"
        return f"{ratio(label)} times as long ({interval}; Holm p = {row['Holm p']})"

    def missed(label: str) -> str:
        return f"{speed['Solves'][label] - speed['At the target'][label]}"

    top, oracle = "gds (top n=paper)", "gds (oracle n=paper)"
    shown = [
        speed["Time to the target"][own] for own in ("gds", top) if float(speed["Holm p"][own] or 1) < SIGNIFICANCE
    ]
    verdict = "not shown to be faster" if not shown else "faster" if min(shown) < 1 else "slower"
    full = paired_table(studies["full"]).frame.set_index(["Method", "Against"]).to_dict("index")
    gds, hybrid = full["gds", "mip"], full["hybrid", "mip"]
    canad = 100 * (ratios_to_best(studies["rules"]).mean() - 1)
    lines = [
        f"**The paper's fixing is {verdict} than no fixing.** On the trial's {count} problems, "
        f"its rule takes {to_target('gds')} to the best known design. Fixing as many links as the paper did takes "
        f"{to_target(top)}. That misses the design in {missed(top)} of {speed['Solves'][top]} solves, "
        f"each counted with the time limit; the plain solver misses it in {missed('mip')}.",
        f"**What a rule could gain:** an oracle that fixes as many links from the best design takes "
        f"{to_target(oracle)} to that design, "
        f"and {ratio(oracle, 'Time to the proof')} times as long to end its search.",
        f"**As branching priorities,** the effects take {to_target('gds-exact')} to the design, and "
        f"{ratio('gds-exact', 'Nodes to the proof')} times as many nodes to the proof.",
        f"**On the paper's 40 problems,** at a minute each on HiGHS, the designs of `gds` cost "
        f"{gds['Objective change %']:+.1f}% against those of `mip` (Wilcoxon p = {gds['Wilcoxon p']}): it is "
        f"{_finding(gds)} the plain solver.",
        f"**Where links differ, the effects know something.** On small Canad instances the paper's rule ends "
        f"{canad['gds']:.2f}% above the best, and as many fixings at random {canad['gds (random 3)']:.2f}%.",
        f"**Our `hybrid`** is {_finding(hybrid)} `mip` on the 40 problems: {hybrid['Objective change %']:+.1f}%.",
    ]
    return "".join(f"- {line}\n" for line in lines)


def follow_up(results: Results) -> str:
    columns = {"label": "Method", "variables_fixed": "Fixed", "objective": "Objective"}
    columns |= {"time_to_best_s": "Time to it, s", "solver_nodes": "Nodes"}
    return Table("", "", results.runs[list(columns)].rename(columns=columns)).markdown_body()


def _finding(row: Mapping[Any, Any]) -> str:
    if float(row["Holm p"] or 1) >= SIGNIFICANCE:
        return "not shown to differ from"
    return "better than" if row["Objective change %"] < 0 else "worse than"


def control_verdict(results: Results) -> str:
    lines = []
    for _, row in paired_table(results).frame.iterrows():
        if "top" in row["Method"]:
            solver = "With the preset `vintage`" if "vintage" in row["Method"] else "On today's solver"
            other = "fixing at random" if "random" in row["Against"] else "no fixing"
            change, low, high = row["Objective change %"], row["95% from"], row["95% to"]
            finding = f"is {_finding(dict(row))}"
            lines.append(
                f"- {solver}, fixing by effect **{finding} {other}**: {change:+.1f}% ({low:+.1f}% to {high:+.1f}%).\n"
            )
    return "".join(lines)


def claims(results: Results) -> str:
    fixed, sampling = (results.values("gds", measure) for measure in ("variables_fixed", "preprocessing_s"))
    share = (sampling / results.values("gds", "time_to_best_s")).mean()
    plain, paper = results.runs[results.runs["method"] == "mip"], results.sizes["paper_objective"].dropna()

    def beside_paper(label: str) -> str:
        ours = results.values(label, "objective")[paper.index].round()
        return f"{label} beats it on {(ours < paper).sum()} and ties on {(ours == paper).sum()}"

    rows = {
        "Under 3% of the links are fixed": f"{(fixed / results.sizes['links']).mean():.2%} on average, at most "
        f"{fixed.max():g} links, and none on {(fixed == 0).sum()} problems",
        "Sampling takes about 30% of the time": f"{share:.0%} of the time to the best design",
        "The problems are hard for a general solver": f"mip leaves {(plain['status'] != 'optimal').sum()} of "
        f"{len(plain)} unproven",
        f"Its best objective in 24 hours, on its own {len(paper)} problems": "; ".join(
            map(beside_paper, ("hybrid", "mip"))
        ),
    }
    return Table("", "", pd.DataFrame(rows.items(), columns=["The paper", "Here"])).markdown_body()
