"""Puts a price on what the modules lose all year round, such as a pipe's heat."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np

from gdsearch.errors import bad_input, notify, shown
from gdsearch.formats.tables.units import METRE, YEAR, parse_price, parse_unit
from gdsearch.network.problem.network import Network

KWH_A_WATT = 8.76  # In a year.
MOST_MIXES = 5000  # Of one link's modules. With more, they are not all compared.


def with_losses(network: Network) -> Network:
    """In place of any losses that the modules' costs held before."""
    horizon = network.horizon
    prices = network.prices.without_losses()
    modules, watts = prices.modules, horizon.loss_per_length
    if horizon.loss_price is None:
        if watts.any():
            notify(f"{network.name}: the losses cost nothing, since there is no --loss-price.")
        return network
    if not len(watts):
        raise bad_input(
            network.name,
            "--loss-price is given, but no module has a loss_per_length",
            "Add that column to the price list, in W a metre, or leave the flag out",
        )
    if np.isnan(network.links.length[modules.link[watts > 0]]).any():
        raise bad_input(network.name, "--loss-price needs the links' lengths", "Give them a column length")
    metres = (parse_unit(network.units.length) or METRE).scale * np.nan_to_num(network.links.length)[modules.link]
    lost_kwh = watts * metres * KWH_A_WATT
    loss_cost = lost_kwh * horizon.loss_price * _worth_of_one_a_year(network)
    prices = replace(prices, modules=replace(modules, cost=modules.cost + loss_cost, loss_cost=loss_cost))
    network = replace(network, prices=prices, horizon=replace(horizon, lost_kwh=lost_kwh))
    if network.budget < math.inf:
        _require_one_order(network)
    return network


def _worth_of_one_a_year(network: Network) -> float:
    """In the network's money, which may be in thousands, or itself be for each year."""
    money = parse_price(network.units.money)[0]
    scale = money.scale if money else 1.0
    if network.horizon.years:
        return network.horizon.factor / scale
    if money and money.period:
        return money.period / YEAR / scale
    raise bad_input(
        network.name,
        "losses cost money each year, but the other prices are paid once",
        "Add --years N --interest PERCENT to count them at their present value",
    )


def _require_one_order(network: Network) -> None:
    """Every method takes the cheapest equipment for a load, so under a budget that must also cost least to buy."""
    prices, modules = network.prices, network.prices.modules
    for link in np.unique(modules.link[modules.loss_cost > 0]).tolist():
        own = slice(*prices.module_start[link : link + 2])
        scale = modules.cost[own].max()  # So that links which differ only in length are compared once.
        terms = (modules.capacity[own], modules.cost[own] / scale, modules.loss_cost[own] / scale)
        count = min(prices.max_modules[link], math.ceil(network.most_load / terms[0].min()))
        if not _cheapest_is_least_outlay(*(tuple(np.round(term, 11)) for term in terms), count, network.most_load):
            raise bad_input(
                network.name,
                f"on the link {shown(network.links.ids[link])}, modules that cost less in all may cost more to buy, "
                "and --budget cannot weigh that against --loss-price",
                "Give each link one module with --set links.max_modules=1, and each size in one make; "
                "or leave out one of the two flags",
            )


@lru_cache(maxsize=256)
def _cheapest_is_least_outlay(
    capacity: tuple[float, ...], cost: tuple[float, ...], loss: tuple[float, ...], count: int, most_load: float
) -> bool:
    """For every load, among the mixes of up to so many modules."""
    if np.allclose(np.array(loss) * cost[0], np.array(cost) * loss[0]) and cost[0]:
        return True
    if math.comb(len(cost) + count, count) > MOST_MIXES:
        return False
    terms = np.array([(*capacity, 0.0), (*cost, 0.0), (*loss, 0.0)]).T  # The last stands for no module.
    mixes = list(combinations_with_replacement(range(len(terms)), max(count, 1)))
    holds, total, lost = terms[mixes].sum(axis=1).T
    outlay = total - lost
    holds = np.minimum(holds, most_load)
    total = np.round(total, 9)
    for load in np.unique(holds):
        enough = holds >= load
        is_cheapest = enough & (total == total[enough].min())
        if outlay[is_cheapest].max() > outlay[enough].min() + 1e-9:
            return False
    return True
