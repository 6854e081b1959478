"""A design as tables."""

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.formats.spreadsheet import Column, Columns, worded
from gdsearch.network.diagnosis import Losses
from gdsearch.network.problem.cash_flow import cash_flow
from gdsearch.network.problem.design import ALWAYS, Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.bill import whole_bill
from gdsearch.report.folder import SOLUTION
from gdsearch.report.money import money_table
from gdsearch.report.route_tables import MOST_HOPS_WHOLE, route_table, scenario_column, shortened
from gdsearch.report.site_usage import demands_served, largest_amounts, running_costs, served_by_sites, stated_end
from gdsearch.report.trade import trade_of
from gdsearch.report.usage import Usage, share_of
from gdsearch.report.words import failure_label, names_at, yes_or_no

NO_FAILURE, ALL_THE_TIME = "no failure", "always"


def design_tables(
    network: Network, design: Design, usage: Usage, losses: Losses
) -> tuple[dict[str, Columns], list[str]]:
    """The tables that apply, by name, and a sentence for each thing that they leave out."""
    tables = {
        "links": link_table(network, design, usage, losses),
        "routes": route_table(network, design.routes, design.flow),
    }
    if len(network.sites):
        tables["sites"] = site_table(network, design, usage)
        tables["served"] = served_table(network, design)
    if network.optional.any():
        tables["unserved"] = unserved_table(network, design)
    if len(network.prices.modules):
        tables["bill"] = bill_table(network, design)
        tables["modules"] = module_table(network, design)
    if usage.drops:
        tables["demands"] = usage.drops.demand_table
    if usage.drops and network.medium:
        tables["nodes"] = usage.drops.node_table
    if (flow := cash_flow(network, design)) and network.horizon.years:
        tables["money"] = money_table(flow, network.horizon.years)
    if network.variant.protects:
        tables["backups"] = backup_table(network, design)
    left_out = []
    if n_long := int(shortened(design.routes).sum() + shortened(design.backups.routes).sum()):
        left_out.append(
            f"The tables leave out the middle of the {n_long:,} routes that have over {MOST_HOPS_WHOLE} links. "
            f"{SOLUTION} tells them in full."
        )
    return tables, left_out


def link_table(network: Network, design: Design, usage: Usage, losses: Losses) -> Columns:
    """The links that are built or carry flow. Most features of a network add columns."""
    links = network.links
    listed = np.flatnonzero(usage.in_use)
    capacity = _limits(usage.capacity[listed])
    outlay = network.prices.outlay(design.equipment)
    columns: dict[str, Column] = {
        "id": names_at(links.ids, listed),
        "source": names_at(network.nodes, links.source[listed]),
        "target": names_at(network.nodes, links.target[listed]),
        "built": np.where(design.built[listed], "yes", "existing").tolist(),
        "capacity": capacity,
        "load": usage.peak[listed],
        "utilisation": usage.utilisation[listed],
        "fixed_cost": outlay[listed],
        "extra_cost_if_lost": losses.extra_cost[listed],
        "unserved_if_lost": losses.unserved[listed],
    }
    if len(network.prices.modules):
        columns["modules"] = [usage.modules.get(link, "") for link in listed.tolist()]
        columns["existing_capacity"] = _limits(links.existing_capacity[listed])
    if network.variant.protects:
        columns["working_load"] = usage.working[listed]
        columns["spare_capacity"] = np.maximum(capacity - usage.working[listed], 0.0)
        columns["sized_by"] = worded(
            usage.sized_by[listed], lambda failure: failure_label(network, failure) if failure >= 0 else NO_FAILURE
        )
    if any(network.scenarios.ids):
        columns["sizing_scenario"] = names_at((*network.scenarios.ids, ""), usage.sizing_scenario[listed])
    columns["length"] = links.length[listed]
    if network.prices.modules.loss_cost.any():
        columns["loss_cost"] = (network.prices.cost(design.equipment) - outlay)[listed]
    if usage.drops:
        columns |= {heading: column[listed] for heading, column in usage.drops.link_columns.items()}
    return columns


def site_table(network: Network, design: Design, usage: Usage) -> Columns:
    """Every site, open or not."""
    sites = network.sites
    columns: dict[str, Column] = {
        "id": list(sites.ids),
        "node": names_at(network.nodes, sites.node),
        "group": list(sites.group),
        "open": yes_or_no(design.open_sites),
        "capacity": _limits(sites.capacity),
        "load": usage.sites.peak,
        "utilisation": share_of(usage.sites.peak, sites.capacity),
        "demands": demands_served(network, design),
        "fixed_cost": sites.fixed_cost * design.open_sites,
        "running_cost": running_costs(network, design),
    }
    if network.variant.protects:
        columns["working_load"] = usage.sites.working
    return columns


def served_table(network: Network, design: Design) -> Columns:
    """Whom each site serves in the normal state."""
    served = served_by_sites(network, design)
    return {
        "site": names_at(network.sites.ids, served.site),
        "demand": names_at(network.demands.ids, served.demand),
        "node": names_at(network.nodes, stated_end(network)[served.demand]),
        "amount": served.amount,
        **scenario_column(network, served.demand),
    }


def unserved_table(network: Network, design: Design) -> Columns:
    """The demands that are left out, each once, with its largest amount. An open end is empty, or is its group."""
    demands = network.demands
    rows = np.unique(network.first_row[design.unserved])

    def end_name(end: int) -> str:
        return network.nodes[end] if end >= 0 else network.sites.group_name(end)

    return {
        "demand": names_at(demands.ids, rows),
        "source": worded(demands.source[rows], end_name),
        "target": worded(demands.target[rows], end_name),
        "amount": largest_amounts(network)[rows],
        "revenue": demands.revenue[rows],
    }


def bill_table(network: Network, design: Design) -> Columns:
    items = whole_bill(network, design, trade_of(network))
    return {
        "item": [item.name for item in items],
        "capacity": _limits(np.array([item.capacity for item in items])),
        "count": np.array([item.number for item in items], dtype=float),
        "links": np.array([item.links for item in items], dtype=float),
        "cost": np.array([item.cost for item in items]),
        "length": np.array([item.length for item in items]),
    }


def module_table(network: Network, design: Design) -> Columns:
    """What to order for each link."""
    offered, links = network.prices.modules, network.links
    bought = np.flatnonzero(design.equipment.counts)
    link = offered.link[bought]
    count = design.equipment.counts[bought]
    price = (offered.cost - offered.loss_cost)[bought]
    return {
        "link": names_at(links.ids, link),
        "source": names_at(network.nodes, links.source[link]),
        "target": names_at(network.nodes, links.target[link]),
        "name": names_at(offered.name, bought),
        "capacity": _limits(offered.capacity[bought]),
        "count": count,
        "cost_each": price,
        "cost": count * price,
        "length": count * links.length[link],
    }


def backup_table(network: Network, design: Design) -> Columns:
    """The dedicated backups, or for each failure all routes of the demands that move."""
    backups = design.backups
    names = worded(
        backups.failure, lambda failure: ALL_THE_TIME if failure == ALWAYS else failure_label(network, failure)
    )
    paying = network.without_cost_of_demands() if network.variant.has_backups else network
    return {"failure": names, **route_table(paying, backups.routes, backups.flow)}


def _limits(capacity: Floats) -> Floats:
    return np.where(capacity >= UNLIMITED, np.inf, capacity)
