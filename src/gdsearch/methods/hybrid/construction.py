"""A first design, or proof that there is none.

The ways to one are tried from the quickest to the slowest. Where the direct ones overload a link or break a rule, a
search and a solver take turns, each time for longer.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import takewhile

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.binary.exact import ExactSearch, Separator
from gdsearch.errors import InputError
from gdsearch.methods.hybrid.clock import clock_for
from gdsearch.methods.hybrid.forests import SECONDS_PER_MOVE, first_forest
from gdsearch.methods.hybrid.local_search.packing import Packing, warn_of_a_long_wait
from gdsearch.methods.hybrid.radial.first import FirstTrees, design_if_it_fits
from gdsearch.methods.hybrid.traits import Traits
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.formulations.states import route_states
from gdsearch.network.formulations.steps import Steps, make_steps
from gdsearch.network.graphs.reach import fewest_hop_paths
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import Design, design_from_flows, redesigned
from gdsearch.network.problem.network import Network
from gdsearch.network.radial.chains import runs_of
from gdsearch.network.radial.mip import TreeModel
from gdsearch.network.supplies.flow import cheapest_flow
from gdsearch.network.supplies.routes import design_of
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.backend import without_objective
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import MipOptions

FIRST_TURN_S = 0.15  # About what the search and the solver each take in their first turn.
GROWTH = 3
MAX_TURNS = 12
TURNS_BEFORE_COMPILING = 2  # Compiling the local search takes longer than so many turns of the MIP.


def construct(network: Network, settings: Settings, channel: Channel, is_first_run: bool = False) -> Design | None:
    """For a network without a budget. None if time runs out, or if there is no design, which the channel is told."""
    construction = _Construction(network, settings, channel, is_first_run)
    for design in construction.tries():
        if design and _holds(network, design):
            return design
        if construction.infeasible:
            channel.infeasible()
            break
        if channel.remaining() <= 0:
            break
    if construction.trees and (limit := construction.trees.broken_limit()):
        channel.note(f"No tree was found that keeps every limit. In the last that was tried, {limit}.")
    return None


def _holds(network: Network, design: Design) -> bool:
    """A solver's rounding must not become the design that the search builds on."""
    return check_design(network, design).passed


class _Construction:
    def __init__(self, network: Network, settings: Settings, channel: Channel, is_first_run: bool) -> None:
        self._network = network
        self._traits = traits = Traits(network)
        self._settings = settings
        self._channel = channel
        self._is_first_run = is_first_run
        self._rng = np.random.default_rng([settings.seed, channel.worker, 1])
        self._packing = Packing(network, settings.solver, self._rng)
        self.trees = FirstTrees(traits.problem, self._rng) if traits.one_commodity else None
        self.infeasible = False

    def tries(self) -> Iterator[Design | None]:
        traits = self._traits
        if self.trees:
            self.infeasible = not self.trees.reach_everyone
            yield from [None] if self.infeasible else self.trees.of_shortest_paths()
        if traits.one_flow:
            yield self._by_flow_lp()
        if not traits.tree:
            warn_of_a_long_wait(traits, self._channel)
            if self._is_first_run and not traits.protected:
                self._offer_fewest_hops()
        if traits.meshed:
            yield self._packing.by_insertion()
        for turn in range(1 + min(self._settings.iterations or MAX_TURNS, MAX_TURNS)):
            yield self._by_search(turn)
            if turn == 0 and not traits.tree:
                yield self._by_routing_lps()
                continue
            with suppress(InputError):  # The model is too large, for us or for the solver's licence.
                yield self._by_mip(turn)

    def _offer_fewest_hops(self) -> None:
        """Too poor a design to search from, but it needs no kernel at any size."""
        network = self._network
        _, paths = fewest_hop_paths(network, network.greatest_capacity, network.demands.amount > 0)
        design = design_from_flows(network, network.priced(paths), network.demands.amount[paths.demand])
        if _holds(network, design):
            self._channel.offer(design)

    def _by_flow_lp(self) -> Design | None:
        """One LP takes far less time than a search for each demand's path."""
        problem = self._traits.problem
        link = problem.feeds.link
        capacity = self._network.greatest_capacity[link]
        price = problem.typical_price[link]
        with suppress(InputError):  # It is too large for the solver's licence.
            outcome = cheapest_flow(problem, price, capacity, self._settings.solver, self._channel.remaining())
            if outcome.status == "optimal":
                return design_of(problem, outcome.values)
        return None

    def _by_routing_lps(self) -> Design | None:
        network = self._network
        routed = route_states(network, network.greatest_capacity, self._settings.solver, self._channel.remaining())
        self.infeasible = routed is not None and routed.failing is not None
        return routed.design if routed else None

    def _by_search(self, turn: int) -> Design | None:
        if self.trees and self._traits.tree:
            return self.trees.by_annealing(self._steps, GROWTH**turn, self._in_time)
        if self._traits.radial:
            moves = self._in_time(int(FIRST_TURN_S * GROWTH**turn / SECONDS_PER_MOVE))
            return first_forest(self._network, self._steps, self._rng, moves)
        lp_settles_it = turn == 0 and self._network.variant.plain
        if lp_settles_it or (self._is_first_run and turn <= TURNS_BEFORE_COMPILING):
            return None
        return self._packing.by_walk(GROWTH**turn, self._in_time, fineness=min(2.0**turn, 8.0))

    @cached_property
    def _steps(self) -> Steps:
        return make_steps(self._network)

    def _in_time(self, count: int) -> Iterator[int]:
        """Counts up to that, or until the time is up."""
        return takewhile(lambda _: self._channel.remaining() > 0, range(count))

    def _by_mip(self, turn: int) -> Design | None:
        network = self._network
        seconds = FIRST_TURN_S * GROWTH**turn
        if not self.trees or not self._traits.tree:
            formulation = formulate(self._packing.fully_built, "compact")
            return self._any(formulation.model, lambda values: redesigned(network, formulation.design(values)), seconds)

        seconds = 1.0 + self.trees.seconds(GROWTH**turn)
        if self._traits.small_with_rules:
            exact = formulate(network, "strong")
            return self._any(exact.model, exact.design, seconds, exact.violated_rows)
        runs = runs_of(self.trees.problem)
        if not len(runs):  # The only tree has been tried, with the sizes that lose least.
            self.infeasible = True
            return None
        trees = TreeModel(self.trees.problem, runs)
        return self._any(trees.model, lambda values: design_if_it_fits(trees.tree(values)), seconds)

    def _any(
        self,
        model: LinearModel,
        design_at: Callable[[Floats], Design | None],
        seconds: float,
        violated_rows: Separator | None = None,
    ) -> Design | None:
        """Any design that a solution of the model stands for."""
        solver = self._settings.solver
        solver.require_size(model.n_columns, model.n_rows)
        found: Design | None = None

        def judge(values: Floats) -> float:
            nonlocal found
            design = design_at(values)
            if design is None or not _holds(self._network, design):
                return math.inf
            found = design
            return 0.0

        options = clock_for(self._settings, self._channel).limited(MipOptions(), seconds)
        bound = ExactSearch(without_objective(model), solver, options, judge, violated_rows=violated_rows).run()
        self.infeasible = bound == math.inf
        return found
