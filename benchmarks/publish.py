"""Publishes finished studies in results/reference, and rewrites every measured figure in the docs from there.

A page holds a figure as `<!-- figures: STUDY TABLE ... -->` or `<!-- figures: SCRIPT -->`, up to `<!-- end -->`.
"""

import argparse
import re
from pathlib import Path

import pandas as pd
from measuring import PUBLISHED, ROOT
from verdicts import claims, control_verdict, findings, follow_up

from gdsearch.formats.atomic import write_bytes, write_text
from gdsearch.report.plots import rendered
from gdsearch.study.tables.publish import conditions, publish, tables_of
from gdsearch.study.tables.results import Results, read_versioned
from gdsearch.study.tables.speed import speed_profiles

REFERENCE = PUBLISHED.parent
BLOCK = re.compile(r"(<!-- figures: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXTS = {"claims": claims, "verdict": control_verdict, "follow-up": follow_up}
TRIAL = ("trial-paper", "trial-canad")
NOT_MEASURED = "Not measured yet.\n"


def folder_of(study: str) -> Path:
    return REFERENCE if study == "full" else REFERENCE / study


def results_of(study: str) -> Results | None:
    """`trial` pools its halves, each of which has a solver of its own."""
    files = [folder_of(name) / "runs.csv" for name in (TRIAL if study == "trial" else [study])]
    runs = [read_versioned(file) for file in files if file.exists()]
    if study == "trial":
        runs = [own.assign(solver="") for own in runs]
    return Results(pd.concat(runs, ignore_index=True)) if len(runs) == len(files) else None


def figures(name: str, *parts: str) -> str:
    if name == "findings":
        return findings({study: found for study in ("full", "rules", "trial") if (found := results_of(study))})
    if not parts:
        printed = PUBLISHED / f"{name}.md"
        return printed.read_text() if printed.exists() else NOT_MEASURED
    if (results := results_of(name)) is None:
        return NOT_MEASURED
    tables = {table.name: table for table in tables_of(results)}
    texts = [TEXTS[part](results) if part in TEXTS else tables[part].markdown_body() for part in parts]
    return "\n".join(texts if name == "trial" else [*texts, conditions(results.runs)])


def filled(page: Path) -> str:
    return BLOCK.sub(lambda block: f"{block[1]}{figures(*block[2].split())}{block[3]}", page.read_text())


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("studies", nargs="*", type=Path, help="folders such as results/full or results/canad")
    for study in options.parse_args().studies:
        name = study.resolve().name
        if (read_versioned(study / "runs.csv")["status"] == "missing").any():
            options.error(f"{study} is unfinished")
        write_bytes(folder_of(name) / "runs.csv", (study / "runs.csv").read_bytes())
        if name in ("full", "problem20"):  # Both sample problem 20 alike.
            write_bytes(REFERENCE / "figure1.csv", (study / "figure1.csv").read_bytes())
    publish(REFERENCE)
    if trial := results_of("trial"):
        write_bytes(REFERENCE / "trial.png", rendered(speed_profiles(trial)))
    for page in PAGES:
        write_text(page, filled(page))


if __name__ == "__main__":
    main()
