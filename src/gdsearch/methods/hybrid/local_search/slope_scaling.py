"""The part that reroutes all demands in passes, while the price of a link turns from its average into its margin.

At its marginal cost a link looks free to everyone once it is built, so the first paths decide the design. At its
cost a unit of load, flow gathers on well-used links and leaves the others.
"""

from collections.abc import Iterator

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.methods.hybrid.local_search.annealing import route_anew, start_flows, unfinished
from gdsearch.methods.hybrid.local_search.flows import Flows
from gdsearch.methods.hybrid.local_search.pieces import read_pieces, unrouted
from gdsearch.methods.hybrid.state import State

FULL_PASSES = 2  # These come first, at what a unit costs on a full link.
FULL_RATE_FACTOR = 2.0  # Links are seldom full.
MARGINAL_SHARES = (*np.linspace(0.0, 1.0, 10), 1.0, 1.0)  # In each later pass. More passes gain little.
STIFFNESS = 1e4  # No LP will mend an overload.


class SlopeScaling:
    def effort(self, state: State, turns_taken: int) -> float:
        return 0.01 if turns_taken == 0 else 0.0  # It has one turn, which takes as long as it must.

    def step(self, state: State, effort: float) -> None:
        network = state.network
        scale = state.scale()
        pieces = unrouted(network, np.maximum(scale.size / 2, network.demands.amount / 4))
        flows = start_flows(network, state.steps, pieces, scale, STIFFNESS, state.rng, for_walk=False)
        flows.penalty.settings.hard = True
        flows.steering.noise[:] = 1.0
        flows.steering.hop_price[:] /= 10  # No later walk will take up the slack that it leaves.
        scale_slopes(state, flows)
        if flows.totals.overloaded_links == 0 and len(unfinished(flows)) == 0:
            state.offer_pieces(read_pieces(flows, flows.routes.slots))


def scale_slopes(state: State, flows: Flows, blur: float = 0.0) -> None:
    """Route every piece. Each link's cost a unit is blurred by a factor whose logarithm has this deviation."""
    hop_price = flows.steering.hop_price.copy()
    factor = state.rng.lognormal(0.0, blur, len(hop_price))
    for marginal_share, unit_price in _passes(flows):
        flows.steering.discount[:] = marginal_share
        flows.steering.hop_price[:] = hop_price + factor * unit_price
        route_anew(flows, state.rng)
        if state.finished:
            break


def _passes(flows: Flows) -> Iterator[tuple[float, Floats]]:
    """For each pass, from the loads that the last one left: the share of the marginal cost, and a price a unit."""
    steps = flows.steps
    full = steps.capacity[steps.last]
    piece = flows.task.amount.mean()

    def average_cost(load: Floats) -> Floats:
        return np.asarray(steps.cost[steps.fitting(load)] / np.maximum(load, 1e-300))

    for _ in range(FULL_PASSES):
        yield 0.0, FULL_RATE_FACTOR * average_cost(full)
    for share in MARGINAL_SHARES:
        yield share, (1 - share) * average_cost(np.minimum(flows.loads.of_link + piece, full))
