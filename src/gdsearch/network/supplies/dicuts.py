"""Mixed dicut inequalities (Ortega and Wolsey, 2003), for the MIP of one flow.

If a set of nodes needs b, the feeds that enter it bring at least b, and none has to count for more than b. So each
may be counted by its flow, or by b times what is bought for it, and the sum is still at least b.

A full feed, such as that of a supply, counts as a constant: it takes its capacity off the need at its node and adds
it at its feeder. Where it leaves the set, the capacity that it does not use counts as entering.
"""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, ranges, starts_of
from gdsearch.compiler import random_state
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.supplies.flow import conservation
from gdsearch.network.supplies.mip import FlowModel
from gdsearch.network.supplies.node_sets import Support, grow_sets

LEAST_NEED = 1e-5  # Of all demand. Less may be rounding, or within what a capacity tolerates.
TINY = 1e-9
MAX_SET = 30
MAX_SEEDS = 1000
SETS_PER_SEED = 3
MOST_COVER = 0.99
NOISE = 0.2


class Dicuts:
    def __init__(self, flows: FlowModel, rng: np.random.Generator) -> None:
        self._flows = flows
        self._rng = rng
        purchases = flows.purchases
        self._arriving = conservation(flows.problem)
        # A feed with no capacity of its own carries nothing without its setup, or if it has none, without a module.
        has_setup = purchases.network.prices.has_setup[purchases.link]
        opens = np.where(has_setup, purchases.module < 0, purchases.integer) & (flows.base[purchases.link] == 0)
        self._opening = purchases.by_link(opens.astype(np.float64))
        self._opening.eliminate_zeros()
        self._gated = np.diff(self._opening.indptr) > 0
        self._total = -flows.outflow[flows.problem.root]

    def broken(self, values: Floats) -> Rows:
        """Some inequalities that this solution of the LP breaks."""
        flows = self._flows
        flow = values[len(flows.purchases) :]
        opened = np.where(self._gated, self._opening @ values[: len(flows.purchases)], np.inf)
        full = (flow >= flows.most * (1 - TINY)) & (flow > 0)
        need = flows.outflow - self._arriving @ (flows.most * full)
        # What a set must send out, the rest of the network must take in. So both kinds of set have a cut.
        parts = []
        for sign in (1.0, -1.0):
            sets = self._sets(sign, need, np.where(full, 0.0, flow), opened)
            parts.append(self._rows(sign * sets, need, flow, opened, full))
        return Rows.joined(parts, len(values))

    def _sets(self, sign: float, need: Floats, flow: Floats, opened: Floats) -> sparse.csr_array:
        """Sets by nodes. With a sign of 1 they need flow, and with -1 they must send it."""
        feeds = self._flows.problem.feeds
        n_nodes = len(need)
        used = np.flatnonzero(flow > TINY)
        tail, head = (feeds.feeder[used], feeds.node[used]) if sign > 0 else (feeds.node[used], feeds.feeder[used])
        ends = np.append(tail, head)
        least_need = LEAST_NEED * self._total
        support = Support(
            sign * need,
            np.array([least_need]),
            tail,
            head,
            flow[used],
            opened[used],
            start=starts_of(np.bincount(ends, minlength=n_nodes)),
            touching=np.tile(np.arange(len(used)), 2)[np.argsort(ends, kind="stable")],
            inside=np.zeros(n_nodes, dtype=bool),
            cut=np.zeros(len(used), dtype=np.int64),
        )
        seeds = self._rng.permutation(np.flatnonzero(support.need >= least_need))
        seeds = np.tile(seeds, 2)[:MAX_SEEDS]
        members = np.zeros((len(seeds), MAX_SET), dtype=np.int64)
        cover = np.full(members.shape, np.inf)
        grow_sets(support, seeds, NOISE, random_state(self._rng), members, cover)
        return _least_covered(members, cover, n_nodes)

    def _rows(self, sets: sparse.csr_array, need: Floats, flow: Floats, opened: Floats, full: Bools) -> Rows:
        """Each is divided by its set's need."""
        needs = sets @ need
        crossing = sparse.coo_array(sets @ self._arriving)
        row = crossing.row
        feed = crossing.col
        enters = crossing.data > 0
        leaves = crossing.data < 0
        by_purchase = enters & ~full[feed] & (needs[row] * opened[feed] <= flow[feed] + TINY)
        # Where both are zero, the flow is the better term for a feed too narrow for the need.
        by_purchase &= self._flows.most[feed] > needs[row]
        by_flow = enters & ~full[feed] & ~by_purchase
        by_slack = leaves & full[feed]

        def terms(chosen: Bools, weight: Floats) -> sparse.csr_array:
            return sparse.csr_array((weight[chosen], (row[chosen], feed[chosen])), shape=crossing.shape)

        slacks = terms(by_slack, 1 / needs[row])
        blocks = [terms(by_purchase, np.ones(len(row))) @ self._opening, terms(by_flow, 1 / needs[row]) - slacks]
        return Rows(sparse.hstack(blocks, format="csr"), 1 - slacks @ self._flows.most)


def _least_covered(members: Ints, cover: Floats, n_nodes: int) -> sparse.csr_array:
    """Of the sets that each seed grew through, the few whose cuts are broken most. Small ones win ties."""
    last = np.argsort(cover + 1e-3 * np.arange(cover.shape[1]), axis=1)[:, :SETS_PER_SEED].ravel()
    seed = np.repeat(np.arange(len(members)), SETS_PER_SEED)
    broken = cover[seed, last] < MOST_COVER
    sizes = last[broken] + 1
    nodes = members.ravel()[ranges(seed[broken] * members.shape[1], sizes)]
    return sparse.csr_array((np.ones(len(nodes)), nodes, starts_of(sizes)), shape=(len(sizes), n_nodes))
