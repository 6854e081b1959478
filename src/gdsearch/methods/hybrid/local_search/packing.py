"""Routes every demand within the capacities, for a first design: greedily, or by a walk that only minds overload."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from gdsearch.compiler.interpreter import interpreting
from gdsearch.methods.hybrid.local_search.annealing import (
    Annealing,
    Scale,
    route_anew,
    route_missing,
    start_flows,
    unfinished,
)
from gdsearch.methods.hybrid.local_search.flows import Flows, fits_in_memory
from gdsearch.methods.hybrid.local_search.pieces import Pieces, place_pieces, read_pieces, unrouted
from gdsearch.methods.hybrid.local_search.styles import PACKING
from gdsearch.methods.hybrid.traits import Traits
from gdsearch.network.formulations.pairs import disjoint_pair
from gdsearch.network.formulations.steps import Steps, make_steps
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.protocol import Solver

FIRST_DISCOUNT = 0.5  # The first piece on a link pays this share of it, in the hope that others will follow.
FIRST_HOP_FACTOR = 5.0  # Short first paths leave room for the others.
FIRST_STIFFNESS = 20.0  # Where any design will do, overload counts for far more than cost.
LAST_STIFFENING = 1e6  # For one more pass, if a link is overloaded.
CHUNKS = 15  # Of a walk of length 1.
PATHS_PER_CHUNK = 2000
# For one route, on a present-day core.
SECONDS_PER_LINK = 4e-8
SECONDS_PER_HOP = 5e-6


def warn_of_a_long_wait(traits: Traits, channel: Channel) -> None:
    """Each route takes a search over the links, and a check of each of its hops."""
    network = traits.network
    searched = len(network.links) * (1 - network.listed.mean())
    hops = math.sqrt(len(network.nodes))
    seconds = traits.n_routes * (SECONDS_PER_LINK * searched + SECONDS_PER_HOP * hops)
    if seconds > max(0.7 * channel.remaining(), 5.0):
        channel.note(
            f"A first design for a network of this size needs roughly {float(f'{seconds:.1g}'):,.0f} s. "
            "Allow about twice that as the time limit, or merge some demands."
        )


class Packing:
    def __init__(self, network: Network, solver: Solver, rng: np.random.Generator) -> None:
        self._network = network
        self._solver = solver
        self._rng = rng

    @cached_property
    def fully_built(self) -> Network:
        """The network on which only overload counts."""
        return self._network.without_unit_costs().with_capacity(self._network.greatest_capacity)

    def by_insertion(self) -> Design | None:
        """The demands, large ones first, go on the paths that add least to the cost."""
        network = self._network
        steps = self._steps
        kept = np.ones(len(network.links), dtype=bool)
        if not fits_in_memory(network):  # The links of a dedicated design are enough, and far fewer.
            dedicated = replace(network, variant=replace(network.variant, routing="single", protection="dedicated"))
            if flows := self._insert(dedicated, steps):
                kept = flows.routes.crossings > 0
            network = network.restricted(kept)
            steps = steps.restricted(kept)
        flows = self._insert(network, steps)
        if flows is None or flows.totals.overloaded_links > 0:
            return None
        return read_pieces(flows, flows.routes.slots).widened(network, kept).design(self._network)

    @interpreting(calls=0)  # A walk is far too long for the interpreter.
    def by_walk(self, length: int, in_time: Callable[[int], Iterable[int]], fineness: float) -> Design | None:
        """The demands are cut into pieces that are so many times smaller than for the insertion."""
        flows = self._insert(self.fully_built, self._steps.fully_built(), fineness, for_walk=True)
        if flows is None:
            return None
        annealing = Annealing(self.fully_built, flows, self._scale, PACKING)
        for _ in in_time(CHUNKS * length):
            if annealing.incumbent_cost < math.inf:
                break
            annealing.advance(0.0, PATHS_PER_CHUNK)
        if annealing.incumbent_cost == math.inf:
            return None
        pieces = annealing.incumbent()
        return replace(pieces, routes=self._network.priced(pieces.routes)).design(self._network)

    @cached_property
    def _steps(self) -> Steps:
        return make_steps(self._network)

    @cached_property
    def _scale(self) -> Scale:
        """While there is no design to tell, the median of the links' first purchases."""
        steps = self._steps
        purchases = steps.first[steps.counts > 1] + 1
        rate = steps.slope.mean() + steps.load_cost.mean()
        if len(purchases):
            size = np.median(steps.capacity[purchases])
            rate += np.median(steps.cost[purchases] / steps.capacity[purchases])
        else:
            size = np.median(steps.capacity[steps.capacity > 0])
        rate = rate or self._network.links.unit_cost.mean() or 1 / size
        return Scale(float(rate * size), float(size))

    def _insert(self, network: Network, steps: Steps, fineness: float = 1.0, for_walk: bool = False) -> Flows | None:
        """Route every piece, even if that overloads links. None if some piece finds no routes."""
        greatest = np.minimum(network.greatest_capacity, network.most_load)
        size = np.maximum(np.median(greatest[greatest > 0]) / 2, network.demands.amount / 8) / fineness
        flows = start_flows(network, steps, unrouted(network, size), self._scale, FIRST_STIFFNESS, self._rng, for_walk)
        flows.penalty.settings.hard = True
        flows.steering.hop_price[:] *= FIRST_HOP_FACTOR
        flows.steering.discount[:] = FIRST_DISCOUNT
        route_missing(flows, self._rng)
        flows.steering.discount[:] = 1.0
        for piece in unfinished(flows).tolist():
            if not network.variant.has_backups or not self._place_pair(network, flows, piece):
                return None
        if flows.totals.overloaded_links > 0:
            flows.penalty.settings.stiffness *= LAST_STIFFENING
            route_anew(flows, self._rng)
            flows.penalty.settings.stiffness /= LAST_STIFFENING
        return flows

    def _place_pair(self, network: Network, flows: Flows, piece: int) -> bool:
        """For a demand whose first routes left no backup, although there may be a pair."""
        task = flows.task
        pair = disjoint_pair(network, int(task.demand[piece]), self._solver)
        if pair is None:
            return False
        place_pieces(network, flows, Pieces(task.demand, task.amount, np.full(2, piece), np.arange(2), pair))
        return True
