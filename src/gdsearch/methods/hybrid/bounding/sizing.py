"""From capacities that a master proposes to cuts where they fall short, and to a design that holds in every state."""

from dataclasses import replace

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.methods.hybrid.bounding.master import MasterProof
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.cut_lp import with_cuts
from gdsearch.network.formulations.routing import route_fully
from gdsearch.network.formulations.states import NORMAL, Cut
from gdsearch.network.problem.design import Backups, Design, cheapest_equipment
from gdsearch.network.problem.network import Network
from gdsearch.solvers.model import LinearModel

MASTERS_PER_TURN = 3  # Each solution teaches the master more, so its solves are kept short.
SECONDS_PER_MASTER = 0.5
NEAR_ROWS = 200  # Slack cuts that the master keeps, since it has no flows to stand in for them.
MAX_REPAIRS = 40  # For one state. Fractions of modules can need countless small ones.


def solve_and_size(state: State, proof: MasterProof, model: LinearModel, effort: float) -> None:
    """Solve the master, test its solution in every state, and again."""
    branching = proof.branching
    for _ in state.pace(effort, SECONDS_PER_MASTER):
        options = replace(state.mip_options(effort / MASTERS_PER_TURN), good_start=False)
        outcome = branching.solve(with_cuts(model, proof.lp.rows(NEAR_ROWS)), options)
        if outcome.values is None or state.finished or _size_for_states(state, proof, outcome.values) == 0:
            branching.is_solved = outcome.status != "stopped"
            break
    branching.end_turn(effort)


def _size_for_states(state: State, proof: MasterProof, values: Floats) -> int:
    """Buy more until the cut-sets hold, and then each state's LP. Returns the number of rows that the master gains."""
    model = proof.master.model
    sizing = _Sizing(proof.network, proof.master.capacity(values), float(model.offset + model.cost @ values))
    added = proof.lp.separate(values)
    if added:
        needs = proof.lp.needs
        for _ in range(MAX_REPAIRS):
            excess = needs.excess(sizing.capacity) + 1e-7 * needs.lower
            if excess.min() >= 0:
                break
            sizing.make_up(needs.cut(int(excess.argmin())))
    if proof.state_lp is None:
        return added

    routings = []
    for situation in proof.state_lp.states:
        for _ in range(MAX_REPAIRS):
            # The LPs are slow. Once the master has something to learn, only the hope of a design is worth them.
            if added and not (state.traits.states_suffice and sizing.cost < state.cost):
                return added
            finding = proof.state_lp.test(situation, sizing.capacity, state.channel.remaining())
            if finding is None:
                return added
            if finding.cut is None:
                routings.append(Backups.of(situation.failure, finding.paths, finding.flow))
                break
            added += proof.lp.require(finding.cut, values)
            sizing.make_up(finding.cut)
    if state.traits.states_suffice and len(routings) == len(proof.state_lp.states):
        _offer(state, proof.network, sizing.capacity, Backups.joined(routings))
    return added


class _Sizing:
    def __init__(self, network: Network, capacity: Floats, cost: float) -> None:
        self._network = network
        self.capacity = capacity
        self.cost = cost

    def make_up(self, cut: Cut) -> None:
        """Buy more on the one link that makes up the cut's shortage most cheaply."""
        network = self._network
        prices = network.prices
        useful = cut.weight > 0
        enough = self.capacity + (cut.need - cut.weight @ self.capacity) / np.where(useful, cut.weight, np.inf)
        wanted = np.minimum(enough, np.minimum(network.greatest_capacity, network.most_load))
        before = cheapest_equipment(network, self.capacity * useful)
        after = cheapest_equipment(network, wanted * useful)
        extra_cost = prices.cost(after) - prices.cost(before) + prices.load_cost * (wanted - self.capacity)
        gain = cut.weight * (wanted - self.capacity)
        link = np.where(gain > 0, extra_cost / np.maximum(gain, 1e-300), np.inf).argmin()
        # Where the load itself has a price, the rest of the last module is not free to use.
        usable = wanted[link] if prices.load_cost[link] else max(wanted[link], network.capacity(after)[link])
        self.capacity[link] = max(self.capacity[link], usable)
        self.cost += float(extra_cost[link])


def _offer(state: State, network: Network, capacity: Floats, routings: Backups) -> None:
    normal = routings.take(np.flatnonzero(routings.failure == NORMAL))
    backups = routings.take(np.flatnonzero(routings.failure != NORMAL))
    if network.links.unit_cost.any() or network.paths.cost.any():
        # The peak loads are paid for already.
        free = replace(network, prices=replace(network.prices, load_cost=np.zeros(len(capacity)))).relaxed()
        routing = route_fully(free, capacity, state.settings.solver, None, state.channel.remaining())
        if routing and routing.complete:
            normal = Backups.of(NORMAL, routing.paths, routing.flow)
    state.offer_flows(Design(state.best.equipment, normal.routes, normal.flow, backups))
