"""report.html: what its template is filled with."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.formats.spreadsheet import Columns, n_rows, plain_values
from gdsearch.methods.result import Result
from gdsearch.network.diagnosis import Losses
from gdsearch.network.problem.account import Units
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.convergence import chart
from gdsearch.report.drawing import COLOURS, draw
from gdsearch.report.failure_picker import picker_data
from gdsearch.report.infeasibility import Reasons
from gdsearch.report.pages import MAX_ROWS, render
from gdsearch.report.usage import Usage, usage_of
from gdsearch.report.words import some, summary

Record = dict[str, Any]
MOST_SERVED = 12  # Demands that are named in a site's row.


def plain_page(result: Result, **content: object) -> str:
    problem = result.problem
    read_as = problem.read_as if isinstance(problem, Network) else ()
    shared = {
        "result": result,
        "facts": summary(result),
        "chart": chart(result),
        "colours": COLOURS,
        "reasons": [],
        "units": problem.units if isinstance(problem, Network) else Units(),
        "read_as": [(table, list(entries)) for table, entries in groupby(read_as, lambda entry: entry.table)],
    }
    return render("report.html", **shared | content)


def infeasible_page(result: Result, network: Network, reasons: Reasons) -> str:
    if reasons.shortfall is None:
        return plain_page(result, reasons=reasons.lines)
    full, capacity = np.isin(np.arange(len(network.links)), reasons.shortfall.bottleneck), network.greatest_capacity
    usage = Usage(capacity, capacity * full, capacity * full, np.full(len(full), -1), np.empty(0))
    return plain_page(result, reasons=reasons.lines, drawing=draw(network, full, usage))


def design_page(
    result: Result,
    network: Network,
    design: Design,
    usage: Usage,
    losses: Losses,
    tables: Mapping[str, Columns],
    left_out: Sequence[str],
) -> str:
    listed = np.flatnonzero(design.built | (usage.peak > 0))
    busiest = np.argsort(-usage.peak[listed], kind="stable")[:MAX_ROWS]
    links = _records(tables["links"], busiest)
    for record, link in zip(links, listed[busiest].tolist(), strict=True):
        record |= {"number": link, "failure": int(usage.sized_by[link]), "one_way": network.one_way[link]}
    by_capacity = bool(len(network.prices.modules) or usage.states)
    return plain_page(
        result,
        drawing=draw(network, design.built | (usage.capacity > 0) | (usage.peak > 0), usage, by_capacity),
        costs=_costs(network, design),
        links=links,
        n_links=len(listed),
        any_unserved=bool((losses.unserved[listed] > 0).any()),
        any_unknown=bool(np.isnan(losses.unserved[listed]).any()),
        sites=_site_records(tables) if "sites" in tables else [],
        bill=_records(tables["bill"]) if "bill" in tables else [],
        routes=_records(tables["routes"]),
        n_routes=len(design.flow),
        picker=usage.states and picker_data(network, design, usage, usage.states),
        capacity_parts=usage.capacity_parts,
        left_out=left_out,
    )


def notebook_view(result: Result) -> str:
    """The summary and a still map. It has no script, so that it shows wherever the notebook does."""
    network, design, drawing = result.problem, result.solution, None
    if isinstance(network, Network) and isinstance(design, Design):
        usage = usage_of(network, design)
        drawing = draw(network, design.built | (usage.capacity > 0) | (usage.peak > 0), usage)
    return render("notebook.html", facts=summary(result), notes=result.notes, drawing=drawing, picking=False)


def _records(table: Columns, rows: Ints | None = None) -> list[Record]:
    """By default, of the first rows."""
    rows = np.arange(min(n_rows(table), MAX_ROWS)) if rows is None else rows
    columns = [
        [column[row] for row in rows.tolist()] if isinstance(column, list) else plain_values(column[rows])
        for column in table.values()
    ]
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]


def _site_records(tables: Mapping[str, Columns]) -> list[Record]:
    """The busiest first, each with the largest demands that it serves."""
    sites, served = tables["sites"], tables["served"]
    order = np.argsort(-np.asarray(sites["load"]), kind="stable")[:MAX_ROWS]
    start = np.append(0, np.cumsum(sites["demands"]))
    records = _records(sites, order)
    for record, site in zip(records, order.tolist(), strict=True):
        own = start[site] + np.argsort(-np.asarray(served["amount"][start[site] : start[site + 1]]), kind="stable")
        record |= {"number": site, "serves": some([served["node"][row] for row in own.tolist()], MOST_SERVED)}
    return records


def _costs(network: Network, design: Design) -> list[tuple[str, float, str]]:
    """The parts of the cost, each with its name and colour."""
    prices, equipment = network.prices, design.equipment
    setups = float(prices.setup_cost @ equipment.built)
    parts = [("building", setups, "#2166ac")]
    if len(prices.modules):
        modules = float(prices.modules.cost @ equipment.counts)
        parts = [("setting up links", setups, "#1d2433"), ("modules", modules, "#2166ac")]
    if network.sites.fixed_cost.any():
        parts.append(("opening sites", float(network.sites.fixed_cost @ design.open_sites), "#e8a33d"))
    return [*parts, ("routing", design.routing_cost(network), "#7fb2dc")]
