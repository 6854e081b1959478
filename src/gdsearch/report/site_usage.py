"""How much each site of a design serves, and whom."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints, indicator
from gdsearch.network.problem.design import ALWAYS, Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths


class SitePeaks(NamedTuple):
    """All that each site sends and receives, in its busiest scenario."""

    working: Floats  # In the normal state, without dedicated backups.
    peak: Floats  # Over all states.


class Served(NamedTuple):
    """What each site does for each demand's row in the normal state, sorted by site."""

    site: Ints
    demand: Ints
    amount: Floats


def site_peaks(network: Network, design: Design) -> SitePeaks:
    routes, backups = design.routes, design.backups
    if not len(network.sites):
        return SitePeaks(np.empty(0), np.empty(0))
    if not network.variant.protects:
        load = design.site_load(network)  # Under diversity it is less than the sum of the flows.
        return SitePeaks(load, load)
    normal = _loading(network, routes)
    working = peak = design.flow @ normal
    if network.variant.has_backups:
        peak = working + backups.flow @ _loading(network, backups.routes)
    elif len(backups):
        n_failures, n_demands = len(network.failed_node), len(network.demands)
        listed = sparse.csr_array((backups.flow, (backups.failure, backups.routes.demand)), (n_failures, n_demands))
        leaving = (network.hits(routes) + listed @ indicator(routes.demand, n_demands)).sign()
        coming = indicator(backups.failure, n_failures).multiply(backups.flow[None, :])
        change = coming @ _loading(network, backups.routes) - leaving.multiply(design.flow[None, :]) @ normal
        peak = working + np.maximum(change.max(axis=0).toarray().ravel(), 0.0)
    by_scenario = (len(network.scenarios), -1)
    return SitePeaks(working.reshape(by_scenario).max(axis=0), peak.reshape(by_scenario).max(axis=0))


def running_costs(network: Network, design: Design) -> Floats:
    """What each site's units cost: those of the normal state and of dedicated backups, averaged over the scenarios."""
    backups = design.backups
    site = np.append(design.routes.site, backups.routes.site)
    flow = np.append(design.flow, backups.flow * (backups.failure == ALWAYS))
    flow *= network.weight[np.append(design.routes.demand, backups.routes.demand)]
    return np.asarray(network.sites.unit_cost * np.bincount(site[site >= 0], flow[site >= 0], len(network.sites)))


def served_by_sites(network: Network, design: Design) -> Served:
    routes = design.routes
    n_demands = len(network.demands)
    at = np.flatnonzero((routes.site >= 0) & (design.flow > 0))
    pairs, position = np.unique(routes.site[at] * n_demands + routes.demand[at], return_inverse=True)
    amount = np.bincount(position, design.flow[at]).astype(np.float64)
    return Served(pairs // n_demands, pairs % n_demands, amount)


def demands_served(network: Network, design: Design) -> Ints:
    """For each site, how many. A demand that is in several scenarios counts once."""
    served = served_by_sites(network, design)
    n_demands = len(network.demands)
    pairs = np.unique(served.site * n_demands + network.first_row[served.demand])
    return np.bincount(pairs // n_demands, minlength=len(network.sites))


def stated_end(network: Network) -> Ints:
    """For each demand that a site serves, its own node. The open end is negative."""
    return np.maximum(network.demands.source, network.demands.target)


def largest_amounts(network: Network) -> Floats:
    """At each demand's first row, its greatest amount in any scenario."""
    amount = np.zeros(len(network.demands))
    np.maximum.at(amount, network.first_row, network.demands.amount)
    return amount


def _loading(network: Network, routes: Paths) -> sparse.csr_array:
    """Routes by the sites of each scenario in turn: 1 where the route loads the site."""
    at = np.flatnonzero(routes.site >= 0)
    n_sites = len(network.sites)
    scenario = network.demands.scenario[routes.demand[at]]
    entries = (np.ones(len(at)), (at, scenario * n_sites + routes.site[at]))
    return sparse.csr_array(entries, shape=(len(routes), len(network.scenarios) * n_sites))
