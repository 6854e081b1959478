"""What the parts of the search share: the best designs, the bound, the relaxation and the clock."""

import math
import time
from collections import deque
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.compiler import RandomState
from gdsearch.methods.hybrid.local_search.annealing import Scale, scale_of
from gdsearch.methods.hybrid.local_search.pieces import Pieces
from gdsearch.methods.hybrid.local_search.rounding import round_flows
from gdsearch.methods.hybrid.local_search.steps import Steps
from gdsearch.methods.result import OPTIMALITY_GAP
from gdsearch.methods.settings import Settings
from gdsearch.network.bounds.lagrangian import LagrangianRelaxation
from gdsearch.network.bounds.metric import Cut, violated_cut
from gdsearch.network.formulations.router import Router
from gdsearch.network.formulations.routing import RELUCTANCE
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import Design, design_from_flows, redesigned
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.protocol import MipOptions

N_ELITES = 5
MAX_CUTS = 200
NODES_PER_SECOND = 50  # Under an iteration limit, so many stand for one second of a MIP.


class State:
    def __init__(self, network: Network, steps: Steps, settings: Settings, channel: Channel, first: Design) -> None:
        self.network, self.steps, self.settings, self.channel = network, steps, settings, channel
        self.rng = np.random.default_rng([settings.seed, channel.worker])
        self.best, self.cost, self.bound = first, first.cost(network), -math.inf
        self.pieces: Pieces | None = None  # The best design as the local search found it, if it did.
        self.turns = 0
        self.latest_cost = math.inf  # The least cost offered in the present turn.
        self.cuts: deque[Cut] = deque(maxlen=MAX_CUTS)  # Learnt from designs that proved infeasible.
        self.tightness = 1.0  # Learnt: how hard capacity must be for an annealed routing to prove feasible.
        self._elites: dict[bytes, tuple[float, Design]] = {}
        self._adopted: object = None

    @cached_property
    def relaxation(self) -> LagrangianRelaxation:
        return LagrangianRelaxation(self.network.relaxed())

    @property
    def finished(self) -> bool:
        return self.cost - self.bound <= 0.9 * OPTIMALITY_GAP * self.cost or self.channel.remaining() <= 0

    @property
    def routes_by_lp(self) -> bool:
        """Whether one routing LP tells if some capacities will do, or nearly so."""
        return not self.network.variant.protects and self.network.variant.routing != "single"

    def scale(self) -> Scale:
        """Of the best design."""
        return scale_of(self.steps, self.best.peak_load(self.network), self.best.routing_cost(self.network))

    def routing_share(self) -> float:
        """Of the best design's cost, the part that depends on the paths taken."""
        demands = self.network.demands
        return float(self.best.routing_cost(self.network) - demands.unit_cost @ demands.amount) / (self.cost or 1.0)

    def offer(self, design: Design) -> None:
        cost = design.cost(self.network)
        improves = cost < self.cost * (1 - 1e-9)
        if improves and not check_design(self.network, design).passed:
            return  # A solver's rounding must not become the design that the search builds on.
        self.latest_cost = min(self.latest_cost, cost)
        key = design.equipment.key()
        if cost < self._elites.get(key, (math.inf,))[0]:
            self._elites[key] = (cost, design)
        self._elites = dict(sorted(self._elites.items(), key=lambda item: item[1][0])[:N_ELITES])
        if improves:
            self.best, self.cost, self.pieces = design, cost, None
            self.channel.offer(design)

    def offer_pieces(self, pieces: Pieces) -> None:
        self.offer(design := pieces.design(self.network))
        if self.best is design:
            self.pieces = pieces

    def offer_flows(self, design: Design) -> None:
        """Offer the flows of a design for a cut-down network with the same links, building what they need."""
        self.offer(redesigned(self.network, design))

    def offer_split(self, design: Design) -> None:
        """Offer a design with split flows and no backups. If it would be the best, its flows get whole units."""
        network = self.network
        if network.grain.any() and design.cost(network) < self.cost * (1 - 1e-9):
            design = round_flows(network, design, self.rng)
        self.offer(design)

    def router(self, links: Bools) -> Router:
        """For `evaluate`, with any capacities on these links."""
        steps = self.steps
        first = steps.start[:-1] + ((steps.capacity[steps.start[:-1]] == 0) & (np.diff(steps.start) > 1))
        size = np.where(steps.capacity[first] > steps.knee, self.network.demands.amount.mean(), steps.capacity[first])
        return Router(self.network.relaxed(), self.settings.solver, size * links, RELUCTANCE, steps.slope)

    def evaluate(self, capacity: Floats, seeds: Paths | None = None, router: Router | None = None) -> Design | None:
        """The best split routing within these capacities, and what it needs built; None if there is none.

        Capacity past the knee of a link's price is paid for by the unit.
        """
        network, router = self.network.relaxed(), router or self.router(capacity > 0)
        routing = router.route(capacity, seeds, self.channel.remaining(), self.steps.knee)
        if routing is None:
            return None
        if not routing.complete:
            if cut := violated_cut(network, capacity, routing.link_price):
                self.cuts.append(cut)
            return None
        return design_from_flows(network, routing.paths, routing.flow)

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.channel.bound(min(bound, self.cost))

    def adopt_shared(self) -> None:
        """Take over the start, or another worker's design, if it is better."""
        shared = self.channel.best
        if isinstance(shared, Design) and shared is not self._adopted and shared.cost(self.network) < self.cost:
            self.offer(shared)
        self._adopted = shared

    def elites(self, count: int = N_ELITES) -> list[Design]:
        """The best few designs that differ in their equipment."""
        return [self.best, *(design for _, design in list(self._elites.values())[:count])]

    def elite_links(self, count: int = N_ELITES) -> Bools:
        """The links of the best few designs, and those that exist already."""
        links: Bools = np.any([design.built for design in self.elites(count)], axis=0)
        return links | (self.network.links.existing_capacity > 0)

    def pace(self, effort: float, chunks_per_second: float = 50) -> Iterator[float]:
        """Yields the share of the effort that is spent, once for each short chunk of work.

        Under an iteration limit the chunks are counted, at the given rate, in place of timed.
        """
        began, chunks = time.monotonic(), 0
        seconds = min(effort, 0.95 * self.channel.remaining())
        while not self.finished:
            if self.settings.iterations:
                share = chunks / (effort * chunks_per_second)
            else:
                share = (time.monotonic() - began) / seconds
            if share >= 1:
                return
            yield share
            chunks += 1

    def mip_options(self, effort: float) -> MipOptions:
        remaining, counted = self.channel.remaining(), self.settings.iterations is not None
        return MipOptions(
            time_limit=remaining if counted else min(effort, remaining),
            node_limit=math.ceil(effort * NODES_PER_SECOND) if counted else None,
            seed=int(self.rng.integers(1, 2**20)),
            gap=0.1 * OPTIMALITY_GAP,
            good_start=True,
        )

    def random_state(self) -> RandomState:
        """A fresh state for compiled code's random numbers."""
        return self.rng.integers(2**63, size=1, dtype=np.uint64)

    def log_uniform(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())
