"""Keeps the branches of the trees that annealing passes, and puts the best together by set partitioning.

Where capacities force many branches from the root, each is priced apart from the others. Annealing then finds good
branches far sooner than it finds them all in one tree.
"""

import time
from dataclasses import replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, first_in_group
from gdsearch.network.graphs.conflicts import crossing_pairs, links_at_nodes, pairs_as_sets
from gdsearch.network.radial.layout import Layout
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.tree import Tree
from gdsearch.network.radial.ways import tree_of_branches, trunk_of
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import MipOptions, Solver

LEAST_BRANCHES = 3
BATCH = 200_000  # Nodes of the trees that are taken apart together.
# Branches with the least reduced costs: for the next time, and for the MIP.
MAX_KEPT = 20_000
MAX_CANDIDATES = 2_000


def has_many_branches(problem: Rooted) -> bool:
    """Under a limit on the drop a branch's price is not known while it is annealed, so none is pooled."""
    feeds = problem.feeds
    trunk = trunk_of(problem)
    leaving = feeds.link[trunk[feeds.feeder] & ~trunk[feeds.node]]
    largest = problem.network.greatest_capacity[leaving].max(initial=0.0)
    demand = problem.demand[~trunk].sum() * problem.least_simultaneity
    return bool(0 < largest * (LEAST_BRANCHES - 1) < demand) and not problem.network.limits_drop


class BranchPool:
    def __init__(self, problem: Rooted) -> None:
        self._problem = problem
        self._trunk = trunk_of(problem)
        # A set of nodes is known by the sum of these, which floating point adds exactly.
        self._label = np.random.default_rng(0).integers(2**52 // problem.n_nodes, size=problem.n_nodes).astype(float)
        self._waiting: list[tuple[Ints, Ints, Bools, Floats]] = []
        self._crossings = np.empty((2, 0), dtype=np.int64)  # Pairs of links that the MIP has tried to use together.
        self._key = np.empty(0)
        self._cost = np.empty(0)
        self._links = sparse.csc_array((problem.n_nodes, 0), dtype=np.int64)  # Nodes by branches: 1 + the node's link.

    def note(self, tree: Layout) -> None:
        price = np.where(tree.is_sound, tree.paid, np.inf)
        self._waiting.append((tree.link.copy(), tree.parent.copy(), tree.flow > 0, price))
        if len(self._waiting) * self._problem.n_nodes >= BATCH:
            self._take_apart()

    def best_tree(self, solver: Solver, options: MipOptions, known_cost: float) -> Tree | None:
        """A tree of the pool's branches that costs less than the known one, if the solver finds any."""
        self._take_apart()
        if not len(self._cost):
            return None
        model = self._partitioning()
        relaxation = solver.lp(model).solve(options.time_limit)
        if relaxation.status != "optimal":
            return None
        reduced_cost = model.cost - relaxation.duals @ model.matrix
        order = np.argsort(reduced_cost)
        self._keep(order[:MAX_KEPT])
        count = min(int(np.sum(relaxation.objective + reduced_cost < known_cost)), MAX_CANDIDATES)
        deadline = time.monotonic() + options.time_limit
        while count and (seconds := deadline - time.monotonic()) > 0:
            own = replace(options, cutoff=known_cost, time_limit=seconds)
            values = solver.solve_mip(self._partitioning(count), own).values
            if values is None:
                break
            tree = tree_of_branches(self._problem, self._trunk, self._links[:, np.flatnonzero(values > 0.5)].data - 1)
            if not self._learn_conflicts(tree.load > 0):
                return tree
        return None

    def _learn_conflicts(self, in_use: Bools) -> bool:
        """Keep the crossings of these links from now on. Says whether any is new."""
        pairs = crossing_pairs(self._problem.network, in_use)
        self._crossings = np.append(self._crossings, pairs, axis=1)
        return bool(pairs.size)

    def _partitioning(self, count: int | None = None) -> LinearModel:
        """Of the first so many branches: each terminal is in one, any other node in one at most, and none conflict."""
        problem = self._problem
        n_links = len(self._problem.network.links)
        cost = self._cost[:count]
        links = self._links[:, : len(cost)]
        wanted = np.where((problem.demand > 0) & ~self._trunk, 1.0, 0.0)
        zeros = np.zeros(len(cost))
        every = np.ones(len(cost), dtype=bool)
        members = links.sign().astype(np.float64)
        model = LinearModel(
            cost, members, wanted, np.ones(len(wanted)), zeros, zeros + np.inf, every, problem.constant_cost
        )
        at_nodes, most = links_at_nodes(problem.network, np.ones(n_links, dtype=bool))
        pairs = pairs_as_sets(self._crossings, n_links)
        uses = sparse.csc_array((np.ones(links.nnz), links.data - 1, links.indptr), shape=(n_links, len(cost)))
        most = np.append(most, np.ones(pairs.shape[0]))
        return model.with_rows(sparse.vstack([at_nodes, pairs]) @ uses, np.zeros(len(most)), most)

    def _take_apart(self) -> None:
        """Add the branches of the waiting trees, and keep the cheapest for each set of nodes."""
        if not self._waiting:
            return
        n_nodes = self._problem.n_nodes
        link, parent, in_use, price = (np.concatenate(column) for column in zip(*self._waiting, strict=True))
        self._waiting = []
        entry = np.arange(len(link))
        node = entry % n_nodes
        top = np.where(self._trunk[parent], entry, entry - node + parent)
        while ((higher := top[top]) != top).any():
            top = higher
        member = np.flatnonzero(in_use & ~self._trunk[node])
        branch = np.unique(top[member], return_inverse=True)[1]
        self._key = np.append(self._key, np.bincount(branch, self._label[node[member]]))
        self._cost = np.append(self._cost, np.bincount(branch, price[member]))
        links = sparse.csc_array((link[member] + 1, (node[member], branch)), shape=(n_nodes, branch.max() + 1))
        self._links = sparse.hstack([self._links, links], format="csc")
        order = np.argsort(self._cost)[: np.count_nonzero(self._cost < np.inf)]
        self._keep(first_in_group(order, self._key))

    def _keep(self, branches: Ints) -> None:
        self._key = self._key[branches]
        self._cost = self._cost[branches]
        self._links = self._links[:, branches]
