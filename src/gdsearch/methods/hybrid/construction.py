"""A first design, or proof that there is none.

Greedy insertion at marginal cost needs no LP. Only where it overloads a link do the routing LPs, the local search
and the MIP take turns.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from gdsearch.binary.conditioning import solve_conditioned
from gdsearch.compiler.interpreter import interpreting
from gdsearch.errors import InputError
from gdsearch.methods.hybrid.clock import clock_for
from gdsearch.methods.hybrid.first_run import is_first_run
from gdsearch.methods.hybrid.forests import SECONDS_PER_MOVE, first_forest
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
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.formulations.pairs import disjoint_pair
from gdsearch.network.formulations.states import route_states
from gdsearch.network.formulations.steps import Steps, make_steps
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import Design, redesigned
from gdsearch.network.problem.network import Network
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.protocol import MipOptions

FIRST_DISCOUNT = 0.5  # The first piece on a link pays this share of it, in the hope that others will follow.
FIRST_HOP_FACTOR = 5.0  # Short first paths leave room for the others.
FIRST_STIFFNESS = 20.0  # Where any design will do, overload counts for far more than cost.
LAST_STIFFENING = 1e6  # For one more pass, if a link is overloaded.
# Each turn of the local search is three times as long as the last, and the MIP gets about the same time.
FIRST_TURN_PATHS = 30_000
PATHS_PER_SECOND = 200_000
PATHS_PER_CHUNK = 2000
MAX_TURNS = 12
TURNS_BEFORE_COMPILING = 2  # Compiling the local search takes longer than so many turns of the MIP.
# For one route, on a present-day core.
SECONDS_PER_LINK = 4e-8
SECONDS_PER_HOP = 5e-6


def construction_seconds(network: Network) -> float:
    """Roughly. Each route takes a search over the links, and a check of each of its hops."""
    hops = math.sqrt(len(network.nodes))
    routes_to_protect = hops if network.variant.has_states else 1
    routes = np.count_nonzero(network.demands.amount) + network.protected.sum() * routes_to_protect
    searched = len(network.links) * (1 - network.listed.mean())
    return float(routes * (SECONDS_PER_LINK * searched + SECONDS_PER_HOP * hops))


def warn_of_a_long_wait(network: Network, channel: Channel) -> None:
    seconds = construction_seconds(network)
    if seconds > max(0.7 * channel.remaining(), 5.0):
        channel.note(
            f"A first design for a network of this size needs roughly {float(f'{seconds:.1g}'):,.0f} s. "
            "Allow about twice that as the time limit, or merge some demands."
        )


def construct(network: Network, settings: Settings, channel: Channel) -> Design | None:
    """None if time runs out, or if there is no design, which the channel is then told."""
    construction = _Construction(network, settings, channel)
    for design in construction.tries():
        # A solver's rounding must not become the design that the search builds on.
        if design and check_design(network, design).passed:
            return design
        if construction.infeasible:
            channel.infeasible()
            break
        if channel.remaining() <= 0:
            break
    return None


class _Construction:
    def __init__(self, network: Network, settings: Settings, channel: Channel) -> None:
        self._network = network
        self._settings = settings
        self._channel = channel
        self._steps = make_steps(network)
        self._scale = _typical_step(network, self._steps)
        self._rng = np.random.default_rng([settings.seed, channel.worker, 1])
        self.infeasible = False

    def tries(self) -> Iterator[Design | None]:
        """From the quickest way to the slowest."""
        variant = self._network.variant
        hurried = is_first_run(self._settings)
        yield self._by_exchanges(FIRST_TURN_PATHS / PATHS_PER_SECOND) if variant.radial else self._by_insertion()
        if not variant.plain and not variant.radial and not hurried:
            yield self._by_local_search(FIRST_TURN_PATHS, fineness=1.0)
        yield self._by_routing_lps()
        for turn in range(1, min(self._settings.iterations or MAX_TURNS, MAX_TURNS) + 1):
            paths = FIRST_TURN_PATHS * 3**turn
            if variant.radial:
                yield self._by_exchanges(paths / PATHS_PER_SECOND)
            elif turn > TURNS_BEFORE_COMPILING or not hurried:
                yield self._by_local_search(paths, fineness=min(2.0**turn, 8.0))
            yield self._by_mip(paths / PATHS_PER_SECOND, exacting=turn > 1)

    def _by_exchanges(self, seconds: float) -> Design | None:
        moves = takewhile(lambda _: self._channel.remaining() > 0, range(int(seconds / SECONDS_PER_MOVE)))
        return first_forest(self._network, self._steps, self._rng, moves)

    def _by_insertion(self) -> Design | None:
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
        pair = disjoint_pair(network, int(task.demand[piece]), self._settings.solver)
        if pair is None:
            return False
        place_pieces(network, flows, Pieces(task.demand, task.amount, np.full(2, piece), np.arange(2), pair))
        return True

    def _by_routing_lps(self) -> Design | None:
        network = self._network
        routed = route_states(network, network.greatest_capacity, self._settings.solver, self._channel.remaining())
        if routed is None:
            return None
        self.infeasible = routed.failing is not None
        return routed.design

    def _fully_built(self) -> Network:
        """The network on which only overload counts."""
        return self._network.without_unit_costs().with_capacity(self._network.greatest_capacity)

    @interpreting(False)  # A walk is far too long for the interpreter.
    def _by_local_search(self, paths: int, fineness: float) -> Design | None:
        network = self._fully_built()
        flows = self._insert(network, self._steps.fully_built(), fineness, for_walk=True)
        if flows is None:
            return None
        annealing = Annealing(network, flows, self._scale, PACKING)
        for _ in range(paths // PATHS_PER_CHUNK):
            if annealing.incumbent_cost < math.inf or self._channel.remaining() <= 0:
                break
            annealing.advance(0.0, PATHS_PER_CHUNK)
        if annealing.incumbent_cost == math.inf:
            return None
        pieces = annealing.incumbent()
        return replace(pieces, routes=self._network.priced(pieces.routes)).design(self._network)

    def _by_mip(self, seconds: float, exacting: bool) -> Design | None:
        solver = self._settings.solver
        try:
            formulation = formulate(self._fully_built(), "compact")
            solver.require_size(formulation.model.n_columns, formulation.model.n_rows)
        except InputError:  # Too large, for us or for the solver's licence.
            return None
        options = clock_for(self._settings, self._channel).limited(MipOptions(exacting=exacting), seconds)
        outcome = solve_conditioned(solver, formulation.model, options)
        self.infeasible = outcome.status == "infeasible"
        return None if outcome.values is None else redesigned(self._network, formulation.design(outcome.values))


def _typical_step(network: Network, steps: Steps) -> Scale:
    """While there is no design to tell, the median of the links' first purchases."""
    purchases = steps.first[steps.counts > 1] + 1
    rate = steps.slope.mean() + steps.load_cost.mean()
    if len(purchases):
        size = np.median(steps.capacity[purchases])
        rate += np.median(steps.cost[purchases] / steps.capacity[purchases])
    else:
        size = np.median(steps.capacity[steps.capacity > 0])
    rate = rate or network.links.unit_cost.mean() or 1 / size
    return Scale(float(rate * size), float(size))
