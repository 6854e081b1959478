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
from gdsearch.report.drawing import Drawing, draw
from gdsearch.report.failure_picker import picker_data
from gdsearch.report.infeasibility import Reasons
from gdsearch.report.map_data import TILES, MapData, design_map_data, leaflet, map_data
from gdsearch.report.pages import MAX_ROWS, render
from gdsearch.report.picture import picture_of
from gdsearch.report.site_usage import served_by_sites
from gdsearch.report.summary import summary
from gdsearch.report.usage import Usage, filled, usage_of
from gdsearch.report.words import names_at, some

Record = dict[str, Any]
MOST_SERVED = 6  # Demands that are named in a site's row.


def plain_page(result: Result, **content: object) -> str:
    problem = result.problem
    read_as = problem.read_as if isinstance(problem, Network) else ()
    shared = {
        "result": result,
        "facts": summary(result),
        "chart": chart(result),
        "reasons": [],
        "units": problem.units if isinstance(problem, Network) else Units(),
        "read_as": [(table, list(entries)) for table, entries in groupby(read_as, lambda entry: entry.table)],
    }
    return render("report.html", **shared | content)


def infeasible_page(result: Result, network: Network, reasons: Reasons) -> str:
    if not len(reasons.bottleneck) and not len(reasons.cut_off):
        return plain_page(result, reasons=reasons.lines)
    usage = filled(network, np.isin(np.arange(len(network.links)), reasons.bottleneck))
    drawing = draw(network, usage, reasons.cut_off)
    content = _map(network, drawing, usage, map_data(network, drawing, usage, reasons.cut_off))
    return plain_page(result, reasons=reasons.lines, **content)


def design_page(
    result: Result,
    network: Network,
    design: Design,
    usage: Usage,
    losses: Losses,
    tables: Mapping[str, Columns],
    left_out: Sequence[str],
) -> str:
    listed = np.flatnonzero(usage.in_use)
    busiest = np.argsort(-usage.peak[listed], kind="stable")[:MAX_ROWS]
    links = _records(tables["links"], busiest)
    for record, link in zip(links, listed[busiest].tolist(), strict=True):
        record |= {"number": link, "failure": int(usage.sized_by[link]), "one_way": network.one_way[link]}
    drawing = _design_drawing(network, design, usage)
    return plain_page(
        result,
        **_map(network, drawing, usage, design_map_data(network, design, drawing, usage, losses)),
        costs=_costs(network, design),
        building=design.fixed_cost(network),
        links=links,
        n_links=len(listed),
        any_unserved=bool((losses.unserved[listed] > 0).any()),
        any_unknown=bool(np.isnan(losses.unserved[listed]).any()),
        unserved=_largest(tables["unserved"], "revenue") if "unserved" in tables else [],
        sites=_site_records(network, design, tables["sites"]) if "sites" in tables else [],
        bill=_records(tables["bill"]) if "bill" in tables else [],
        routes=_records(tables["routes"]),
        n_routes=len(design.flow),
        picker=usage.states and picker_data(network, design, usage, usage.states),
        capacity_parts=usage.capacity_parts,
        left_out=left_out,
    )


def notebook_view(result: Result) -> str:
    """The summary and a still map. It has no script, so that it shows wherever the notebook does."""
    network, design, picture = result.problem, result.solution, None
    if isinstance(network, Network) and isinstance(design, Design):
        usage = usage_of(network, design)
        picture = picture_of(network, _design_drawing(network, design, usage), usage)
    return render("notebook.html", facts=summary(result), notes=result.notes, picture=picture)


def _design_drawing(network: Network, design: Design, usage: Usage) -> Drawing:
    ends = np.append(network.demands.source[design.unserved], network.demands.target[design.unserved])
    return draw(network, usage, ends[ends >= 0])


def _map(network: Network, drawing: Drawing, usage: Usage, data: MapData) -> dict[str, object]:
    picture = picture_of(network, drawing, usage)
    return {"drawing": drawing, "map": data, "picture": picture, "leaflet": leaflet(), "tiles": TILES}


def _records(table: Columns, rows: Ints | None = None) -> list[Record]:
    """By default, of the first rows."""
    rows = np.arange(min(n_rows(table), MAX_ROWS)) if rows is None else rows
    columns = [
        [column[row] for row in rows.tolist()] if isinstance(column, list) else plain_values(column[rows])
        for column in table.values()
    ]
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]


def _largest(table: Columns, heading: str) -> list[Record]:
    """The rows with the most in this column, each with its `number` in the table."""
    rows = np.argsort(-np.asarray(table[heading]), kind="stable")[:MAX_ROWS]
    return [record | {"number": row} for record, row in zip(_records(table, rows), rows.tolist(), strict=True)]


def _site_records(network: Network, design: Design, table: Columns) -> list[Record]:
    """The busiest first, each with the nodes to which it gives most."""
    served, records = served_by_sites(network, design), _largest(table, "load")
    node = np.maximum(network.demands.source, network.demands.target)[served.demand]
    start = np.searchsorted(served.site, np.arange(len(network.sites) + 1))
    for record in records:
        own = slice(start[record["number"]], start[record["number"] + 1])
        names = names_at(network.nodes, node[own][np.argsort(-served.amount[own], kind="stable")])
        record["serves"] = some(list(dict.fromkeys(names)), MOST_SERVED)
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
    parts.append(("routing", design.routing_cost(network), "#7fb2dc"))
    if network.optional.any():
        parts.append(("revenue lost", design.lost_revenue(network), "#c4c9d0"))
    return parts
