"""What the table of parts asks about a network."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.methods.hybrid.local_search.flows import fits_in_memory
from gdsearch.network.formulations.states import states_suffice
from gdsearch.network.graphs.arcs import Arcs, arcs_of
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.variant import Variant
from gdsearch.network.radial.loads import suits_load_model
from gdsearch.network.radial.rooted import Rooted, rooted
from gdsearch.network.supplies.plants import is_plant_location

REGIONAL_NODES = 200  # On fewer, the whole network is annealed as quickly as a region.
MAX_LISTING_WORK = 1_000_000  # Targets times links. Beyond it, listing short paths would take many seconds.
MAX_EXACT_CHOICES = 1500  # Demands times loops.
MAX_EXACT_FLOWS = 100_000  # Demands times links.


@dataclass(frozen=True, eq=False)
class Traits:
    network: Network

    def within(self, nodes: int, links: int) -> bool:
        return len(self.network.nodes) <= nodes and len(self.network.links) <= links

    @cached_property
    def rooted(self) -> bool:
        """Whether all demands share an end, and a tree from there is asked for or may be the best design."""
        return rooted(self.network) is not None

    @cached_property
    def problem(self) -> Rooted:
        """Of a rooted network: as it is seen from that end."""
        problem = rooted(self.network)
        assert problem is not None
        return problem

    @property
    def tree(self) -> bool:
        """Whether such a tree is asked for, or is provably as good as any design."""
        return self.rooted and self.problem.trees_suffice

    @property
    def small_with_rules(self) -> bool:
        """Whether its trees have rules that the tree MIP only bounds, and the exact MIP may end in time."""
        if not self.tree or self.problem.is_plain:
            return False
        n_demands = len(self.network.demands)
        n_links = len(self.network.links)
        n_loops = n_links - len(self.network.nodes) + 1
        return n_demands * n_loops <= MAX_EXACT_CHOICES and n_demands * n_links <= MAX_EXACT_FLOWS

    @cached_property
    def small_loads(self) -> bool:
        """Whether it is rooted and dense, and its links carry few whole units, as in a wind farm."""
        return self.rooted and suits_load_model(self.problem)

    @property
    def radial(self) -> bool:
        return self.network.variant.radial

    @property
    def bidirected(self) -> bool:
        return self.network.variant.sharing == "bidirected"

    @property
    def meshed(self) -> bool:
        """Whether a design may have loops, and may gain by them."""
        return not self.radial and not self.tree

    @property
    def one_flow(self) -> bool:
        """Whether all demands share an end and may split, so that they are one commodity which needs no tree."""
        return self.rooted and self.meshed and self.routed_by_lp

    @property
    def one_commodity(self) -> bool:
        """Whether a design can be found without a search for each demand's path."""
        return self.tree or self.one_flow

    @property
    def flow_suffices(self) -> bool:
        """Whether every such flow within the capacities is a design."""
        return self.one_flow and self.network.variant.routing == "split" and not self.budgeted

    @cached_property
    def plant_location(self) -> bool:
        """Whether all demands share an end, and only the links there have fixed costs or capacities."""
        return self.rooted and self.problem.is_plain and is_plant_location(self.problem)

    @property
    def protected(self) -> bool:
        return self.network.variant.protects

    @property
    def uncertain(self) -> bool:
        return len(self.network.scenarios) > 1

    @property
    def has_many_states(self) -> bool:
        """Whether there is more to survive than one routing LP holds: failures, or scenarios."""
        return self.protected or self.uncertain

    @property
    def budgeted(self) -> bool:
        return self.network.budget < math.inf

    @property
    def routed_by_lp(self) -> bool:
        """Whether the routing LP tells if some capacities will do, or nearly so."""
        return not self.protected and self.network.variant.routing != "single"

    @property
    def ordinary(self) -> bool:
        """Whether the parts that route each demand apart, and know of no budget, are of use."""
        return self.meshed and not self.flow_suffices and not self.budgeted

    @property
    def n_routes(self) -> float:
        """About so many make a design. A demand that fails over has one more for each of its hops."""
        network = self.network
        backups = math.sqrt(len(network.nodes)) if network.variant.has_states else 1
        return float(np.count_nonzero(network.demands.amount) + network.protected.sum() * backups)

    @cached_property
    def states_suffice(self) -> bool:
        """Whether capacities that pass the routing LP of every state make a design."""
        return states_suffice(self.network)

    @property
    def fits_in_memory(self) -> bool:
        """Whether the local search can keep the load of every link in every failure."""
        return fits_in_memory(self.network)

    @cached_property
    def regional(self) -> bool:
        """Whether it is large, and most routes can be changed one stretch at a time."""
        large = len(self.network.nodes) >= REGIONAL_NODES
        return large and not self.has_many_states and bool(unconfined(self.network).mean() > 0.5)

    @cached_property
    def open_or_closed(self) -> bool:
        """Whether each link has one load, and one purchase that may be made or not."""
        prices = self.network.prices
        one_purchase = bool((prices.max_modules[prices.has_modules] == 1).all()) and not prices.fractional
        return one_purchase and not prices.required.any() and self.network.ways == 1

    @cached_property
    def few_short_paths(self) -> bool:
        """Whether they can be listed quickly."""
        network = self.network
        return len(np.unique(network.demands.target[~network.listed])) * len(network.links) <= MAX_LISTING_WORK


def unconfined(network: Network) -> Bools:
    """The demands with neither listed paths nor a hop limit."""
    return ~network.listed & (network.demands.max_hops >= len(network.nodes) - 1)


def arcs_both_ways(network: Network, usable: Bools | None = None) -> Arcs:
    """As if no link were one-way."""
    links = replace(network.links, one_way=np.zeros(len(network.links), dtype=bool))
    return arcs_of(replace(network, links=links, variant=Variant()), usable)
