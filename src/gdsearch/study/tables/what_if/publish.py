"""Writes the folder of a what-if study: a page, and for each network its tables and plots."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gdsearch.formats.atomic import write_text
from gdsearch.formats.spreadsheet import write_columns, write_csv
from gdsearch.formats.stored.artifacts import write_json
from gdsearch.network.problem.account import Units
from gdsearch.report.geojson import Features, feature_collection
from gdsearch.report.plots import save_figure
from gdsearch.report.words import Even, number
from gdsearch.study.tables.typeset import Table, markdown_text
from gdsearch.study.tables.what_if.curves import Measure, curves
from gdsearch.study.tables.what_if.outcomes import Case, Outcome, as_number, outcomes_of
from gdsearch.study.tables.what_if.share_map import share_map
from gdsearch.study.tables.what_if.shares import Shares, Tally

FIGURES = ("objective", "lower_bound", "gap", "fixed_cost", "routing_cost", "links_built", "sites_open")
PROFITS = ("revenue", "profit", "profit_bound", "profit_gap")
SERVICE = ("demands_served", "demands_unserved", "amount_served")
STATUS_WORDS = {"no_solution": "no design found", "missing": "not solved"}
MOST_NAMED = 8
VERBS = {"link": "built", "site": "open", "demand": "served"}
# Which of these there are depends on the cases, so those of earlier settings must go.
SOMETIMES_WRITTEN = ("by-*.png", "by-*.pdf", "*_shares.csv", "shares.png", "shares.pdf", "shares.geojson")


def publish_what_ifs(what_ifs: Sequence[Mapping[str, Any]], inputs: Mapping[str, Sequence[Path]], folder: Path) -> None:
    """`what_ifs` has an entry for each network, as `plan/what_ifs.py` makes them."""
    for stamp in folder.glob(".made-from-*"):
        stamp.unlink()
    sections = [_publish(what_if, inputs, folder / what_if["folder"]) for what_if in what_ifs]
    write_text(folder / "README.md", "\n".join(["# What if\n", *sections]))


def _publish(what_if: Mapping[str, Any], inputs: Mapping[str, Sequence[Path]], folder: Path) -> str:
    """Returns the network's section of the page."""
    name = what_if["name"]
    cases = []
    for case in what_if["cases"]:
        solves = [inputs["solves"][at] for at in case["solves"]]
        cases.append(Case(case["label"], case["values"], inputs["networks"][case["network"]], solves))
    outcomes, shares, units = _gathered(cases)
    for pattern in SOMETIMES_WRITTEN:
        for path in folder.glob(pattern):
            path.unlink()
    _write_cases(folder / "cases.csv", outcomes, shares)
    parts = [f"## {markdown_text(name)}\n", _overview(outcomes, shares, units).markdown_body()]
    parts.append(f"All figures, and the file of each design, are in [cases.csv]({folder.name}/cases.csv).\n")
    parts += _notes(outcomes)
    parts += [f"{markdown_text(note)}\n" for note in (*what_if["left_out"], *_idle_keys(cases))]
    for file, key in what_if["plots"].items():
        parts.append(_saved(curves(name, key, outcomes, _measures(shares, units)), folder, file))
    if shares.n_designs:
        parts += _write_shares(name, shares, folder)
    return "\n".join(parts)


def _gathered(cases: Sequence[Case]) -> tuple[list[Outcome], Shares, Units]:
    outcomes = []
    shares = Shares()
    units = Units()
    for outcome, network, design in outcomes_of(cases):
        outcomes.append(outcome)
        if network is not None and design is not None:
            shares.add(outcome.case.label, network, design)
            units = network.units
    return outcomes, shares, units


def _write_cases(path: Path, outcomes: Sequence[Outcome], shares: Shares) -> None:
    headings = [heading for heading in FIGURES if heading != "sites_open" or len(shares.sites)]
    if _over_years(outcomes):
        headings.append("cost_of_losses")
    if shares.has_revenues:
        headings += PROFITS + SERVICE
    headings += ["method", "solution"]
    rows = [
        [
            *(value if as_number(value) is None else as_number(value) for value in outcome.case.values.values()),
            outcome.status,
            *(outcome.figures.get(heading) for heading in headings),
            " ".join(outcome.notes),
        ]
        for outcome in outcomes
    ]
    write_csv(path, [[*outcomes[0].case.values, "status", *headings, "notes"], *rows])


def _over_years(outcomes: Sequence[Outcome]) -> bool:
    return any("cost_of_losses" in outcome.figures for outcome in outcomes)


