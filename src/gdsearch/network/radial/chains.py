"""A network as junctions, and the chains of links between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, owners, starts_of
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.tree import Tree
from gdsearch.network.radial.ways import shortest_path_tree


@dataclass(frozen=True, eq=False)
class Runs:
    """Each chain in both directions: runs 2c and 2c + 1 are chain c from its one end and from its other.

    Run r has the entries from start[r] up to start[r + 1], one for each link.
    """

    start: Ints
    link: Ints
    tail: Ints  # The node from which the run crosses the link.
    # A spur is a link that lies on no loop, nor between one and the root. Every tree gives it the same load.
    spurs: Bools
    spanning: Tree  # Any tree, for those loads.
    # For each node, together with all that its spurs supply. The root's are left out.
    demand: Floats
    route_limit: Floats

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def run(self) -> Ints:
        """Of each entry."""
        return owners(np.diff(self.start))

    @cached_property
    def junction(self) -> Ints:
        """Where each run begins."""
        return self.tail[self.start[:-1]]

    @property
    def far_junction(self) -> Ints:
        return self.junction.reshape(-1, 2)[:, ::-1].ravel()

    @property
    def mirror(self) -> Ints:
        """For each entry, that of the same link in the opposite run."""
        position = np.arange(len(self.link)) - self.start[self.run]
        return np.asarray(self.start[(self.run ^ 1) + 1] - 1 - position)


def runs_of(problem: Rooted) -> Runs:
    """A junction is the root, or a node that has not just two links besides its spurs."""
    links = problem.network.links
    source, target = links.source.tolist(), links.target.tolist()
    touching: list[list[int]] = [[] for _ in range(problem.n_nodes)]
    spanning = shortest_path_tree(problem)
    usable = np.isin(np.arange(len(links)), problem.feeds.link)
    spurs = _spurs(problem, usable)
    for link in np.flatnonzero(usable & ~spurs).tolist():
        touching[source[link]].append(link)
        touching[target[link]].append(link)
    is_junction = [len(own) != 2 or node == problem.root for node, own in enumerate(touching)]

    lengths = []
    entry_link = []
    entry_tail = []
    last_links = set()
    for junction in np.flatnonzero(is_junction).tolist():
        for link in touching[junction]:
            if link in last_links:  # The chain was walked from its other end.
                continue
            chain = [link]
            nodes = [junction, source[link] + target[link] - junction]
            while not is_junction[nodes[-1]]:
                chain.append(sum(touching[nodes[-1]]) - chain[-1])
                nodes.append(source[chain[-1]] + target[chain[-1]] - nodes[-1])
            last_links.add(chain[-1])
            lengths += [len(chain)] * 2
            entry_link += chain + chain[::-1]
            entry_tail += nodes[:-1] + nodes[:0:-1]
    n_entries, crossed, tail = (np.array(column, dtype=np.int64) for column in (lengths, entry_link, entry_tail))
    return Runs(starts_of(n_entries), crossed, tail, spurs, spanning, *_with_spurs(spanning, spurs))


def _spurs(problem: Rooted, usable: Bools) -> Bools:
    links = problem.network.links
    kept = usable.copy()
    while True:
        is_leaf = np.bincount(np.append(links.source[kept], links.target[kept]), minlength=problem.n_nodes) == 1
        is_leaf[problem.root] = False
        if not is_leaf.any():
            return usable & ~kept
        kept &= ~is_leaf[links.source] & ~is_leaf[links.target]


def _with_spurs(tree: Tree, spurs: Bools) -> tuple[Floats, Floats]:
    """Each node's demand and limits, when those behind a spur have moved to the node that it leaves from."""
    problem = tree.problem
    demand, limit = problem.demand.copy(), problem.route_limit.copy()
    for level in tree.levels:
        node = level[spurs[tree.link[level]]]
        np.add.at(demand, tree.parent[node], demand[node])
        np.minimum.at(limit, tree.parent[node], limit[node] - problem.route_usage[tree.link[node]])
        demand[node] = 0.0
    demand[problem.root] = 0.0
    return demand, limit
