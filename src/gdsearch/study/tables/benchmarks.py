"""The tables of a benchmark: the distance from reference values, and SNDlib's problems by kind of model."""

from collections.abc import Iterator

import pandas as pd

from gdsearch.study.tables.results import Results
from gdsearch.study.tables.typeset import Table

# By the place of a letter in a model's name, such as U-U-M-N-C-A-N-N.
KINDS = {
    1: {"U": "Undirected links", "B": "Bidirected links", "D": "Directed links"},
    2: {"L": "Linear capacities", "M": "Modules", "S": "One size of module", "E": "Explicit capacities"},
    3: {"Y": "Setup costs"},
    4: {"C": "Split routing", "I": "Integer routing", "S": "Single paths"},
    5: {"E": "Listed paths"},
    6: {"Y": "Hop limits"},
    7: {"N": "No protection", "P": "Dedicated protection", "S": "Shared protection", "U": "Rerouting"},
}
GAP = "The gap is that from the method's own bound."


def benchmark_tables(results: Results) -> list[Table]:
    runs = results.runs
    objective, reference = runs["objective"].astype(float), runs["reference"].astype(float)
    runs = runs.assign(
        above=100 * (objective / reference.where(reference > 0) - 1),
        gap=(100 * (1 - runs["lower_bound"].astype(float) / objective)).mask(runs["status"] == "optimal", 0.0),
    )
    return [_references(results, runs[reference.notna()]), _models(runs[runs["model"].notna()])]


def _references(results: Results, runs: pd.DataFrame) -> Table:
    problems = list(runs["problem"].unique())
    columns = {}
    for label, own in runs.groupby("label", sort=False):
        holes = results.cells(str(label), "objective").reindex(problems)
        means = own.groupby("problem")[["above", "gap"]].mean(skipna=False).reindex(problems)
        above, gap = means["above"], means["gap"]
        columns[f"{label} % above"] = [*above.astype(object).where(above.notna(), holes), above.mean(), above.max()]
        if gap.notna().any():
            columns[f"{label} gap %"] = [*gap, gap.mean(), gap.max()]
    frame = pd.DataFrame({"Problem": [*problems, "Mean", "Worst"] if problems else [], **columns})
    note = (
        f"Below zero, a design is better than the reference. {GAP} "
        "The mean and the worst leave out the runs that found no design."
    )
    return Table("references", "Distance from the reference values", frame, note)


def _models(runs: pd.DataFrame) -> Table:
    rows = []
    for label, own in runs.groupby("label", sort=False):
        for kind, chosen in _kinds(own):
            status = chosen["status"]
            rows.append(
                {
                    "Kind of model": kind,
                    "Method": label,
                    "Problems" if runs["seed"].nunique() == 1 else "Solves": len(chosen),
                    "Designs": int(chosen["objective"].notna().sum()),
                    "Proven optimal": int((status == "optimal").sum()),
                    "Proven infeasible": int((status == "infeasible").sum()),
                    "Missing": int((status == "missing").sum()),
                    "Mean gap %": chosen["gap"].where(chosen["gap"].notna() | chosen["objective"].isna(), 100).mean(),
                    "With a reference": int(chosen["above"].notna().sum()),
                    "Mean % above it": chosen["above"].mean(),
                }
            )
    frame = pd.DataFrame(rows) if rows else pd.DataFrame(columns=["Kind of model"])
    if rows:
        idle = {"Method": runs["label"].nunique() == 1, "Missing": not frame["Missing"].any()}
        frame = frame.drop(columns=[column for column, dropped in idle.items() if dropped])
    note = f"A problem counts under each kind that it has. {GAP} A design without a bound counts as 100%."
    return Table("models", "By kind of model", frame, note)


def _kinds(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "All", runs
    for place, kinds in KINDS.items():
        letters = runs["model"].str.split("-").str[place]
        yield from ((kind, runs[letters == letter]) for letter, kind in kinds.items() if (letters == letter).any())
