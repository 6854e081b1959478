"""What the parts of the search share: the best designs, the bound, what was learnt, and the clock."""

import math
from collections import deque
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.compiler import RandomState, random_state
from gdsearch.methods.hybrid.clock import clock_for
from gdsearch.methods.hybrid.local_search.annealing import Scale, scale_of
from gdsearch.methods.hybrid.local_search.pieces import Pieces
from gdsearch.methods.hybrid.local_search.rounding import round_flows
from gdsearch.methods.hybrid.traits import Traits
from gdsearch.methods.result import OPTIMALITY_GAP
from gdsearch.methods.settings import Settings
from gdsearch.network.bounds.grid import CostGrid
from gdsearch.network.bounds.lagrangian import LagrangianRelaxation
from gdsearch.network.formulations.states import Cut
from gdsearch.network.formulations.steps import Steps, make_steps
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import Design, redesigned
from gdsearch.network.problem.network import Network
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.protocol import MipOptions

N_ELITES = 5
MAX_CUTS = 200


class State:
    def __init__(self, network: Network, settings: Settings, channel: Channel, first: Design) -> None:
        self.network = network
        self.traits = Traits(network)
        self.settings = settings
        self.channel = channel
        self.clock = clock_for(settings, channel)
        self.rng = np.random.default_rng([settings.seed, channel.worker])
        self.best = first
        self.cost = first.cost(network)
        self.bound = -math.inf
        self.pieces: Pieces | None = None  # The best design as the local search found it, if it did.
        self.turns = 0
        self.turn_cost = math.inf  # The least cost offered in the present turn.
        self.ruled_out = np.zeros(len(network.links), dtype=bool)  # Links that no better design uses.
        self.cuts: deque[Cut] = deque(maxlen=MAX_CUTS)  # Learnt from designs that proved infeasible.
        self.tightness = 1.0  # Learnt: how stiff capacity must be for an annealed routing to prove feasible.
        self.multipliers: Floats | None = None  # Learnt: of the limits on the drop, by node and scenario.
        self._elites: dict[bytes, tuple[float, Design]] = {}  # By their equipment, the cheapest first.
        self._adopted: object = None
        self._split_bound = -math.inf
        self._end_if_free()

    @cached_property
    def steps(self) -> Steps:
        return make_steps(self.network)

    @cached_property
    def grid(self) -> CostGrid:
        return CostGrid.of(self.network)

    @cached_property
    def relaxation(self) -> LagrangianRelaxation:
        return LagrangianRelaxation(self.network)

    @property
    def gap(self) -> float:
        return 1 - max(self.bound, 0.0) / self.cost if self.cost else 0.0

    @property
    def finished(self) -> bool:
        return self.cost - self.bound <= 0.9 * OPTIMALITY_GAP * self.cost or self.channel.remaining() <= 0

    def scale(self) -> Scale:
        """Of the best design."""
        return scale_of(self.steps, self.best.peak_load(self.network), self.best.routing_cost(self.network))

    def routing_share(self) -> float:
        """Of the best design's cost, the part that depends on the paths taken."""
        return (self.best.routing_cost(self.network) - self.network.cost_of_demands) / (self.cost or 1.0)

    def offer(self, design: Design, checked: bool = False) -> None:
        """Keep it if it is among the best. `checked` spares the check here; the supervisor still makes its own."""
        cost = design.cost(self.network)
        improves = self._improves(cost)
        if improves and not checked and not check_design(self.network, design).passed:
            return  # A solver's rounding must not become the design that the search builds on.
        self.turn_cost = min(self.turn_cost, cost)
        key = design.equipment.key()
        if key not in self._elites or cost < self._elites[key][0]:
            self._elites[key] = (cost, design)
            self._elites = dict(sorted(self._elites.items(), key=lambda item: item[1][0])[:N_ELITES])
        if improves:
            self.best = design
            self.cost = cost
            self.pieces = None
            self.channel.offer(design)
            self._end_if_free()

    def offer_pieces(self, pieces: Pieces) -> None:
        design = pieces.design(self.network)
        self.offer(design)
        if self.best is design:
            self.pieces = pieces

    def offer_flows(self, design: Design) -> None:
        """Offer the flows of a design for a cut-down network with the same links, building what they need."""
        self.offer(redesigned(self.network, design))

    def offer_split(self, design: Design) -> None:
        """Offer a design with split flows and no backups. If it would be the best, its flows get whole units."""
        if self.network.grain.any() and self._improves(design.cost(self.network)):
            design = round_flows(self.network, design, self.rng)
        self.offer(design)

    def adopt_shared(self) -> None:
        """Take over the start, or another worker's design, if it is better."""
        shared = self.channel.best
        if isinstance(shared, Design) and shared is not self._adopted and shared.cost(self.network) < self.cost:
            self.offer(shared)
        self._adopted = shared

    def raise_bound(self, bound: float) -> None:
        """It need only hold for the designs that beat the best."""
        bound = min(self.grid.lift(bound), self.cost)
        if bound > self.bound:
            self.bound = bound
            self.channel.bound(bound)

    def raise_split_bound(self, bound: float) -> None:
        """With a bound that would hold even if flows could split. It shows what a routing rule costs at most."""
        variant = self.network.variant
        has_rule = variant.routing != "split" and not variant.has_backups
        bound = min(self.grid.lift(bound), self.cost)
        # A record replaces the one before it, so only one worker makes them, and only of its best bound.
        if has_rule and bound >= self.bound and bound > self._split_bound and self.channel.worker == 0:
            self._split_bound = bound
            self.channel.record(split_bound=bound)
        self.raise_bound(bound)

    def elite_links(self, count: int = N_ELITES) -> Bools:
        """The links of the best few designs that differ in their equipment, and those that exist already."""
        links: Bools = self.best.built | (self.network.links.existing_capacity > 0)
        for _, design in list(self._elites.values())[:count]:
            links |= design.built
        return links

    def pace(self, effort: float, chunk_seconds: float = 0.02) -> Iterator[float]:
        """Yields the share of the effort that is spent, once for each chunk of work, which takes about so long."""
        began = self.clock.elapsed()
        seconds = min(effort, 0.95 * self.clock.remaining())
        while not self.finished:
            spent = self.clock.elapsed() - began
            if spent >= seconds:
                return
            yield spent / seconds
            self.clock.count(chunk_seconds)

    def mip_options(self, effort: float) -> MipOptions:
        options = MipOptions(seed=int(self.rng.integers(1, 2**20)), gap=0.1 * OPTIMALITY_GAP, good_start=True)
        return self.clock.limited(options, effort)

    def random_state(self) -> RandomState:
        return random_state(self.rng)

    def log_uniform(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())

    def _end_if_free(self) -> None:
        """No price is negative, so a design that costs nothing is optimal. No part need measure against it."""
        if not self.cost:
            self.raise_bound(0.0)

    def _improves(self, cost: float) -> bool:
        return cost < self.cost * (1 - 1e-9)
