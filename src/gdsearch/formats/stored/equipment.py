"""What a solution file says is built: its fields open_links, modules and options."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.errors import shown
from gdsearch.formats.stored.fields import Finder, MismatchError, listed, numeric, optional
from gdsearch.network.problem.design import Design, cheapest_equipment
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED, Equipment
from gdsearch.verdict import TOLERANCE

NO_LIMIT_WORD = "unlimited"  # JSON has no infinity.


def modules_field(bought: Mapping[str, Sequence[Mapping[str, Any]]]) -> dict[str, list[Mapping[str, Any]]]:
    return {
        link: [{**entry, "capacity": NO_LIMIT_WORD} if entry["capacity"] == math.inf else entry for entry in entries]
        for link, entries in bought.items()
    }


def options_field(network: Network, equipment: Equipment) -> dict[str, int]:
    """For each built link that has a choice of one among several capacities: which, from 1."""
    prices = network.prices
    shift = _existing_is_an_option(network)
    number = shift.astype(np.int64)
    bought = np.flatnonzero(equipment.counts)
    link = prices.modules.link[bought]
    number[link] += bought - prices.module_start[link] + 1
    several = _takes_one(network) & (np.diff(prices.module_start) + shift > 1) & equipment.built & (number > 0)
    return {network.links.ids[link]: int(number[link]) for link in np.flatnonzero(several)}


def equipment_from(network: Network, document: Mapping[str, Any], routed: Design) -> Equipment:
    """Where the file does not say what is bought for an open link, the cheapest that holds the load is meant."""
    prices = network.prices
    find = Finder("link", network.links.ids)
    stated = document.get("modules") is not None
    built = np.zeros(len(network.links), dtype=bool)
    if stated and "open_links" not in document:
        counts = _counts(network, document["modules"], find)
        built = prices.required | (prices.n_modules(Equipment(built, counts)) != 0)
    else:
        built[[find(name) for name in listed(document["open_links"])]] = True
        counts = _counts(network, document["modules"], find) if stated else _implied(network, built, routed)
    chosen = counts.copy()
    shift = _existing_is_an_option(network)
    # Beside modules, the options of a solution that was made under another model mean nothing.
    applies = built & (_takes_one(network) | (not stated))
    for name, number in optional(document, "options", {}).items():
        if applies[link := find(name)] and number is not None:
            _choose(network, link, number, int(shift[link]), chosen)
    if not stated:
        return Equipment(built | prices.required, chosen)
    for measure in (prices.capacity, prices.cost):
        one, other = measure(Equipment(built, counts)), measure(Equipment(built, chosen))
        if (differs := ~np.isclose(one, other, atol=0, equal_nan=True)).any():
            raise MismatchError(
                f"the fields modules and options disagree on link {network.links.ids[differs.argmax()]}"
            )
    return Equipment(built, counts)


def open_sites_from(network: Network, document: Mapping[str, Any], routed: Design) -> Bools:
    """Where the file does not say which sites are open, those that its routes use are meant."""
    if document.get("open_sites") is None:
        opened = np.append(routed.routes.site, routed.backups.routes.site).tolist()
    else:
        find = Finder("site", network.sites.ids)
        opened = [find(name) for name in listed(document["open_sites"])]
    return np.isin(np.arange(len(network.sites)), opened)


def _takes_one(network: Network) -> Bools:
    takes_one: Bools = (network.prices.max_modules == 1) & (not network.prices.fractional)
    return takes_one


def _existing_is_an_option(network: Network) -> Bools:
    """Version 1 counted an SNDlib link's existing capacity as its first option, if it had a setup cost."""
    return network.prices.required & network.sndlib


def _choose(network: Network, link: int, number: Any, shift: int, counts: Floats) -> None:
    first, end = network.prices.module_start[link : link + 2].tolist()
    if number not in range(1, 1 + max(end - first + shift, 1)):
        raise MismatchError(f"link {network.links.ids[link]} has no capacity option {shown(str(number))}")
    counts[first:end] = np.arange(end - first) == number - 1 - shift


def _implied(network: Network, built: Bools, routed: Design) -> Floats:
    prices = network.prices
    most = network.demands.amount.max()

    def sane(flow: Floats) -> Floats:  # The check will name a flow that is not.
        return np.asarray(np.clip(np.nan_to_num(flow), 0.0, most))

    routed = replace(routed, flow=sane(routed.flow), backups=replace(routed.backups, flow=sane(routed.backups.flow)))
    needed = cheapest_equipment(network, routed.peak_load(network))
    # A link that is open only by virtue of its one module has one, even if it carries nothing.
    idle = (prices.n_modules(needed) == 0) & _takes_one(network) & (prices.setup_capacity == 0) & ~prices.required
    least = prices.cheapest(np.where(idle & built, np.finfo(float).tiny ** 0.5, 0.0))
    return (needed.counts + least.counts) * built[prices.modules.link]


def _counts(network: Network, bought: Any, find: Finder) -> Floats:
    counts = np.zeros(len(network.prices.modules))
    for name, entries in bought.items():
        link = find(name)
        for entry in listed(entries):
            count = numeric(entry["count"])
            if not 0 <= count < UNLIMITED or (count != int(count) and not network.prices.fractional):
                raise MismatchError(f"link {name} has {count:.10g} of a module, which cannot be bought")
            counts[_module(network, link, entry)] += count
    return counts


def _module(network: Network, link: int, entry: Mapping[str, Any]) -> int:
    """The cheapest of the link's modules that has the entry's capacity, and its name and cost where it gives them."""
    offered = network.prices.modules
    where = f"link {network.links.ids[link]}"
    capacity = UNLIMITED if entry["capacity"] == NO_LIMIT_WORD else min(numeric(entry["capacity"]), UNLIMITED)
    size = f"capacity {capacity:.12g}" if capacity != UNLIMITED else "unlimited capacity"
    own = range(*network.prices.module_start[link : link + 2])
    fitting = [module for module in own if math.isclose(offered.capacity[module], capacity, rel_tol=1e-12)]
    if entry.get("name"):
        named = [module for module in own if offered.name[module] == str(entry["name"])]
        # Under a medium a size's capacity follows from the settings, so its name alone may have to tell it.
        fitting = [module for module in fitting if module in named] or (named if network.medium else [])
        size += f" called {shown(str(entry['name']))}"
    if not fitting:
        raise MismatchError(f"{where} offers no module of {size}")
    cost = numeric(optional(entry, "cost", 0.0))
    module = min(fitting, key=lambda module: (abs(offered.cost[module] - cost), offered.drop_per_length[module]))
    if entry.get("cost") is not None and not math.isclose(offered.cost[module], cost, rel_tol=TOLERANCE):
        raise MismatchError(f"on {where} a module of {size} costs {offered.cost[module]:.10g}, not {cost:.10g}")
    return module