def _overview(outcomes: Sequence[Outcome], shares: Shares, units: Units) -> Table:
    money, columns = {"objective": "Total cost"}, {"links_built": "Links"}
    if shares.has_revenues:
        money = {"profit": "Profit", "profit_bound": "At most", "revenue": "Revenue"}
        columns = {"demands_served": "Served", "demands_unserved": "Left out"} | columns
    money |= {"fixed_cost": "Cost to build", "routing_cost": "Running cost"}
    if _over_years(outcomes):
        money["cost_of_losses"] = "Losses"
    amounts = np.array([[outcome.figures.get(heading) for heading in money] for outcome in outcomes], dtype=float)
    even = Even.of(amounts)
    if len(shares.sites):
        columns["sites_open"] = "Sites"
    rows = []
    for outcome, own in zip(outcomes, amounts, strict=True):
        figures = outcome.figures
        gap = outcome.figures.get("profit_gap" if shares.has_revenues else "gap")
        rows.append(
            [
                *outcome.case.values.values(),
                STATUS_WORDS.get(outcome.status, outcome.status),
                *("" if np.isnan(amount) else even.number(amount) for amount in own),
                *("" if figures.get(heading) is None else number(figures[heading]) for heading in columns),
                "" if gap is None else f"{gap:.2%}",
            ]
        )
    frame = pd.DataFrame(rows, columns=[*outcomes[0].case.values, "Status", *money.values(), *columns.values(), "Gap"])
    gain = "raise the profit, where there is one" if shares.has_revenues else "lower the total cost"
    note = f"Money is in {markdown_text(units.money)}. " if units.money else ""
    if _over_years(outcomes):
        note += "Money is at present value, so a profit is a net present value. "
    return Table("cases", "", frame, f"{note}The gap is the most by which another design could {gain}.")


def _notes(outcomes: Sequence[Outcome]) -> list[str]:
    """Why a case has no design."""
    return [
        f"**{markdown_text(outcome.case.label)}: {STATUS_WORDS.get(outcome.status, outcome.status)}.** "
        + "\n".join(map(markdown_text, outcome.notes))
        + "\n"
        for outcome in outcomes
        if outcome.status in ("infeasible", "no_solution")
    ]


def _idle_keys(cases: Sequence[Case]) -> list[str]:
    """A sentence for each key whose values all gave the same network, which a flat curve would not give away."""
    read = [(case, hashlib.sha256(case.network.read_bytes()).digest()) for case in cases if case.network.exists()]
    sentences = []
    for key in cases[0].values:
        lines = defaultdict(list)
        for case, network in read:
            lines[case.label_without(key)].append(network)
        if len(lines) < len(read) and all(len(set(networks)) == 1 for networks in lines.values()):
            is_set = "." in key and " " not in key
            remedy = f" Only empty cells are set; to replace the column's own values, add 'ignore: {key}'."
            sentences.append(f"{key} changes nothing: all its values give the same network.{remedy if is_set else ''}")
    return sentences


def _measures(shares: Shares, units: Units) -> list[Measure]:
    money = f" ({units.money})" if units.money else ""
    if shares.has_revenues:
        return [Measure("profit", f"profit{money}"), Measure("demands_served", "demands served", is_count=True)]
    return [Measure("objective", f"total cost{money}")]


def _write_shares(name: str, shares: Shares, folder: Path) -> list[str]:
    """Returns the page's paragraphs on them."""
    parts = ["### What the designs have in common\n"]
    for tally in shares.tallies:
        file = f"{tally.kind}_shares.csv"
        write_columns(folder / file, tally.columns())
        parts.append(f"{_in_common(tally)} See [{file}]({folder.name}/{file}).\n")
    if figure := share_map(name, shares):
        parts.append(_saved(figure, folder, "shares"))
    if shares.geographic:
        layers = [Features(tally.kind, tally.columns(), tally.points) for tally in shares.tallies]
        write_json(folder / "shares.geojson", feature_collection(layers))
        parts.append(f"[shares.geojson]({folder.name}/shares.geojson) has the same for a GIS.\n")
    return parts


def _in_common(tally: Tally) -> str:
    share = tally.share
    ids = np.array(tally.columns()["id"], dtype=object)
    always, never = share == 1, share == 0
    varying = ids[~always & ~never].tolist()
    named = f" ({markdown_text(', '.join(varying))})" if 0 < len(varying) <= MOST_NAMED else ""
    return (
        f"Of the {tally.kind}s, {always.sum():,} {'is' if always.sum() == 1 else 'are'} {VERBS[tally.kind]} in every "
        f"design, {never.sum():,} in none, and {len(varying):,} in some{named}."
    )


def _saved(figure: Figure, folder: Path, name: str) -> str:
    """Returns the page's line that shows it."""
    save_figure(figure, folder, name)
    return f"![]({folder.name}/{name}.png)\n"
