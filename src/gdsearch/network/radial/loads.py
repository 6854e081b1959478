"""The tree MIP for dense networks with small whole loads, such as wind farms: a binary for each feed and each load.

Such a network has no chains to speak of, and there the model of chains is weak. This one has many columns, so its LP
takes them in as they price out. It is strengthened by the extended capacity cuts of Uchoa and others (2008).
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, largest_in_group
from gdsearch.network.bounds.grid import common_divisor
from gdsearch.network.graphs.conflicts import crossing_pairs, links_at_nodes, pairs_as_sets
from gdsearch.network.radial.branches import has_many_branches
from gdsearch.network.radial.rises import COST, rises_of
from gdsearch.network.radial.rooted import ROUNDING, Rooted
from gdsearch.network.radial.tree import Tree
from gdsearch.network.radial.ways import least_constant_cost, tree_of_branches, trunk_of
from gdsearch.solvers.model import LinearModel

MAX_LOAD = 60  # In units of demand.
MAX_NODES = 400
MAX_FEEDS = 60_000
LEAST_DEGREE = 5  # On average. With fewer feeds a node there are chains.
FIRST_FEEDS = 3
MAX_RATIOS = 130  # For rounding a cut.
MAX_SET = 40  # Nodes in a set that is grown for a cut.
LEAST_VIOLATION = 0.02


class SetRows(NamedTuple):
    """A row for each set of nodes. A feed into the set counts `entering[load]`, and one out of it `leaving[load]`."""

    inside: Bools
    entering: Floats
    leaving: Floats
    lower: Floats
    upper: Floats

    def take(self, kept: Ints | Bools) -> "SetRows":
        return SetRows._make(column[kept] for column in self)

    def joined(self, other: "SetRows") -> "SetRows":
        return SetRows._make(np.concatenate(both) for both in zip(self, other, strict=True))


def suits_load_model(problem: Rooted) -> bool:
    is_dense = problem.n_nodes <= MAX_NODES and LEAST_DEGREE * problem.n_nodes <= len(problem.feeds.link) <= MAX_FEEDS
    if not is_dense or problem.network.budget < np.inf or not has_many_branches(problem):
        return False
    unit, most = _unit_and_most_loads(problem.with_feeds(~trunk_of(problem)[problem.feeds.node]))
    return bool(unit > 0 and most.max() <= MAX_LOAD)


def _unit_and_most_loads(problem: Rooted) -> tuple[float, Floats]:
    """The unit of which each demand is a multiple, or zero; and how many of them each feed can carry."""
    unit = common_divisor(np.unique(problem.demand[problem.terminals]))
    held = problem.held_by(problem.network.greatest_capacity * (1 + ROUNDING))[problem.feeds.link]
    return unit, np.floor(np.minimum(held, problem.demand.sum()) / (unit or 1.0) + 1e-6)


def _across(has_tail: Bools, has_head: Bools) -> tuple[Bools, Bools]:
    """Whether a feed enters a set, and whether it leaves it."""
    return has_head & ~has_tail, has_tail & ~has_head


class LoadModel:
    """Column feed * width + load says that the feed carries so many units. The trunk counts as the root.

    Its optimum is a bound for all trees within the problem's feeds. It knows no limits on routes or drops.
    """

    def __init__(self, problem: Rooted) -> None:
        self._whole = problem
        self._trunk = trunk_of(problem)
        self.problem = problem = problem.with_feeds(~self._trunk[problem.feeds.node])
        feeds = problem.feeds
        unit, most = _unit_and_most_loads(problem)
        self._units = np.round(problem.demand / unit) * ~self._trunk
        self._loads = np.arange(most.max() + 1)
        self.width = len(self._loads)
        most_in = np.where(self._trunk, np.inf, largest_in_group(most, feeds.node, problem.n_nodes))
        most = np.minimum(most, (most_in - self._units)[feeds.feeder])
        least = np.maximum(self._units[feeds.node], 1)
        possible = (least[:, None] <= self._loads) & (self._loads <= most[:, None])

        rises = rises_of(problem)
        is_past = self._loads * unit * (1 - 1e-9) > rises.load[:, None]  # Rises by loads.
        excess = np.maximum(self._loads * unit - rises.load[:, None], 0)
        prices = np.zeros((len(problem.network.links), self.width))
        np.add.at(prices, rises.link, is_past * rises.jump[:, [COST]])
        np.add.at(prices, rises.link, excess * rises.rate[:, [COST]])
        self.cost = np.where(possible, prices[feeds.link], np.inf).ravel()
        self.constant = least_constant_cost(self._whole)

    def tree_rows(self) -> SetRows:
        """A node with demand has one feed, and any other at most one. Each keeps its demand."""
        node = np.flatnonzero(~self._trunk)
        inside = np.eye(len(self._trunk), dtype=bool)[node]
        units = self._units[node]
        loads = np.tile(self._loads, (len(node), 1))
        one_feed = SetRows(inside, np.ones_like(loads), np.zeros_like(loads), np.sign(units), np.ones(len(node)))
        return one_feed.joined(SetRows(inside, loads, -loads, units, units))

    def degree_rows(self) -> tuple[sparse.csr_array, Floats]:
        """Sets by links, and how many of each may be in use."""
        return links_at_nodes(self.problem.network, np.ones(len(self.problem.network.links), dtype=bool))

    def crossing_rows(self, columns: Ints, values: Floats) -> sparse.csr_array:
        """The pairs of links that cross, and that these values of the columns use more than once together."""
        n_links = len(self.problem.network.links)
        share = np.bincount(self.link_of(columns), values, n_links)
        pairs = crossing_pairs(self.problem.network, share > 0)
        return pairs_as_sets(pairs[:, share[pairs].sum(axis=0) > 1 + LEAST_VIOLATION], n_links)

    def violated_cuts(self, columns: Ints, values: Floats, count: int) -> SetRows:
        """The flow into a set, less that out of it, is its demand. Times any ratio, that may be rounded up."""
        columns, values = columns[values > 1e-6], values[values > 1e-6]
        feed, load = np.divmod(columns, self.width)
        tail, head = self.problem.feeds.feeder[feed], self.problem.feeds.node[feed]
        inside = self._grown_sets(tail, head, values)
        ratios = sorted({Fraction(a, b) for b in range(2, self.width) for a in range(1, b)}, key=lambda r: r.numerator)
        ratio = np.array([Fraction(1, 10**6), *ratios[:MAX_RATIOS]], dtype=np.float64)
        entering = np.ceil(ratio[:, None] * self._loads - 1e-9)
        leaving = -np.floor(ratio[:, None] * self._loads + 1e-9)
        needed = np.ceil((inside @ self._units)[:, None] * ratio - 1e-9)
        enters, leaves = _across(inside[:, tail], inside[:, head])
        activity = (enters * values) @ entering.T[load] + (leaves * values) @ leaving.T[load]
        best = (needed - activity).argmax(axis=1)
        violation = (needed - activity).max(axis=1)
        chosen = np.argsort(-violation / np.sqrt(inside.sum(axis=1)), kind="stable")
        chosen = chosen[violation[chosen] > LEAST_VIOLATION][:count]
        best = best[chosen]
        return SetRows(inside[chosen], entering[best], leaving[best], needed[chosen, best], np.full(len(best), np.inf))

    def _grown_sets(self, tail: Ints, head: Ints, share: Floats) -> Bools:
        """From each node, always by the node that the most feeds join to the set; and all nodes together."""
        n_nodes = len(self._trunk)
        seeds = np.flatnonzero(~self._trunk)
        joining = sparse.coo_array((share, (tail, head)), shape=(n_nodes, n_nodes)).toarray()
        joining += joining.T
        inside = np.eye(n_nodes, dtype=bool)[seeds]
        sets = [~self._trunk[None, :], inside.copy()]
        for _ in range(min(MAX_SET, len(seeds) - 1)):
            pull = np.where(inside | self._trunk, -1.0, inside @ joining)
            inside[np.arange(len(seeds)), pull.argmax(axis=1)] = True
            sets.append(inside.copy())
        every = np.concatenate(sets)
        key = np.random.default_rng(0).integers(2**50, size=n_nodes)  # A set is known by the sum of its nodes' keys.
        _, distinct = np.unique(every @ key, return_index=True)
        return np.asarray(every[distinct])

    def link_of(self, columns: Ints) -> Ints:
        return self.problem.feeds.link[columns // self.width]

    def node_of(self, columns: Ints) -> Ints:
        return self.problem.feeds.node[columns // self.width]

    def coefficients(self, rows: SetRows, columns: Ints) -> sparse.csr_array:
        feed, load = np.divmod(columns, self.width)
        feeds = self.problem.feeds
        enters, leaves = _across(rows.inside[:, feeds.feeder[feed]], rows.inside[:, feeds.node[feed]])
        return sparse.csr_array(enters * rows.entering[:, load] + leaves * rows.leaving[:, load])

    def worth(self, rows: SetRows, duals: Floats) -> Floats:
        """Of every column, to these rows."""
        feeds = self.problem.feeds
        rows = rows.take(duals != 0)
        duals = duals[duals != 0, None]
        enters, leaves = _across(rows.inside.T[feeds.feeder], rows.inside.T[feeds.node])
        return np.asarray(enters @ (duals * rows.entering) + leaves @ (duals * rows.leaving)).ravel()

    def model(self, columns: Ints, rows: SetRows, link_sets: sparse.csr_array, most: Floats) -> LinearModel:
        """With only these columns."""
        matrix = sparse.vstack([self.coefficients(rows, columns), link_sets[:, self.link_of(columns)]], format="csc")
        return LinearModel(
            self.cost[columns],
            matrix,
            row_lower=np.append(rows.lower, np.zeros(len(most))),
            row_upper=np.append(rows.upper, most),
            lower=np.zeros(len(columns)),
            upper=np.full(len(columns), np.inf),
            integer=np.ones(len(columns), dtype=bool),
            offset=self.constant,
        )

    def first_columns(self) -> Ints:
        """Of each node's cheapest feeds, and of those from the trunk. Without them, pricing starts very slowly."""
        feeds = self.problem.feeds
        is_near = (self.problem.feed_rank <= FIRST_FEEDS) | self._trunk[feeds.feeder]
        return np.flatnonzero(np.repeat(is_near, self.width) & np.isfinite(self.cost))

    def columns_of(self, tree: Tree) -> Ints:
        feeds = self.problem.feeds
        load = tree.sums_below(self._units).astype(np.int64)
        feed = np.flatnonzero((tree.link[feeds.node] == feeds.link) & (load[feeds.node] > 0))
        return feed * self.width + load[feeds.node[feed]]

    def tree(self, columns: Ints) -> Tree:
        return tree_of_branches(self._whole, self._trunk, self.link_of(columns))
