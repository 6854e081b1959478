"""The report's table of links, and what losing each would mean."""

import math
from collections.abc import Iterator

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.variant import Variant
from gdsearch.report.colourings import ON_LINKS
from gdsearch.report.page_tables import Rows
from gdsearch.report.pages import Cell, Column, Table
from gdsearch.report.usage import Usage
from gdsearch.report.words import TIMES, Even, quantity, size


def links(rows: Rows, usage: Usage) -> Table:
    network = rows.network
    variant = rows.network.variant
    table = rows.table
    listed = np.flatnonzero(usage.in_use)[rows.chosen]
    ends = zip(rows["source"], np.where(network.one_way[listed], "→", "-").tolist(), rows["target"], strict=True)
    columns = [rows.names("Link", "id", "link", listed.tolist()), Column("Ends", [" ".join(own) for own in ends])]
    columns += rows.measures("Length", "length", network.units.length)
    if "modules" in rows:
        columns.append(_equipment(rows))
    columns.append(rows.amounts("Capacity", "capacity"))
    if variant.protects:
        columns += [rows.amounts("Working", "working_load"), rows.amounts("Spare", "spare_capacity")]
    cost = rows.money("Cost to build", "fixed_cost")
    cost.cells = [own if built == "yes" else "exists" for own, built in zip(cost.cells, rows["built"], strict=True)]
    columns += [rows.amounts("Peak" if variant.protects else "Load", "load"), rows.fullness(), cost]
    if "loss_cost" in rows:
        columns.append(rows.money("Cost of losses", "loss_cost"))
    for name in ON_LINKS:
        if usage.drops and name in rows:
            columns += rows.measures(name.capitalize(), name, usage.drops.units[name])
    if variant.has_states:
        failures = zip(rows["sized_by"], usage.sized_by[listed].tolist(), strict=True)
        cells = [Cell(name, leads_to=("failure", failure) if failure >= 0 else None) for name, failure in failures]
        columns.append(Column("Sized by", cells))
    if len(network.scenarios) > 1:
        columns.append(Column("Sized in scenario", rows["sizing_scenario"]))
    hints = [*_about_loads(network), *rows.cut_short("busiest")]
    unserved = np.asarray(table["unserved_if_lost"])
    if not variant.protects and (unserved >= np.asarray(table["load"]) * (1 - 1e-6)).all():
        hints.append("There is no second way round any link, so its loss cuts off all that it carries.")
        return Table("links", "Links", hints, columns)
    losses = zip(rows["unserved_if_lost"], rows["extra_cost_if_lost"], strict=True)
    columns.append(Column("If it is lost", [_loss(network, rows.even_money, *loss) for loss in losses]))
    if not variant.protects:
        hints += _about_losses(variant, unserved)
    return Table("links", "Links, and what losing each would mean", hints, columns)


def _equipment(rows: Rows) -> Column:
    texts = []
    for bought, existing in zip(rows["modules"], rows["existing_capacity"], strict=True):
        parts = [bought.removeprefix(f"1 {TIMES} ") if rows.trade.by_length else bought]
        parts += [f"{size(existing)} existing"] if existing else []
        texts.append(" + ".join(filter(None, parts)).replace(f" {TIMES} ", f"\u00a0{TIMES}\u00a0"))
    return Column(f"{rows.trade.module.capitalize()}s", texts)


def _loss(network: Network, money: Even, unserved: float, extra_cost: float) -> str | Cell:
    protects = network.variant.protects
    if unserved > 0:
        fate = "unprotected lost" if protects else "unserved"
        return Cell(f"{quantity(unserved, network.units.amount)} {fate}", "alert")
    if protects:
        return "all arrives"
    if math.isnan(extra_cost):
        return Cell("not worked out", "hint")
    return f"routing costs {money(extra_cost)} more" if extra_cost else "no extra cost"


def _about_loads(network: Network) -> Iterator[str]:
    if network.variant.sharing == "bidirected":
        yield "A load is that of the busier direction."
    if network.has_diversity:
        yield "A load allows for diversity: it is less than the sum of the peaks behind the link."
    if len(network.scenarios) > 1:
        yield "A load, and what a loss leaves unserved, is that of the worst scenario."
    if network.variant.has_backups:
        yield "The peak load is the working load and the backups, which hold their capacity all the time."
    elif network.variant.protects:
        yield "The peak load is the greatest in any state. The failure in which it arises sizes the link."


def _about_losses(variant: Variant, unserved: Floats) -> Iterator[str]:
    if variant.radial:
        yield "The loss of a link cuts off all behind it, but for what idle links or sites can take over."
    else:
        yield "If a link is lost, flow takes other ways through this design, as far as there are any with room."
        if variant.routing != "split":
            yield "That does not respect the routing rule: it lets flows split, so the real loss may be worse."
    if (unserved > 0).any() and not variant.radial:
        yield "--protection finds a design that survives each loss."
    if np.isnan(unserved).any():
        yield "There was no time for all links; --all-losses works out every one."
