"""The part that looks for a feasible design of lower fixed cost, by exchanging links on the fast evaluator.

It pays where routing costs little and the relaxation cannot tell links apart.
"""

from contextlib import suppress

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.methods.hybrid.exchanging.even_split import EvenSplit, make_even_split, open_only
from gdsearch.methods.hybrid.exchanging.swaps import Exchange, anneal_swaps
from gdsearch.methods.hybrid.routing_lp import offer_capacities
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.traits import arcs_both_ways
from gdsearch.network.bounds.counting import least_fixed_cost, least_routing_cost
from gdsearch.network.graphs.enumeration import MAX_SHORT_PATHS, TooManyPathsError, enumerate_paths
from gdsearch.network.problem.paths import Paths

MOVES_PER_CHUNK = 1000
# Temperatures are in unserved demands.
FIRST_TEMPERATURE = (0.2, 2.0)
LAST_TEMPERATURE = 0.03
# The weight of overload changes by the pressure after each chunk, within the range.
FIRST_OVERLOAD_WEIGHT = 0.2
OVERLOAD_WEIGHT = (0.05, 5.0)
PRESSURE = 1.15
AFRESH = 0.3  # How often a turn starts with nothing built, rather than from the best design.
NEAR_MISS_PAYOFF = 0.5
FEW_PATHS = 30_000


class Exchanging:
    def __init__(self) -> None:
        self._split: EvenSplit | None = None
        self._least_fixed_cost = 0.0
        self._reach = 1.0  # How far to aim, of the way from the best design's fixed cost to the least.

    def effort(self, state: State, turns_taken: int) -> float:
        return min(0.5 * 1.15 ** min(turns_taken, 50), min(state.clock.horizon, 3600) / 20)

    def step(self, state: State, effort: float) -> float:
        network = state.network
        before = state.cost
        if self._split is None:
            self._split = make_even_split(network, _paths(state))
            self._least_fixed_cost = least_fixed_cost(network)
        split = self._split
        fixed_cost = state.best.fixed_cost(network)
        one_link = max(float(split.fixed_cost[state.best.built].min(initial=np.inf)), 1e-3 * fixed_cost)
        budget = (fixed_cost - max(one_link, self._reach * (fixed_cost - self._least_fixed_cost))) * (1 + 1e-9)
        if budget < 0:
            return 0.0
        afresh = self._reach == 1 or state.rng.random() < AFRESH
        open_only(split, np.zeros_like(split.opened) if afresh else state.best.built.copy())
        hopeful, certain = self._anneal(state, split, effort, budget, one_link)
        for opened in (hopeful, certain):
            if opened is not None and offer_capacities(state, _capacity(state, opened)):
                break

        if state.cost < before:
            self._reach = min(2 * self._reach, 0.9)
            return 1.0
        self._reach /= 3
        if hopeful is None:
            return 0.0
        # A near miss is worth another try if, had it been feasible, it would have been cheaper.
        routing_cost = least_routing_cost(network.with_capacity(_capacity(state, hopeful)))
        return NEAR_MISS_PAYOFF if split.fixed_cost @ hopeful + routing_cost < before else 0.0

    def _anneal(
        self, state: State, split: EvenSplit, effort: float, budget: float, one_link: float
    ) -> tuple[Bools | None, Bools | None]:
        """The links of the least overloaded design within the budget, and of the cheapest surely feasible one."""
        network = state.network
        arcs = arcs_both_ways(network, network.prices.buildable)
        exchange = Exchange(split, arcs, state.random_state(), np.zeros(4, dtype=np.int64))
        first_temperature = state.log_uniform(*FIRST_TEMPERATURE)
        weight = FIRST_OVERLOAD_WEIGHT
        score = split.score
        hopeful = certain = None
        least_fault = np.inf
        anneal_swaps(exchange, 0, 0.0, budget, weight)  # Compiles before the clock starts.
        for share in state.pace(effort):
            temperature = first_temperature * (LAST_TEMPERATURE / first_temperature) ** share
            if anneal_swaps(exchange, MOVES_PER_CHUNK, temperature, budget, weight):
                certain = split.opened.copy()
                hopeful = None
                least_fault = np.inf
                budget = (score.fixed_cost - one_link) * (1 + 1e-9)
                if budget < self._least_fixed_cost:
                    break
                continue
            served = score.unserved < 1e-6
            # A demand without listed paths may still find a longer one than the evaluator knows.
            may_be_served = served or not network.listed.all()
            if may_be_served and score.fixed_cost <= budget and score.unserved + score.overload < least_fault:
                hopeful = split.opened.copy()
                least_fault = score.unserved + score.overload
            # Press on whichever fault remains, so that the search keeps crossing the edge of feasibility.
            weight = float(np.clip(weight * PRESSURE if served else weight / PRESSURE, *OVERLOAD_WEIGHT))
        return hopeful, certain


def _capacity(state: State, opened: Bools) -> Floats:
    return state.steps.capacity[np.where(opened, state.steps.last, state.steps.first)]


def _paths(state: State) -> Paths:
    """For demands without listed paths: the best design's routes, and all of as many hops as leave few."""
    network = state.network
    routes = state.best.routes
    short = network.paths
    short_hops = 0
    for max_hops, limit in ((4, FEW_PATHS), (3, FEW_PATHS), (2, MAX_SHORT_PATHS)):
        with suppress(TooManyPathsError):
            short = enumerate_paths(network, 0, max_hops, limit)
            short_hops = max_hops
            break
    longer = np.flatnonzero(~network.listed[routes.demand] & (routes.hops > short_hops))
    return Paths.joined([short, routes.take(longer)]).by_demand()
