"""Partition inequalities: the links between the parts must join them up, and serve the cuts of all parts at once."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.bounds.cuts.node_sets import ties_between_nodes
from gdsearch.network.bounds.cuts.rounding import Rounding
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.formulations.purchases import Purchases
from gdsearch.network.graphs.forest import components
from gdsearch.network.problem.network import Network


class Partitions(NamedTuple):
    sets: Bools  # Sets by nodes.
    parts: sparse.csr_array  # Partitions by sets: 1 for its parts.


def merged(network: Network, strength: Floats) -> tuple[Ints, Partitions]:
    """Merge the two parts that are best tied, again and again. Also returns partitions by nodes: the node's set."""
    n_nodes = len(network.nodes)
    ties = ties_between_nodes(network, strength)  # A part has the row and the column of one of its nodes.
    np.fill_diagonal(ties, -np.inf)
    sets = list(np.eye(n_nodes, dtype=bool))
    labels = [np.arange(n_nodes)]
    for _ in range(n_nodes - 2):
        one, other = divmod(int(ties.argmax()), n_nodes)
        ties[one] += ties[other]
        ties[:, one] = ties[one]
        ties[other] = ties[:, other] = ties[one, one] = -np.inf
        union = sets[labels[-1][one]] | sets[labels[-1][other]]
        labels.append(np.where(union, len(sets), labels[-1]))
        sets.append(union)
    label = np.array(labels)
    parts = np.zeros((len(label), len(sets)))
    parts[np.arange(len(label))[:, None], label] = 1.0
    return label, Partitions(np.array(sets), sparse.csr_array(parts))


def triples(sets: Bools) -> Partitions:
    """Into three parts, by each two of these cuts that do not cross."""
    one, other = (sets[side] for side in np.triu_indices(len(sets), 1))
    quarters = np.stack([one & other, one & ~other, ~one & other, ~one & ~other], axis=1)
    filled = quarters.any(axis=2)
    parts = quarters[filled & (filled.sum(axis=1) == 3)[:, None]]
    entries = (np.ones(len(parts)), np.arange(len(parts)), np.arange(0, len(parts) + 1, 3))
    return Partitions(parts, sparse.csr_array(entries, shape=(len(parts) // 3, len(parts))))


def halved(partitions: Partitions, cuts: Rows, rounding: Rounding) -> Rows:
    """From a rounded row for each set. A link between two parts is in the cuts of both."""
    half = partitions.parts / 2
    return rounding.again(Rows(sparse.csr_array(half @ cuts.matrix), half @ cuts.lower))


class Forests:
    """Parts that have demand for each other are joined by at least a tree of links that have something bought."""

    def __init__(self, purchases: Purchases) -> None:
        self._network = network = purchases.network
        opens = (purchases.module < 0) | (purchases.integer & ~network.prices.has_setup[purchases.link])
        self.opening = purchases.by_link(opens.astype(np.float64))  # Links by purchases.
        buyable = np.bincount(purchases.link, minlength=len(purchases.base)) > 0
        self.free = (purchases.base > 0) | (buyable & (self.opening.sum(axis=1) == 0))  # Open without a whole purchase.
        wanted = network.demands.amount > 0
        self._partner = _first_connected(
            len(network.nodes), network.demands.source[wanted], network.demands.target[wanted]
        )

    def rows(self, label: Ints) -> Rows:
        """One for each partition; empty where a free link joins two parts. The labels are partitions by nodes."""
        links = self._network.links
        n_partitions = len(label)
        n_labels = int(label.max()) + 1
        # All partitions are done at once, in a graph whose nodes are their parts.
        part = label + n_labels * np.arange(n_partitions)[:, None]
        first = _first_connected(n_partitions * n_labels, part.ravel(), part[:, self._partner].ravel())
        needed = (first != np.arange(len(first))).reshape(n_partitions, n_labels).sum(axis=1)
        crossing = label[:, links.source] != label[:, links.target]
        sound = ~(crossing & self.free).any(axis=1)
        matrix = sparse.csr_array((crossing & sound[:, None]).astype(np.float64)) @ self.opening
        return Rows(sparse.csr_array(matrix), np.where(sound, needed, 0.0))


def _first_connected(n_nodes: int, one: Ints, other: Ints) -> Ints:
    """For each node, the first node that these pairs connect it with."""
    component = components(n_nodes, one, other)
    return np.asarray(np.unique(component, return_index=True)[1][component])
