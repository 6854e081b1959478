"""Between designs, and the pieces in which the local search routes."""

from dataclasses import dataclass, replace

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, ranges, starts_of
from gdsearch.methods.hybrid.local_search.flows import Flows, Slots
from gdsearch.methods.hybrid.local_search.inserting import place_all
from gdsearch.network.problem.design import ALWAYS, Backups, Design, design_from_flows
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths


@dataclass(frozen=True, eq=False)
class Pieces:
    """Route r is that of piece[r] in state[r]. A piece need not have all of its routes, or any."""

    demand: Ints
    amount: Floats
    piece: Ints
    state: Ints
    routes: Paths

    @classmethod
    def on_routes(cls, routes: Paths, amount: Floats) -> "Pieces":
        """One piece for each of these normal routes."""
        return cls(routes.demand, amount, np.arange(len(routes)), np.zeros(len(routes), dtype=np.int64), routes)

    def take(self, chosen: Ints) -> "Pieces":
        """With only these of the routes."""
        return replace(self, piece=self.piece[chosen], state=self.state[chosen], routes=self.routes.take(chosen))

    def narrowed(self, network: Network, kept: Bools) -> "Pieces":
        """From this network to the one that is restricted to the kept links. Routes over others are dropped."""
        return self._renumbered(network, np.where(kept, np.cumsum(kept) - 1, -1), int(kept.sum()))

    def widened(self, restricted: Network, kept: Bools) -> "Pieces":
        """From a network that is restricted to the kept links, back to the whole one."""
        return self._renumbered(restricted, np.flatnonzero(kept), len(kept))

    def design(self, network: Network) -> Design:
        """Every piece must have all of its routes."""
        normal = self.take(np.flatnonzero(self.state == 0))
        others = self.take(np.flatnonzero(self.state > 0))
        if network.variant.has_states:
            normal = normal.take(np.argsort(normal.routes.demand, kind="stable"))
            detours = Backups(others.state - 1, others.routes, self.amount[others.piece])
            backups = Backups.joined([detours, _staying(normal, others, len(network.demands))])
        else:
            backups = Backups.of(ALWAYS, others.routes, self.amount[others.piece])
        return design_from_flows(network, normal.routes, self.amount[normal.piece], backups)

    def _renumbered(self, network: Network, position: Ints, n_links: int) -> "Pieces":
        """For a network of n_links, in which each link of this one has this position, or -1."""
        state = self.state
        if network.variant.has_states:
            failure = np.append(position, n_links + np.arange(len(network.failed_node)))
            state = np.append(0, 1 + failure)[state]
        moved = replace(self, state=state, routes=replace(self.routes, links=position[self.routes.links]))
        failure_is_gone = (self.state > 0) & (state == 0)
        intact = moved.routes.avoiding(moved.routes.links < 0)
        return moved.take(intact[~failure_is_gone[intact]])


def _staying(normal: Pieces, detours: Pieces, n_demands: int) -> Backups:
    """Where a failure moves some pieces of a demand, a design also lists those that stay. `normal` is by demand."""
    n_pieces = len(normal.demand)
    failure, demand = np.divmod(np.unique((detours.state - 1) * n_demands + detours.routes.demand), n_demands)
    first_route = np.searchsorted(normal.routes.demand, np.arange(n_demands + 1))
    counts = np.diff(first_route)[demand]
    route = ranges(first_route[demand], counts)
    failure = np.repeat(failure, counts)
    moves = np.isin(failure * n_pieces + normal.piece[route], (detours.state - 1) * n_pieces + detours.piece)
    staying = normal.take(route[~moves])
    return Backups(failure[~moves], staying.routes, normal.amount[staying.piece])


def cut_up(network: Network, demand: Ints, amount: Floats, size: Floats | float) -> tuple[Ints, Floats]:
    """Cut amounts of these demands into about equal pieces of at most the size, as far as the routing rule allows.

    Returns which amount each piece is of, and its own.
    """
    counts = np.maximum(np.ceil(amount / size - 1e-9), amount > 0).astype(np.int64)
    if network.variant.routing == "split":
        owner = np.repeat(np.arange(len(amount)), counts)
        return owner, amount[owner] / counts[owner]
    grain = network.grain[demand]
    grains = np.round(amount / np.where(grain > 0, grain, np.inf)).astype(np.int64)
    counts = np.maximum(np.minimum(counts, grains), amount > 0)
    owner = np.repeat(np.arange(len(amount)), counts)
    rank = ranges(np.zeros_like(counts), counts)
    each, left_over = np.divmod(grains[owner], counts[owner])
    return owner, (each + (rank < left_over)) * grain[owner]


def unrouted(network: Network, size: Floats | float) -> Pieces:
    """All demands in pieces of at most the size, with no routes."""
    demand, amount = cut_up(network, np.arange(len(network.demands)), network.demands.amount, size)
    nothing = np.empty(0, dtype=np.int64)
    return Pieces(demand, amount, nothing, nothing, Paths.none())


def pieces_of(network: Network, design: Design, size: float) -> Pieces:
    """On the design's normal routes. Those of other states are kept where each demand is one piece."""
    owner, amount = cut_up(network, design.routes.demand, design.flow, size)
    normal = Pieces.on_routes(design.routes.take(owner), amount)
    if network.variant.routing != "single":
        return normal
    backups = design.backups
    piece_of_demand = np.zeros(len(network.demands), dtype=np.int64)
    piece_of_demand[normal.demand] = normal.piece
    return replace(
        normal,
        piece=np.append(normal.piece, piece_of_demand[backups.routes.demand]),
        state=np.append(normal.state, np.where(backups.failure == ALWAYS, 1, 1 + backups.failure)),
        routes=Paths.joined([normal.routes, backups.routes]),
    )


def place_pieces(network: Network, flows: Flows, pieces: Pieces) -> None:
    ordered = pieces.take(np.argsort(pieces.state > 0, kind="stable"))
    routes = network.to_channels(ordered.routes)
    place_all(
        flows, ordered.piece, ordered.state, routes.start, routes.links, routes.cost * flows.task.weight[ordered.piece]
    )


def read_pieces(flows: Flows, slots: Slots) -> Pieces:
    """From the flows' own slots, or from those of their incumbent."""
    placed = np.flatnonzero(slots.placed)
    piece = slots.piece[placed]
    hops = slots.hops[placed]
    channels = slots.channels.ravel()[ranges(placed * slots.channels.shape[1], hops)]
    cost = slots.cost[placed] / flows.task.weight[piece]
    routes = Paths(flows.task.demand[piece], starts_of(hops), flows.loads.link_of[channels], cost)
    return Pieces(flows.task.demand, flows.task.amount, piece, slots.state[placed], routes)
