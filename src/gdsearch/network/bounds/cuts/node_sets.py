"""The search for sets of nodes whose cuts are short of capacity."""

from collections.abc import Callable

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.network.problem.network import Network

MAX_GROWN = 1500  # Sets from one round of growing. More find deeper cuts, and take longer to score.
# So many of the best sets have each of their border nodes moved, so many times over.
BEAM = 30
BEAM_STEPS = 3
KEPT = 600  # The best sets are looked at again in the next round.


def ties_between_nodes(network: Network, strength: Floats) -> Floats:
    """Nodes by nodes: the total strength of the links between the two."""
    ties = np.zeros((len(network.nodes),) * 2)
    np.add.at(ties, (network.links.source, network.links.target), strength)
    return ties + ties.T


class NodeSets:
    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self._network = network
        self._rng = rng
        self._key = rng.integers(1, 2**62, len(network.nodes))  # A set is known by the sum of its nodes' keys.
        self._kept = np.zeros((0, len(network.nodes)), dtype=bool)

    def search(self, strength: Floats, score: Callable[[Bools], Floats]) -> Bools:
        """The sets that score highest, in order. A link's strength says how well it ties its ends together."""
        ties = ties_between_nodes(self._network, strength + 1e-6 * (strength.max() or 1.0))
        adjacent = (ties > 0).astype(np.float64)
        sets = self._kept[:0]
        scores = np.empty(0)
        new = np.vstack([self._kept, np.eye(len(ties), dtype=bool), self._grown(ties)])
        for _ in range(BEAM_STEPS + 1):
            new = self._unknown(new, sets)
            if len(new) == 0:
                break
            new_scores = score(new)
            sets = np.vstack([sets, new])
            scores = np.append(scores, new_scores)
            beam = new[np.argsort(-new_scores, kind="stable")[:BEAM]]
            of_beam, border_node = np.nonzero(np.where(beam, ~beam @ adjacent, beam @ adjacent))
            new = beam[of_beam]
            new[np.arange(len(new)), border_node] ^= True
        self._kept = sets[np.argsort(-scores, kind="stable")[:KEPT]]
        return self._kept

    def _grown(self, ties: Floats) -> Bools:
        """From random nodes, each time by the node that is best tied to the set, give or take some noise."""
        n_nodes = len(ties)
        count = min(MAX_GROWN // n_nodes + 1, 4 * n_nodes)
        inside = np.zeros((count, n_nodes), dtype=bool)
        pull = np.zeros((count, n_nodes))
        # Half of the sets prefer nodes whose ties are mostly to them, which keeps the cut small.
        divisor = np.ones((count, n_nodes))
        divisor[1::2] = np.maximum(ties.sum(axis=0), 1e-300)
        node = self._rng.integers(n_nodes, size=count)
        sets = []
        for _ in range(n_nodes - 1):
            inside[np.arange(count), node] = True
            sets.append(inside.copy())
            pull += ties[node]
            node = np.where(inside, -1.0, pull / divisor * self._rng.uniform(0.5, 1.0, pull.shape)).argmax(axis=1)
        return np.vstack(sets)

    def _unknown(self, sets: Bools, known: Bools) -> Bools:
        """On one-way links a set and the rest have different cuts. Otherwise the one without node 0 stands for both."""
        sets = np.vstack([sets, ~sets]) if self._network.one_way.all() else sets ^ sets[:, :1]
        sets = sets[sets.any(axis=1) & ~sets.all(axis=1)]
        first_seen = np.unique(np.vstack([known, sets]) @ self._key, return_index=True)[1] - len(known)
        return np.asarray(sets[first_seen[first_seen >= 0]])
