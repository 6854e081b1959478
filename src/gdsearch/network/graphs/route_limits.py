"""The limits on what a route adds up on its way, whatever the loads: hops, length, and sites of another group."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.problem.network import Network

ROUNDING = 1e-9  # A route may exceed a limit by this share, by the order of its sum.


class RouteLimit(NamedTuple):
    kind: str  # "hops", "length" or "group".
    usage: Floats  # Of each link.
    limit: Floats  # For each demand; infinite where it has none.


def route_limits(network: Network) -> list[RouteLimit]:
    """Those that some demand has."""
    links, demands = network.links, network.demands
    counts_hops = network.hop_limited
    limits = [
        RouteLimit("hops", np.ones(len(links)), np.where(counts_hops, demands.max_hops, np.inf)),
        RouteLimit("length", np.nan_to_num(links.length), demands.max_length * (1 + ROUNDING)),
    ]
    for group in np.unique(demands.group[demands.group >= 0]).tolist():
        other_sites = (links.group >= 0) & (links.group != group)
        limits.append(RouteLimit("group", 1.0 * other_sites, np.where(demands.group == group, 0.0, np.inf)))
    return [own for own in limits if np.isfinite(own.limit[demands.amount > 0]).any()]
