"""Sets up the flows of the local search, drives a walk over them, and reads where it has got to."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import random_state
from gdsearch.compiler.containers import scalars
from gdsearch.methods.hybrid.local_search.flows import NONE, Flows, make_flows
from gdsearch.methods.hybrid.local_search.inserting import insert_all
from gdsearch.methods.hybrid.local_search.moves import Mover
from gdsearch.methods.hybrid.local_search.pieces import Pieces, place_pieces, read_pieces
from gdsearch.methods.hybrid.local_search.shifting import Batch
from gdsearch.methods.hybrid.local_search.styles import Style
from gdsearch.methods.hybrid.local_search.walk import Counter, KnownCuts, Walk, anneal
from gdsearch.network.formulations.steps import Steps
from gdsearch.network.graphs.arcs import arcs_of
from gdsearch.network.problem.network import Network

# Every hop has this share of the price of capacity, give or take the noise. It keeps flow from wasting capacity
# where routing is free; more keeps it from the spare capacity on longer paths.
HOP_PRICE = 0.06
HOP_NOISE = 0.5
OWN_RATE_POWER = 0.45  # How far a link's stiffness and hop price follow its own price rather than the mean.
# Under reroute, a walk moves only what a failure cuts until this share. Needless detours slow the changes of shape.
GIVING_WAY_FROM = 0.3
HARD_FROM = 0.9  # Of a walk that no LP confirms. From then on it keeps to feasible routings.


class Scale(NamedTuple):
    """What a typical step of a link costs and holds."""

    cost: float
    size: float


def scale_of(steps: Steps, load: Floats, routing_cost: float) -> Scale:
    """Of the steps that hold these loads."""
    step = steps.fitting(load)
    used = load > 0
    total_cost = routing_cost + steps.slope @ np.maximum(load - steps.knee, 0.0) + steps.cost[step].sum()
    least_cost = 0.01 * total_cost / used.sum()
    bought = step[used & (step > steps.first)]
    if len(bought) == 0:
        return Scale(least_cost or 1.0, float(load[used].mean()))
    costs = steps.cost[bought] - steps.cost[bought - 1]
    sizes = np.minimum(steps.capacity[bought] - steps.capacity[bought - 1], 2 * load.max())
    return Scale(max(float(costs.mean()), least_cost) or 1.0, float(sizes.mean()))


def start_flows(
    network: Network,
    steps: Steps,
    pieces: Pieces,
    scale: Scale,
    stiffness: float,
    rng: np.random.Generator,
    for_walk: bool = True,
) -> Flows:
    """With the routes that the pieces have. The stiffness is as in a Style."""
    flows = make_flows(network, steps, pieces.demand, pieces.amount, random_state(rng), for_walk)
    typical_piece = min(pieces.amount.mean(), scale.size)
    flows.penalty.settings.stiffness = stiffness * scale.cost / scale.size / typical_piece / 2
    full = steps.capacity[steps.last]
    full_cost = steps.cost[steps.last] + steps.slope * np.maximum(full - steps.knee, 0.0)
    rate = full_cost / np.where(full > 0, full, np.inf)
    if rate.any():
        flows.penalty.weight[:] = np.clip(rate / rate.mean(), 0.1, 10.0) ** OWN_RATE_POWER
    flows.steering.hop_price[:] = HOP_PRICE * scale.cost / scale.size * flows.penalty.weight
    flows.steering.noise[:] = 1 + HOP_NOISE * rng.uniform(-1, 1, len(flows.steering.noise))
    place_pieces(network, flows, pieces)
    return flows


def route_missing(flows: Flows, rng: np.random.Generator) -> None:
    """Give each piece the routes that it lacks, large pieces rather first."""
    amount = flows.task.amount
    insert_all(flows, np.argsort(-amount * rng.uniform(0.3, 1.0, len(amount))), False)


def route_anew(flows: Flows, rng: np.random.Generator) -> None:
    """Reroute each piece once, in random order."""
    insert_all(flows, rng.permutation(len(flows.task.amount)), True)


def unfinished(flows: Flows) -> Ints:
    """The pieces that lack their normal route or their dedicated backup."""
    slot_of = flows.routes.slot_of
    lacking = slot_of[:, 0] == NONE
    if flows.task.has_backups:
        lacking |= flows.task.protected & (slot_of[:, 1] == NONE)
    return np.flatnonzero(lacking)


def make_mover(network: Network, flows: Flows, style: Style, step_cost: float) -> Mover:
    n_links = len(network.links)
    finder = flows.search.finder
    least_unit_cost = np.where(network.listed, 0.0, finder.to_go[finder.to_go_row, finder.source])
    to_tail, from_head, zeros = np.zeros((3, len(finder.arcs.start) - 1))
    batch = Batch(
        slots=np.zeros(2 * len(flows.routes.slots.piece) + 1, dtype=np.int64),  # For the users of two links.
        least_cost=least_unit_cost[flows.task.demand] * flows.task.amount,
        backward=arcs_of(network.by_channel(), backwards=True),
        to_tail=to_tail,
        from_head=from_head,
        zeros=zeros,
    )
    return Mover(flows, batch, style, step_cost, np.zeros(n_links), np.zeros(n_links, dtype=np.int64))


class Annealing:
    """A walk from flows in which every piece has its routes."""

    def __init__(self, network: Network, flows: Flows, scale: Scale, style: Style, ends_hard: bool = True) -> None:
        self.flows = flows
        self._scale = scale
        self._style = style
        self._ends_hard = ends_hard
        self._share = 0.0
        slots = flows.routes.slots
        self._gives_way_later = flows.task.moves_all and not slots.voluntary[slots.placed].any()
        if self._gives_way_later:
            flows = flows._replace(task=flows.task._replace(moves_all=False))
        self._walk = Walk(
            mover=make_mover(network, flows, style, scale.cost),
            cuts=KnownCuts(np.zeros((len(network.links), 0)), np.zeros(0)),
            piece=float(min(flows.task.amount.mean(), scale.size)),
            counter=scalars(Counter),
        )
        anneal(self._walk, 0, 0.0)  # Takes the start for the incumbent, and compiles before any clock starts.

    def advance(self, share: float, paths: int) -> None:
        """Walk for about so many path searches, at this share of the schedule. Beyond 1 it only gets stiffer."""
        style = self._style
        penalty = self.flows.penalty.settings
        penalty.stiffness *= style.stiffening ** (share - self._share)
        penalty.hard = self._ends_hard and share >= HARD_FROM
        self._share = share
        if self._gives_way_later and share >= GIVING_WAY_FROM:
            self._walk = self._walk._replace(mover=self._walk.mover._replace(flows=self.flows))
            self._gives_way_later = False
        temperature = self._scale.cost * style.hot * (style.cold / style.hot) ** min(share, 1.0)
        anneal(self._walk, paths, temperature)

    def obey(self, weight: Floats, need: Floats) -> None:
        """Penalise capacities that break these cuts; the weights are cuts by links."""
        self._walk = self._walk._replace(cuts=KnownCuts(weight.T.copy(), weight @ self.capacity() - need))

    def capacity(self) -> Floats:
        """Of the step that each link pays for."""
        return self.flows.steps.capacity[self.flows.built.step]

    def present(self) -> Pieces:
        return read_pieces(self.flows, self.flows.routes.slots)

    @property
    def incumbent_cost(self) -> float:
        """Of the best feasible routing so far, less what all designs pay; infinite if there was none."""
        return float(self.flows.totals.incumbent_cost)

    def incumbent(self) -> Pieces:
        return read_pieces(self.flows, self.flows.incumbent.slots)
