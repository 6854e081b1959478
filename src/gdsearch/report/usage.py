"""How a design uses each link and site: the figures that its tables, its map and its page share."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints, indicator
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.failure_states import FailureStates, failure_states
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.words import modules_text


@dataclass(frozen=True, eq=False)
class Usage:
    """On a bidirected link, a load is that of the busier direction."""

    capacity: Floats
    working: Floats  # In the normal state, without dedicated backups.
    peak: Floats
    sized_by: Ints  # The failure that makes the peak, or -1.
    site_peak: Floats
    modules: dict[int, str] = field(default_factory=dict)  # In words, for the links that have some.
    states: FailureStates | None = None  # Under protection.

    @property
    def utilisation(self) -> Floats:
        return share_of(self.peak, self.capacity)

    @property
    def capacity_parts(self) -> tuple[float, float, float]:
        """Summed over the links: the working load, what failures need beyond it, and the rest, where it has a limit."""
        idle = np.where(self.capacity < UNLIMITED, np.maximum(self.capacity - self.peak, 0.0), 0.0)
        return float(self.working.sum()), float((self.peak - self.working).sum()), float(idle.sum())


@dataclass(frozen=True, eq=False)
class Served:
    """What each site does for each demand in the normal state, sorted by site."""

    site: Ints
    demand: Ints
    amount: Floats


def share_of(load: Floats, capacity: Floats) -> Floats:
    """Zero where the capacity has no limit."""
    limited = (capacity > 0) & (capacity < UNLIMITED)
    return np.where(limited, load / np.where(limited, capacity, 1.0), 0.0)


def usage_of(network: Network, design: Design) -> Usage:
    n_links = len(network.links)
    states = failure_states(network, design) if network.variant.protects else None
    if states and network.variant.has_states:
        rise = np.maximum(states.load_changes.max(axis=0).toarray().ravel(), 0.0)
        peak = (states.normal_load + rise).reshape(network.ways, -1).max(axis=0)
        sized_by = states.sizing_failure(n_links)
    else:
        peak = design.peak_load(network)
        sized_by = np.full(n_links, -1)
    working = design.working_load(network) if states else peak
    modules = _modules_in_words(network, design)
    return Usage(design.capacity(network), working, peak, sized_by, _site_peak(network, design), modules, states)


def served_by_sites(design: Design) -> Served:
    routes = design.routes
    at = np.flatnonzero((routes.site >= 0) & (design.flow > 0))
    n_demands = routes.demand.max(initial=0) + 1
    pairs, position = np.unique(routes.site[at] * n_demands + routes.demand[at], return_inverse=True)
    amount = np.bincount(position, design.flow[at]).astype(np.float64)
    return Served(pairs // n_demands, pairs % n_demands, amount)


def _modules_in_words(network: Network, design: Design) -> dict[int, str]:
    """The largest first."""
    offered, counts = network.prices.modules, design.equipment.counts
    bought = np.flatnonzero(counts)
    bought = bought[np.argsort(-offered.capacity[bought], kind="stable")]
    words: dict[int, str] = {}
    columns = (offered.link[bought].tolist(), counts[bought].tolist(), offered.capacity[bought].tolist())
    for module, link, count, capacity in zip(bought.tolist(), *columns, strict=True):
        text = modules_text(count, capacity, offered.name[module])
        words[link] = f"{words[link]} + {text}" if link in words else text
    return words


def _site_peak(network: Network, design: Design) -> Floats:
    """Over all states. A dedicated backup counts all the time."""
    normal, backups, routes = design.site_load(network), design.backups, design.routes
    if not len(network.sites) or not len(backups):
        return normal
    # A route without a site is counted in a first column, which is dropped.
    n_columns = len(network.sites) + 1
    if network.variant.has_backups:
        return normal + np.bincount(backups.routes.site + 1, backups.flow, n_columns)[1:]
    n_failures, n_demands = len(network.failed_node), len(network.demands)
    listed = sparse.csr_array((backups.flow, (backups.failure, backups.routes.demand)), (n_failures, n_demands))
    leaving = (network.hits(routes) + listed @ indicator(routes.demand, n_demands)).sign()
    lost = leaving.multiply(design.flow[None, :]) @ indicator(routes.site + 1, n_columns).T
    gained = sparse.csr_array((backups.flow, (backups.failure, backups.routes.site + 1)), (n_failures, n_columns))
    rise = (gained - lost).max(axis=0).toarray().ravel()[1:]
    return np.asarray(normal + np.maximum(rise, 0.0))
