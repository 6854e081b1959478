"""report.html: what its template is filled with."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby

import numpy as np

from gdsearch.formats.spreadsheet import Columns, n_rows
from gdsearch.methods.result import Result
from gdsearch.network.diagnosis import Losses
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report import page_drops, page_links, page_tables
from gdsearch.report.convergence import convergence
from gdsearch.report.drawing import Drawing, draw
from gdsearch.report.failure_picker import picker_data
from gdsearch.report.infeasibility import Reasons
from gdsearch.report.map_data import TILES, MapData, design_map_data, leaflet, map_data
from gdsearch.report.money import Part, cost_parts, money_of
from gdsearch.report.pages import MAX_ROWS, Column, Table, render
from gdsearch.report.picture import picture_of
from gdsearch.report.summary import summary
from gdsearch.report.trade import trade_of
from gdsearch.report.usage import Usage, filled, usage_of
from gdsearch.report.words import Even, number


def plain_page(result: Result, **content: object) -> str:
    problem = result.problem
    read_as = problem.read_as if isinstance(problem, Network) else ()
    shared = {
        "result": result,
        "facts": summary(result),
        "convergence": convergence(result),
        "tables": [_values(result)] if result.values else [],
        "reasons": [],
        "is_design": False,
        "drawing": None,
        "picker": None,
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
    trade = trade_of(network)
    money = money_of(result)
    rows_of = partial(page_tables.Rows, network, trade, money, tables)
    accounts = []
    supply = []
    profile = None
    if "bill" in tables:
        accounts.append(page_tables.bill(rows_of("bill")))
    if "money" in tables:
        accounts.append(page_tables.money_over_time(rows_of("money")))
    if "sites" in tables:
        supply.append(page_tables.sites(rows_of("sites", largest="load"), design))
    if "unserved" in tables and n_rows(tables["unserved"]):
        supply.append(page_tables.unserved(rows_of("unserved", largest="revenue")))
    if usage.drops and usage.drops.critical:
        supply.append(page_drops.demands(rows_of("demands"), usage.drops))
        profile = page_drops.profile(usage.drops, usage.drops.critical, trade)
    drawing = _design_drawing(network, design, usage)
    return plain_page(
        result,
        **_map(network, drawing, usage, design_map_data(network, design, drawing, usage, losses, money.decimals)),
        is_design=True,
        money=money,
        accounts=accounts,
        profile=profile,
        costs=cost_parts(network, design, trade),
        supply=supply,
        tables=[page_links.links(rows_of("links", largest="load"), usage), page_tables.routes(rows_of("routes"))],
        picker=usage.states and picker_data(network, design, usage, usage.states),
        capacities=_capacity_parts(network, usage) if usage.states else [],
        amount=Even.of(np.array(usage.capacity_parts), network.units.amount),
        left_out=left_out,
    )


def notebook_view(result: Result) -> str:
    """The summary and a still map. It has no script, so that it shows wherever the notebook does."""
    network, design = result.problem, result.solution
    picture = None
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


def _capacity_parts(network: Network, usage: Usage) -> list[Part]:
    working, needed, idle = usage.capacity_parts
    spare = "spare, held by backups" if network.variant.has_backups else "spare, needed in some failure"
    parts = [Part("working", working, "#2166ac"), Part(spare, needed, "#e8a33d")]
    parts.append(Part("spare, never needed", idle, "#dde1e7"))
    return [part for part in parts if part.value]


def _values(result: Result) -> Table:
    values = [(name, value) for name, value in result.values.items() if value]
    hint = f"These are the first {MAX_ROWS:,}; solution.json has all {len(values):,}."
    names = Column("Variable", [name for name, _ in values[:MAX_ROWS]])
    numbers = Column("Value", [number(value) for _, value in values[:MAX_ROWS]], "n")
    return Table("values", "Variables that are not zero", [hint] if len(values) > MAX_ROWS else [], [names, numbers])
